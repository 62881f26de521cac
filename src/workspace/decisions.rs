//! What a committee recorded. Decisions belong to one review of one index, and come back with it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::Workspace;
use crate::checks::Checked;
use crate::market::{IndexId, StepId, words};
use crate::methodology::ReviewKind;
use crate::review::{Correction, Override, Subject};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decisions {
    pub overrides: Vec<Override>,
    pub notes: BTreeMap<Subject, String>,
    /// The ids of the steps marked as reviewed.
    pub reviewed: BTreeSet<StepId>,
    /// In US dollars, for the trades.
    pub fund_size: Option<Decimal>,
    /// These two are about the data, so every index that is reviewed on it shares them.
    pub corrections: Vec<Correction>,
    pub checked: Checked,
}

/// What tells one review from another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReviewKey {
    data: String,
    index: IndexId,
    kind: ReviewKind,
    date: NaiveDate,
}

impl ReviewKey {
    fn of(&self, index: &IndexId) -> Self {
        Self { index: index.clone(), ..self.clone() }
    }

    pub fn is_on_data_of(&self, other: &Self) -> bool {
        (&self.data, self.date) == (&other.data, other.date)
    }
}

impl Decisions {
    /// Adds an override, in place of any that says the same of the same security.
    pub fn set_override(&mut self, decision: Override) {
        self.overrides
            .retain(|old| (&old.id, &old.action, &old.index) != (&decision.id, &decision.action, &decision.index));
        self.overrides.push(decision);
    }

    /// Adds a correction, in place of any of the same cell.
    pub fn set_correction(&mut self, correction: Correction) {
        self.corrections
            .retain(|old| (&old.id, &old.column) != (&correction.id, &correction.column));
        self.corrections.push(correction);
    }

    fn share_data_of(&mut self, other: &Self) {
        (self.corrections, self.checked) = (other.corrections.clone(), other.checked.clone());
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
        let data = self.data.name.clone();
        let index = self.rulebook().id().to_owned();
        ReviewKey { data, index, kind: request.kind, date: request.date }
    }

    /// Puts aside the decisions of `last`, which was open before this one.
    pub fn remember(&mut self, last: &Self) {
        self.put_aside.clone_from(&last.put_aside);
        self.put_aside_those_of(last);
    }

    /// An override is kept with the index that it is made in, where all that is built on that finds it.
    pub(super) fn put_aside_those_of(&mut self, last: &Self) {
        let key = last.key();
        let overrides = &last.decisions.overrides;
        let made_in = |index: &IndexId| {
            let own = overrides.iter().filter(|each| each.made_in(&key.index) == index);
            own.map(|each| Override { index: None, ..each.clone() }).collect()
        };
        *self.aside(&key) = Decisions { overrides: made_in(&key.index), ..last.decisions.clone() };
        for under in last.methodology.built_on() {
            self.aside(&key.of(under.id())).overrides = made_in(under.id());
        }
        for (_, decisions) in self.put_aside.iter_mut().filter(|(other, _)| other.is_on_data_of(&key)) {
            decisions.share_data_of(&last.decisions);
        }
    }

    fn aside(&mut self, key: &ReviewKey) -> &mut Decisions {
        let position = self.put_aside.iter().position(|(other, _)| other == key).unwrap_or_else(|| {
            self.put_aside.push((key.clone(), Decisions::default()));
            self.put_aside.len() - 1
        });
        &mut self.put_aside[position].1
    }

    /// Whether this review, or another of its family, has decisions.
    pub fn has_decisions(&self) -> bool {
        let of_family = |key: &ReviewKey| {
            key.is_on_data_of(&self.key()) && key.index != *self.rulebook().id() && self.is_in_family(&key.index)
        };
        self.decisions != Decisions::default()
            || self
                .put_aside
                .iter()
                .any(|(key, decisions)| of_family(key) && *decisions != Decisions::default())
    }

