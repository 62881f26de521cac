//! What a reader of a review should know besides its result.

use foldhash::HashSet;

use super::Trail;
use crate::market::field;
use crate::market::notice::{Listed, Notice, ReviewReason};
use crate::methodology::{CapMethod, Rule};
use crate::review::request::Override;
use crate::review::{needs, plan};

impl Trail {
    /// Returns every warning: the shortfalls, then those on the data, the overrides, the rules and the members.
    pub(super) fn find_warnings(&self) -> Vec<Notice> {
        let shortfalls = self.shortfalls.iter().map(Notice::from);
        let own = [
            self.blank_floats(),
            self.absent_members(),
            self.unapplied_corrections(),
            self.idle_overrides(),
            self.hidden_columns(),
            self.tilts_set_afresh(),
            self.buffers_without_members(),
            self.idle_keys(),
        ];
        let of_members = self.before.iter().flat_map(|before| before.warnings.clone());
        shortfalls
            .chain(own.into_iter().flatten().map(Notice::new))
            .chain(of_members)
            .collect()
    }

    fn blank_floats(&self) -> Option<ReviewReason> {
        let universe = self.universe();
        let floats = universe.numbers(field::FREE_FLOAT_PCT)?;
        let blank = universe
            .rows()
            .filter(|row| floats[*row].is_none() && universe.market_cap(*row).is_some());
        let ids: Vec<_> = blank.map(|row| universe.id(row)).collect();
        Listed::any(ids).map(|ids| ReviewReason::BlankFloats { ids })
    }

    fn absent_members(&self) -> Option<ReviewReason> {
        let members = self.request.members_of(self.methodology());
        // Counting is much quicker than looking each member up.
        if self.members.iter().filter(|is_member| **is_member).count() == members.clone().count() {
            return None;
        }
        let ids: Vec<_> = members
            .map(|holding| &holding.id)
            .filter(|id| self.universe().find(id).is_none())
            .collect();
        Listed::any(ids).map(|ids| ReviewReason::MembersAbsent { ids })
    }

    fn unapplied_corrections(&self) -> Option<ReviewReason> {
        let unapplied = self.request.corrections.iter().filter(|each| each.was.is_none());
        let ids: Vec<_> = unapplied.map(|each| &each.correction.id).collect();
        Listed::any(ids).map(|ids| ReviewReason::CorrectionsUnapplied { ids })
    }

    fn idle_overrides(&self) -> Option<ReviewReason> {
        if self.screens.is_empty() {
            return None;
        }
        let mut applied = HashSet::default();
        for screen in self.selections.values().flat_map(|selection| &selection.screens) {
            let came_in = |each: &&Override| self.universe().find(&each.id).is_some_and(|row| screen.entered(row));
            applied.extend(screen.overrides.iter().filter(came_in));
        }
        let idle = self.request.overrides.iter().filter(|each| !applied.contains(each));
        let ids: Vec<_> = idle.map(|each| &each.id).collect();
        Listed::any(ids).map(|ids| ReviewReason::OverridesIdle { ids })
    }

    fn hidden_columns(&self) -> Option<ReviewReason> {
        let measures = self.methodology().definition().measures.iter().map(|own| &own.name);
        let names: Vec<_> = measures.filter(|name| self.universe().column(name).is_some()).collect();
        Listed::any(names).map(|measures| ReviewReason::ColumnsHidden { measures })
    }

    fn tilts_set_afresh(&self) -> Option<ReviewReason> {
        plan::lacks_tilts(&self.request).then_some(ReviewReason::TiltsSetAfresh)
    }

    fn buffers_without_members(&self) -> Option<ReviewReason> {
        (self.request.members.is_empty() && !needs::buffered(&self.request).is_empty())
            .then_some(ReviewReason::BuffersWithoutMembers)
    }

    fn idle_keys(&self) -> Option<ReviewReason> {
        let at = plan::weighting(&self.request)
            .into_iter()
            .find(|at| has_idle_keys(&at.step.rule))?;
        Some(ReviewReason::KeysIdle { step_title: at.title() })
    }
}

fn has_idle_keys(rule: &Rule) -> bool {
    rule.concentration().is_some_and(|rule| {
        rule.method == CapMethod::TwoPartLinear && (rule.count.is_some() || rule.rest_pct.is_some())
    })
}
