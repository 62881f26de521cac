//! The difference between two baskets' weights, split into causes that add up.
//!
//! The securities that both hold are taken from the one basket's weights to the other's in stages, and each
//! cause is what its stage moved. A stage keeps their total, so a price counts only against the others' prices.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};
use rust_decimal::Decimal;

use crate::market::{Holding, Quote, Row, SecurityId, SharePrice, field, split, to_decimal, to_f64, words};
use crate::methodology::{ReviewKind, measure};
use crate::review::trail::Trail;

const DECIMALS: u32 = 10;

/// A cause of a change in a security's weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The security is in only one of the two baskets.
    Membership,
    Price,
    Shares,
    Float,
    /// A change in what the weighting rule reads besides size, such as a tier or a score.
    Score,
    Capping,
    /// Other securities joined or left, and so took or gave weight.
    Others,
    /// What is left where one side lacks share counts, floats or caps, as a fund's holdings do.
    Unknown,
}

impl Cause {
    pub const ALL: [Self; 8] = [
        Self::Membership,
        Self::Price,
        Self::Shares,
        Self::Float,
        Self::Score,
        Self::Capping,
        Self::Others,
        Self::Unknown,
    ];

    /// Returns the cause's column in a file, its title, and its words in a sentence.
    fn names(self) -> [&'static str; 3] {
        match self {
            Self::Membership => ["membership_pct", "In or out", "joining or leaving"],
            Self::Price => ["price_pct", "Price", "price"],
            Self::Shares => ["shares_pct", "Shares", "shares"],
            Self::Float => ["float_pct", "Float", "float"],
            Self::Score => ["tier_or_score_pct", "Tier, score", "tier or score"],
            Self::Capping => ["capping_pct", "Capping", "capping"],
            Self::Others => ["others_pct", "Others", "others joining and leaving"],
            Self::Unknown => ["unknown_pct", "Not known", "prices, shares or floats that one side does not give"],
        }
    }

    pub fn column(self) -> &'static str {
        self.names()[0]
    }

    pub fn label(self) -> &'static str {
        self.names()[1]
    }

    pub fn noun(self) -> &'static str {
        self.names()[2]
    }
}

/// Points of weight by cause. They sum to the change exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attribution([Decimal; Cause::ALL.len()]);

impl Attribution {
    pub fn of(&self, cause: Cause) -> Decimal {
        self.0[cause as usize]
    }

    pub fn total(&self) -> Decimal {
        self.0.iter().sum()
    }

    /// Whether a cause is more than rounding.
    pub fn has(&self, cause: Cause) -> bool {
        !self.of(cause).round_dp(6).is_zero()
    }

    /// Returns the causes that moved at least a tenth as much as the largest did, the largest first.
    pub fn leading(&self) -> Vec<Cause> {
        let mut causes: Vec<_> = Cause::ALL.into_iter().filter(|cause| self.has(*cause)).collect();
        causes.sort_by_key(|cause| Reverse(self.of(*cause).abs()));
        let least = causes.first().map_or_default(|first| self.of(*first).abs() / Decimal::TEN);
        causes.retain(|cause| self.of(*cause).abs() >= least);
        causes
    }

    /// Returns the leading causes in words: "Up 1.20% from price and down 0.30% from capping".
    pub fn words(&self) -> String {
        let part = |cause: Cause| {
            let way = if self.of(cause) > Decimal::ZERO { "up" } else { "down" };
            format!("{way} {} from {}", words::weight(self.of(cause).abs()), cause.noun())
        };
        words::capitalised(&words::list(self.leading().into_iter().map(part), "and"))
    }
}

/// What an index's first weights follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drivers {
    FloatCap,
    MarketCap,
    /// Equal weights, or a measure that is no cap.
    Neither,
}

/// A security's holding in the earlier basket and in the later.
pub type HoldingPair<'a> = (Option<&'a Holding>, Option<&'a Holding>);

fn weight(holding: Option<&Holding>) -> Decimal {
    holding
        .and_then(|holding| holding.weight_pct)
        .unwrap_or_default()
        .round_dp(DECIMALS)
}

