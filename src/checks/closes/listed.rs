//! Finds the listed actions that the closes are already adjusted for, and undoes those adjustments.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::HashMap;

use super::snapshots::SnapshotRatios;
use crate::checks::thresholds::ROUNDING_ERROR_GAP;
use crate::checks::thresholds::listed_actions::{FIT_DIVISOR, MAX_FIT_GAP};
use crate::checks::thresholds::repeats::{DOUBLED_SPLIT_DAYS, SAME_SPLIT_GAP};
use crate::checks::thresholds::splits::MISDATED_LINES;
use crate::market::{Action, ActionKind, ActionSource, MarketData, SecurityId, next_weekday, split};

/// What the close did on the day of a listed split.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CloseOnSplit {
    /// The close moved by the split's ratio, so it is raw.
    Moved,
    /// The close stood still, because it is already adjusted for the split.
    AlreadyAdjusted,
    /// The split is too small to show in the close.
    TooSmallToTell,
    /// The move fits neither, or other evidence shows that the close is raw. The split is left for a finding.
    Unexplained,
}

/// How the closes behave on the listed splits.
pub struct ListedSplits {
    /// By security, and by the weekday on which the split applies.
    outcomes: BTreeMap<(usize, NaiveDate), CloseOnSplit>,
    /// How many splits moved the close.
    pub moved: usize,
    /// How many splits the close is already adjusted for.
    pub already_adjusted: usize,
}

/// One security's splits of one day.
struct DaysSplit<'a> {
    day: NaiveDate,
    /// The combined ratio.
    ratio: f64,
    /// The position among the security's closes of the first one after the split.
    first_close: usize,
    /// The positions of the splits in the list of actions.
    actions: &'a [usize],
}

/// The positions of the `wanted` actions in their list: by priced security, and by the weekday on which they apply.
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

/// The position among `closes` of the first on or after `line`; `None` unless there is also a close before `line`.
fn first_close_from(closes: &[(usize, f64)], line: usize) -> Option<usize> {
    Some(closes.partition_point(|(own, _)| *own < line)).filter(|position| (1..closes.len()).contains(position))
}

/// Whether a close's `fall` is about the `expected` one, on the day of an action that divides the price by `factor`.
/// A raw close is expected to fall by `factor`, and an adjusted one by 1.
fn fits(fall: f64, expected: f64, factor: f64) -> bool {
    split::gap(fall, expected) < (split::gap(factor, 1.0) / FIT_DIVISOR).min(MAX_FIT_GAP)
}

