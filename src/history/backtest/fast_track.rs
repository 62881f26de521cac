//! Entry between reviews, for a new listing as large as the index's large members.
//!
//! A listing is no member and has no trading record, so it gets no full review. It takes the first
//! screens as written, and is placed by where its market cap would have ranked at the last reconstitution.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::chain::{keeps_tilts, weight_step};
use super::forward::Interval;
use super::lines::LineMaker;
use crate::history::HistoryError;
use crate::history::basket::BasketLine;
use crate::history::event::shares_words;
use crate::history::feed::Feed;
use crate::history::run::HistoryRun;
use crate::market::{Cells, Column, IndexId, PriceKind, Row, Unit, Universe, Value, to_decimal, to_f64, words};
use crate::methodology::{
    Definition, FORMAT_VERSION, FastTrack, IndexShares, Methodology, ReviewKind, Side, Step, Weight, measure,
};
use crate::review::{self, Failure, ListingTest, Request, Trail, Waivers};

/// The new listings that may join between reviews.
pub struct FastTrackListings {
    universe: Universe,
    index: Methodology,
    rule: FastTrack,
    /// Each listing's row and qualifying days, by the day at whose open it would join.
    candidates: BTreeMap<NaiveDate, Vec<(Row, Vec<NaiveDate>)>>,
    /// The reconstitutions so far, earliest first.
    reconstitutions: Vec<Reconstitution>,
}

struct Reconstitution {
    effective: NaiveDate,
    trail: Arc<Trail>,
    /// The market cap in US dollars that a listing must close above.
    threshold: Option<f64>,
}

/// A listing that qualified.
pub struct Entrant {
    pub listings: Universe,
    pub row: Row,
    /// Float shares and tilt, by the id of each index that it joins.
    seats: BTreeMap<IndexId, (f64, Decimal)>,
    /// How it qualified, for the event.
    why: String,
}

impl Entrant {
    /// Its line in the basket of `index`; none where it does not join that index.
    pub fn line(&self, run: &mut HistoryRun, line_maker: &LineMaker<'_>, index: &Methodology) -> Option<BasketLine> {
        let &(float_shares, tilt) = self.seats.get(index.id())?;
        Some(line_maker.line(run, self.row, float_shares * to_f64(tilt), keeps_tilts(index).then_some(tilt)))
    }

    pub fn words(&self, shares: f64) -> String {
        format!("Joins with {} index shares: {}.", shares_words(shares), self.why)
    }
}

impl FastTrackListings {
    /// Returns none where there are no listings, or no index of the chain has a fast track.
    pub fn new(feed: &Feed, index: &Methodology) -> Option<Self> {
        let universe = feed.data.listings.clone()?;
        let rule = index.chain().find_map(|index| index.level_rules().fast_track)?;
        let mut candidates: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for row in universe.rows() {
            let Some(first) = first_trade(feed, &universe, row) else { continue };
            let days = first.iter_days().filter(|day| feed.data.calendar.is_trading_day(*day));
            let mut days: Vec<_> = days.take(rule.joins_on_day.into()).collect();
            let Some(joins) = days.pop() else { continue };
            days.truncate(rule.qualifying_days.into());
            candidates.entry(joins).or_default().push((row, days));
        }
        Some(Self { universe, index: index.clone(), rule, candidates, reconstitutions: Vec::new() })
    }

    /// Records a reconstitution, against whose members later listings are ranked.
    pub fn rank_against(&mut self, effective: NaiveDate, trail: Arc<Trail>) {
        let selection = self.index.chain().last().and_then(|root| trail.selections.get(root.id()));
        let caps = selection.map(|selection| issuer_caps(trail.universe(), |row| selection.has(row)));
        let threshold = caps.and_then(|caps| caps.get(self.rule.above_rank - 1).or(caps.last()).copied());
        self.reconstitutions.push(Reconstitution { effective, trail, threshold });
    }

    /// The last reconstitution to take effect by `day`, or the first where none has yet.
    fn reconstitution(&self, day: NaiveDate) -> Option<&Reconstitution> {
        self.reconstitutions
            .iter()
            .rfind(|each| each.effective <= day)
            .or(self.reconstitutions.first())
    }

