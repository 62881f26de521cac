//! Why a command failed, with the flags that would cure it.

use std::error::Error;

use crate::import::{ImportError, Problem, Remedy};
use crate::workspace::WorkspaceError;

/// Why a command gave no result.
pub enum Failure {
    /// The input cannot give a result: exit status 1.
    Input(String),
    /// The command was called wrongly: exit status 2.
    Usage(String),
}

impl<E: Error + 'static> From<E> for Failure {
    fn from(error: E) -> Self {
        let error: &dyn Error = &error;
        let of_reading = match error.downcast_ref() {
            Some(WorkspaceError::Import(error)) => Some(error),
            _ => error.downcast_ref::<ImportError>(),
        };
        Self::Input(of_reading.map_or_else(|| error.to_string(), |error| error.describe(with_flags)))
    }
}

/// The command line's wording of a remedy.
pub fn with_flags(remedy: Remedy, problem: &Problem) -> String {
    match remedy {
        Remedy::ChooseSheet => "Which is to be read (--sheet)?".into(),
        Remedy::GiveRates => "Fill in usd_rate, or give a file of rates (--fx, or fx.csv in a data folder).".into(),
        Remedy::BlankUnreadable => "Correct the unreadable cells, or treat them as blank: --blank-unreadable for a \
                                    snapshot, or blank_unreadable = true in any file's mapping."
            .into(),
        Remedy::AnswerInMapping => format!(
            "To answer, put version = 1 and the line that is true in a mapping file. Save it beside the file as {}, \
             or pass it with --mapping for a snapshot.",
            problem.mapping_path().display()
        ),
    }
}
