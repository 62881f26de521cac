//! The file formats that a review is written as.

use std::collections::BTreeSet;

use super::{Files, pack, pdf, results, workbook};
use crate::review::{Failure, Report};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Format {
    Csv,
    Xlsx,
    Pdf,
}

/// A review that cannot be turned into its files.
#[derive(Debug, thiserror::Error)]
pub enum ReportError {
    #[error(transparent)]
    NoProforma(#[from] Failure),
    #[error("Could not make the workbook: {0} The CSV files hold the same results.")]
    Workbook(#[from] rust_xlsxwriter::XlsxError),
    #[error(
        "A workbook takes a snapshot of {} securities at most. Export the CSV files, which hold the same results.",
        crate::market::words::count(workbook::MOST_SECURITIES)
    )]
    WorkbookTooLarge,
    #[error("Could not make the committee pack: {0}. The workbook holds the same results.")]
    Pack(#[from] pdf::PdfError),
    #[error("Could not make the committee pack: {0}. The workbook holds the same results.")]
    Digests(Box<dyn std::error::Error + Send + Sync>),
    #[error("{0}: {1}")]
    OfIndex(String, Box<Self>),
}

impl Report {
    /// Returns the review's files in these formats, by name.
    pub fn files(&self, formats: &[Format]) -> Result<Files, ReportError> {
        let proforma = self.proforma()?;
        let mut files = Files::default();
        for format in formats.iter().collect::<BTreeSet<_>>() {
            match format {
                Format::Csv => results::add_csv_files(self, proforma, &mut files),
                Format::Xlsx if self.trail.universe().len() > workbook::MOST_SECURITIES => {
                    return Err(ReportError::WorkbookTooLarge);
                }
                Format::Xlsx => files.add("proforma.xlsx", workbook::workbook(self, proforma)?),
                Format::Pdf => files.add("committee-pack.pdf", pdf::write(&pack::pack(self, proforma))?),
            }
        }
        Ok(files)
    }
}
