//! What a committee decided, and which reviews each decision reaches.
//!
//! | Decision | Reaches |
//! |---|---|
//! | A note, a reviewed step, the fund size | The review that it was made at |
//! | An override | Each review of that kind and snapshot whose index is, or is built on, the index that it names |
//! | A correction, a checked finding | Every review of that snapshot |

use std::collections::{BTreeMap, BTreeSet};

use rust_decimal::Decimal;

use super::ReviewKey;
use super::dataset::{Dataset, DatasetId, Provenance};
use super::review::DataDay;
use crate::checks::CheckedMarks;
use crate::market::{IndexId, SecurityId, StepId};
use crate::methodology::Methodology;
use crate::review::{Correction, Override, OverrideAction, Subject};

/// All the decisions that reach one review.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decisions {
    pub overrides: Vec<Override>,
    pub notes: BTreeMap<Subject, String>,
    /// The ids of the steps marked as reviewed.
    pub reviewed: BTreeSet<StepId>,
    /// The size of the fund whose trades are wanted, in US dollars.
    pub fund_size: Option<Decimal>,
    pub corrections: Vec<Correction>,
    /// The findings marked as checked.
    pub checked: CheckedMarks,
}

impl Decisions {
    /// Adds an override, in place of any that does the same. `own` is the index of the review that they are of.
    pub(super) fn set_override(&mut self, new: Override, own: &IndexId) {
        self.withdraw_override(&new, own);
        self.overrides.push(new);
    }

    /// Removes every override that does the same to the same security in the same index, for whatever reason.
    pub(super) fn withdraw_override(&mut self, like: &Override, own: &IndexId) {
        self.overrides
            .retain(|old| old.id != like.id || old.action != like.action || old.made_in(own) != like.made_in(own));
    }

    /// Adds corrections, in place of any of the same cells.
    pub(super) fn set_corrections(&mut self, corrections: &[Correction]) {
        let cells: BTreeSet<_> = corrections.iter().map(|new| (&new.id, &new.column)).collect();
        self.corrections.retain(|old| !cells.contains(&(&old.id, &old.column)));
        self.corrections.extend_from_slice(corrections);
    }

    /// An empty note removes the old one.
    pub(super) fn set_note(&mut self, subject: Subject, text: &str) {
        match text.trim() {
            "" => self.notes.remove(&subject),
            text => self.notes.insert(subject, text.to_owned()),
        };
    }
}

/// The decisions on every review that has been open. Each is held once, however many reviews it reaches.
#[derive(Clone, Default)]
pub(super) struct DecisionLog {
    /// Where the datasets that are no longer open came from, oldest first.
    closed_datasets: Vec<(DatasetId, Provenance)>,
    by_day: BTreeMap<DataDay, SharedDecisions>,
    by_review: BTreeMap<ReviewKey, OwnDecisions>,
}

/// The decisions that several reviews of one snapshot may share.
#[derive(Clone, Default)]
struct SharedDecisions {
    overrides: Vec<LoggedOverride>,
    corrections: Vec<Correction>,
    checked: CheckedMarks,
}

/// The decisions that stay with one review.
#[derive(Clone, Default)]
struct OwnDecisions {
    notes: BTreeMap<Subject, String>,
    reviewed: BTreeSet<StepId>,
    fund_size: Option<Decimal>,
}

#[derive(Clone)]
struct LoggedOverride {
    /// The review that was in hand when the override was made.
    entered_at: ReviewKey,
    decision: Override,
}

impl LoggedOverride {
    fn made_in(&self) -> &IndexId {
        self.decision.made_in(&self.entered_at.index)
    }

    fn reaches(&self, key: &ReviewKey, rules: &Methodology) -> bool {
        let is_in_chain = *self.made_in() == key.index || rules.index(self.made_in()).is_some();
        self.entered_at == *key || (self.entered_at.kind == key.kind && is_in_chain)
    }

    /// The override as a review that it reaches states it: an override of the review's own index names none.
    fn seen_from(&self, key: &ReviewKey) -> Override {
        if self.entered_at == *key {
            return self.decision.clone();
        }
        let index = Some(self.made_in().clone()).filter(|index| *index != key.index);
        Override { index, ..self.decision.clone() }
    }
}

