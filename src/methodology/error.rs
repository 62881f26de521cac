//! What is wrong with a methodology, and on which line.

use std::fmt;

use toml::de::{DeTable, DeValue};

use super::fault::{Audience, Fault};
use crate::market::StepId;

/// A fault, with the keys that lead to it: `["step", "3", "cap"]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Located {
    pub path: Vec<String>,
    /// The id and the title of the step that the fault is in.
    pub step: Option<(StepId, String)>,
    pub fault: Fault,
}

impl Located {
    pub fn new<S: ToString>(path: impl IntoIterator<Item = S>, fault: Fault) -> Self {
        Self { path: path.into_iter().map(|key| key.to_string()).collect(), step: None, fault }
    }

    fn words(&self, audience: Audience) -> String {
        let step = self.step.as_ref().map(|(id, title)| match audience {
            Audience::File => format!("in the step `{id}`, "),
            Audience::Window => format!("in the step “{title}”, "),
        });
        step.unwrap_or_default() + &self.fault.words(audience)
    }
}

/// A position in a file, counted from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
struct FilePosition {
    file: String,
    line: usize,
    column: usize,
}

/// Every fault found in a methodology, with its position where the rules came from a file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct MethodologyError(Vec<(Located, Option<FilePosition>)>);

impl fmt::Display for MethodologyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words(Audience::File))
    }
}

impl MethodologyError {
    /// Faults in rules that have no file.
    pub(super) fn unplaced(faults: Vec<Located>) -> Self {
        Self(faults.into_iter().map(|fault| (fault, None)).collect())
    }

    pub(super) fn of_syntax(file: &str, text: &str, error: &toml::de::Error) -> Self {
        let fault = Located::new([""; 0], Fault::Syntax(error.message().trim().to_owned()));
        Self(vec![(fault, Some(position(file, text, error.span().map_or(0, |span| span.start))))])
    }

    pub(super) fn in_text(file: &str, text: &str, faults: Vec<Located>) -> Self {
        let root = DeTable::parse(text).ok().map(|table| DeValue::Table(table.into_inner()));
        let locate = |fault: Located| {
            let offset = root.as_ref().map_or(0, |root| offset_of(root, &fault.path));
            (fault, Some(position(file, text, offset)))
        };
        Self(faults.into_iter().map(locate).collect())
    }

    /// Returns the faults for someone who edits the rules in the window, without the file's keys.
    pub fn in_plain_words(&self) -> String {
        self.words(Audience::Window)
    }

    /// Returns a line for each fault.
    fn words(&self, audience: Audience) -> String {
        let line = |(fault, position): &(Located, Option<FilePosition>)| match position {
            Some(FilePosition { file, line, column }) => {
                format!("{file}, line {line}, column {column}: {}", fault.words(audience))
            }
            None => crate::market::words::capitalised(&fault.words(audience)) + ".",
        };
        self.0.iter().map(line).collect::<Vec<_>>().join("\n")
    }
}

/// Returns the byte at which the value at `path` begins. If the file lacks it, that of the nearest value around it.
fn offset_of(root: &DeValue<'_>, path: &[String]) -> usize {
    let mut value = root;
    let mut offset = 0;
    for key in path {
        let inner = key
            .parse::<usize>()
            .map_or_else(|_| value.get(key.as_str()), |index| value.get(index));
        let Some(inner) = inner else { break };
        value = inner.get_ref();
        offset = inner.span().start;
    }
    offset
}

fn position(file: &str, text: &str, offset: usize) -> FilePosition {
    let before = text.get(..offset).unwrap_or_default();
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|letter| *letter != '\n').count() + 1;
    FilePosition { file: file.to_owned(), line, column }
}
