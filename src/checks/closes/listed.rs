//! The listed actions against the closes: which of them the closes already hold, and undoing those.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::HashMap;

use super::snapshots::Gaps;
use crate::market::{Action, ActionKind, ActionSource, MarketData, SecurityId, next_weekday, split};

/// One split may be listed on its ex-date and again on a day up to this far away, such as its pay date.
const TWICE_DAYS: i64 = 60;
/// A close that moves this many days of prices from a split's date still belongs to it.
const MISDATED_LINES: usize = 10;

/// What the close did on a split's day.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Response {
    Moved,
    /// It stood still because it already holds the split.
    Still,
    /// The split is too small to show.
    Hidden,
    /// Neither fits, or the closes are known to be raw. It is left for a finding.
    Odd,
}

pub struct Splits {
    /// By security and weekday.
    responses: BTreeMap<(usize, NaiveDate), Response>,
    pub moved: usize,
    pub still: usize,
}

/// Each priced security's actions, as positions in the list and by the weekday on which they apply.
fn by_security(
    data: &MarketData,
    wanted: impl Fn(&ActionKind) -> bool,
) -> BTreeMap<usize, BTreeMap<NaiveDate, Vec<usize>>> {
    let columns: HashMap<_, _> = data.prices.ids.iter().zip(0..).collect();
    let mut all: BTreeMap<usize, BTreeMap<_, Vec<_>>> = BTreeMap::new();
    for (position, action) in data.actions.iter().enumerate().filter(|(_, action)| wanted(&action.kind)) {
        if let Some(column) = columns.get(&action.id) {
            all.entry(*column)
                .or_default()
                .entry(next_weekday(action.date))
                .or_default()
                .push(position);
        }
    }
    all
}

/// The position among `closes` of the first on or after a line, where there is one on either side.
fn straddle(closes: &[(usize, f64)], line: usize) -> Option<usize> {
    Some(closes.partition_point(|(own, _)| *own < line)).filter(|at| (1..closes.len()).contains(at))
}

/// Whether a close that fell by `fall` fell by about `factor`. A third of the way off is still nearer to it.
fn fits(fall: f64, expected: f64, factor: f64) -> bool {
    split::gap(fall, expected) < (split::gap(factor, 1.0) / 3.0).min(0.4)
}

impl Splits {
    pub fn judge(data: &mut MarketData, gaps: &Gaps, doubled: &mut Vec<Action>) -> Self {
        let mut responses = BTreeMap::new();
        let mut twice = BTreeSet::new();
        for (security, days) in by_security(data, |kind| kind.split_factor().is_some()) {
            let closes = data.prices.closes(security);
            let fall = |at: usize| closes[at - 1].1 / closes[at].1;
            let splits = days.iter().filter_map(|(&day, positions)| {
                let factor: f64 = positions
                    .iter()
                    .filter_map(|position| data.actions[*position].kind.split_factor())
                    .product();
                Some((day, factor, straddle(&closes, data.prices.days_before(day))?, positions))
            });
            let splits: Vec<_> = splits.collect();
            for &(day, factor, at, positions) in &splits {
                let is_twin = |other: &(NaiveDate, f64, usize, _)| {
                    (other.0 - day).num_days().abs() <= TWICE_DAYS
                        && split::gap(other.1, factor) < 0.01
                        && fits(fall(other.2), factor, factor)
                };
                let near = at.saturating_sub(MISDATED_LINES).max(1)..(at + MISDATED_LINES).min(closes.len());
                let response = match () {
                    () if !split::is_visible(factor) => Response::Hidden,
                    () if fits(fall(at), factor, factor) => Response::Moved,
                    () if !fits(fall(at), 1.0, factor) => Response::Odd,
                    () if splits.iter().any(is_twin) => {
                        twice.extend(positions.iter().copied());
                        continue;
                    }
                    () if near.into_iter().any(|at| fits(fall(at), factor, factor))
                        || gaps.agreed_before(security, day) =>
                    {
                        Response::Odd
                    }
                    () => Response::Still,
                };
                responses.insert((security, day), response);
            }
        }
        doubled.extend(twice.into_iter().rev().map(|position| data.actions.remove(position)));
        let count = |wanted| responses.values().filter(|response| **response == wanted).count();
        Self { moved: count(Response::Moved), still: count(Response::Still), responses }
    }

