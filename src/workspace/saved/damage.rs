//! What can be wrong with a saved review's file.

use crate::import::{ImportError, limits};
use crate::market::{UniverseError, words};
use crate::methodology::MethodologyError;

#[derive(Debug, thiserror::Error)]
pub enum Damage {
    #[error("it is not a whole archive")]
    NotAnArchive,
    #[error("it has no {0}")]
    MissingEntry(String),
    #[error("{0} unpacks to over {most} bytes", most = words::count(limits::FILE_BYTES))]
    EntryTooLarge(String),
    #[error("its copy of {0} does not have the recorded SHA-256")]
    AlteredSource(String),
    #[error("it does not give its saved result, or was edited")]
    NotIntact,
    #[error(transparent)]
    Unpacking(#[from] std::io::Error),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error(transparent)]
    Mapping(#[from] ImportError),
    #[error(transparent)]
    Methodology(#[from] MethodologyError),
    #[error(transparent)]
    Universe(#[from] UniverseError),
}
