//! A close far from the last one: the order in which explanations are tried, and the detectors of those that are no
//! corporate action.

use chrono::NaiveDate;
use foldhash::HashMap;

use super::scan::PriceMove;
use super::share_counts::{ShareCounts, SplitFit, price_slack};
use super::{PriceSeries, spin_off, splits};
use crate::checks::effect::{Detection, Impact};
use crate::checks::finding::{Evidence, Finding};
use crate::checks::thresholds::prices::UNIT_CHANGE_FACTORS;
use crate::checks::thresholds::splits::MISDATED_LINES;
use crate::market::ActionKind;
use crate::market::split::gap;

/// One move of a close, with all that its detectors look at.
pub struct Jump<'a> {
    pub series: &'a PriceSeries<'a>,
    pub security: usize,
    pub step: &'a PriceMove,
    /// `None` if the records lack them, or if no detector could use them.
    pub counts: Option<ShareCounts>,
    /// The split that the share count shows, unless another move fits that change of the count better.
    pub confirmed_split: Option<SplitFit>,
}

/// The detectors of a single move. The first that finds something explains the move.
const DETECTORS: [fn(&Jump<'_>) -> Option<Detection>; 7] = [
    splits::upside_down_split,
    splits::unseen_split,
    splits::missing_split,
    unit_change,
    spin_off::spin_off,
    splits::possible_split,
    large_move,
];

/// Examines a security's moves on the days that are `wanted`: first in pairs that undo each other, and then singly.
pub fn detect(series: &PriceSeries<'_>, security: usize, wanted: impl Fn(NaiveDate) -> bool) -> Vec<Detection> {
    let moves = series.scans[security].moves.iter();
    let mut moves: Vec<_> = moves.filter(|step| wanted(series.day(step.to_line))).collect();
    let split_sized: Vec<_> = moves.iter().copied().filter(|step| step.is_split_sized()).collect();
    let mut detections = Vec::new();
    let mut explained_lines = Vec::new();
    for &[first, second] in split_sized.array_windows() {
        if explained_lines.contains(&first.to_line) || !undo_each_other(first, second) {
            continue;
        }
        let detection = splits::misdated_split(series, security, first, second)
            .or_else(|| price_spike(series, security, first, second));
        if let Some(detection) = detection {
            detections.push(detection);
            explained_lines.extend([first.to_line, second.to_line]);
        }
    }
    moves.retain(|step| !explained_lines.contains(&step.to_line));
    let confirmed = confirmed_splits(series, security, &moves);
    for step in moves {
        // A snapshot may be made on demand, so none is asked for unless the answer can matter.
        let needs_counts = step.is_split_sized() || spin_off::candidates(series, step).next().is_some();
        let counts = if needs_counts { ShareCounts::around(series, security, step) } else { None };
        let jump = Jump { series, security, step, counts, confirmed_split: confirmed.get(&step.to_line).copied() };
        detections.extend(DETECTORS.iter().find_map(|detector| detector(&jump)));
    }
    detections
}

/// Whether the second move comes soon after the first, and takes the close back.
fn undo_each_other(first: &PriceMove, second: &PriceMove) -> bool {
    let is_still_away = gap(first.fall() * second.fall(), 1.0) > price_slack(first.fall());
    second.to_line - first.to_line <= MISDATED_LINES && !is_still_away
}

/// The splits that the share counts confirm, by the line of their move. One change of the count confirms one split:
/// that of the move which fits it best.
fn confirmed_splits(series: &PriceSeries<'_>, security: usize, moves: &[&PriceMove]) -> HashMap<usize, SplitFit> {
    let mut best_since: HashMap<NaiveDate, (usize, SplitFit)> = HashMap::default();
    for step in moves.iter().filter(|step| step.is_split_sized()) {
        let Some(counts) = ShareCounts::around(series, security, step) else { continue };
        let Some(fit) = counts.split(step.fall()) else { continue };
        if best_since.get(&counts.since).is_none_or(|(_, best)| fit.misfit < best.misfit) {
            best_since.insert(counts.since, (step.to_line, fit));
        }
    }
    best_since.into_values().collect()
}

impl Jump<'_> {
    pub fn day(&self) -> NaiveDate {
        self.series.day(self.step.to_line)
    }

    /// A finding with no proposal, which puts the day's whole return in doubt.
    pub fn in_doubt(&self, evidence: Evidence) -> Detection {
        let finding = Finding::new(self.series.id(self.security), self.day(), evidence);
        Detection::new(finding, Impact::WrongReturn(self.step.unexplained_return()))
    }

    /// A finding that proposes a split of `ratio` on the day of the move.
    pub fn proposing_split(&self, evidence: Evidence, ratio: f64) -> Detection {
        let split = self
            .series
            .proposed_action(self.security, self.day(), ActionKind::Split { ratio });
        let finding = Finding::new(self.series.id(self.security), self.day(), evidence).proposing([split]);
        Detection::new(finding, Impact::MissingSplit { ratio, fall: self.step.fall() })
    }
}

/// A large move that the very next close undoes, with no split listed on either day.
fn price_spike(series: &PriceSeries<'_>, security: usize, first: &PriceMove, second: &PriceMove) -> Option<Detection> {
    let has_split = first.listed_ratio.is_some() || second.listed_ratio.is_some();
    if has_split || second.from_line != first.to_line || !first.is_large() {
        return None;
    }
    let evidence = Evidence::PriceSpike { close: first.close };
    let finding = Finding::new(series.id(security), series.day(first.to_line), evidence);
    Some(Detection::new(finding, Impact::WrongReturn(first.unexplained_return())))
}

/// A move of about a hundredfold either way, as from pence to pounds.
fn unit_change(jump: &Jump<'_>) -> Option<Detection> {
    let fall = jump.step.fall();
    let is_hundredfold = UNIT_CHANGE_FACTORS.contains(&fall.max(fall.recip()));
    is_hundredfold.then(|| jump.in_doubt(Evidence::UnitChange { close: jump.step.close }))
}

/// A large move that nothing else explains.
fn large_move(jump: &Jump<'_>) -> Option<Detection> {
    let has_same_shares = jump.counts.as_ref().is_some_and(ShareCounts::are_unchanged);
    // No missing action raises a price and leaves the share count alone, so such a rise is real.
    let may_be_wrong = jump.step.fall() > 1.0 || !has_same_shares;
    (jump.step.is_large() && may_be_wrong)
        .then(|| jump.in_doubt(Evidence::LargeMove { close: jump.step.close, has_same_shares }))
}
