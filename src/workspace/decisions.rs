//! What a committee recorded. Decisions belong to one review of one index, and come back with it.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;

use super::Workspace;
use crate::market::{IndexId, StepId, words};
use crate::methodology::ReviewKind;
use crate::review::{Override, Subject};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decisions {
    pub overrides: Vec<Override>,
    pub notes: BTreeMap<Subject, String>,
    /// The ids of the steps marked as reviewed.
    pub reviewed: BTreeSet<StepId>,
}

/// What tells one review from another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReviewKey {
    data: String,
    index: IndexId,
    kind: ReviewKind,
    date: NaiveDate,
}

impl Decisions {
    /// Adds an override, in place of any that says the same of the same security.
    pub fn set_override(&mut self, decision: Override) {
        self.overrides
            .retain(|old| (&old.id, &old.action, &old.index) != (&decision.id, &decision.action, &decision.index));
        self.overrides.push(decision);
    }

    /// An empty note removes the old one.
    pub fn set_note(&mut self, subject: Subject, text: &str) {
        match text.trim() {
            "" => self.notes.remove(&subject),
            text => self.notes.insert(subject, text.to_owned()),
        };
    }
}

impl Workspace {
    pub fn key(&self) -> ReviewKey {
        let request = &self.stage.request;
        let (data, index) = (self.data.name.clone(), self.rulebook().id().to_owned());
        ReviewKey { data, index, kind: request.kind, date: request.date }
    }

    /// Puts aside the decisions of `last`, which was open before this one.
    pub fn remember(&mut self, last: &Self) {
        self.put_aside = last.put_aside.iter().filter(|(key, _)| *key != last.key()).cloned().collect();
        self.put_aside.extend((last.decisions != Decisions::default()).then(|| (last.key(), last.decisions.clone())));
    }

    /// This review as opened after `last`: with the decisions that were made at it, and no others.
    #[must_use]
    pub fn after(mut self, last: &Self) -> Self {
        self.remember(last);
        let own = self.put_aside.iter().find(|(key, _)| *key == self.key());
        Self { decisions: own.map(|(_, decisions)| decisions.clone()).unwrap_or_default(), ..self }
    }

    /// What `saved` holds and this does not, in a few words each.
    pub fn lacks_of(&self, saved: &Self) -> Vec<String> {
        let (now, then) = (&self.decisions, &saved.decisions);
        let is_kept = |old: &Override| now.overrides.iter().any(|new| (&new.id, &new.action) == (&old.id, &old.action));
        let overrides =
            then.overrides.iter().filter(|old| !is_kept(old)).map(|old| format!("the override for {}", old.id));
        let notes = then.notes.keys().filter(|subject| !now.notes.contains_key(subject)).count();
        let names =
            |workspace: &Self| workspace.sources().map(|(_, part)| part.source.name.clone()).collect::<Vec<_>>();
        let (own_files, saved_files) = (names(self), names(saved));
        let others = [
            (notes > 0).then(|| words::counted(notes, "note", "notes")),
            (now.reviewed.is_empty() && !then.reviewed.is_empty()).then(|| "the steps marked as reviewed".into()),
            (saved.is_edited() && !self.is_edited()).then(|| "the edits to the rules".into()),
            (saved.rulebook() != self.rulebook()).then(|| "the version of the rules that it was run under".into()),
        ];
        overrides
            .chain(others.into_iter().flatten())
            .chain(saved_files.into_iter().filter(|name| !own_files.contains(name)))
            .collect()
    }
}
