//! The steps that the engine adds, which are never written in a file.

use super::{GroupRename, Phase, RuleFormat};
use crate::market::words;
use crate::methodology::fault::Fault;
use crate::methodology::parameter::Slots;
use crate::methodology::validate::Checker;
use crate::methodology::{Methodology, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltInStep {
    /// Opens every review.
    Data,
    /// Opens a rebalance.
    Members,
    /// Holds a committee's exclusions.
    Committee,
}

impl RuleFormat for BuiltInStep {
    fn key(&self) -> &'static str {
        match self {
            Self::Data => "data",
            Self::Members => "members",
            Self::Committee => "committee",
        }
    }

    fn phase(&self) -> Phase {
        Phase::Screen
    }

    fn validate(&self, checker: &mut Checker<'_>) {
        checker.require(false, Fault::BuiltInStep);
    }

    fn parameters<'a>(&'a mut self, _: &mut Slots<'_, 'a>) {}

    fn sentence(&self, index: &Methodology, _: &Step) -> String {
        match self {
            Self::Data => {
                let limit = index.float_limit().map(|limit| {
                    format!(
                        " Free float counts as {} at most where {}.",
                        words::percent(limit.at_most_pct.0),
                        index.test_words(&limit.when)
                    )
                });
                format!("Keeps the rows that have a positive price and share count.{}", limit.unwrap_or_default())
            }
            Self::Members => "A rebalance adds nobody: it keeps the securities that the index holds now.".into(),
            Self::Committee => {
                "Removes the securities that the committee excluded, so the next in line move up.".into()
            }
        }
    }

    fn default_title(&self, _: &Methodology) -> String {
        match self {
            Self::Data => "Usable data",
            Self::Members => "Current members",
            Self::Committee => "Committee",
        }
        .into()
    }

    fn fields(&self) -> Vec<&String> {
        Vec::new()
    }

    fn rename_group(&mut self, _: GroupRename<'_>) {}
}