/// What makes two overrides the same, whichever reviews state them: the index, the security, the step that is
/// passed, and the reason.
fn identity<'a>(
    decision: &'a Override,
    stated_at: &'a ReviewKey,
) -> (&'a IndexId, &'a SecurityId, Option<&'a StepId>, &'a str) {
    let passed = match &decision.action {
        OverrideAction::Exclude => None,
        OverrideAction::Pass { step } => Some(step),
    };
    (decision.made_in(&stated_at.index), &decision.id, passed, &decision.reason)
}

impl DecisionLog {
    /// The decisions that reach the review with this key, under these rules.
    pub fn decisions_at(&self, key: &ReviewKey, rules: &Methodology) -> Decisions {
        let OwnDecisions { notes, reviewed, fund_size } = self.by_review.get(key).cloned().unwrap_or_default();
        let mut decisions = Decisions { notes, reviewed, fund_size, ..Decisions::default() };
        if let Some(shared) = self.by_day.get(&key.day) {
            let reaching = shared.overrides.iter().filter(|logged| logged.reaches(key, rules));
            decisions.overrides = reaching.map(|logged| logged.seen_from(key)).collect();
            decisions.corrections.clone_from(&shared.corrections);
            decisions.checked.clone_from(&shared.checked);
        }
        decisions
    }

    /// Makes `decisions` all that reach the review with this key. An override that was logged keeps its place.
    pub fn record(&mut self, key: &ReviewKey, rules: &Methodology, decisions: &Decisions) {
        let Decisions { overrides, notes, reviewed, fund_size, corrections, checked } = decisions.clone();
        self.by_review.insert(key.clone(), OwnDecisions { notes, reviewed, fund_size });
        let shared = self.by_day.entry(key.day).or_default();
        shared.corrections = corrections;
        shared.checked = checked;

        let wanted: BTreeSet<_> = overrides.iter().map(|each| identity(each, key)).collect();
        shared.overrides.retain(|logged| {
            !logged.reaches(key, rules) || wanted.contains(&identity(&logged.decision, &logged.entered_at))
        });
        let reaching = shared.overrides.iter().filter(|logged| logged.reaches(key, rules));
        let known: BTreeSet<_> = reaching.map(|logged| identity(&logged.decision, &logged.entered_at)).collect();
        let new: Vec<_> = overrides
            .iter()
            .filter(|each| !known.contains(&identity(each, key)))
            .map(|each| LoggedOverride { entered_at: key.clone(), decision: each.clone() })
            .collect();
        shared.overrides.extend(new);
    }

    /// Logs one override at each of these reviews, but for any that it has already reached by way of an earlier one.
    pub fn add_override<'a>(&mut self, stated: impl IntoIterator<Item = (&'a ReviewKey, &'a Methodology, Override)>) {
        let mut added: Vec<LoggedOverride> = Vec::new();
        for (key, rules, decision) in stated {
            let has_reached = |logged: &LoggedOverride| {
                logged.entered_at.day == key.day
                    && logged.reaches(key, rules)
                    && logged.made_in() == decision.made_in(&key.index)
            };
            if !added.iter().any(has_reached) {
                added.push(LoggedOverride { entered_at: key.clone(), decision });
            }
        }
        for logged in added {
            self.by_day.entry(logged.entered_at.day).or_default().overrides.push(logged);
        }
    }

    /// Notes where a dataset came from, so that its decisions are found if it is opened again.
    pub fn close(&mut self, dataset: &Dataset) {
        let is_known = self.closed_datasets.iter().any(|(id, _)| *id == dataset.id);
        // A saved review has no path, and so says less of its data than what is known.
        if is_known && dataset.provenance.path.is_none() {
            return;
        }
        self.closed_datasets.retain(|(id, _)| *id != dataset.id);
        self.closed_datasets.push((dataset.id, dataset.provenance.clone()));
    }

    /// The id that this dataset had when it was last open.
    pub fn recognise(&self, dataset: &Dataset) -> Option<DatasetId> {
        let mut closed = self.closed_datasets.iter();
        closed
            .rfind(|(_, provenance)| provenance.is_same_source(&dataset.provenance))
            .map(|(id, _)| *id)
    }
}
