//! The files, folder or demo that is open.

use std::path::PathBuf;
use std::sync::Arc;

use super::SnapshotFiles;
use crate::checks::CheckedMarket;
use crate::import::{FileReport, SourceFile};
use crate::market::MarketData;
use crate::review::InputFile;

#[derive(Clone, Default)]
pub struct Data {
    /// A file's or folder's name, or that it is the fictional demo.
    pub name: String,
    /// The market through time, where a data folder or the demo is open.
    pub market: Option<CheckedMarket>,
    pub folder: Option<PathBuf>,
    /// Else the snapshot's files, and how each was understood.
    pub files: SnapshotFiles,
    pub reports: Vec<FileReport>,
    pub inputs: Vec<InputFile>,
    pub warnings: Vec<String>,
    /// What the user accepted in order to read the files.
    pub waivers: Vec<String>,
    /// In a saved review: what was decided about the market that it came from.
    pub saved_decisions: Vec<String>,
    /// The missing columns that the files' mappings waive.
    pub waived_columns: Vec<String>,
}

impl Data {
    /// The market as it is calculated on.
    pub fn market_data(&self) -> Option<&Arc<MarketData>> {
        self.market.as_ref().map(|market| &market.data)
    }

    /// Those of making the files agree, and those of reading them.
    pub fn all_warnings(&self) -> Vec<String> {
        self.market
            .iter()
            .flat_map(CheckedMarket::warnings)
            .chain(self.warnings.iter().cloned())
            .collect()
    }

    /// What the user decided about the files' contents, a sentence each.
    pub fn decisions(&self) -> Vec<String> {
        self.market
            .as_ref()
            .map_or_else(|| self.saved_decisions.clone(), CheckedMarket::decisions)
    }
}

pub(super) fn fingerprint(source: &SourceFile) -> InputFile {
    InputFile { name: source.name.clone(), sha256: source.sha256() }
}