    /// This review as opened after `last`: with the decisions that were made at it or under it, and no others.
    #[must_use]
    pub fn after(mut self, last: &Self) -> Self {
        self.remember(last);
        let key = self.key();
        let aside = |key: &ReviewKey| {
            self.put_aside
                .iter()
                .find(|(other, _)| other == key)
                .map(|(_, decisions)| decisions)
        };
        let mut decisions = aside(&key).cloned().unwrap_or_default();
        for under in self.methodology.built_on() {
            let made = aside(&key.of(under.id()))
                .into_iter()
                .flat_map(|decisions| &decisions.overrides);
            decisions
                .overrides
                .extend(made.map(|each| Override { index: Some(under.id().clone()), ..each.clone() }));
        }
        if let Some((_, shared)) = self.put_aside.iter().find(|(other, _)| other.is_on_data_of(&key)) {
            decisions.share_data_of(shared);
        }
        Self { decisions, ..self }
    }

    /// Whether `last`'s decisions live on here: it is of the same family, or they were only added to.
    pub fn keeps_decisions_of(&self, last: &Self) -> bool {
        let is_relative = self.is_in_family(last.rulebook().id()) && self.rulebook().id() != last.rulebook().id();
        let is_added_to =
            self.key() == last.key() && self.lacks_of(last).is_empty() && Arc::ptr_eq(&self.stage, &last.stage);
        is_added_to || (is_relative && self.data.name == last.data.name)
    }

    /// Whether the family's other indices have the decisions that they have in `other`.
    pub(super) fn same_family_decisions(&self, other: &Self) -> bool {
        let of = |workspace: &Self, index: &IndexId| {
            let found = workspace.put_aside.iter().find(|(key, _)| *key == self.key().of(index));
            let own = found.map(|(_, decisions)| decisions.clone()).unwrap_or_default();
            // The open review holds those that are shared, and the overrides of the indices under it.
            let overrides = if self.methodology.index(index).is_some() { Vec::new() } else { own.overrides };
            (overrides, own.notes, own.reviewed, own.fund_size)
        };
        self.family_ids()
            .filter(|index| *index != self.rulebook().id())
            .all(|index| of(self, index) == of(other, index))
    }

    /// Whether this, as saved, records all that `open` has, though another index of the family be open there.
    pub fn holds_all_of(&self, open: &Self) -> bool {
        if self.key() == open.key() {
            return self.is_same_as(open);
        }
        let rules = |workspace: &Self| {
            workspace
                .family_with_edits()
                .into_iter()
                .map(|relative| relative.methodology)
                .collect::<Vec<_>>()
        };
        let as_open =
            Self { stage: open.stage.clone(), methodology: open.methodology.clone(), ..self.clone() }.after(self);
        as_open.is_same_as(open)
            && rules(self) == rules(open)
            && (&self.data.files, &self.members_files) == (&open.data.files, &open.members_files)
    }

    /// What `saved` holds and this does not, in a few words each.
    pub fn lacks_of(&self, saved: &Self) -> Vec<String> {
        if self.rulebook().id() != saved.rulebook().id() && saved.is_in_family(self.rulebook().id()) {
            let dropped = saved.family_ids().filter(|index| !self.is_in_family(index));
            return dropped.map(|index| format!("the review of {index}")).collect();
        }
        let now = &self.decisions;
        let then = &saved.decisions;
        let is_kept = |old: &Override| now.overrides.iter().any(|new| (&new.id, &new.action) == (&old.id, &old.action));
        let overrides = then
            .overrides
            .iter()
            .filter(|old| !is_kept(old))
            .map(|old| format!("the override for {}", old.id));
        let notes = then.notes.keys().filter(|subject| !now.notes.contains_key(subject)).count();
        let names = |workspace: &Self| {
            workspace
                .sources()
                .map(|(_, part)| part.source.name.clone())
                .collect::<Vec<_>>()
        };
        let own_files = names(self);
        let saved_files = names(saved);
        let is_corrected = |old: &Correction| {
            now.corrections
                .iter()
                .any(|new| (&new.id, &new.column) == (&old.id, &old.column))
        };
        let corrections = then.corrections.iter().filter(|old| !is_corrected(old)).count();
        let others = [
            (corrections > 0).then(|| words::counted(corrections, "correction", "corrections")),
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
