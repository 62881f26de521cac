//! What is learnt about a file, and what goes wrong, while it is read.

use std::fmt::Display;

use super::{Change, Fault, FileReport, ImportError, Part, Problem, limits};

pub struct Log {
    pub report: FileReport,
    problems: Vec<Problem>,
    unlisted: usize,
    blank_unreadable: bool,
}

impl Log {
    pub fn new(part: &Part) -> Self {
        let report = FileReport { name: part.source.name.clone(), sha256: part.source.sha256(), ..Default::default() };
        Self { report, problems: Vec::new(), unlisted: 0, blank_unreadable: part.mapping.blank_unreadable }
    }

    pub fn warn(&mut self, warning: impl Display) {
        self.report.warnings.push(format!("{}: {warning}", self.report.name));
    }

    /// Records a problem, unless its cell already has one or the user has accepted its kind.
    pub fn fail(&mut self, mut problem: Problem) {
        problem.file = self.report.name.as_str().into();
        if problem.fault == Fault::Unreadable {
            if self.blank_unreadable {
                self.report.blanked_count += 1;
                if self.report.blanked.len() < limits::PROBLEMS {
                    self.report.blanked.push(problem);
                }
                return;
            }
            problem = problem.answer("Treat unreadable cells as blank", Change::BlankUnreadable);
        }
        let same_cell = |other: &Problem| other.line == problem.line && other.column == problem.column;
        if self.problems.len() >= limits::PROBLEMS {
            self.unlisted += 1;
        } else if problem.line.is_none() || !self.problems.iter().any(same_cell) {
            self.problems.push(problem);
        }
    }

    /// Ends the reading at a problem that nothing more can be learnt past.
    pub fn stop(mut self, problem: Problem) -> ImportError {
        self.fail(problem);
        self.into_error()
    }

    pub fn has_failed(&self) -> bool {
        !self.problems.is_empty()
    }

    pub fn into_error(mut self) -> ImportError {
        self.problems.sort_by_key(|problem| problem.line);
        ImportError { problems: self.problems, unlisted: self.unlisted, files: vec![self.report] }
    }

    pub fn finish(self) -> Result<FileReport, ImportError> {
        if self.has_failed() { Err(self.into_error()) } else { Ok(self.report) }
    }

    /// The value with the file's warnings and waiver, unless anything went wrong.
    pub fn finish_with<T>(self, value: T) -> Result<(T, Vec<String>), ImportError> {
        let report = self.finish()?;
        let waiver = report.waiver();
        Ok((value, report.warnings.into_iter().chain(waiver).collect()))
    }
}

/// A cell for a message: in quotes, on one line and cut short.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}
