//! A review with everything that a document about it must say.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Files, pack, results, workbook};
use crate::market::words;
use crate::methodology::ReviewDates;
use crate::review::{Failure, Missing, Proforma, Trail};

/// What every export of edited rules says.
pub(super) const EDITED: &str = "Edited methodology";

#[derive(Clone, Debug)]
pub struct Report {
    pub trail: Arc<Trail>,
    /// The scheduled review that this is, where the index has a schedule.
    pub dates: Option<ReviewDates>,
    /// Where the data came from: a file's name, or that it is the fictional demo.
    pub source: String,
    pub inputs: Vec<InputFile>,
    /// What was waived in reading the files, such as unreadable cells taken as blank.
    pub data_waivers: Vec<String>,
    /// What the user decided about the data, such as proposed actions that were accepted.
    pub data_decisions: Vec<String>,
    pub data_warnings: Vec<String>,
    /// How the rules differ from those that were opened; empty if they do not.
    pub edits: Vec<String>,
    pub notes: Vec<Note>,
    /// The ids of the steps that the committee marked as reviewed.
    pub reviewed: BTreeSet<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputFile {
    pub name: String,
    pub sha256: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub subject: Subject,
    pub text: String,
}

/// What a note is about, by id.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Security(String),
    Step(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Format {
    Csv,
    Xlsx,
    Pdf,
}

/// A review that cannot be turned into its documents.
#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error(transparent)]
    NoProforma(#[from] Failure),
    #[error("Could not make the workbook: {0} The CSV files hold the same results.")]
    Workbook(#[from] rust_xlsxwriter::XlsxError),
    #[error("Could not make the committee pack: {0}. The workbook holds the same results.")]
    Pack(String),
}

impl Report {
    /// A report with no files, notes or edits behind it.
    pub fn new(trail: Arc<Trail>) -> Self {
        Self {
            trail,
            dates: None,
            source: String::new(),
            inputs: Vec::new(),
            data_waivers: Vec::new(),
            data_decisions: Vec::new(),
            data_warnings: Vec::new(),
            edits: Vec::new(),
            notes: Vec::new(),
            reviewed: BTreeSet::new(),
        }
    }

    /// Every waiver, in a sentence each.
    pub fn waivers(&self) -> Vec<String> {
        self.trail
            .waived
            .iter()
            .map(Missing::waiver)
            .chain(self.data_waivers.iter().chain(&self.data_decisions).cloned())
            .collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        [&self.data_warnings[..], &self.trail.warnings].concat()
    }

    /// How the result departs from the rulebook, for every export to carry; empty if it does not.
    pub fn stamp(&self) -> String {
        let (trail, overrides) = (&self.trail, self.trail.request.overrides.len());
        let parts = [
            (!self.edits.is_empty()).then(|| EDITED.to_owned()),
            (!trail.waived.is_empty())
                .then(|| format!("Waived: {}", words::list(trail.waived.iter().map(Missing::noun), "and"))),
            (!self.data_waivers.is_empty()).then(|| "Unreadable cells waived".to_owned()),
            (overrides > 0).then(|| words::counted(overrides, "committee override", "committee overrides")),
        ];
        let decisions = self.data_decisions.iter().map(|sentence| sentence.trim_end_matches('.').to_owned());
        parts.into_iter().flatten().chain(decisions).collect::<Vec<_>>().join(". ")
    }

    pub fn proforma(&self) -> Result<&Proforma, Failure> {
        self.trail.result.as_ref().map_err(Failure::clone)
    }

    /// The documents of these formats, by file name.
    pub fn files(&self, formats: &[Format]) -> Result<Files, ReportError> {
        let (proforma, mut files) = (self.proforma()?, Files::default());
        for format in formats.iter().collect::<BTreeSet<_>>() {
            match format {
                Format::Csv => results::add_csv_files(self, proforma, &mut files),
                Format::Xlsx => files.add("proforma.xlsx", workbook::workbook(self, proforma)?),
                Format::Pdf => files.add("committee-pack.pdf", pack::pack(self, proforma).map_err(ReportError::Pack)?),
            }
        }
        Ok(files)
    }
}