/// Returns the later value over the earlier, for a security's price, shares and free float. A split moves none of them.
fn ratios(then: &Holding, now: &Holding) -> [Option<f64>; 3] {
    let quote = |side: &Holding| side.price_usd().zip(side.shares).map(|(price, shares)| Quote { price, shares });
    let split = quote(then)
        .zip(quote(now))
        .and_then(|(then, now)| split::between(then, now))
        .map_or(1.0, to_f64);
    let ratio = |of: fn(&Holding) -> Option<Decimal>| {
        Some(to_f64(of(now)?) / to_f64(of(then)?)).filter(|ratio| ratio.is_finite() && *ratio > 0.0)
    };
    let shares = ratio(|side| side.shares).map(|ratio| ratio / split);
    let price = ratio(|side| {
        side.price
            .map(|(SharePrice::Usd(crate::market::UsdPrice(price)) | SharePrice::Local(price))| price)
    });
    // With no share counts, a price that halved may be a split, or in another currency.
    let price = price
        .map(|ratio| ratio * split)
        .filter(|ratio| shares.is_some() || split::gap(*ratio, 1.0) < 1.9_f64.ln());
    [price, shares, ratio(|side| side.free_float_pct)]
}

/// Returns the weights, each times its factor, with their total kept. A weight with no factor stays as it is.
fn tilted(weights: &[f64], factor: impl Fn(usize) -> Option<f64>) -> Vec<f64> {
    let moved = || {
        weights
            .iter()
            .enumerate()
            .filter_map(|(position, weight)| Some((weight, weight * factor(position)?)))
    };
    let scale = moved().map(|(old, _)| old).sum::<f64>() / moved().map(|(_, new)| new).sum::<f64>();
    let weight = |(position, old): (usize, &f64)| {
        factor(position)
            .filter(|_| scale.is_finite())
            .map_or(*old, |factor| old * factor * scale)
    };
    weights.iter().enumerate().map(weight).collect()
}

/// For each pair, the causes of the later weight less the earlier.
pub fn attribute(pairs: &[HoldingPair], drivers: Drivers) -> Vec<Attribution> {
    let both: Vec<_> = pairs.iter().filter_map(|(then, now)| then.zip(*now)).collect();
    let ratios: Vec<_> = both.iter().map(|(then, now)| ratios(then, now)).collect();
    // How many of price, shares and float, in that order, the first weights follow.
    let followed = match drivers {
        Drivers::FloatCap => 3,
        Drivers::MarketCap => 2,
        Drivers::Neither => 0,
    };
    let factor = |holding: &Holding| holding.capping_factor.map(to_f64).filter(|factor| *factor > 0.0);
    let has_all_drivers = |at: &usize| {
        ratios[*at][..followed].iter().all(Option::is_some) && factor(both[*at].0).and(factor(both[*at].1)).is_some()
    };
    // A score can be blamed only if nine securities in ten have every driver on both sides.
    let is_complete = (0..both.len()).filter(has_all_drivers).count() * 10 >= both.len() * 9;
    // Where one basket gives no capping factor, the security is taken to be capped as in the other.
    let uncapped = |own: &Holding, other| to_f64(weight(Some(own))) / factor(own).or(factor(other)).unwrap_or(1.0);
    let start: Vec<_> = both.iter().map(|(then, now)| uncapped(then, now)).collect();
    let end: Vec<_> = both.iter().map(|(then, now)| uncapped(now, then)).collect();
    let mut stages = vec![start];
    for driver in 0..3 {
        stages.push(tilted(&stages[driver], |at| ratios[at][driver].filter(|_| driver < followed)));
    }
    let scale = stages[0].iter().sum::<f64>() / end.iter().sum::<f64>();
    let usual_factor = both.iter().filter_map(|(_, now)| factor(now)).fold(0.0, f64::max);
    let mut at = 0..;
    let attribution = |&(then, now): &HoldingPair| {
        let mut parts = Attribution::default();
        let mut add = |cause: Cause, points: Decimal| parts.0[cause as usize] += points;
        let Some(at) = then.and(now).and_then(|_| at.next()) else {
            add(Cause::Membership, weight(now) - weight(then));
            return parts;
        };
        let is_held_down = now.and_then(factor).is_some_and(|own| own < 1.0 && own < usual_factor * 0.999);
        // What price, shares and float leave unexplained is put down to this cause.
        let rest = if is_complete && has_all_drivers(&at) {
            Cause::Score
        } else if is_held_down {
            Cause::Capping
        } else {
            Cause::Unknown
        };
        let [capped, priced, counted, floated] = [0, 1, 2, 3].map(|stage| stages[stage][at]);
        let path = [
            (Cause::Capping, capped),
            (Cause::Price, priced),
            (Cause::Shares, counted),
            (Cause::Float, floated),
            (rest, if scale.is_finite() { end[at] * scale } else { floated }),
            (Cause::Others, end[at]),
        ];
        let mut reached = weight(then);
        for (cause, stage) in path {
            let stage = to_decimal(stage.clamp(-1e12, 1e12)).round_dp(DECIMALS);
            add(cause, stage - std::mem::replace(&mut reached, stage));
        }
        add(Cause::Capping, weight(now) - reached);
        parts
    };
    pairs.iter().map(attribution).collect()
}

