//! Everything that a review depends on.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Datelike, NaiveDate};

use crate::market::{Calendar, Holding, Members, Universe};
use crate::methodology::{Methodology, ReviewDates, ReviewKind, Step};

#[derive(Clone, Debug)]
pub struct Request {
    pub methodology: Methodology,
    /// The snapshot of the selection day.
    pub universe: Universe,
    /// Other days' data by the name in a step's `as_of`, each aligned to `universe`. A step whose
    /// day is not here reads `universe`.
    pub dated: BTreeMap<String, Universe>,
    pub date: NaiveDate,
    pub kind: ReviewKind,
    pub members: Members,
    pub waivers: Waivers,
    pub overrides: Vec<Override>,
    pub calendar: Calendar,
}

impl Request {
    /// A reconstitution with no members, waivers or overrides.
    pub fn new(methodology: Methodology, universe: Universe, date: NaiveDate) -> Self {
        Self {
            methodology,
            universe,
            dated: BTreeMap::new(),
            date,
            kind: ReviewKind::Reconstitution,
            members: Members::default(),
            waivers: Waivers::default(),
            overrides: Vec::new(),
            calendar: Calendar::default(),
        }
    }

    /// The current members of this index or of one under it.
    pub fn members_of<'a>(&'a self, index: &Methodology) -> impl Iterator<Item = &'a Holding> + Clone + use<'a> {
        self.members.of(index.id(), self.methodology.id())
    }

    /// The first review of this kind that takes effect on or after the date.
    pub fn next_scheduled(&self) -> Option<ReviewDates> {
        let mut reviews = self.methodology.reviews(self.date.year()..=self.date.year() + 1, &self.calendar).into_iter();
        reviews.find(|review| review.kind == self.kind && review.effective.day >= self.date)
    }

    pub(super) fn universe_for(&self, step: &Step) -> &Universe {
        step.as_of.as_ref().and_then(|day| self.dated.get(day)).unwrap_or(&self.universe)
    }
}

/// The missing columns that the review may go on without.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Waivers {
    pub all: bool,
    pub columns: BTreeSet<String>,
}

impl Waivers {
    pub fn covers(&self, column: &str) -> bool {
        self.all || self.columns.contains(column)
    }
}

/// A committee's decision against the rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Override {
    pub id: String,
    pub action: OverrideAction,
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OverrideAction {
    /// Out at the step `committee`, so that the next in line takes its place.
    Exclude,
    /// Through this one screen.
    Pass { step: String },
}
