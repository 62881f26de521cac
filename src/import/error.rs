//! Why a load failed: every problem at once, each with its location and the answers that cure it.

use std::fmt::{self, Display, Formatter};

use super::problem::Answer;
use super::{FileReport, Problem, ProblemKind, Remedy, Wording};
use crate::cancel;
use crate::market::words;

impl Problem {
    pub(super) fn of_file(self, name: &str) -> ImportError {
        ImportError { problems: vec![Self { file: name.into(), ..self }], ..ImportError::default() }
    }
}

/// A failed load.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ImportError {
    pub problems: Vec<Problem>,
    /// The number of further problems, past [`super::limits::PROBLEMS`], that are only counted.
    pub unlisted: usize,
    /// A report of how far each file was understood. A snapshot has a report for each of its files, in order.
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

    /// Every problem as text, with each answer as a line of a mapping file.
    pub fn describe(&self, wording: Wording) -> String {
        let count = self.problems.len() + self.unlisted;
        let mut lines = Vec::new();
        if count > 1 {
            lines.push(format!("{} problems", words::count(count)));
        }
        for problem in &self.problems {
            lines.push(problem.describe(wording));
            if problem.kind != ProblemKind::Unreadable {
                let answer = |answer: &Answer| format!("    {}    # {}", answer.change.setting(), answer.label);
                lines.extend(problem.answers.iter().map(answer));
            }
        }
        if self.unlisted > 0 {
            lines.push(format!("and {} more.", words::count(self.unlisted)));
        }
        if let Some(cell) = self.problems.iter().find(|problem| problem.kind == ProblemKind::Unreadable) {
            lines.push(wording(Remedy::BlankUnreadable, cell));
        }
        if let Some(asked) = self
            .problems
            .iter()
            .find(|p| p.kind != ProblemKind::Unreadable && !p.answers.is_empty())
        {
            lines.push(wording(Remedy::AnswerInMapping, asked));
        }
        lines.join("\n")
    }
}

impl Display for ImportError {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(Remedy::plain))
    }
}

impl std::error::Error for ImportError {}

/// Fails if the load was cancelled.
pub(super) fn unless_cancelled(file: &str) -> Result<(), ImportError> {
    if cancel::is_requested() {
        Err(Problem::new(ProblemKind::Cancelled, "Reading was cancelled.").of_file(file))
    } else {
        Ok(())
    }
}
