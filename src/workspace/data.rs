//! The files, folder or demo that is open.

use std::sync::Arc;

use super::SnapshotFiles;
use crate::export::InputFile;
use crate::import::{FileReport, Source};
use crate::market::MarketData;

#[derive(Clone, Default)]
pub struct Data {
    /// A file's or folder's name, or that it is the fictional demo.
    pub name: String,
    /// The market through time, where a data folder or the demo is open.
    pub market: Option<Arc<MarketData>>,
    /// Else the snapshot's files, and how each was understood.
    pub files: SnapshotFiles,
    pub reports: Vec<FileReport>,
    pub inputs: Vec<InputFile>,
    pub warnings: Vec<String>,
    /// What the user accepted in order to read the files.
    pub waivers: Vec<String>,
    /// The missing columns that the files' mappings waive.
    pub waived_columns: Vec<String>,
}

pub(super) fn fingerprint(source: &Source) -> InputFile {
    InputFile { name: source.name.clone(), sha256: source.sha256() }
}
