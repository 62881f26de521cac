//! Going to another index or another review of the open dataset, and staging the open reviews again.

use std::sync::Arc;

use rayon::prelude::*;

use super::stage::kind_by_calendar;
use super::{Review, ReviewChoice, Rules, RulesFile, SharedInputs, SnapshotFiles, Stage, Workspace, WorkspaceError};
use crate::history::{self, ReviewRecord};
use crate::methodology::{Methodology, ReviewKind};

impl Workspace {
    /// The reviews of the index in hand that the open data can serve, oldest first.
    pub fn review_choices(&self) -> Vec<ReviewChoice> {
        self.review_choices_of(self.methodology())
    }

    fn review_choices_of(&self, methodology: &Methodology) -> Vec<ReviewChoice> {
        let market = self.dataset().market_data();
        let scheduled = market.map_or_default(|market| history::scheduled_reviews(methodology, market));
        if !scheduled.is_empty() {
            return scheduled
                .into_iter()
                .map(|dates| ReviewChoice::Scheduled(Box::new(dates)))
                .collect();
        }
        let date = self.stage().request.date;
        [ReviewKind::Reconstitution, ReviewKind::Rebalance]
            .into_iter()
            .filter(|kind| methodology.has(*kind))
            .map(|kind| ReviewChoice::AsOf { kind, date })
            .collect()
    }

    /// The same reviews, each staged again on these inputs.
    pub(super) fn with_inputs(&self, inputs: SharedInputs) -> Result<Self, WorkspaceError> {
        let mut next = Self { inputs, ..self.clone() };
        next.restage(
            self.reviews
                .values()
                .map(|review| ((**review).clone(), review.stage.choice.clone()))
                .collect(),
        )?;
        Ok(next)
    }

    /// Stages these reviews side by side, and puts each in the place of its index's.
    fn restage(&mut self, reviews: Vec<(Review, ReviewChoice)>) -> Result<(), WorkspaceError> {
        let stage = |(review, choice): (Review, ReviewChoice)| {
            Stage::prepare(&self.inputs, &review.rules, &choice).map(|stage| Review { stage, ..review })
        };
        let staged: Vec<_> = reviews.into_par_iter().map(stage).collect();
        for review in staged {
            self.put(review?);
        }
        Ok(())
    }

    /// Another review of the index in hand, and its family's of the same quarter. Edits of the rules carry over.
    pub(super) fn with_review(&self, choice: &ReviewChoice) -> Result<Self, WorkspaceError> {
        let day = choice.selection_day();
        let files = &self.dataset().files;
        // A lone snapshot is read again, since a rates file gives other rates on another day.
        let next = if !files.parts.is_empty() && day != self.stage().request.date {
            self.with_files(SnapshotFiles { date: Some(day), ..files.clone() })?
        } else {
            self.clone()
        };
        let stage = Stage::prepare(&next.inputs, next.rules(), choice)?;
        next.moved_to(stage)
    }

    /// A review from the back-test of the rules in force, on the data and members that it had there.
    pub(super) fn with_past_review(&self, review: &ReviewRecord) -> Result<Self, WorkspaceError> {
        let mut next = self.clone();
        next.inputs.members_files.clear();
        let stage = Stage::of_past_review(&next.inputs, next.rules(), review)?;
        next.moved_to(stage)
    }

    /// Puts the review in hand on another stage, and takes its family along.
    fn moved_to(mut self, stage: Arc<Stage>) -> Result<Self, WorkspaceError> {
        self.anchor = stage.choice.selection_day();
        if self.dataset().market().is_some() {
            // A snapshot that was given to check against served the old day.
            self.update_reviews(|review| review.previous = None);
        }
        self.put(Review { stage, ..self.review().clone() });
        let others = self.reviews.iter().filter(|(key, _)| **key != self.current);
        let moved = others.map(|(_, review)| ((**review).clone(), self.choice_in_family(&review.rules)));
        self.restage(moved.collect())?;
        Ok(self)
    }

    /// Another index on the same data, with its own members and decisions. An index of the family that already has
    /// these rules is opened as it was left.
    pub fn with_index(&self, rules: impl Into<Rules>) -> Result<Self, WorkspaceError> {
        let rules: Rules = rules.into();
        let index = rules.rulebook.id();
        let review = match self.review_of_index(index).filter(|_| self.is_in_family(index)) {
            Some((_, relative)) if relative.rules.as_opened == rules.as_opened && !rules.is_unsaved() => {
                let mut relative = (**relative).clone();
                relative.rules.file = rules.file.or(relative.rules.file);
                relative
            }
            Some(_) => self.new_review(&self.choice_in_family(&rules), rules)?,
            None => self.new_review(&self.choice_nearby(&rules), rules)?,
        };
        Ok(self.showing(review))
    }