impl ListedSplits {
    /// Judges each listed split by what the close did on its day. A split that the close ignores, and that is listed
    /// again nearby on a day when the close does move, is taken out of the actions and added to `doubled`.
    pub fn classify(data: &mut MarketData, snapshots: &SnapshotRatios, doubled: &mut Vec<Action>) -> Self {
        let mut outcomes = BTreeMap::new();
        let mut repeats = BTreeSet::new();
        for (security, days) in by_security(data, |kind| kind.split_factor().is_some()) {
            let closes = data.prices.closes(security);
            let fall = |position: usize| closes[position - 1].1 / closes[position].1;
            let splits = days.iter().filter_map(|(&day, actions)| {
                let ratios = actions
                    .iter()
                    .filter_map(|position| data.actions[*position].kind.split_factor());
                let first_close = first_close_from(&closes, data.prices.days_before(day))?;
                Some(DaysSplit { day, ratio: ratios.product(), first_close, actions })
            });
            let splits: Vec<_> = splits.collect();
            for &DaysSplit { day, ratio, first_close, actions } in &splits {
                let moves_at = |position: usize| fits(fall(position), ratio, ratio);
                let is_the_real_one = |other: &DaysSplit<'_>| {
                    (other.day - day).num_days().abs() <= DOUBLED_SPLIT_DAYS
                        && split::gap(other.ratio, ratio) < SAME_SPLIT_GAP
                        && moves_at(other.first_close)
                };
                let mut nearby =
                    first_close.saturating_sub(MISDATED_LINES).max(1)..(first_close + MISDATED_LINES).min(closes.len());
                let outcome = if !split::is_visible(ratio) {
                    CloseOnSplit::TooSmallToTell
                } else if moves_at(first_close) {
                    CloseOnSplit::Moved
                } else if !fits(fall(first_close), 1.0, ratio) {
                    CloseOnSplit::Unexplained
                } else if splits.iter().any(is_the_real_one) {
                    repeats.extend(actions.iter().copied());
                    continue;
                } else if nearby.any(moves_at) || snapshots.agreed_before(security, day) {
                    CloseOnSplit::Unexplained
                } else {
                    CloseOnSplit::AlreadyAdjusted
                };
                outcomes.insert((security, day), outcome);
            }
        }
        doubled.extend(repeats.into_iter().rev().map(|position| data.actions.remove(position)));
        let count = |wanted| outcomes.values().filter(|outcome| **outcome == wanted).count();
        Self { moved: count(CloseOnSplit::Moved), already_adjusted: count(CloseOnSplit::AlreadyAdjusted), outcomes }
    }

    /// Whether the closes are already adjusted for the security's split of this day. A split that is too small to
    /// tell is taken to be like the security's other splits, or else like those of the whole file.
    fn is_in_closes(&self, security: usize, day: NaiveDate) -> bool {
        let has_any = |wanted: CloseOnSplit| {
            self.outcomes
                .range((security, NaiveDate::MIN)..=(security, NaiveDate::MAX))
                .any(|(_, outcome)| *outcome == wanted)
        };
        match self.outcomes.get(&(security, day)) {
            Some(CloseOnSplit::AlreadyAdjusted) => true,
            Some(CloseOnSplit::TooSmallToTell) if has_any(CloseOnSplit::Moved) => false,
            Some(CloseOnSplit::TooSmallToTell) => self.moved == 0 || has_any(CloseOnSplit::AlreadyAdjusted),
            Some(CloseOnSplit::Moved | CloseOnSplit::Unexplained) | None => false,
        }
    }
}

/// Multiplies the closes back up before each listed action that they are adjusted for, and adds the securities to
/// `rescaled`. If the user stated that the closes are adjusted (`is_stated`), that is every split. `holds_dividends`
/// says for each security whether its closes are adjusted for dividends. Returns whether any dividend was undone.
pub fn unadjust(
    data: &mut MarketData,
    splits: &ListedSplits,
    is_stated: bool,
    holds_dividends: &[bool],
    rescaled: &mut BTreeSet<SecurityId>,
) -> bool {
    let mut any_dividend = false;
    for (security, days) in by_security(data, |_| true) {
        let closes = data.prices.closes(security);
        // Going back in time, the closes before line `end` are multiplied by `multiple`. The price file's amounts
        // are adjusted for splits alone, so they are multiplied by `split_multiple`.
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
            let Some(at) = first_close_from(&closes, line) else { continue };
            let adjusted = closes[at - 1].1 * multiple;
            let fall = closes[at - 1].1 / closes[at].1;
            // The day's dividend comes after its other actions, so it is undone first.
            positions.sort_by_key(|position| matches!(data.actions[*position].kind, ActionKind::Dividend { .. }));
            let mut price = adjusted;
            for kind in positions.iter().rev().map(|position| &data.actions[*position].kind) {
                let factor = kind.cum_price(price) / price;
                let is_in_closes = match kind {
                    ActionKind::Split { .. } | ActionKind::StockDividend { .. } => {
                        is_stated || splits.is_in_closes(security, day)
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
                if is_in_closes && factor > 0.0 {
                    price *= factor;
                    split_multiple *= kind.split_factor().unwrap_or(1.0);
                    any_dividend |= matches!(kind, ActionKind::Dividend { .. });
                }
            }
            stretches.push((line..end, multiple));
            multiple = multiple * price / adjusted;
            end = line;
        }
        stretches.push((0..end, multiple));
        for (lines, multiple) in stretches
            .into_iter()
            .filter(|(_, multiple)| split::gap(*multiple, 1.0) > ROUNDING_ERROR_GAP)
        {
            Arc::make_mut(&mut data.prices).rescale(security, lines, multiple);
            rescaled.insert(data.prices.ids[security].clone());
        }
    }
    any_dividend
}
