//! `keep`, `drop` and `keep_issuer`: a test that each security meets or fails on its own.

use super::{GroupRename, Phase, RuleFormat};
use crate::methodology::parameter::Slots;
use crate::methodology::validate::Checker;
use crate::methodology::{Compare, Methodology, Step, Test, measure};

#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    pub mode: FilterMode,
    pub test: Test,
}

/// What becomes of the securities that meet the test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilterMode {
    Keep,
    Drop,
    /// Keeps every class of an issuer where any row of it meets the test.
    KeepIssuer,
}

impl RuleFormat for Filter {
    fn key(&self) -> &'static str {
        match self.mode {
            FilterMode::Keep => "keep",
            FilterMode::Drop => "drop",
            FilterMode::KeepIssuer => "keep_issuer",
        }
    }

    fn phase(&self) -> Phase {
        Phase::Screen
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        checker.test(&self.test);
    }

    fn parameters<'a>(&'a mut self, slots: &mut Slots<'_, 'a>) {
        slots.test(&mut self.test, "", "");
    }

    fn sentence(&self, index: &Methodology, step: &Step) -> String {
        let unless = step
            .unless
            .as_ref()
            .map_or_default(|test| format!(", unless {}", index.test_words(test)));
        let test = index.test_words(&self.test);
        match self.mode {
            FilterMode::Keep => format!("Keeps securities where {test}{unless}."),
            FilterMode::Drop => format!("Excludes securities where {test}{unless}."),
            FilterMode::KeepIssuer => format!("Keeps companies with any security where {test}."),
        }
    }

    fn default_title(&self, index: &Methodology) -> String {
        self.test.checks().first().map_or_default(|check| index.label(&check.field))
    }

    fn fields(&self) -> Vec<&String> {
        self.test.checks().into_iter().map(|check| &check.field).collect()
    }

    fn rename_group(&mut self, rename: GroupRename<'_>) {
        for check in self.test.checks_mut().into_iter().filter(|check| check.field == measure::GROUP) {
            if let Compare::OneOf(names) | Compare::NoneOf(names) = &mut check.compare {
                rename.in_list(names);
            }
        }
    }
}
