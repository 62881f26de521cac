//! Collects a file's report and problems while it is read.

use std::collections::BTreeMap;

use super::{FileReport, ImportError, MappedFile, Mapping, MappingChange, Problem, ProblemKind, limits};
use crate::market::notice::{FileReason, Notice};
use crate::market::{SecurityDataError, words};

pub struct ReadLog {
    pub report: FileReport,
    problems: Vec<Problem>,
    unlisted: usize,
    /// For each security id, its first problem and the number of further ones.
    flaws: BTreeMap<String, (Problem, usize)>,
    blank_unreadable: bool,
}

impl ReadLog {
    pub fn new(part: &MappedFile) -> Self {
        let mut log = Self::named(&part.source.name, &part.mapping);
        // A snapshot of which only some columns are read has no report shown, so it needs no hash.
        if part.mapping.wanted.is_none() {
            log.report.sha256 = part.source.sha256();
        }
        log
    }

    /// A log without the file's hash, as for a file that is streamed.
    pub fn named(name: &str, mapping: &Mapping) -> Self {
        Self {
            report: FileReport { name: name.to_owned(), ..Default::default() },
            problems: Vec::new(),
            unlisted: 0,
            flaws: BTreeMap::new(),
            blank_unreadable: mapping.blank_unreadable,
        }
    }

    /// Records a problem of one security, which does not fail the file.
    pub fn flaw(&mut self, id: &str, mut problem: Problem) {
        if problem.kind == ProblemKind::Unreadable && self.blank_unreadable {
            return self.fail(problem);
        }
        problem.file = self.report.name.as_str().into();
        self.flaws
            .entry(id.to_owned())
            .and_modify(|(_, more)| *more += 1)
            .or_insert((problem, 0));
    }

    /// Turns each problem with a cell into a flaw of its line's security, where `id_on` knows that security.
    pub fn attribute_to_securities<'a>(&mut self, id_on: impl Fn(usize) -> Option<&'a str>) {
        // Problems that were only counted may be any security's, so then the whole file fails.
        if self.unlisted == 0 {
            for problem in std::mem::take(&mut self.problems) {
                match problem
                    .line
                    .and_then(&id_on)
                    .filter(|_| problem.column.is_some() && problem.kind != ProblemKind::Question)
                {
                    Some(id) => self.flaw(id, problem),
                    None => self.problems.push(problem),
                }
            }
        }
    }

    pub fn take_flaws(&mut self) -> Vec<SecurityDataError> {
        let flaw = |(id, (problem, more)): (String, (Problem, usize))| {
            let cure = if problem.kind == ProblemKind::Unreadable {
                " Correct it, or set blank_unreadable = true in the file's mapping."
            } else {
                ""
            };
            let more = if more > 0 {
                format!(" It has {}.", words::counted(more, "more problem", "more problems"))
            } else {
                String::new()
            };
            SecurityDataError { id: id.into(), problem: format!("{problem}{cure}{more}") }
        };
        std::mem::take(&mut self.flaws).into_iter().map(flaw).collect()
    }

    pub fn warn(&mut self, reason: FileReason) {
        self.report.warnings.push(Notice::of_file(&self.report.name, reason));
    }

    /// Records a problem, unless its cell already has one or the user has accepted its kind.
    pub fn fail(&mut self, mut problem: Problem) {
        problem.file = self.report.name.as_str().into();
        if problem.kind == ProblemKind::Unreadable {
            if self.blank_unreadable {
                self.report.blanked_count += 1;
                if self.report.blanked.len() < limits::PROBLEMS {
                    self.report.blanked.push(problem);
                }
                return;
            }
            problem = problem.answer("Treat unreadable cells as blank", MappingChange::BlankUnreadable);
        }
        let same_cell = |other: &Problem| other.line == problem.line && other.column == problem.column;
        if self.problems.len() >= limits::PROBLEMS {
            self.unlisted += 1;
        } else if problem.line.is_none() || !self.problems.iter().any(same_cell) {
            self.problems.push(problem);
        }
    }

    /// Ends the reading with a fatal problem.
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
    pub fn finish_with<T>(self, value: T) -> Result<(T, Vec<Notice>), ImportError> {
        let report = self.finish()?;
        let waiver = report.waiver();
        Ok((value, report.warnings.into_iter().chain(waiver).collect()))
    }
}

/// A cell for a message: in quotes, on one line and cut short.
pub fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text
        .chars()
        .take(LONGEST)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    format!("\"{shown}{}\"", if text.chars().nth(LONGEST).is_some() { "…" } else { "" })
}
