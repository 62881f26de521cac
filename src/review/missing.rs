//! A column that the snapshot lacks, and what waiving it does.

use crate::market::{StepId, field, words};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StepName {
    pub id: StepId,
    pub title: String,
}

/// A column that the snapshot lacks, with the steps that read it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Missing {
    pub column: String,
    pub steps: Vec<StepName>,
    pub essential: bool,
}

impl Missing {
    /// The column in an analyst's words, for the middle of a sentence.
    pub fn noun(&self) -> String {
        words::in_sentence(&field::label(&self.column))
    }

    /// Returns a sentence on what waiving the column does.
    pub fn waiver(&self) -> String {
        let effect = match self.column.as_str() {
            field::FREE_FLOAT_PCT => "every free float is taken as 100%".to_owned(),
            _ => format!("its test is left out of {}", words::list(self.steps.iter().map(|step| &step.title), "and")),
        };
        format!("{} ({}) is missing and waived: {effect}.", field::label(&self.column), self.column)
    }
}

/// Returns the names of the missing columns that this step reads.
pub fn waived_at(missing: &[Missing], step: &StepId) -> Vec<String> {
    let at_step = missing
        .iter()
        .filter(|missing| missing.steps.iter().any(|name| name.id == *step));
    at_step.map(|missing| missing.column.clone()).collect()
}
