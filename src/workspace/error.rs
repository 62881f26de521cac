//! Why something could not be opened.

use std::sync::Arc;

use chrono::NaiveDate;

use super::saved::Damage;
use crate::history::HistoryError;
use crate::import::ImportError;
use crate::market::UniverseError;
use crate::methodology::MethodologyError;
use crate::review::Failure;

#[derive(Clone, Debug, thiserror::Error)]
pub enum WorkspaceError {
    #[error(transparent)]
    Import(#[from] ImportError),
    #[error(transparent)]
    Methodology(#[from] MethodologyError),
    #[error(transparent)]
    History(#[from] HistoryError),
    #[error("A snapshot cannot be used: {0}.")]
    Snapshot(#[from] UniverseError),
    #[error("There is no built-in index and no file called {0}. `index-workbench list` shows the built-in ids.")]
    UnknownIndex(String),
    #[error("The next review starts from this one's pro-forma, and it has none. {0}")]
    NoProforma(Failure),
    #[error("{file} is of {date}, and the open review of {last}. Choose a later snapshot.")]
    NotLater { file: String, date: NaiveDate, last: NaiveDate },
    #[error("{0} is not text in UTF-8. Save the methodology with that encoding.")]
    NotText(String),
    #[error("{0} holds no snapshots. Put at least one in its universe folder, named like 2025-11-28.csv.")]
    NoSnapshots(String),
    #[error(
        "{file} is damaged, or is not a saved review: {cause}. Name a saved .iwr file, or restore this one from a copy."
    )]
    Damaged { file: String, cause: Arc<Damage> },
    #[error("{file} was saved by a newer Index Workbench, in format {version}. Update the program to open it.")]
    TooNew { file: String, version: u64 },
}
