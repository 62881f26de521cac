//! One thing that is wrong with a file, with its location and its cures.

use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Mapping, MappingChange};
use crate::market::SecurityId;

/// A cure that the command line and the window each offer in their own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    ChooseSheet,
    GiveRates,
    BlankUnreadable,
    AnswerInMapping,
}

/// Puts the remedy for a problem into the words of one interface.
pub type Wording = fn(Remedy, &Problem) -> String;

impl Remedy {
    /// The [`Wording`] that names no flag and no button.
    pub fn plain(self, problem: &Problem) -> String {
        match self {
            Self::ChooseSheet => "Which is to be read?".into(),
            Self::GiveRates => "Fill in usd_rate, or give a file of rates (fx.csv in a data folder).".into(),
            Self::BlankUnreadable => {
                "Correct the unreadable cells, or set blank_unreadable = true in the file's mapping.".into()
            }
            Self::AnswerInMapping => format!(
                "To answer, put version = 1 and the line that is true in a mapping file. Save it beside the file as {}.",
                problem.mapping_path().display()
            ),
        }
    }
}

/// What sort of problem it is, which decides how a view offers its cure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemKind {
    /// The file cannot be opened, or is no table.
    File,
    /// The file is past one of the stated limits.
    Limit,
    /// A needed column was not found.
    MissingColumn,
    /// The file can be read in several ways, and the user must say which.
    Question,
    /// A cell is not of its column's type. The user may treat all such cells as blank.
    Unreadable,
    /// A row is wrong in a way that only the file can cure, such as a repeated id.
    Row,
    /// The user stopped the load.
    Cancelled,
}

/// A cure that needs no editing of the file.
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    /// The words for a button.
    pub label: String,
    pub change: MappingChange,
}

/// One thing that is wrong with a file.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub kind: ProblemKind,
    pub file: Arc<str>,
    /// The file's position among the files of a snapshot, which tells whose mapping an answer changes.
    pub part: usize,
    /// The line number, from 1, as an editor or a spreadsheet counts.
    pub line: Option<usize>,
    /// The header as the file has it.
    pub column: Option<String>,
    /// The id on that line.
    pub security: Option<SecurityId>,
    /// The cause, and its cure unless `remedy` gives that, in whole sentences.
    pub(super) message: Box<str>,
    pub remedy: Option<Remedy>,
    pub answers: Box<[Answer]>,
}

impl Problem {
    pub(super) fn new(kind: ProblemKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            file: Arc::default(),
            part: 0,
            line: None,
            column: None,
            security: None,
            message: message.into().into(),
            remedy: None,
            answers: Box::default(),
        }
    }

    pub(super) fn at(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    pub(super) fn in_column(self, header: &str) -> Self {
        Self { column: Some(header.to_owned()), ..self }
    }

    pub(super) fn answer(mut self, label: impl Into<String>, change: MappingChange) -> Self {
        let mut answers = self.answers.into_vec();
        answers.push(Answer { label: label.into(), change });
        self.answers = answers.into();
        self
    }

    pub(super) fn with_remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    /// The cause and its cure.
    pub fn text(&self, wording: Wording) -> String {
        let remedy = self.remedy.map_or_default(|remedy| format!(" {}", wording(remedy, self)));
        format!("{}{remedy}", self.message)
    }

    /// The location, the cause and its cure.
    pub(super) fn describe(&self, wording: Wording) -> String {
        format!("{}: {}", self.position(), self.text(wording))
    }

    /// The path at which the mapping of the problem's file is looked for.
    pub fn mapping_path(&self) -> PathBuf {
        Mapping::path_beside(Path::new(&*self.file))
    }

    /// The problem's location in words: "universe.csv, line 4, column shares, for ALD".
    pub fn position(&self) -> String {
        let line = self.line.map_or_default(|line| format!(", line {line}"));
        let column = self.column.as_ref().map_or_default(|column| format!(", column {column}"));
        let security = self.security.as_ref().map_or_default(|id| format!(", for {id}"));
        format!("{}{line}{column}{security}", self.file)
    }
}

/// A reader can return a problem within an `io::Error`.
impl std::error::Error for Problem {}

impl Display for Problem {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(Remedy::plain))
    }
}
