//! The readers from outside: bytes in, values or problems out.

mod cells;
pub mod damage;
mod forms;
mod joins;
mod layouts;
mod meanings;
mod others;
mod workbooks;

use super::snapshot::Snapshot;
use super::{ImportError, MappedFile, read_snapshot};

fn load(part: MappedFile) -> Result<Snapshot, ImportError> {
    read_snapshot(&[part], None, None)
}

fn read(text: &str) -> Snapshot {
    load(MappedFile::of_text(text)).unwrap()
}

fn refusal(text: &str) -> ImportError {
    load(MappedFile::of_text(text)).unwrap_err()
}

/// A column's cells joined by `|`.
fn column(snapshot: &Snapshot, name: &str) -> String {
    let cells = &snapshot.universe.column(name).unwrap().cells;
    snapshot
        .universe
        .rows()
        .map(|row| cells.get(row).to_string())
        .collect::<Vec<_>>()
        .join("|")
}

/// The snapshot after an answer to its one problem. The answer's button and its line in a mapping
/// file must do the same.
fn answered(text: &str, label: &str) -> Snapshot {
    let error = refusal(text);
    assert_eq!(error.problems.len(), 1, "{error}");
    let answer = error.problems[0]
        .answers
        .iter()
        .find(|answer| answer.label.starts_with(label))
        .unwrap();
    let mut part = MappedFile::of_text(text);
    part.mapping.apply(&answer.change);
    assert_eq!(MappedFile::of_text(text).mapped(&answer.change.setting()), part);
    load(part).unwrap()
}

#[track_caller]
fn assert_says(text: &impl ToString, words: &str) {
    assert!(text.to_string().contains(words), "{}", text.to_string());
}
