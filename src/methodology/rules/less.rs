//! `less`: leaves out what another index selects.

use serde::{Deserialize, Serialize};

use super::{GroupRename, Phase, RuleFormat};
use crate::market::IndexId;
use crate::methodology::parameter::Slots;
use crate::methodology::validate::Checker;
use crate::methodology::{Methodology, Step};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Less {
    /// The other index's id.
    pub other: IndexId,
}

impl RuleFormat for Less {
    fn key(&self) -> &'static str {
        "less"
    }

    fn phase(&self) -> Phase {
        Phase::Screen
    }

    fn validate(&self, _: &mut Checker<'_>) {}

    fn parameters<'a>(&'a mut self, _: &mut Slots<'_, 'a>) {}

    fn sentence(&self, index: &Methodology, _: &Step) -> String {
        format!(
            "Leaves out what the {} holds.",
            index.index(&self.other).map_or(self.other.as_str(), Methodology::name)
        )
    }

    fn default_title(&self, _: &Methodology) -> String {
        "Selection".into()
    }

    fn fields(&self) -> Vec<&String> {
        Vec::new()
    }

    fn rename_group(&mut self, _: GroupRename<'_>) {}
}
