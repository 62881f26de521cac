//! The flags that name a review's files.

use std::path::{Path, PathBuf};

use super::Failure;
use crate::import::{Mapping, Part, Source};

/// How to read a snapshot's files.
#[derive(clap::Args)]
pub struct Reading {
    /// A mapping file; give one for each file, in order [default: NAME.mapping.toml beside the file]
    #[arg(long, value_name = "FILE")]
    mapping: Vec<PathBuf>,
    /// The sheet to read from a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Treat unreadable cells as blank, which is recorded like a waiver
    #[arg(long)]
    blank_unreadable: bool,
}

impl Reading {
    pub fn parts(&self, files: &[PathBuf]) -> Result<Vec<Part>, Failure> {
        if !self.mapping.is_empty() && self.mapping.len() != files.len() {
            return Err(Failure::Usage(
                "Give one --mapping for each file, in the same order, or save a file's mapping beside it as \
                 NAME.mapping.toml."
                    .to_owned(),
            ));
        }
        files.iter().enumerate().map(|(place, file)| self.part(file, self.mapping.get(place))).collect()
    }

    fn part(&self, file: &Path, mapping: Option<&PathBuf>) -> Result<Part, Failure> {
        let mut part = match mapping {
            Some(mapping) => Part { source: Source::read(file)?, mapping: Mapping::read(mapping)? },
            None => Part::read(file)?,
        };
        part.mapping.sheet = self.sheet.clone().or(part.mapping.sheet);
        part.mapping.blank_unreadable |= self.blank_unreadable;
        Ok(part)
    }
}

/// A review's files.
#[derive(clap::Args)]
pub struct Inputs {
    /// The snapshot, as CSV or Excel; repeat it to join further files to the first
    #[arg(long, value_name = "FILE", required = true)]
    pub universe: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Exchange rates for prices that have none of their own: an fx.csv or the ECB's history
    #[arg(long, value_name = "FILE")]
    pub fx: Option<PathBuf>,
    /// The current members: a list, an earlier proforma.csv or a fund's holdings
    #[arg(long, value_name = "FILE")]
    pub members: Option<PathBuf>,
}

impl Inputs {
    /// The snapshot's files with their mappings.
    pub fn parts(&self) -> Result<Vec<Part>, Failure> {
        self.reading.parts(&self.universe)
    }

    pub fn rates_part(&self) -> Result<Option<Part>, Failure> {
        Ok(self.fx.as_deref().map(Part::read).transpose()?)
    }

    pub fn members_part(&self) -> Result<Option<Part>, Failure> {
        Ok(self.members.as_deref().map(Part::read).transpose()?)
    }
}
