//! Why a load failed: every problem at once, each with its place and the answers that cure it.

use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::sync::Arc;

use super::{Change, FileReport, Mapping};
use crate::cancel;
use crate::market::words;

/// What sort of problem it is, which decides how a view offers its cure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The file cannot be opened, or is no table.
    File,
    /// It is past one of the stated limits.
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
    pub change: Change,
}

/// One thing that is wrong.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub fault: Fault,
    pub file: Arc<str>,
    /// Which of a snapshot's parts it is in, and so whose mapping an answer changes.
    pub part: usize,
    /// From 1, as an editor or a spreadsheet counts.
    pub line: Option<usize>,
    /// The header as the file has it.
    pub column: Option<String>,
    /// The cause and its cure, in whole sentences.
    pub message: String,
    pub answers: Vec<Answer>,
}

impl Problem {
    pub(super) fn new(fault: Fault, message: impl Into<String>) -> Self {
        Self {
            fault,
            file: Arc::default(),
            part: 0,
            line: None,
            column: None,
            message: message.into(),
            answers: vec![],
        }
    }

    pub(super) fn at(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    pub(super) fn in_column(self, header: &str) -> Self {
        Self { column: Some(header.to_owned()), ..self }
    }

    pub(super) fn answer(mut self, label: impl Into<String>, change: Change) -> Self {
        self.answers.push(Answer { label: label.into(), change });
        self
    }

    pub(super) fn of_file(self, name: &str) -> ImportError {
        ImportError { problems: vec![Self { file: name.into(), ..self }], ..ImportError::default() }
    }

    /// "universe.csv, line 4, column shares".
    pub fn place(&self) -> String {
        let line = self.line.map(|line| format!(", line {line}")).unwrap_or_default();
        let column = self.column.as_ref().map(|column| format!(", column {column}")).unwrap_or_default();
        format!("{}{line}{column}", self.file)
    }
}

impl Display for Problem {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place(), self.message)
    }
}

/// A failed load.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ImportError {
    pub problems: Vec<Problem>,
    /// How many more there are past [`super::limits::PROBLEMS`].
    pub unlisted: usize,
    /// How far each file was understood. A snapshot has one for each part, in order.
    pub files: Vec<FileReport>,
}

impl ImportError {
    /// Adds another file's failure.
    pub(super) fn absorb(&mut self, other: Self) {
        self.problems.extend(other.problems);
        self.unlisted += other.unlisted;
        self.files.extend(other.files);
    }

    pub(super) fn renamed(mut self, file: &str) -> Self {
        for problem in &mut self.problems {
            problem.file = file.into();
        }
        self
    }
}

/// For the command line, where each answer is a line of a mapping file.
impl Display for ImportError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let count = self.problems.len() + self.unlisted;
        let mut lines = Vec::new();
        if count > 1 {
            lines.push(format!("{} problems", words::count(count)));
        }
        for problem in &self.problems {
            lines.push(problem.to_string());
            if problem.fault != Fault::Unreadable {
                let answer = |answer: &Answer| format!("    {}    # {}", answer.change.setting(), answer.label);
                lines.extend(problem.answers.iter().map(answer));
            }
        }
        if self.unlisted > 0 {
            lines.push(format!("and {} more.", words::count(self.unlisted)));
        }
        if self.problems.iter().any(|problem| problem.fault == Fault::Unreadable) {
            lines.push(
                "Correct the unreadable cells, or treat them as blank: --blank-unreadable for a snapshot, or \
                 blank_unreadable = true in any file's mapping."
                    .to_owned(),
            );
        }
        if let Some(asked) = self.problems.iter().find(|p| p.fault != Fault::Unreadable && !p.answers.is_empty()) {
            lines.push(format!(
                "To answer, put version = 1 and the line that is true in a mapping file. Save it beside the file as {}, \
                 or pass it with --mapping for a snapshot.",
                Mapping::path_beside(Path::new(&*asked.file)).display()
            ));
        }
        f.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for ImportError {}

/// Fails if the load was cancelled.
pub(super) fn unless_cancelled(file: &str) -> Result<(), ImportError> {
    if cancel::is_requested() {
        Err(Problem::new(Fault::Cancelled, "Reading was cancelled.").of_file(file))
    } else {
        Ok(())
    }
}
