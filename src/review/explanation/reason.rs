//! Why a security is in or out of the index, and what the committee decided, in words.

use crate::market::{Row, StepId};
use crate::review::plan::StepAt;
use crate::review::request::{Override, OverrideAction};
use crate::review::selection::screen::Verdict;
use crate::review::trail::Trail;

impl Trail {
    /// Why the security is out; or, if it is in, the last step that it had to win.
    pub fn reason(&self, row: Row) -> String {
        let reason = self.reason_by_the_rules(row);
        self.knock_on(row)
            .map_or_else(|| reason.clone(), |knock_on| format!("{knock_on}. {reason}"))
    }

    fn reason_by_the_rules(&self, row: Row) -> String {
        if let Some(screen) = self.excluded_at(row) {
            return screen.why(row);
        }
        let screens = || self.screens.iter().rev();
        let overridden = screens().find(|screen| screen.verdict(row) == Verdict::Overridden);
        let contested = || screens().find(|screen| screen.facts.evidence().is_contested());
        match overridden.or_else(contested) {
            Some(screen) => screen.why(row),
            None => "Passes every screen".into(),
        }
    }

    /// Returns an override in words: "Excluded by the committee: …", "Passed through Liquidity by the committee: …".
    pub fn override_words(&self, decision: &Override) -> String {
        let other = decision.index.as_ref().filter(|id| *id != self.methodology().id());
        let name = other.map(|id| self.methodology().index(id).map_or(id.as_str(), |index| index.name()));
        let place = |joint| name.map_or_default(|name| format!(" {joint} the {name}"));
        match &decision.action {
            OverrideAction::Exclude => format!("Excluded{} by the committee: {}", place("from"), decision.reason),
            OverrideAction::Pass { step } => {
                format!("Passed through {}{} by the committee: {}", self.step_title(step), place("in"), decision.reason)
            }
        }
    }

    /// The title of the screen or weighting step with this id; the id, if there is none.
    pub fn step_title(&self, id: &StepId) -> String {
        let screens = self
            .selections
            .values()
            .flat_map(|selection| &selection.screens)
            .map(|screen| &screen.at);
        let weighting = self
            .weighting
            .iter()
            .flat_map(|weighting| &weighting.steps)
            .map(|step| &step.at);
        screens
            .chain(weighting)
            .find(|at| at.id() == id)
            .map_or(id.to_string(), StepAt::title)
    }
}