    /// The listings that join at the open of `day`.
    pub fn joining(&mut self, feed: &Feed, day: NaiveDate, waivers: &Waivers) -> Result<Vec<Entrant>, HistoryError> {
        let mut candidates = self.candidates.remove(&day).unwrap_or_default();
        candidates.sort_by_key(|(row, _)| self.universe.id_order(*row));
        let entrants = candidates
            .iter()
            .map(|(row, days)| self.judge(feed, *row, days, day, waivers).transpose());
        entrants.flatten().collect()
    }

    /// Tests one listing on its qualifying `days`, and returns it with the indices that it joins if it passes.
    fn judge(
        &self,
        feed: &Feed,
        row: Row,
        days: &[NaiveDate],
        joins: NaiveDate,
        waivers: &Waivers,
    ) -> Result<Option<Entrant>, HistoryError> {
        let key = feed.find(self.universe.id(row));
        let Some(&first) = days.first() else { return Ok(None) };
        let Some(&last) = days.last() else { return Ok(None) };
        let Some(eve) = joins.pred_opt() else { return Ok(None) };
        let Some((price, cap, threshold)) = self.qualify(feed, row, days) else { return Ok(None) };
        let Some(Reconstitution { trail, .. }) = self.reconstitution(last) else { return Ok(None) };
        if Interval::new(feed, first, joins).has_left(key) {
            return Ok(None);
        }
        let refusal = |error: &dyn std::fmt::Display| HistoryError::FastTrack(error.to_string());
        let priced = |one: Universe| match one.usd_price(Row::new(0)) {
            Some(_) => Ok(one),
            None => one.with_columns(vec![Column::new("price", Cells::Number(vec![Some(price)]))]),
        };
        let listing = self.universe.pick([row]).and_then(priced).map_err(|error| refusal(&error))?;
        let splits = Interval::new(feed, first, eve).split_factor(key);
        let mut float_shares = BTreeMap::new();
        let open = self
            .index
            .built_on()
            .chain([&self.index])
            .filter(|index| index.level_rules().fast_track.is_some());
        for index in open {
            let screens = screens_of(index, &self.rule).map_err(|error| refusal(&error))?;
            let request = Request { waivers: waivers.clone(), ..Request::new(screens, listing.clone(), last) };
            match review::run(request).result {
                Ok(proforma) => float_shares.extend(
                    proforma
                        .lines
                        .first()
                        .map(|line| (index.id(), to_f64(line.index_shares) * splits)),
                ),
                Err(Failure::NothingToWeigh { .. }) => {}
                Err(failure) => return Err(refusal(&failure)),
            }
        }
        let placement = Placement { trail, cap, float_shares };
        let seat = |index: &Methodology| {
            Some((index.id().to_owned(), (*placement.float_shares.get(index.id())?, placement.tilt(index)?)))
        };
        let why = format!(
            "its market cap, last {}, closed above the {} issuer's {} on each of its first {}",
            words::number(to_decimal(cap), Unit::Usd),
            words::ordinal(self.rule.above_rank),
            words::number(to_decimal(threshold), Unit::Usd),
            words::counted(days.len(), "trading day", "trading days")
        );
        let seats = self.index.built_on().chain([&self.index]).filter_map(seat).collect();
        Ok(Some(Entrant { listings: self.universe.clone(), row, seats, why }))
    }

    /// The price, market cap and threshold on the last of `days`, if the cap was above the threshold on all of them.
    fn qualify(&self, feed: &Feed, row: Row, days: &[NaiveDate]) -> Option<(Decimal, f64, f64)> {
        let universe = &self.universe;
        let first = *days.first()?;
        let key = feed.find(universe.id(row));
        let currency = universe.currency(row);
        let mut last = None;
        for &day in days {
            let price = Interval::new(feed, first.pred_opt()?, day).price(key, None)?;
            let shares = to_f64(universe.number("shares", row)?) * Interval::new(feed, first, day).split_factor(key);
            let cap = to_f64(price) * shares * feed.rate(currency, day);
            let threshold = self.reconstitution(day)?.threshold?;
            // To the cent, so that a cap exactly at the threshold is not above it.
            let is_above = (cap * 100.0).round() > (threshold * 100.0).round();
            if !is_above {
                return None;
            }
            last = Some((price, cap, threshold));
        }
        last
    }
}