    fn are_in_closes(&self, security: usize, day: NaiveDate) -> bool {
        let own = || {
            self.responses
                .range((security, NaiveDate::MIN)..=(security, NaiveDate::MAX))
                .map(|(_, response)| *response)
        };
        match self.responses.get(&(security, day)) {
            Some(Response::Still) => true,
            Some(Response::Hidden) if own().any(|response| response == Response::Moved) => false,
            Some(Response::Hidden) => self.moved == 0 || own().any(|response| response == Response::Still),
            Some(Response::Moved | Response::Odd) | None => false,
        }
    }
}

/// Multiplies the closes back up before each action that they hold: every split, where the user
/// `is_stated` so. Returns whether any of them was a dividend.
pub fn undo(
    data: &mut MarketData,
    splits: &Splits,
    is_stated: bool,
    holds_dividends: &[bool],
    rescaled: &mut BTreeSet<SecurityId>,
) -> bool {
    let mut any_dividend = false;
    for (security, days) in by_security(data, |_| true) {
        let closes = data.prices.closes(security);
        // What the closes, and the price file's amounts, are multiplied by from here back.
        let mut multiple = 1.0;
        let mut split_multiple = 1.0;
        let mut end = data.prices.days.len();
        let mut stretches = Vec::new();
        for (day, mut positions) in days.into_iter().rev() {
            for position in &positions {
                let action = &mut data.actions[*position];
                if let Some(amount) = action.kind.money_mut().filter(|_| action.source == ActionSource::PriceFile) {
                    *amount *= split_multiple;
                }
            }
            let line = data.prices.days_before(day);
            let Some(at) = straddle(&closes, line) else { continue };
            let adjusted = closes[at - 1].1 * multiple;
            let fall = closes[at - 1].1 / closes[at].1;
            // The day's dividend comes after its other actions, so it is undone first.
            positions.sort_by_key(|position| matches!(data.actions[*position].kind, ActionKind::Dividend { .. }));
            let mut price = adjusted;
            for kind in positions.iter().rev().map(|position| &data.actions[*position].kind) {
                let factor = kind.cum_price(price) / price;
                let is_held = match kind {
                    ActionKind::Split { .. } | ActionKind::StockDividend { .. } => {
                        is_stated || splits.are_in_closes(security, day)
                    }
                    ActionKind::Dividend { .. } | ActionKind::SpecialDividend { .. } => holds_dividends[security],
                    ActionKind::Rights { .. }
                    | ActionKind::SpinOff { .. }
                    | ActionKind::Acquisition { .. }
                    | ActionKind::Delisting { .. }
                    | ActionKind::IdChange { .. }
                    | ActionKind::Suspension
                    | ActionKind::ParentDeletion { .. } => {
                        if split::is_visible(factor) {
                            fits(fall, 1.0, factor)
                        } else {
                            holds_dividends[security]
                        }
                    }
                };
                if is_held && factor > 0.0 {
                    price *= factor;
                    split_multiple *= kind.split_factor().unwrap_or(1.0);
                    any_dividend |= matches!(kind, ActionKind::Dividend { .. });
                }
            }
            stretches.push((line..end, multiple));
            (multiple, end) = (multiple * price / adjusted, line);
        }
        stretches.push((0..end, multiple));
        for (lines, multiple) in stretches.into_iter().filter(|(_, multiple)| split::gap(*multiple, 1.0) > 1e-12) {
            Arc::make_mut(&mut data.prices).rescale(security, lines, multiple);
            rescaled.insert(data.prices.ids[security].clone());
        }
    }
    any_dividend
}
