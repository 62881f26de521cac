//! Everything that a review depends on.

pub mod correction;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::{Datelike, NaiveDate};

use self::correction::AppliedCorrection;
use crate::market::{Calendar, Holding, IndexId, Members, SecurityId, StepId, Universe};
use crate::methodology::{Methodology, ReviewDates, ReviewKind, Step, Test, catalogue};
use crate::review::engine_correction::{EngineCorrection, Uncorrected};

/// The rules, data, members and decisions of one review.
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
    /// The day that the review takes effect, where that is not the schedule's next for its kind.
    pub effective: Option<NaiveDate>,
    pub members: Members,
    pub waivers: Waivers,
    pub overrides: Vec<Override>,
    /// The corrections that have already been applied to `universe` and `dated`.
    pub corrections: Vec<AppliedCorrection>,
    /// The last pro-forma, where the members are a back-test's basket and so have moved with prices since.
    pub last_proforma: Option<Arc<[Holding]>>,
    pub calendar: Calendar,
    /// At a rebalance: the index's `held_columns` already are those of its last reconstitution.
    pub has_held_columns: bool,
    pub uncorrected: Uncorrected,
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
            effective: None,
            members: Members::default(),
            waivers: Waivers::default(),
            overrides: Vec::new(),
            corrections: Vec::new(),
            last_proforma: None,
            calendar: Calendar::default(),
            has_held_columns: false,
            uncorrected: Uncorrected::new(),
        }
    }

    /// The current members of this index or of one under it.
    pub fn members_of<'a>(&'a self, index: &Methodology) -> impl Iterator<Item = &'a Holding> + Clone + use<'a> {
        self.members.of(index.id(), self.methodology.id())
    }

    /// Returns an index's members, and the members of the indices that have it as a base. A security may come twice.
    pub fn members_within<'a>(&'a self, index: &'a Methodology) -> impl Iterator<Item = &'a Holding> {
        let own = &self.methodology;
        let inherits = index.id() != own.id() && self.is_corrected(EngineCorrection::MembersOfBases);
        let is_above = move |other: &Methodology| other.chain().skip(1).any(|base| base.id() == index.id());
        let labels = self.members.by_index.iter().filter(move |(id, _)| {
            inherits
                && own
                    .index(id)
                    .cloned()
                    .or_else(|| catalogue::find(id))
                    .is_some_and(|other| is_above(&other))
        });
        let unlabelled = self.members.unlabelled.iter().filter(move |_| inherits && is_above(own));
        self.members_of(index)
            .chain(labels.flat_map(|(_, holdings)| holdings))
            .chain(unlabelled)
    }

    /// Returns the same request as a reconstitution, with the same effective day.
    pub(super) fn as_reconstitution(&self) -> Self {
        let effective = self.effective_day();
        Self { kind: ReviewKind::Reconstitution, effective: Some(effective), ..self.clone() }
    }

    /// Returns the day after whose close the review takes effect. Without a schedule, that is the review's own date.
    pub fn effective_day(&self) -> NaiveDate {
        self.effective
            .or_else(|| Some(self.next_scheduled()?.effective.day))
            .unwrap_or(self.date)
    }

    pub fn is_corrected(&self, correction: EngineCorrection) -> bool {
        !self.uncorrected.contains(&correction)
    }

    /// Whether the index's groups are those of its last reconstitution, and not of this day's data.
    pub fn holds_groups(&self, index: &Methodology) -> bool {
        let held = index.level_rules().held_columns;
        let tests = index
            .groups()
            .into_iter()
            .flat_map(|groups| &groups.list)
            .filter_map(|group| group.when.as_ref());
        let mut read = tests
            .flat_map(Test::checks)
            .flat_map(|check| index.columns_behind(&check.field));
        self.kind == ReviewKind::Rebalance && read.any(|column| held.iter().any(|name| name == column))
    }

    /// The columns that a rebalance has from the last reconstitution, whatever this day's snapshot says.
    pub fn held_columns(&self) -> Vec<String> {
        let holds = self.kind == ReviewKind::Rebalance && !self.lacks_held_columns();
        if holds { self.methodology.level_rules().held_columns } else { Vec::new() }
    }

    /// Whether a rebalance must read its held columns from its own snapshot, for want of the last reconstitution's.
    pub fn lacks_held_columns(&self) -> bool {
        let own = &self.methodology;
        let has_groups = self.holds_groups(own) && self.members_of(own).any(|holding| holding.group.is_some());
        let holds_any = self.kind == ReviewKind::Rebalance && !own.level_rules().held_columns.is_empty();
        holds_any && !self.has_held_columns && !has_groups
    }

    /// The first review of this kind that takes effect on or after the date.
    pub fn next_scheduled(&self) -> Option<ReviewDates> {
        let mut reviews = self
            .methodology
            .reviews(self.date.year()..=self.date.year() + 1, &self.calendar)
            .into_iter();
        reviews.find(|review| review.kind == self.kind && review.effective.day >= self.date)
    }

    /// Returns the dates of the scheduled review that this request is for, if its date is near enough to one.
    pub fn scheduled(&self) -> Option<ReviewDates> {
        /// A snapshot from longer before a selection day than this is not taken to be for that review.
        const EARLIEST_DATA_DAYS: i64 = 14;
        self.next_scheduled()
            .filter(|review| (review.selection.day - self.date).num_days() <= EARLIEST_DATA_DAYS)
    }

    /// Returns the snapshot that a step reads: that of its `as_of` day if it was given, and else the selection day's.
    pub fn universe_for(&self, step: &Step) -> &Universe {
        step.as_of
            .as_ref()
            .and_then(|day| self.dated.get(day))
            .unwrap_or(&self.universe)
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
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Override {
    pub id: SecurityId,
    pub action: OverrideAction,
    pub reason: String,
    /// The id of the index that it is made in, if not the one under review. It reaches what is built on
    /// that index, and never its bases.
    pub index: Option<IndexId>,
}

impl Override {
    /// Returns an override that is made in the index under review.
    pub fn new(id: impl Into<SecurityId>, action: OverrideAction, reason: impl Into<String>) -> Self {
        Self { id: id.into(), action, reason: reason.into(), index: None }
    }

    /// Returns the id of the index that the override is made in.
    pub fn made_in<'a>(&'a self, under_review: &'a IndexId) -> &'a IndexId {
        self.index.as_ref().unwrap_or(under_review)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum OverrideAction {
    /// The security goes out at the step `committee`, so that the next in line takes its place.
    Exclude,
    /// The security passes this one screen, whatever its data.
    Pass { step: StepId },
}
