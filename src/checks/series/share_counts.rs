//! A security's share count on either side of a price move, which tells a split from a crash.

use chrono::NaiveDate;

use super::PriceSeries;
use super::scan::PriceMove;
use crate::checks::thresholds::splits::{
    EARLY_PRICE_GAP, EARLY_SHARES_GAP, MAX_PRICE_GAP, MAX_SHARES_GAP, PRICE_SLACK_FRACTION, REVERTED_SHARES_FRACTION,
    SAME_SHARES_GAP, SHARES_GAP_BY_FACTOR,
};
use crate::market::ActionKind;
use crate::market::split::{self, gap};

/// How far from a split's `ratio` a day's move may take the close, as a gap.
pub fn price_slack(ratio: f64) -> f64 {
    (gap(ratio, 1.0) * PRICE_SLACK_FRACTION).min(MAX_PRICE_GAP)
}

/// Whether a split of `ratio` explains a close's `fall`.
pub fn price_fits(fall: f64, ratio: f64) -> bool {
    gap(fall, ratio) <= price_slack(ratio)
}

/// Whether a split of `ratio` explains a share count's `growth`, which is the new count over the old.
fn shares_fit(growth: f64, ratio: f64) -> bool {
    let factor = ratio.max(ratio.recip());
    let band = SHARES_GAP_BY_FACTOR.iter().find(|(below, _)| factor < *below);
    gap(growth, ratio) <= band.map_or(MAX_SHARES_GAP, |(_, slack)| *slack)
}

pub struct ShareCounts {
    /// The day of the record that `before` comes from.
    pub since: NaiveDate,
    pub before: f64,
    /// The counts in the next records, each divided by the splits that are listed since `before`. Never empty.
    after: Vec<f64>,
}

/// A split that both the close and the share count show.
#[derive(Clone, Copy)]
pub struct SplitFit {
    pub ratio: f64,
    pub shares_before: f64,
    pub shares_after: f64,
    /// How far the close and the count together are from the ratio, as a gap; 0 is an exact fit.
    pub misfit: f64,
}

impl ShareCounts {
    /// The counts around a security's move; `None` unless the records have a count on both sides.
    pub fn around(series: &PriceSeries<'_>, security: usize, step: &PriceMove) -> Option<Self> {
        let id = series.id(security);
        let day = series.day(step.to_line);
        let last = series.records.before(id, day)?;
        let listed_ratio = |until: NaiveDate| -> f64 {
            series.actions[security]
                .iter()
                .filter(|action| last.day < action.date && action.date <= until)
                .filter_map(|action| action.kind.split_factor())
                .product()
        };
        let after: Vec<_> = series
            .records
            .since(id, day)
            .filter_map(|record| Some(record.shares()? / listed_ratio(record.day)))
            .collect();
        let counts = Self { since: last.day, before: last.shares()?, after };
        if counts.after.is_empty() {
            return None;
        }
        Some(counts.moved_early(series, security, step).unwrap_or(counts))
    }

    /// A vendor's count can run a record ahead of a split that has been announced. Returns the counts of one record
    /// earlier, if these are unchanged, those moved by the ratio that the close now shows, and nothing else moved them.
    fn moved_early(&self, series: &PriceSeries<'_>, security: usize, step: &PriceMove) -> Option<Self> {
        if !self.are_unchanged() {
            return None;
        }
        let earlier = series.records.before(series.id(security), self.since)?;
        let growth = self.before / earlier.shares()?;
        let ratio = split::nearest_usual(growth, EARLY_SHARES_GAP)?;
        let is_between = |day: NaiveDate| earlier.day < day && day <= self.since;
        let close_moved_then = series.scans[security]
            .moves
            .iter()
            .any(|other| is_between(series.day(other.to_line)) && other.is_split_sized());
        let action_listed_then = series.actions[security]
            .iter()
            .any(|action| is_between(action.date) && !matches!(action.kind, ActionKind::Dividend { .. }));
        let is_early = gap(step.fall(), ratio) < EARLY_PRICE_GAP && !close_moved_then && !action_listed_then;
        is_early.then(|| Self { since: earlier.day, before: self.before / growth, after: vec![self.before] })
    }

    /// The usual ratio that best fits both the close's `fall` and the share count, if any fits.
    pub fn split(&self, fall: f64) -> Option<SplitFit> {
        // A vendor's count can lag by a record, so the first count that moved is taken.
        let moved = self.after.iter().position(|after| gap(*after, self.before) > SAME_SHARES_GAP)?;
        let shares_after = self.after[moved];
        let growth = shares_after / self.before;
        // A count that is back in the record after that was only derived from a stale market cap.
        let is_back = |later: &f64| gap(*later, self.before) < gap(growth, 1.0) * REVERTED_SHARES_FRACTION;
        if self.after.get(moved + 1).is_some_and(is_back) {
            return None;
        }
        let fit = |ratio| {
            let misfit = gap(fall, ratio).hypot(gap(growth, ratio));
            SplitFit { ratio, shares_before: self.before, shares_after, misfit }
        };
        split::usual_ratios()
            .filter(|ratio| price_fits(fall, *ratio) && shares_fit(growth, *ratio))
            .map(fit)
            .min_by(|a, b| a.misfit.total_cmp(&b.misfit))
    }

    /// Whether the latest count is about what it was before the move.
    pub fn are_unchanged(&self) -> bool {
        self.after
            .last()
            .is_some_and(|after| gap(*after, self.before) <= SAME_SHARES_GAP)
    }
}
