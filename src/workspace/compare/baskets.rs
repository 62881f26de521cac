//! Two baskets, security by security.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;
use rust_decimal::Decimal;

use super::ComparedBasket;
use super::cause::{self, GapCause};
use crate::export::{Cell, Sheet};
use crate::market::notice::{Listed, MarketReason, Notice};
use crate::market::{
    Holding, Identifiers, MatchedBy, NameClashes, SecurityId, field, match_securities, warn_of_countries, words,
};
use crate::review;
use crate::review::{Attribution, Cause, Drivers};

const WEIGHT_DECIMALS: u32 = 10;

/// The first side's id for a holding of the second, and how it was found.
type Found<'a> = Option<(&'a str, MatchedBy)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Held {
    OnlyA,
    OnlyB,
    Both,
}

/// One security, in either basket or in both.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pair {
    /// The security's id in the first basket, or in that basket's snapshot.
    pub id: SecurityId,
    pub name: String,
    /// The second basket's id for it, where that is another, and how the two were matched.
    pub alias: Option<(SecurityId, MatchedBy)>,
    pub held: Held,
    pub a_pct: Option<Decimal>,
    pub b_pct: Option<Decimal>,
    /// The first weight less the second, in points. None unless both baskets have weights.
    pub active_pct: Option<Decimal>,
    pub cause: Option<GapCause>,
    /// The difference by cause; nothing unless both baskets have weights.
    pub parts: Attribution,
}

#[derive(Clone, Debug)]
pub struct BasketComparison {
    pub a: ComparedBasket,
    pub b: ComparedBasket,
    /// The securities, with the largest difference in weight first.
    pub pairs: Vec<Pair>,
    clashes: NameClashes,
    abroad: Option<Notice>,
}

impl BasketComparison {
    /// Compares two baskets. Differences have causes only where `a` is a review.
    pub fn between(a: ComparedBasket, b: ComparedBasket) -> Self {
        let mut only_a: HashMap<&str, &Holding> = a.holdings.iter().map(|each| (each.id.as_str(), each)).collect();
        let mut pairs = Vec::new();
        let mut sides = Vec::new();
        let mut clashes = NameClashes::default();
        let (ids, abroad) = ids_in(&a, &b);
        for (theirs, found) in b.holdings.iter().zip(ids) {
            let ours = found.and_then(|(id, _)| only_a.remove(id));
            let pair = pair(&a, &b, ours, Some(theirs), found);
            clashes.check(&pair.id, theirs.name.as_deref(), Some(&pair.name));
            pairs.push(pair);
            sides.push((Some(theirs), ours));
        }
        let rest = a.holdings.iter().filter(|each| only_a.contains_key(each.id.as_str()));
        sides.extend(rest.clone().map(|ours| (None, Some(ours))));
        pairs.extend(rest.map(|ours| pair(&a, &b, Some(ours), None, Some((&ours.id, MatchedBy::Id)))));
        if a.has_weights() && b.has_weights() {
            let drivers = a.trail.as_ref().map_or(Drivers::FloatCap, |trail| trail.drivers());
            for (pair, parts) in pairs.iter_mut().zip(review::attribute(&sides, drivers)) {
                pair.parts = parts;
                if pair.held == Held::Both && !parts.total().is_zero() {
                    pair.cause = pair.cause.take().or_else(|| cause::by_parts(&a, &parts));
                }
            }
        }
        pairs.sort_by_cached_key(|pair| (Reverse(pair.active_pct.map(|pct| pct.abs())), pair.held, pair.id.clone()));
        Self { a, b, pairs, clashes, abroad }
    }

    pub fn held(&self, held: Held) -> impl Iterator<Item = &Pair> {
        self.pairs.iter().filter(move |pair| pair.held == held)
    }

    /// The weight that the two have in common: for each security, the smaller of its weights.
    pub fn overlap_pct(&self) -> Option<Decimal> {
        self.active_share_pct().map(|active| Decimal::ONE_HUNDRED - active)
    }

    /// The sum of the overweights, which is also the one-way turnover from one basket to the other.
    pub fn active_share_pct(&self) -> Option<Decimal> {
        self.pairs.iter().map(|pair| Some(pair.active_pct?.max(Decimal::ZERO))).sum()
    }

    /// The steps that keep securities out of one basket, with how many each does, the most first.
    pub fn causes(&self) -> Vec<(&str, Held, usize)> {
        let mut counts = BTreeMap::new();
        for pair in self.pairs.iter().filter(|pair| pair.held != Held::Both) {
            if let Some(cause) = &pair.cause {
                *counts.entry((cause.step.as_str(), pair.held)).or_insert(0) += 1;
            }
        }
        let mut causes: Vec<_> = counts.into_iter().map(|((step, held), count)| (step, held, count)).collect();
        causes.sort_by_key(|(.., count)| Reverse(*count));
        causes
    }

    pub fn notes(&self) -> Vec<Notice> {
        let loose = |pair: &Pair| match &pair.alias {
            Some((alias, way)) if way.is_loose() => Some(format!("{alias} as {}", pair.id)),
            _ => None,
        };
        let loose = Listed::any(self.pairs.iter().filter_map(loose));
        let matched = loose.map(|pairs| Notice::new(MarketReason::MatchedLoosely { pairs }));
        self.a
            .notes
            .iter()
            .chain(&self.b.notes)
            .cloned()
            .chain(matched)
            .chain(self.abroad.clone())
            .chain(self.clashes.warning())
            .collect()
    }

