//! What the user has open: a [`Dataset`], the reviews of it by key, and the key of the review in hand.
//!
//! A [`Workspace`] is a value that is cheap to clone, so undo is a stack of them. An [`Edit`], or opening a file,
//! gives a new workspace, and a failure leaves the old one untouched.

mod alternatives;
mod basket;
pub mod compare;
mod dataset;
mod days;
mod decisions;
mod edit;
mod error;
mod family;
mod guard;
mod history;
mod members;
mod moves;
mod navigation;
mod next;
mod open;
mod plotted;
mod review;
mod rule_changes;
mod rules;
mod run;
mod saved;
mod stage;
#[cfg(test)]
mod tests;
mod undo;
mod unsaved;

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;

pub use basket::PricedHoldings;
pub use dataset::{Dataset, SnapshotFiles};
use decisions::DecisionLog;
pub use decisions::Decisions;
pub use edit::Edit;
pub use error::WorkspaceError;
pub use family::{Family, FamilyMove, Overview, SegmentCheck};
pub use guard::spare_with_mappings;
pub use history::{HistoryOptions, HistoryReport, HistoryRequest};
pub use members::MembersFile;
pub use moves::SizeMove;
pub use open::{FileKind, ReviewWanted};
pub use plotted::{LevelFile, Plotted};
use review::Review;
pub use review::ReviewKey;
pub use rule_changes::describe as describe_edits;
pub use rules::{Rules, RulesFile, find_index, read_rules, rulebook_of};
pub use run::Reviewed;
pub use saved::{EXTENSION, SavedFile};
use stage::SharedInputs;
pub use stage::{ReviewChoice, Stage};
pub use undo::Undo;

use crate::market::IndexId;
use crate::methodology::Methodology;
use crate::review::Waivers;

#[derive(Clone)]
pub struct Workspace {
    /// The dataset, the members files and the waivers, which serve every review.
    inputs: SharedInputs,
    /// The review in hand, and one review of each index of the family. Each is staged on `inputs`.
    reviews: BTreeMap<ReviewKey, Arc<Review>>,
    /// The key of the review in hand, which is always in `reviews`.
    current: ReviewKey,
    /// The indices that are reviewed together, in the user's order; empty where there is no family.
    family: Vec<IndexId>,
    /// Every decision since the program started, so that a review has its own again when it is reopened.
    log: Arc<DecisionLog>,
    /// The day that the user last chose. Another index opens on its review nearest to this day.
    anchor: NaiveDate,
    /// What the History tab shows, where that is not the index.
    pub plotted: Option<Plotted>,
    /// The files were mapped or joined in the window, which opening them again would not bring back.
    pub is_mapped_by_hand: bool,
}

impl Workspace {
    /// A workspace with one review, and no decisions but the review's own.
    fn new(inputs: SharedInputs, review: Review) -> Self {
        let current = review.key(&inputs.dataset);
        let mut log = DecisionLog::default();
        log.record(&current, &review.rules.in_force, &review.decisions);
        Self {
            anchor: review.stage.request.date,
            reviews: BTreeMap::from([(current.clone(), Arc::new(review))]),
            inputs,
            current,
            family: Vec::new(),
            log: Arc::new(log),
            plotted: None,
            is_mapped_by_hand: false,
        }
    }

    pub fn dataset(&self) -> &Arc<Dataset> {
        &self.inputs.dataset
    }

    /// The waivers that the user gave, without those in the files' mappings.
    pub fn waivers(&self) -> &Waivers {
        &self.inputs.waivers
    }

    /// The key of the review in hand. The methods below all read that review.
    pub fn key(&self) -> &ReviewKey {
        &self.current
    }

    fn review(&self) -> &Review {
        &self.reviews[&self.current]
    }

    pub fn rules(&self) -> &Rules {
        &self.review().rules
    }

    /// The rules with the user's edits.
    pub fn methodology(&self) -> &Methodology {
        &self.rules().in_force
    }

    /// The rules that edits are told against.
    pub fn rulebook(&self) -> &Methodology {
        &self.rules().rulebook
    }

    pub fn is_edited(&self) -> bool {
        self.rules().is_edited()
    }

    pub fn stage(&self) -> &Arc<Stage> {
        &self.review().stage
    }

    pub fn decisions(&self) -> &Decisions {
        &self.review().decisions
    }

    /// The open review of an index, by its rulebook's id.
    fn review_of_index(&self, index: &IndexId) -> Option<(&ReviewKey, &Arc<Review>)> {
        self.reviews.iter().find(|(key, _)| key.index == *index)
    }

    /// Puts a review in the place of any other of its index, gives it the decisions that the log has for it,
    /// and returns its key.
    fn put(&mut self, mut review: Review) -> ReviewKey {
        let key = review.key(&self.inputs.dataset);
        review.decisions = self.log.decisions_at(&key, &review.rules.in_force);
        self.reviews.retain(|other, _| other.index != key.index);
        self.reviews.insert(key.clone(), Arc::new(review));
        if self.current.index == key.index {
            self.current = key.clone();
        }
        key
    }

    /// Makes an open review the one in hand, and closes any other that is outside the family.
    fn make_current(&mut self, key: ReviewKey) {
        self.reviews
            .retain(|other, _| *other == key || self.family.contains(&other.index));
        self.current = key;
    }

    /// Changes every open review, and gives each the key and the decisions that it then has.
    fn update_reviews(&mut self, mut change: impl FnMut(&mut Review)) {
        for review in self.reviews.clone().into_values() {
            let mut review = Arc::unwrap_or_clone(review);
            change(&mut review);
            self.put(review);
        }
    }

    /// Changes the decisions of an open review, and so of every other review that shares them.
    fn decide(&mut self, key: &ReviewKey, change: impl FnOnce(&mut Decisions)) {
        let Some(review) = self.reviews.get(key) else { return };
        let mut decisions = review.decisions.clone();
        change(&mut decisions);
        Arc::make_mut(&mut self.log).record(key, &review.rules.in_force, &decisions);
        self.update_reviews(|_| {});
    }
}
