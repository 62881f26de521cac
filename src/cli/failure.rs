//! Why a command failed, with the flags that would cure it.

use std::error::Error;

use crate::export::ReportError;
use crate::history::{HistoryError, review_failed};
use crate::import::{ImportError, Problem, Remedy};
use crate::review::{Failure, WaiverAdvice};
use crate::workspace::WorkspaceError;

/// Why a command gave no result.
pub enum CommandError {
    /// The input cannot give a result: exit status 1.
    Input(String),
    /// The command was called wrongly: exit status 2.
    Usage(String),
}

impl<E: Error + 'static> From<E> for CommandError {
    fn from(error: E) -> Self {
        Self::Input(describe(&error))
    }
}

const WAIVE: &WaiverAdvice = &WaiverAdvice {
    all: "Add them, map other columns to them, or go on without their tests with --waive-missing.",
    some: "Add them, or map other columns to them. --waive-missing goes on without those that can be waived.",
};

/// An error's message, with flags in the cures that have one.
pub fn describe(error: &(dyn Error + 'static)) -> String {
    match (error.downcast_ref(), error.downcast_ref(), error.downcast_ref()) {
        (Some(WorkspaceError::Import(cause)), ..) => return describe(cause),
        (Some(WorkspaceError::History(cause)), ..) => return describe(cause),
        (_, Some(ReportError::NoProforma(cause)), _) => return describe(cause),
        (.., Some(HistoryError::Review { effective, cause })) => return review_failed(*effective, &describe(cause)),
        _ => {}
    }
    let of_reading = error.downcast_ref::<ImportError>().map(|error| error.describe(with_flags));
    let of_review = || error.downcast_ref::<Failure>().map(|failure| failure.describe(WAIVE));
    of_reading.or_else(of_review).unwrap_or_else(|| error.to_string())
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
