//! One pass over a security's closes, which notes all that the detectors look at: moves, stops and frozen prices.

use chrono::NaiveDate;

use crate::checks::finding::CloseMove;
use crate::checks::thresholds::prices::{LARGE_DIVIDEND_FRACTION, LARGE_MOVE_FACTOR};
use crate::checks::thresholds::scan::{EX_DIVIDEND_FRACTION, QUIET_FACTORS};
use crate::checks::thresholds::stops::{FROZEN_LINES, SILENT_LINES};
use crate::market::{Action, ActionKind, ActionSource, MarketData, next_weekday, split};

/// A line of the price file, and the close on it.
pub type DatedClose = (usize, f64);

/// The move from one close to the next.
#[derive(Clone, Copy)]
pub struct PriceMove {
    pub from_line: usize,
    pub to_line: usize,
    pub close: CloseMove,
    /// The earlier close, adjusted for the actions that are listed between the two.
    pub expected: f64,
    /// The combined ratio of the splits among those actions, if there are any.
    pub listed_ratio: Option<f64>,
}

impl PriceMove {
    /// The expected close over the actual one: 2 after a missing 2-for-1 split, and below 1 for a rise.
    pub fn fall(&self) -> f64 {
        self.expected / self.close.after
    }

    /// The return that the listed actions do not explain: -0.5 after a missing 2-for-1 split.
    pub fn unexplained_return(&self) -> f64 {
        self.fall().recip() - 1.0
    }

    /// Whether the move is as large as the smallest split that can be told from a day's trading.
    pub fn is_split_sized(&self) -> bool {
        split::is_visible(self.fall())
    }

    /// Whether the move is large enough to be a finding without other evidence.
    pub fn is_large(&self) -> bool {
        split::gap(self.fall(), 1.0) >= LARGE_MOVE_FACTOR.ln()
    }
}

/// A security's last close before its prices stop.
#[derive(Clone, Copy)]
pub struct Stop {
    pub line: usize,
    pub close: f64,
    /// The next close, if the prices begin again.
    pub resumes: Option<DatedClose>,
}

/// A long run of equal closes.
#[derive(Clone, Copy)]
pub struct FrozenRun {
    pub first_line: usize,
    pub last_line: usize,
    pub close: f64,
}

/// A regular dividend that is a large part of the `price` before it.
#[derive(Clone, Copy)]
pub struct LargeDividend {
    pub ex_date: NaiveDate,
    pub amount: f64,
    pub price: f64,
}

/// What stands out in one security's closes. Each list is oldest first.
#[derive(Default)]
pub struct Scan {
    /// The moves that are too large for a quiet day.
    pub moves: Vec<PriceMove>,
    /// The lines on which the prices begin: later than the price file does, or after a stop.
    pub starts: Vec<usize>,
    pub stops: Vec<Stop>,
    pub frozen: Vec<FrozenRun>,
    /// The closes of zero or less, which are otherwise taken as missing.
    pub not_positive: Vec<DatedClose>,
    pub large_dividends: Vec<LargeDividend>,
}

impl Scan {
    /// Scans one security. Both its `closes` and its `actions` are oldest first.
    pub fn of(data: &MarketData, closes: &[DatedClose], actions: &[&Action]) -> Self {
        let days = &data.prices.days;
        let mut scan = Self::default();
        let Some(&(first_line, _)) = closes.first() else { return scan };
        let (last_line, last_close) = closes[closes.len() - 1];
        if first_line > 0 {
            scan.starts.push(first_line);
        }
        let mut pending = &actions[actions.partition_point(|action| next_weekday(action.date) <= days[first_line])..];
        for &[(from_line, before), (to_line, after)] in closes.array_windows() {
            let close = CloseMove { before, after };
            let mut step = PriceMove { from_line, to_line, close, expected: before, listed_ratio: None };
            if pending.first().is_some_and(|action| action.date <= days[to_line]) {
                let (due, later) = pending.split_at(pending.partition_point(|action| action.date <= days[to_line]));
                adjust_for_actions(&mut step, due);
                scan.adjust_for_dividends(&mut step, due);
                pending = later;
            }
            if to_line - from_line > SILENT_LINES {
                scan.stops
                    .push(Stop { line: from_line, close: before, resumes: Some((to_line, after)) });
                scan.starts.push(to_line);
            } else if after < step.expected * QUIET_FACTORS.start() || after > step.expected * QUIET_FACTORS.end() {
                scan.moves.push(step);
            }
        }
        if last_line + 1 < days.len() {
            scan.stops.push(Stop { line: last_line, close: last_close, resumes: None });
        }
        scan.frozen = closes
            .chunk_by(|a, b| a.1.to_bits() == b.1.to_bits())
            .filter(|run| run.len() >= FROZEN_LINES)
            .map(|run| FrozenRun { first_line: run[0].0, last_line: run[run.len() - 1].0, close: run[0].1 })
            .collect();
        scan
    }

    /// Notes the large dividends among `actions`, and lowers the expected close by each dividend that the close shows.
    fn adjust_for_dividends(&mut self, step: &mut PriceMove, actions: &[&Action]) {
        for action in actions {
            let ActionKind::Dividend { amount } = action.kind else { continue };
            if amount > step.expected * LARGE_DIVIDEND_FRACTION {
                self.large_dividends
                    .push(LargeDividend { ex_date: action.date, amount, price: step.expected });
            }
            // A dividend in the wrong unit does not show in the close. Taking it off would report it again, as a jump.
            if step.close.after < step.expected - amount * EX_DIVIDEND_FRACTION {
                step.expected -= amount.min(step.expected - step.close.after);
            }
        }
    }
}

/// Sets a move's expected close and its listed ratio from the `actions` between its two closes.
fn adjust_for_actions(step: &mut PriceMove, actions: &[&Action]) {
    for action in actions {
        if matches!(action.kind, ActionKind::IdChange { .. }) {
            continue;
        }
        step.expected = action.kind.ex_price(step.expected);
        if action.source == ActionSource::Snapshots {
            // An action that rescales the closes to a snapshot is no event of this day. It only sets their unit.
            step.close.before = action.kind.ex_price(step.close.before);
        } else if let Some(ratio) = action.kind.split_factor() {
            step.listed_ratio = Some(ratio * step.listed_ratio.unwrap_or(1.0));
        }
    }
}
