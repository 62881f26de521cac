//! What is wrong with a methodology, and on which line.

use std::fmt;

use toml::de::{DeTable, DeValue};

/// A fault, with the keys that lead to it: `["step", "3", "cap"]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fault {
    pub path: Vec<String>,
    pub message: String,
}

impl Fault {
    pub fn new<S: ToString>(path: impl IntoIterator<Item = S>, message: impl Into<String>) -> Self {
        Self { path: path.into_iter().map(|key| key.to_string()).collect(), message: message.into() }
    }
}

/// Every fault found in a methodology, a line each.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct MethodologyError(Vec<String>);

impl fmt::Display for MethodologyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("\n"))
    }
}

impl MethodologyError {
    /// Faults in rules that have no file.
    pub(super) fn unplaced(faults: Vec<Fault>) -> Self {
        Self(faults.into_iter().map(|fault| crate::market::words::capitalised(&fault.message) + ".").collect())
    }

    pub(super) fn of_syntax(file: &str, text: &str, error: &toml::de::Error) -> Self {
        Self(vec![placed(file, text, error.span().map_or(0, |span| span.start), error.message())])
    }

    pub(super) fn in_text(file: &str, text: &str, faults: Vec<Fault>) -> Self {
        let root = DeTable::parse(text).ok().map(|table| DeValue::Table(table.into_inner()));
        let offset = |fault: &Fault| root.as_ref().map_or(0, |root| offset_of(root, &fault.path));
        Self(faults.into_iter().map(|fault| placed(file, text, offset(&fault), &fault.message)).collect())
    }
}

/// Where the deepest part of `path` that the file has begins.
fn offset_of(root: &DeValue<'_>, path: &[String]) -> usize {
    let (mut value, mut offset) = (root, 0);
    for key in path {
        let inner = key.parse::<usize>().map_or_else(|_| value.get(key.as_str()), |place| value.get(place));
        let Some(inner) = inner else { break };
        (value, offset) = (inner.get_ref(), inner.span().start);
    }
    offset
}

fn placed(file: &str, text: &str, offset: usize, message: &str) -> String {
    let before = text.get(..offset).unwrap_or_default();
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|letter| *letter != '\n').count() + 1;
    format!("{file}, line {line}, column {column}: {}", message.trim())
}