/// One security's weight at the last review and at this one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WeightChange {
    pub id: SecurityId,
    pub name: String,
    /// The security's row; none for a member that the snapshot lacks.
    pub row: Option<Row>,
    pub then_pct: Decimal,
    pub now_pct: Decimal,
    pub causes: Attribution,
}

impl Trail {
    pub fn drivers(&self) -> Drivers {
        let steps = self.methodology().weighting(ReviewKind::Reconstitution);
        match steps.iter().find_map(|(_, step)| step.rule.weight()?.by.as_deref()) {
            Some(measure::FLOAT_CAP | measure::ISSUER_FLOAT_CAP) => Drivers::FloatCap,
            Some(measure::MARKET_CAP | measure::ISSUER_MARKET_CAP) => Drivers::MarketCap,
            Some(by) if self.methodology().columns_behind(by).contains(&field::FREE_FLOAT_PCT) => Drivers::FloatCap,
            _ => Drivers::Neither,
        }
    }

    /// Every change of weight since the last review, the largest first. Empty unless the members came with weights.
    pub fn weight_changes(&self) -> Vec<WeightChange> {
        let request = &self.request;
        let universe = self.universe();
        let then: Vec<_> = match &request.last_proforma {
            Some(last) => last.iter().collect(),
            None => request.members_of(self.methodology()).collect(),
        };
        let Some(proforma) = self.proforma().filter(|_| then.iter().any(|each| each.weight_pct.is_some())) else {
            return Vec::new();
        };
        let now = proforma.holdings();
        let mut seen = HashSet::default();
        let mut added: HashMap<_, _> = now.iter().map(|holding| (&holding.id, holding)).collect();
        let then = then.into_iter().filter(|holding| seen.insert(&holding.id));
        let mut pairs: Vec<HoldingPair> = then.map(|holding| (Some(holding), added.remove(&holding.id))).collect();
        pairs.extend(
            now.iter()
                .filter(|holding| added.contains_key(&holding.id))
                .map(|holding| (None, Some(holding))),
        );
        // Sums of floats depend on their order.
        pairs.sort_by_key(|(then, now)| then.or(*now).map(|holding| &holding.id));
        let change = |(&(then, now), causes): (&HoldingPair, Attribution)| {
            let holding = now.or(then)?;
            let row = universe.find(&holding.id);
            let name = row
                .map(|row| universe.name(row))
                .or(holding.name.as_deref())
                .unwrap_or(&holding.id)
                .to_owned();
            Some(WeightChange {
                id: holding.id.clone(),
                name,
                row,
                then_pct: weight(then),
                now_pct: weight(now),
                causes,
            })
        };
        let mut changes: Vec<_> = pairs.iter().zip(attribute(&pairs, self.drivers())).filter_map(change).collect();
        changes.sort_by_key(|change| Reverse(change.causes.total().abs()));
        changes
    }
}
