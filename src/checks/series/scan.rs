//! One pass over a security's closes, noting large moves, gaps and frozen prices.

use chrono::NaiveDate;

use crate::market::{Action, ActionKind, ActionSource, MarketData, next_weekday};

/// A close outside this share of the last one is noted. A spin-off can take as little as 8%.
const QUIET: std::ops::RangeInclusive<f64> = 0.92..=1.2;
/// A gap is this many trading days without a close.
pub const GAP_LINES: usize = 10;
/// A price is frozen after this many equal closes in a row.
const FROZEN_LINES: usize = 20;

/// A line of the price panel, and the close on it.
pub type DatedClose = (usize, f64);

/// The move from one close to the next.
#[derive(Clone, Copy)]
pub struct PriceMove {
    pub from: usize,
    pub to: usize,
    pub before: f64,
    pub after: f64,
    /// `before`, adjusted for the actions in between.
    pub expected: f64,
    /// The product of the splits among those actions.
    pub listed: Option<f64>,
}

impl PriceMove {
    /// 2 where the close is half of what was expected, as after a missing 2-for-1 split.
    pub fn fall(&self) -> f64 {
        self.expected / self.after
    }

    /// The lines on which a company spun off by this step may have its first close.
    pub fn near(&self) -> std::ops::RangeInclusive<usize> {
        self.to - 1..=self.to + 1
    }
}

#[derive(Default)]
pub struct Scan {
    pub steps: Vec<PriceMove>,
    /// The lines on which its prices begin after the data does, or after a gap.
    pub starts: Vec<usize>,
    /// Each last close before a gap or the end: with the next close if there is one.
    pub stops: Vec<(DatedClose, Option<DatedClose>)>,
    /// The first and last line of each frozen run, and its close.
    pub frozen: Vec<(usize, usize, f64)>,
    pub not_positive: Vec<(usize, f64)>,
    /// The ex-date, the amount and the price.
    pub large_dividends: Vec<(NaiveDate, f64, f64)>,
}

impl Scan {
    pub fn of(data: &MarketData, closes: &[DatedClose], actions: &[&Action]) -> Self {
        let prices = &data.prices;
        let mut scan = Self::default();

        let (Some(&first), Some(&last)) = (closes.first(), closes.last()) else { return scan };
        scan.starts.extend((first.0 > 0).then_some(first.0));
        let mut actions =
            &actions[actions.partition_point(|action| next_weekday(action.date) <= prices.days[first.0])..];
        for &[(from, before), (to, after)] in closes.array_windows() {
            let mut step = PriceMove { from, to, before, after, expected: before, listed: None };
            if actions.first().is_some_and(|action| action.date <= prices.days[to]) {
                let (between, rest) =
                    actions.split_at(actions.partition_point(|action| action.date <= prices.days[to]));
                scan.adjust(&mut step, between);
                actions = rest;
            }
            if to - from > GAP_LINES {
                scan.stops.push(((from, before), Some((to, after))));
                scan.starts.push(to);
            } else if after < step.expected * QUIET.start() || after > step.expected * QUIET.end() {
                scan.steps.push(step);
            }
        }
        scan.stops.extend((last.0 + 1 < prices.days.len()).then_some((last, None)));
        let runs = closes
            .chunk_by(|a, b| a.1.to_bits() == b.1.to_bits())
            .filter(|run| run.len() >= FROZEN_LINES);
        scan.frozen = runs.map(|run| (run[0].0, run[run.len() - 1].0, run[0].1)).collect();
        scan
    }

    fn adjust(&mut self, step: &mut PriceMove, actions: &[&Action]) {
        for action in actions
            .iter()
            .filter(|action| !matches!(action.kind, ActionKind::IdChange { .. }))
        {
            step.expected = action.kind.ex_price(step.expected);
            // A rescaling to a snapshot is no event of this day, and only sets the unit.
            if action.source == ActionSource::Snapshots {
                step.before = action.kind.ex_price(step.before);
                continue;
            }
            step.listed = action
                .kind
                .split_factor()
                .map(|factor| factor * step.listed.unwrap_or(1.0))
                .or(step.listed);
        }
        for action in actions {
            if let ActionKind::Dividend { amount } = action.kind {
                if amount > step.expected / 4.0 {
                    self.large_dividends.push((action.date, amount, step.expected));
                }
                // A dividend in the wrong unit is told once, and not again as a jump.
                if step.after < step.expected - amount / 2.0 {
                    step.expected -= amount.min(step.expected - step.after);
                }
            }
        }
    }
}
