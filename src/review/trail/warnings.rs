//! What a reader of a review should know besides its result.

use foldhash::HashSet;

use super::Trail;
use crate::market::{field, words};
use crate::methodology::{CapMethod, Rule};
use crate::review::request::Override;
use crate::review::{needs, plan};

impl Trail {
    /// Returns every warning: the shortfalls, then those on the data, the overrides, the rules and the members.
    pub(super) fn find_warnings(&self) -> Vec<String> {
        let shortfalls = self.shortfalls.iter().map(|shortfall| shortfall.sentence.clone());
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
        shortfalls.chain(own.into_iter().flatten()).chain(of_members).collect()
    }

    fn blank_floats(&self) -> Option<String> {
        let universe = self.universe();
        let floats = universe.numbers(field::FREE_FLOAT_PCT)?;
        let blank = universe
            .rows()
            .filter(|row| floats[*row].is_none() && universe.market_cap(*row).is_some());
        let ids: Vec<_> = blank.map(|row| universe.id(row)).collect();
        words::named(&ids, "blank free float is taken as 100%", "blank free floats are taken as 100%")
    }

    fn absent_members(&self) -> Option<String> {
        let members = self.request.members_of(self.methodology());
        // Counting is much quicker than looking each member up.
        if self.members.iter().filter(|is_member| **is_member).count() == members.clone().count() {
            return None;
        }
        let ids: Vec<_> = members
            .map(|holding| &holding.id)
            .filter(|id| self.universe().find(id).is_none())
            .collect();
        words::named(
            &ids,
            "member is not in the snapshot, and so is deleted",
            "members are not in the snapshot, and so are deleted",
        )
    }

    fn unapplied_corrections(&self) -> Option<String> {
        let unapplied = self.request.corrections.iter().filter(|each| each.was.is_none());
        let ids: Vec<_> = unapplied.map(|each| &each.correction.id).collect();
        words::named(&ids, "correction cannot be applied", "corrections cannot be applied")
    }

    fn idle_overrides(&self) -> Option<String> {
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
        words::named(&ids, "override changes nothing", "overrides change nothing")
    }

    fn hidden_columns(&self) -> Option<String> {
        let measures = self.methodology().definition().measures.iter().map(|own| &own.name);
        let names: Vec<_> = measures.filter(|name| self.universe().column(name).is_some()).collect();
        words::named(
            &names,
            "measure hides the snapshot's column of its name",
            "measures hide the snapshot's columns of their names",
        )
    }

    fn tilts_set_afresh(&self) -> Option<String> {
        let warning = "The members have no tilts to keep, so they are set afresh from this snapshot. \
                       Give the last proforma.csv as members to keep them.";
        plan::lacks_tilts(&self.request).then(|| warning.to_owned())
    }

    fn buffers_without_members(&self) -> Option<String> {
        let warning = "No current members were given, so the buffers favour nobody. That is right only for a launch.";
        (self.request.members.is_empty() && !needs::buffered(&self.request).is_empty()).then(|| warning.to_owned())
    }

    fn idle_keys(&self) -> Option<String> {
        let at = plan::weighting(&self.request)
            .into_iter()
            .find(|at| has_idle_keys(&at.step.rule))?;
        Some(format!("In “{}”, count and rest_pct have no effect under the two-part linear method.", at.title()))
    }
}

fn has_idle_keys(rule: &Rule) -> bool {
    rule.concentration().is_some_and(|rule| {
        rule.method == CapMethod::TwoPartLinear && (rule.count.is_some() || rule.rest_pct.is_some())
    })
}