    /// The workspace with this review in hand, and the index's own history on the History tab.
    pub(super) fn showing(&self, review: Review) -> Self {
        let mut next = Self { plotted: None, ..self.clone() };
        let key = next.put(review);
        next.make_current(key);
        next
    }

    /// Stages a review of other rules. On the same snapshot it is checked against what the review in hand is, and
    /// otherwise against what it was saved with.
    pub(super) fn new_review(&self, choice: &ReviewChoice, rules: Rules) -> Result<Review, WorkspaceError> {
        let stage = Stage::prepare(&self.inputs, &rules, choice)?;
        let is_same_day = stage.request.date == self.stage().request.date;
        let saved = self.dataset().saved_review_for(rules.rulebook.id());
        let previous = self.review().previous.clone().filter(|_| is_same_day);
        let previous = previous.or_else(|| saved?.previous.clone());
        Ok(Review { previous, ..Review::new(rules, stage) })
    }

    /// The review of other rules that is nearest to the day that the user last chose.
    fn choice_nearby(&self, rules: &Rules) -> ReviewChoice {
        if let Some(market) = self.dataset().market_data() {
            return ReviewChoice::nearest(&rules.as_opened, market, self.anchor);
        }
        let request = &self.stage().request;
        let kind = if rules.as_opened.has(request.kind) { request.kind } else { ReviewKind::default() };
        let saved = self.dataset().saved_review_for(rules.rulebook.id());
        ReviewChoice::AsOf { kind, date: saved.map_or(request.date, |review| review.stage.request.date) }
    }

    /// A family's index has its own review of the same quarter, where the review in hand is one of the calendar.
    pub(super) fn choice_in_family(&self, rules: &Rules) -> ReviewChoice {
        let nearby = self.choice_nearby(rules);
        let Some(dates) = &self.stage().dates else { return nearby };
        if let Some(market) = self.dataset().market_data() {
            let reviews = history::scheduled_reviews(&rules.as_opened, market).into_iter();
            let nearest = reviews.min_by_key(|review| (review.effective.day - dates.effective.day).abs());
            return nearest.map_or(nearby, |review| ReviewChoice::Scheduled(Box::new(review)));
        }
        let request = &self.stage().request;
        if kind_by_calendar(self.rulebook(), request.date, &request.calendar) != request.kind {
            return nearby;
        }
        let date = nearby.selection_day();
        ReviewChoice::AsOf { kind: kind_by_calendar(&rules.as_opened, date, &request.calendar), date }
    }

    /// The file's rules take the place of the rules in hand, with the members that their own earlier reviews give.
    /// The review keeps its decisions and members files, even under another id.
    pub(super) fn with_rules_file(&self, file: RulesFile) -> Result<Self, WorkspaceError> {
        let old_id = self.rulebook().id();
        let new_id = file.holds.id().clone();
        let mut next = self.with_rules_in_force(&file.holds)?;
        let decisions = next.decisions().clone();
        for members in next
            .inputs
            .members_files
            .iter_mut()
            .filter(|members| members.opened_for == *old_id)
        {
            members.opened_for = new_id.clone();
        }
        if !next.is_in_family(&new_id) {
            next.family
                .iter_mut()
                .filter(|index| *index == old_id)
                .for_each(|index| *index = new_id.clone());
        }

        let rules = Rules::from(file);
        let old_choice = &self.stage().choice;
        let is_same_review = self.review_choices_of(&rules.in_force).contains(old_choice);
        let choice = if is_same_review { old_choice.clone() } else { self.choice_nearby(&rules) };
        let mut review = next.new_review(&choice, rules)?;
        if self.dataset().market().is_none() {
            // With no back-test, a list that was saved under the old id is the only one there is.
            let known = self.request().members.by_index.remove(&new_id);
            let lists = &mut Arc::make_mut(&mut review.stage).request.members.by_index;
            if let Some(known) = known {
                lists.entry(new_id).or_insert(known);
            }
        }
        let mut next = next.showing(review);
        if is_same_review {
            next.decide(&next.current.clone(), |own| *own = decisions);
        }
        Ok(next)
    }
}