    pub fn summary(&self) -> String {
        let count = |held| words::count(self.held(held).count());
        let weights = self.overlap_pct().zip(self.active_share_pct()).map(|(overlap, active)| {
            format!(" Overlap by weight {}; active share {}.", words::weight(overlap), words::weight(active))
        });
        let both = count(Held::Both);
        let only_a = count(Held::OnlyA);
        let only_b = count(Held::OnlyB);
        let a = &self.a.name;
        let b = &self.b.name;
        format!("{both} in both, {only_a} only in {a}, {only_b} only in {b}.{}", weights.unwrap_or_default())
    }

    pub fn sheet(&self) -> Sheet {
        let header = [
            field::ID,
            field::NAME,
            "held",
            "weight_a_pct",
            "weight_b_pct",
            "difference_pct",
            "id_b",
            "matched_by",
            "step",
            "reason",
        ]
        .into_iter()
        .chain(Cause::ALL.map(Cause::column));
        let row = |pair: &Pair| {
            let held = match pair.held {
                Held::OnlyA => "only_a",
                Held::OnlyB => "only_b",
                Held::Both => "both",
            };
            let [a, b, active] = [pair.a_pct, pair.b_pct, pair.active_pct]
                .map(|pct| Cell::from(pct.map(|pct| pct.round_dp(WEIGHT_DECIMALS).normalize())));
            let (alias, way) = pair.alias.as_ref().map(|(id, way)| (id.as_str(), way.label())).unzip();
            let (step, reason) = pair
                .cause
                .as_ref()
                .map(|cause| (cause.step.as_str(), cause.reason.as_str()))
                .unzip();
            let id = pair.id.as_str();
            let name = pair.name.as_str();
            let parts = Cause::ALL.map(|cause| Cell::from(pair.active_pct.map(|_| pair.parts.of(cause).normalize())));
            [
                vec![
                    id.into(),
                    name.into(),
                    held.into(),
                    a,
                    b,
                    active,
                    alias.into(),
                    way.into(),
                    step.into(),
                    reason.into(),
                ],
                parts.to_vec(),
            ]
            .concat()
        };
        Sheet::new(header, self.pairs.iter().map(row))
    }
}

/// What the first side calls each holding of the second. A review knows its whole snapshot, and so
/// finds those that it left out too. The warning is of matches across countries.
fn ids_in<'a>(a: &'a ComparedBasket, b: &'a ComparedBasket) -> (Vec<Found<'a>>, Option<Notice>) {
    let theirs: Vec<_> = b.holdings.iter().map(Holding::identifiers).collect();
    let ours: Vec<Identifiers<'_>> = match &a.trail {
        Some(trail) => trail.universe().identifiers(),
        None => a.holdings.iter().map(Holding::identifiers).collect(),
    };
    // Reviews of one market share its ids, so two of those that merely look alike are two securities.
    let one_market = a.trail.is_some() && b.trail.is_some();
    let ways = if one_market { &[MatchedBy::Id][..] } else { &MatchedBy::ALL };
    let found = match_securities(&theirs, &ours, ways);
    let abroad = warn_of_countries(&theirs, &ours, &found);
    (
        found
            .into_iter()
            .map(|found| found.map(|(position, way)| (ours[position].id, way)))
            .collect(),
        abroad,
    )
}

fn pair(
    a: &ComparedBasket,
    b: &ComparedBasket,
    ours: Option<&Holding>,
    theirs: Option<&Holding>,
    found: Found,
) -> Pair {
    let held = match (ours, theirs) {
        (Some(_), Some(_)) => Held::Both,
        (Some(_), None) => Held::OnlyA,
        (None, _) => Held::OnlyB,
    };
    let id = found
        .map(|(id, _)| id)
        .or(theirs.map(|theirs| theirs.id.as_str()))
        .unwrap_or_default();
    let known = a
        .trail
        .as_ref()
        .zip(found)
        .and_then(|(trail, (id, _))| trail.universe().text(field::NAME, trail.universe().find(id)?));
    let name = known
        .or(ours.into_iter().chain(theirs).find_map(|holding| holding.name.as_deref()))
        .unwrap_or(id);
    let [a_pct, b_pct] = [ours, theirs].map(|holding| holding?.weight_pct);
    let weighted = a.has_weights() && b.has_weights();
    let active_pct = weighted.then(|| {
        a_pct.unwrap_or_default().round_dp(WEIGHT_DECIMALS) - b_pct.unwrap_or_default().round_dp(WEIGHT_DECIMALS)
    });
    let alias = theirs
        .filter(|theirs| theirs.id != id)
        .zip(found)
        .map(|(theirs, (_, way))| (theirs.id.clone(), way));
    let cause = cause::of(a, b, found.map(|(id, _)| id), held, active_pct);
    Pair {
        id: id.into(),
        name: name.to_owned(),
        alias,
        held,
        a_pct,
        b_pct,
        active_pct,
        cause,
        parts: Attribution::default(),
    }
}
