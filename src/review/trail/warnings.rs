//! What a reader of a review should know besides its result.

use foldhash::HashSet;

use super::Trail;
use crate::market::{field, words};
use crate::methodology::{CapMethod, Rule};
use crate::review::request::Override;
use crate::review::{needs, plan};

impl Trail {
    pub(super) fn find_warnings(&self) -> Vec<String> {
        let request = &self.request;
        let universe = self.universe();
        let some_of = |ids: Vec<&str>, one: &str, many: &str| words::named(&ids, one, many);
        let floats = universe.numbers(field::FREE_FLOAT_PCT);
        let blank_floats = universe
            .rows()
            .filter(|row| floats.is_some_and(|cells| cells[*row].is_none()) && universe.market_cap(*row).is_some());
        let all_found =
            self.members.iter().filter(|member| **member).count() == request.members_of(self.methodology()).count();
        let absent = request
            .members_of(self.methodology())
            .filter(|_| !all_found)
            .map(|holding| holding.id.as_str())
            .filter(|id| universe.find(id).is_none());
        let mut applied = HashSet::default();
        for screen in self.selections.values().flat_map(|selection| &selection.screens) {
            let came_in = |each: &&Override| universe.find(&each.id).is_some_and(|row| screen.entered(row));
            applied.extend(screen.overrides.iter().filter(came_in));
        }
        let idle = request
            .overrides
            .iter()
            .filter(|each| !self.screens.is_empty() && !applied.contains(each))
            .map(|each| each.id.as_str());
        let warnings = [
            some_of(blank_floats.map(|row| universe.id(row).as_str()).collect(), "blank free float is taken as 100%", "blank free floats are taken as 100%"),
            some_of(absent.collect(), "member is not in the snapshot, and so is deleted", "members are not in the snapshot, and so are deleted"),
            some_of(request.corrections.iter().filter(|each| each.was.is_none()).map(|each| each.correction.id.as_str()).collect(), "correction cannot be applied", "corrections cannot be applied"),
 some_of(idle.collect(), "override changes nothing", "overrides change nothing"),
            some_of(self.methodology().definition().measures.iter().map(|own| &*own.name).filter(|name| universe.column(name).is_some()).collect(), "measure hides the snapshot's column of its name", "measures hide the snapshot's columns of their names"),
 plan::lacks_tilts(request).then(|| {
                "The members have no tilts to keep, so they are set afresh from this snapshot. Give the last proforma.csv as members to keep them.".into()
            }),
            (request.members.is_empty() && !needs::buffered(request).is_empty()).then(|| {
                "No current members were given, so the buffers favour nobody. That is right only for a launch.".into()
            }),
            plan::weighting(request).iter().find(|at| has_idle_keys(&at.step.rule)).map(|at| {
                format!("In “{}”, count and rest_pct have no effect under the two-part linear method.", at.title())
            }),
        ];
        let shortfalls = self.shortfalls.iter().map(|shortfall| shortfall.sentence.clone());
        let of_members = self.before.iter().flat_map(|before| before.warnings.clone());
        shortfalls.chain(warnings.into_iter().flatten()).chain(of_members).collect()
    }
}

fn has_idle_keys(rule: &Rule) -> bool {
    rule.concentration().is_some_and(|rule| {
        rule.method == CapMethod::TwoPartLinear && (rule.count.is_some() || rule.rest_pct.is_some())
    })
}
