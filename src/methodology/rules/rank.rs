//! `rank`: a range of ranks, with a buffer for members.

use serde::{Deserialize, Serialize};

use super::{GroupRename, Phase, RuleFormat};
use crate::market::words;
use crate::methodology::fault::Fault;
use crate::methodology::parameter::Slots;
use crate::methodology::step::is_default;
use crate::methodology::validate::Checker;
use crate::methodology::{Entity, Methodology, SortKey, Step, measure};

/// Keeps a range of ranks.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rank {
    #[serde(default, skip_serializing_if = "is_default")]
    pub of: Entity,
    /// Each group is ranked on its own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub per_group: bool,
    pub from: Option<usize>,
    pub to: Option<usize>,
    /// Everyone down to this rank is in. Members in the buffer then have the other seats before anybody else.
    pub enter_to: Option<usize>,
    /// Current members stay down to this rank.
    pub members_to: Option<usize>,
    /// Members kept by `members_to` take the places of the last newcomers, so the count stays.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hold_count: bool,
    pub by: Vec<SortKey>,
}

impl Rank {
    pub fn first(&self) -> usize {
        self.from.unwrap_or(1)
    }

    /// Returns the last rank from which no member can displace a newcomer, if the step holds its count.
    pub fn sure_to(&self) -> Option<usize> {
        self.enter_to.or(self.hold_count.then(|| self.first().saturating_sub(1)))
    }

    pub fn last(&self) -> usize {
        self.to.unwrap_or(usize::MAX)
    }
}

impl RuleFormat for Rank {
    fn key(&self) -> &'static str {
        "rank"
    }

    fn phase(&self) -> Phase {
        Phase::Ranking
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        checker.keys(&self.by);
        if self.per_group {
            checker.has_groups();
        }
        checker.require((1..=self.last()).contains(&self.first()), Fault::RanksOutOfOrder);
        checker.require(self.members_to.is_none_or(|last| last >= self.last()), Fault::BufferAboveCutoff);
        let can_enter = |rank| self.to.is_some() && (self.first().saturating_sub(1)..=self.last()).contains(&rank);
        checker.require(self.enter_to.is_none_or(can_enter), Fault::EntryRankOutOfRange);
    }

    fn parameters<'a>(&'a mut self, slots: &mut Slots<'_, 'a>) {
        slots.count("from", "First rank", self.from.as_mut());
        slots.count("to", "Last rank", self.to.as_mut());
        slots.count("enter_to", "Anyone enters down to", self.enter_to.as_mut());
        slots.count("members_to", "Last rank for members", self.members_to.as_mut());
    }

    fn sentence(&self, index: &Methodology, _: &Step) -> String {
        let things = if self.of == Entity::Issuer { "companies" } else { "securities" };
        let range = match (self.first(), self.to.map(words::count)) {
            (1, Some(last)) => format!("the top {last} {things}"),
            (first, Some(last)) => format!("the {things} ranked {} to {last}", words::count(first)),
            (first, None) => format!("the {things} ranked {} and on", words::count(first)),
        };
        let per_group = if self.per_group { format!(" of each {}", index.noun(measure::GROUP)) } else { String::new() };
        let buffer = self
            .members_to
            .map(|last| format!(" Current members stay down to rank {}.", words::count(last)));
        let entry = self
            .enter_to
            .map_or_default(|rank| format!(" Anyone down to rank {} is in.", words::count(rank)));
        format!("Keeps {range}{per_group}, by {}.{entry}{}", index.keys_words(&self.by), buffer.unwrap_or_default())
    }

    fn default_title(&self, _: &Methodology) -> String {
        if self.first() == 1 && self.to.is_some() { "Top {to}" } else { "Selection" }.into()
    }

    fn fields(&self) -> Vec<&String> {
        self.by.iter().map(|key| &key.field).collect()
    }

    fn rename_group(&mut self, _: GroupRename<'_>) {}
}
