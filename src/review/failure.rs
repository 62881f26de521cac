//! Why a review has no pro-forma, and what would give it one.

use super::Missing;
use crate::market::words;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("{}", missing_message(.0))]
    MissingColumns(Vec<Missing>),
    #[error(
        "The step “{step}” needs {expected} in the column {column}, which holds something else. Correct the column or the rule."
    )]
    WrongType { step: String, column: String, expected: &'static str },
    #[error("{index} has no rebalance: every one of its reviews is a reconstitution.")]
    NoRebalance { index: String },
    #[error(
        "A rebalance starts from the current members of {index}, and none were given. Add a members file, such as its last proforma.csv."
    )]
    NoMembers { index: String },
    #[error("The override for {id} cannot be applied: {problem}.")]
    BadOverride { id: String, problem: String },
    #[error("Nothing is left to weight: {cause}.")]
    NothingToWeigh { cause: String },
    #[error("The step “{step}” cannot be met: {problem}.")]
    Infeasible { step: String, problem: String },
}

fn missing_message(missing: &[Missing]) -> String {
    let line = |missing: &Missing| {
        let steps = words::list(missing.steps.iter().map(|step| &step.id), "and");
        let note = if missing.essential { " (cannot be waived)" } else { "" };
        format!("  {}, needed by {steps}{note}\n", missing.column)
    };
    let cure = if missing.iter().any(|missing| missing.essential) {
        "Add them, or map other columns to them. --waive-missing goes on without those that can be waived."
    } else {
        "Add them, map other columns to them, or go on without their tests with --waive-missing."
    };
    let count = words::counted(missing.len(), "column", "columns");
    format!("The snapshot lacks {count}:\n{}{cure}", missing.iter().map(line).collect::<String>())
}
