//! What saving a workspace would record, and what work would be lost without it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Decisions, Review, ReviewKey, Workspace};
use crate::market::{IndexId, words};
use crate::methodology::Methodology;
use crate::review::Override;

impl Workspace {
    /// Whether saving would record anything that opening the same files again would not bring back.
    pub fn has_work(&self) -> bool {
        let together = self.reviews_together();
        let has_work = |review: &Review| review.rules.is_unsaved() || review.decisions != Decisions::default();
        self.is_mapped_by_hand || together.len() > 1 || together.iter().any(|(_, review)| has_work(review))
    }

    /// Whether saving this workspace would save the review with this key.
    pub fn saves(&self, key: &ReviewKey) -> bool {
        self.saved_review(key).is_some()
    }

    fn saved_review(&self, key: &ReviewKey) -> Option<&Review> {
        let mut together = self.reviews_together().into_iter();
        together.find(|(own, _)| *own == key).map(|(_, review)| review)
    }

    /// Whether saving this workspace and saving `other` would record the same, whichever index of a family is in hand.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let dataset = self.dataset();
        let other_dataset = other.dataset();
        let has_same_data = Arc::ptr_eq(dataset, other_dataset)
            || (dataset.inputs == other_dataset.inputs
                && dataset.decisions() == other_dataset.decisions()
                && self.data_sources().eq(other.data_sources()));
        let own = self.reviews_together();
        let others = other.reviews_together();
        // A saved review states the snapshot that it is checked against, where its market only implies it.
        let is_checked_alike = |review: &Review, other: &Review| {
            review.previous == other.previous
                || review.earlier_snapshot(dataset) == other.earlier_snapshot(other_dataset)
        };
        has_same_data
            && self.inputs.all_waivers() == other.inputs.all_waivers()
            && own.len() == others.len()
            && own.iter().zip(&others).all(|((key, review), (other_key, other))| {
                key == other_key && review.is_same_as(other) && is_checked_alike(review, other)
            })
    }

    /// What saving `saved` recorded and saving this would not, in a few words each.
    pub fn lacks_of(&self, saved: &Self) -> Vec<String> {
        let mut lacking = Vec::new();
        for (key, then) in saved.reviews_together() {
            match self.saved_review(key) {
                Some(now) => lacking.extend(now.lacks_of(then)),
                None => lacking.push(format!("the review of {}", then.rules.in_force.name())),
            }
        }
        let own_files = self.file_names();
        lacking.extend(saved.file_names().into_iter().filter(|name| !own_files.contains(name)));
        // The reviews of a family share some decisions.
        let mut named = BTreeSet::new();
        lacking.retain(|words| named.insert(words.clone()));
        lacking
    }

    /// The work that leaves with an index when it is taken out of the family, in a few words each.
    pub fn work_only_in(&self, index: &IndexId) -> Vec<String> {
        let Some((_, review)) = self.review_of_index(index) else { return Vec::new() };
        let mut shared = (**review).clone();
        shared.rules.in_force = shared.rules.rulebook.clone();
        shared.decisions.notes.clear();
        shared.decisions.reviewed.clear();
        let others: Vec<_> = self.reviews.iter().filter(|(key, _)| key.index != *index).collect();
        shared.decisions.overrides.retain(|own| {
            let is_the_same = |key: &ReviewKey, other: &Override| {
                other.id == own.id && other.made_in(&key.index) == own.made_in(index)
            };
            others
                .iter()
                .any(|(key, review)| review.decisions.overrides.iter().any(|other| is_the_same(key, other)))
        });
        shared
            .decisions
            .corrections
            .retain(|own| others.iter().any(|(_, review)| review.decisions.corrections.contains(own)));
        shared.lacks_of(review)
    }

    fn file_names(&self) -> Vec<String> {
        let reviews = self.reviews_together().into_iter();
        let members = reviews
            .flat_map(|(_, review)| &review.stage.members_files)
            .map(|(file, _)| &file.part);
        let parts = self.data_sources().map(|(_, part)| part).chain(members);
        parts.map(|part| part.source.name.clone()).collect()
    }

    /// Whether saving `next` would leave out decisions, edited rules, a family or mappings that saving this records.
    pub fn has_work_missing_from(&self, next: &Self) -> bool {
        let loses_mappings = self.is_mapped_by_hand && !next.is_mapped_by_hand;
        let together = self.reviews_together();
        let next_together = next.reviews_together();
        let is_still_together = |key: &ReviewKey| {
            next_together
                .iter()
                .any(|(other, _)| other.index == key.index && other.day.dataset == key.day.dataset)
        };
        let loses_family = together.len() > 1 && !together.iter().all(|(key, _)| is_still_together(key));
        let loses_decisions = together.iter().any(|(key, review)| {
            // Corrections alone, or overrides in a base, also reach the review of another index.
            let reach_the_next = review.decisions == *next.decisions()
                && (next.key().is_on_data_of(key) || review.decisions.corrections.is_empty());
            let kept = next.saved_review(key).map(|kept| &kept.decisions);
            review.decisions != Decisions::default() && kept != Some(&review.decisions) && !reach_the_next
        });
        let is_in_force = |rules: &Methodology| next_together.iter().any(|(_, kept)| kept.rules.in_force == *rules);
        let loses_rules = together
            .iter()
            .any(|(_, review)| review.rules.is_unsaved() && !is_in_force(&review.rules.in_force));
        loses_mappings || loses_family || loses_decisions || loses_rules
    }
}

impl Review {
    fn is_same_as(&self, other: &Self) -> bool {
        let request = &self.stage.request;
        let other_request = &other.stage.request;
        let has_same_stage = Arc::ptr_eq(&self.stage, &other.stage)
            || (request.date == other_request.date
                && request.uncorrected == other_request.uncorrected
                && request.members == other_request.members
                && self.stage.members_files == other.stage.members_files);
        has_same_stage
            && self.rules.rulebook == other.rules.rulebook
            && self.rules.in_force == other.rules.in_force
            && self.decisions == other.decisions
    }

    /// The decisions and rules that `saved` has and this review does not, in a few words each.
    fn lacks_of(&self, saved: &Self) -> Vec<String> {
        let now = &self.decisions;
        let then = &saved.decisions;
        let mut lacking = Vec::new();
        let mut actions = BTreeMap::<_, Vec<_>>::new();
        for decision in &now.overrides {
            actions.entry(&decision.id).or_default().push(&decision.action);
        }
        for old in &then.overrides {
            if actions.get(&old.id).is_none_or(|actions| !actions.contains(&&old.action)) {
                lacking.push(format!("the override for {}", old.id));
            }
        }
        let cells: BTreeSet<_> = now.corrections.iter().map(|new| (&new.id, &new.column)).collect();
        let corrections = then
            .corrections
            .iter()
            .filter(|old| !cells.contains(&(&old.id, &old.column)))
            .count();
        if corrections > 0 {
            lacking.push(words::counted(corrections, "correction", "corrections"));
        }
        let notes = then.notes.keys().filter(|subject| !now.notes.contains_key(subject)).count();
        if notes > 0 {
            lacking.push(words::counted(notes, "note", "notes"));
        }
        if now.reviewed.is_empty() && !then.reviewed.is_empty() {
            lacking.push("the steps marked as reviewed".into());
        }
        if saved.rules.is_edited() && !self.rules.is_edited() {
            lacking.push("the edits to the rules".into());
        }
        if saved.rules.rulebook != self.rules.rulebook {
            lacking.push("the version of the rules that it was run under".into());
        }
        lacking
    }
}
