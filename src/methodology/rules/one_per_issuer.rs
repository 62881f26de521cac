//! `one_per_issuer`: one share class of each company.

use serde::{Deserialize, Serialize};

use super::{GroupRename, Phase, RuleFormat};
use crate::methodology::parameter::Slots;
use crate::methodology::validate::Checker;
use crate::methodology::{Methodology, SortKey, Step};

/// Keeps the first class of each issuer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OnePerIssuer {
    pub by: Vec<SortKey>,
}

impl RuleFormat for OnePerIssuer {
    fn key(&self) -> &'static str {
        "one_per_issuer"
    }

    fn phase(&self) -> Phase {
        Phase::ShareClass
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        checker.keys(&self.by);
    }

    fn parameters<'a>(&'a mut self, _: &mut Slots<'_, 'a>) {}

    fn sentence(&self, index: &Methodology, _: &Step) -> String {
        format!("Keeps one class of each company, by {}.", index.keys_words(&self.by))
    }

    fn default_title(&self, _: &Methodology) -> String {
        "One class per company".into()
    }

    fn fields(&self) -> Vec<&String> {
        self.by.iter().map(|key| &key.field).collect()
    }

    fn rename_group(&mut self, _: GroupRename<'_>) {}
}
