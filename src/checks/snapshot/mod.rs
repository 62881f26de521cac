//! What looks wrong in a review's snapshot, ranked by what it does to this index.
//!
//! The detectors compare the snapshot with itself (`within`) and with the previous one (`since`, `sizes` and
//! `cells`). The review is then run once more with every cell in doubt corrected, and the difference in a security's
//! weight is its finding's effect.

mod anomalies;
mod anomaly;
mod cells;
mod effect;
mod previous;
mod since;
mod sizes;
#[cfg(test)]
mod tests;
mod within;

use std::sync::Arc;

pub use anomalies::SnapshotAnomalies;
pub use previous::PreviousSnapshot;

use super::{CheckedMarks, Finding, FindingStatus};
use crate::market::{SecurityId, split, words};
use crate::review::Trail;

/// The findings on one review's snapshot.
#[derive(Clone, Debug, Default)]
pub struct SnapshotChecks {
    /// One for each security. Those that decide a membership come first, and then the largest effect.
    pub findings: Vec<Finding>,
    /// The members whose price and shares moved as in a split, which is no error: "ALD (2-for-1)".
    pub splits: Vec<String>,
    /// The name of the previous snapshot, if there was one to compare with.
    pub against: Option<String>,
    pub anomalies: Arc<SnapshotAnomalies>,
}

impl SnapshotChecks {
    /// Measures the anomalies' effects on `trail`. `corrected` is their [`SnapshotAnomalies::corrected_review`] under
    /// the same overrides. Every finding is open until [`Self::with_marks`].
    pub fn of(trail: &Trail, anomalies: Arc<SnapshotAnomalies>, corrected: Option<&Trail>) -> Self {
        let universe = trail.universe();
        let previous = anomalies.previous.as_deref();
        let mut findings = effect::findings_on_rows(trail, &anomalies, corrected);
        if let Some(previous) = previous {
            findings.extend(effect::gone_from_snapshot(trail, previous, &anomalies.gone));
        }
        findings.sort_by(|a, b| {
            let by_effect = b.effect_bp.total_cmp(&a.effect_bp).then_with(|| a.id.cmp(&b.id));
            b.decides_membership().cmp(&a.decides_membership()).then(by_effect)
        });
        let is_held = |(id, _): &&(SecurityId, f64)| universe.find(id).is_some_and(|row| trail.is_in(row));
        let mut splits: Vec<_> = anomalies
            .splits
            .iter()
            .filter(is_held)
            .map(|(id, ratio)| format!("{id} ({})", split::terms(*ratio)))
            .collect();
        splits.sort();
        Self { findings, splits, against: previous.map(|previous| previous.name.clone()), anomalies }
    }

    /// The same findings, each with the status that the user's marks give it.
    #[must_use]
    pub fn with_marks(&self, checked: &CheckedMarks) -> Self {
        let mut marked = self.clone();
        for finding in &mut marked.findings {
            finding.status = if finding.is_marked_in(checked) { FindingStatus::Checked } else { FindingStatus::Open };
        }
        marked
    }

    pub fn open(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.is_open())
    }

    /// A warning for each check that has open findings.
    pub fn open_words(&self) -> Vec<String> {
        Finding::by_check(self.open()).iter().map(|group| summary(group)).collect()
    }
}

/// The findings of one check in a few sentences: the first in full, and the next few by id.
fn summary(group: &[&Finding]) -> String {
    let first = group[0];
    let rest = &group[1..];
    let named = |finding: &&Finding| format!("{} ({})", finding.id, Finding::bp_words(finding.effect_bp));
    let in_full = format!("{}: {}. {}", first.check.label(), named(&first), first.description());
    if rest.is_empty() {
        return in_full;
    }
    format!("{in_full} Also {}.", words::first_few(rest.iter().map(named), rest.len()))
}
