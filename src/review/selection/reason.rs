//! A screen's verdict on one security, in words.

use super::rules::ReasonDetail;
use super::screen::{Screen, Verdict};
use crate::market::{Row, words};

impl Screen {
    /// Returns the grounds of the security's verdict, with the value and the threshold.
    pub fn why(&self, row: Row) -> String {
        self.explain(row, ReasonDetail::Full)
    }

    /// Returns the grounds without the name of the value, where the step tests only one.
    pub fn why_briefly(&self, row: Row) -> String {
        self.explain(row, ReasonDetail::Brief)
    }

    /// Returns the grounds without the rank, for a table that has the rank in a column.
    pub fn why_beside_rank(&self, row: Row) -> String {
        self.explain(
            row,
            if self.verdict(row) == Verdict::Overridden { ReasonDetail::Brief } else { ReasonDetail::BesideRank },
        )
    }

    fn explain(&self, row: Row, wording: ReasonDetail) -> String {
        let grounds = self.facts.evidence().grounds(self, row, wording);
        match self.override_of(row) {
            Some(decision) if self.verdict(row) == Verdict::Overridden => {
                format!("Passed by the committee: {}. By the rule: {}", decision.reason, words::in_sentence(&grounds))
            }
            Some(decision) => format!("Excluded by the committee: {}", decision.reason),
            None => grounds,
        }
    }
}
