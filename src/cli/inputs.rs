//! The flags that name a review's files.

use std::path::{Path, PathBuf};

use chrono::NaiveDate;

use super::CommandError;
use crate::import::{MappedFile, Mapping, SourceFile};
use crate::market::iso_date;
use crate::workspace::SnapshotFiles;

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
    pub fn parts(&self, files: &[PathBuf]) -> Result<Vec<MappedFile>, CommandError> {
        if !self.mapping.is_empty() && self.mapping.len() != files.len() {
            return Err(CommandError::Usage(
                "Give one --mapping for each file, in the same order, or save a file's mapping beside it as \
                 NAME.mapping.toml."
                    .to_owned(),
            ));
        }
        files
            .iter()
            .enumerate()
            .map(|(position, file)| self.part(file, self.mapping.get(position)))
            .collect()
    }

    fn part(&self, file: &Path, mapping: Option<&PathBuf>) -> Result<MappedFile, CommandError> {
        let mut part = match mapping {
            Some(mapping) => MappedFile { source: SourceFile::read(file)?, mapping: Mapping::read(mapping)? },
            None => MappedFile::read(file)?,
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
    #[arg(long, value_name = "FILE", required_unless_present = "data")]
    pub universe: Vec<PathBuf>,
    /// A data folder, for the very review that a back-test of it makes
    #[arg(long, value_name = "DIR", conflicts_with_all = ["universe", "fx", "as_of", "mapping", "sheet", "blank_unreadable", "closures"])]
    pub data: Option<PathBuf>,
    /// The file of another data day, by its name in the calendar: weighting=prices.csv
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file)]
    pub as_of: Vec<(String, PathBuf)>,
    #[command(flatten)]
    reading: Reading,
    /// Exchange rates for prices that have none of their own: an fx.csv or the ECB's history
    #[arg(long, value_name = "FILE")]
    pub fx: Option<PathBuf>,
    /// Current members: an earlier members.csv, pro-forma or saved review, a list, or a fund's holdings; may be repeated
    #[arg(long, value_name = "FILE")]
    pub members: Vec<PathBuf>,
}

fn named_file(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (name, file) = text
        .split_once('=')
        .ok_or("expected a day's name and a file, as weighting=prices.csv")?;
    Ok((name.trim().to_owned(), file.into()))
}

/// The value of a flag that takes a day.
pub fn day(text: &str) -> Result<NaiveDate, &'static str> {
    iso_date(text).ok_or("expected a day with a four-digit year first, as 2025-11-28")
}

impl Inputs {
    /// A lone snapshot's files with their mappings.
    pub fn files(&self, date: Option<NaiveDate>) -> Result<SnapshotFiles, CommandError> {
        let mut files = SnapshotFiles { parts: self.reading.parts(&self.universe)?, date, ..SnapshotFiles::default() };
        files.rates = self.fx.as_deref().map(MappedFile::read).transpose()?;
        for (name, file) in &self.as_of {
            if files.dated.insert(name.clone(), MappedFile::read(file)?).is_some() {
                return Err(CommandError::Usage(format!("--as-of names {name} twice. Give each day one file.")));
            }
        }
        Ok(files)
    }

    pub fn mapping_files(&self) -> impl Iterator<Item = PathBuf> {
        self.reading.mapping.iter().cloned()
    }

    pub fn members_parts(&self) -> Result<Vec<MappedFile>, CommandError> {
        Ok(self
            .members
            .iter()
            .map(|file| MappedFile::read(file))
            .collect::<Result<_, _>>()?)
    }
}