/// A listing's first trading day: the one that its row states, or else the day of its first close.
fn first_trade(feed: &Feed, listings: &Universe, row: Row) -> Option<NaiveDate> {
    if let Value::Date(day) = listings.value("first_trade_date", row) {
        return Some(day);
    }
    let key = feed.find(listings.id(row))?;
    let prices = &feed.data.prices;
    (0..prices.days.len())
        .find(|line| prices.get(PriceKind::Close, *line, key.index()).is_some())
        .map(|line| prices.days[line])
}

/// The market caps of the issuers of these rows, largest first.
fn issuer_caps(universe: &Universe, counts: impl Fn(Row) -> bool) -> Vec<f64> {
    let mut caps = vec![0.0; universe.issuer_count()];
    for row in universe.rows().filter(|row| counts(*row)) {
        caps[universe.issuer_number(row)] += universe.market_cap(row).map_or(0.0, to_f64);
    }
    caps.retain(|cap| *cap > 0.0);
    caps.sort_unstable_by(|a, b| b.total_cmp(a));
    caps
}

fn selection_steps(index: &Methodology) -> impl Iterator<Item = &Step> {
    let chooses = |step: &&Step| !step.rule.is_weighting() && step.runs_on(ReviewKind::Reconstitution);
    index.definition().steps.iter().filter(chooses)
}

/// The tests that a listing must pass for `index`, as an index of their own that gives float shares.
fn screens_of(index: &Methodology, rule: &FastTrack) -> Result<Methodology, crate::methodology::MethodologyError> {
    let mut steps = Vec::new();
    for link in index.chain().collect::<Vec<_>>().into_iter().rev() {
        let count = selection_steps(link)
            .position(|step| step.id == rule.screens_through)
            .map_or(usize::MAX, |last| last + 1);
        let tests = selection_steps(link).take(count).filter(|step| step.rule.filter().is_some());
        steps.extend(tests.map(|step| Step { as_of: None, on: None, ..step.clone() }));
    }
    let by_float =
        Weight { by: Some(measure::FLOAT_CAP.to_owned()), index_shares: IndexShares::Float, ..Weight::default() };
    steps.push(Step::new("float-shares", "Float shares", by_float.into()));
    Methodology::new(Definition {
        version: FORMAT_VERSION,
        id: index.id().to_owned(),
        name: index.name().to_owned(),
        float_limit: index.float_limit().cloned(),
        groups: index.groups().cloned(),
        measures: index.measures().cloned().collect(),
        steps,
        ..Definition::default()
    })
}

/// Where a listing of this market cap belongs.
struct Placement<'a> {
    trail: &'a Trail,
    cap: f64,
    /// The listing's float shares, by the id of each index whose screens it passes.
    float_shares: BTreeMap<&'a IndexId, f64>,
}

impl Placement<'_> {
    /// The part of its float shares that `index` takes; none where it does not join `index`.
    fn tilt(&self, index: &Methodology) -> Option<Decimal> {
        let rule = index.level_rules().fast_track?;
        // Float shares would swamp a basket of any other scale.
        weight_step(index, ReviewKind::Reconstitution)
            .filter(|(_, weight)| weight.index_shares == IndexShares::Float)?;
        self.float_shares.get(index.id())?;
        let mut tilt = index.base().map_or(Some(Decimal::ONE), |base| self.tilt(base))?;
        for step in selection_steps(index).filter(|step| !step.off) {
            let joins = match step.rule.selection()?.engine().listing_test() {
                ListingTest::AsWritten => true,
                ListingTest::SizeRank(ranks) => ranks.contains(&self.rank(index, step)?),
                ListingTest::NotIn(other) => self.tilt(index.index(other)?).is_none(),
                ListingTest::Tilted(side) => {
                    let value = to_decimal(rule.style_tilt);
                    tilt = if side == Side::Value { value } else { Decimal::ONE - value };
                    !tilt.is_zero()
                }
                ListingTest::Never => false,
            };
            if !joins {
                return None;
            }
        }
        Some(tilt)
    }

    /// The listing's rank by market cap among the issuers that came to `step` at the reconstitution.
    fn rank(&self, index: &Methodology, step: &Step) -> Option<usize> {
        let screen = self
            .trail
            .selections
            .get(index.id())?
            .screens
            .iter()
            .rfind(|screen| *screen.at.id() == step.id)?;
        Some(issuer_caps(self.trail.universe(), |row| screen.entered(row)).partition_point(|cap| *cap >= self.cap) + 1)
    }
}
