//! `classify`: keeps the securities that are in a group.

use serde::{Deserialize, Serialize};

use super::{GroupRename, Phase, RuleFormat};
use crate::methodology::parameter::Slots;
use crate::methodology::validate::Checker;
use crate::methodology::{Entity, Methodology, Step, measure};

/// Keeps the securities that belong to a group.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Classify {
    /// An issuer takes the first group that any of its securities still in meets.
    #[serde(default)]
    pub of: Entity,
}

impl RuleFormat for Classify {
    fn key(&self) -> &'static str {
        "classify"
    }

    fn phase(&self) -> Phase {
        Phase::Screen
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        checker.has_groups();
    }

    fn parameters<'a>(&'a mut self, _: &mut Slots<'_, 'a>) {}

    fn sentence(&self, index: &Methodology, _: &Step) -> String {
        format!("Keeps the {} that fall in a {}.", self.of.nouns().1, index.noun(measure::GROUP))
    }

    fn default_title(&self, index: &Methodology) -> String {
        index.label(measure::GROUP)
    }

    fn fields(&self) -> Vec<&String> {
        Vec::new()
    }

    fn rename_group(&mut self, _: GroupRename<'_>) {}
}
