//! A data folder that failed to load. Its files are read afresh each time, so answers are saved as their mappings.

use std::path::Path;
use std::sync::Arc;

use super::{Load, snapshot_fields};
use crate::export;
use crate::import::{self, MappedFile, Mapping, SourceFile};
use crate::ui::Command;
use crate::workspace::{SnapshotFiles, Workspace, WorkspaceError};

/// The columns that a folder's prices, actions and rates can have, beyond those of a snapshot.
const OTHER_FIELDS: [&str; 7] = ["date", "close", "type", "amount", "ratio", "other_id", "rate_pct"];

/// Shows why the folder could not be read. Once the user has answered a question, the answer is saved and the
/// command from `again` reads the folder once more.
pub fn refused_folder(
    doing: String,
    folder: &Path,
    error: WorkspaceError,
    again: impl Fn() -> Command + Send + Sync + 'static,
) -> Command {
    let problems = if let WorkspaceError::Import(error) = &error { &error.problems[..] } else { &[] };
    let mut names: Vec<_> = problems.iter().map(|problem| &*problem.file).collect();
    names.dedup();
    let found = names.into_iter().filter_map(|name| {
        let (path, mapping) = import::mapping_in(folder, name)?;
        Some((path, MappedFile { source: SourceFile::new(name, []), mapping }))
    });
    let (paths, parts): (Vec<_>, Vec<_>) = found.unzip();
    let as_found = parts.clone();
    let save = move |_: &Workspace, files: SnapshotFiles| {
        let changed = files
            .parts
            .iter()
            .zip(&as_found)
            .zip(&paths)
            .filter(|((new, old), _)| new != old);
        let failure = changed
            .map(|((part, _), path)| save_mapping(path, &part.mapping))
            .find_map(Result::err);
        Ok(failure.map_or_else(&again, |error| Command::fail("The answer was not saved", &error)))
    };
    let load = Load {
        doing,
        files: SnapshotFiles { parts, ..SnapshotFiles::default() },
        fields: snapshot_fields(&[]).into_iter().chain(OTHER_FIELDS.map(String::from)).collect(),
        of: super::load::Subject::Folder,
        finish: Arc::new(save),
    };
    load.refused(error)
}

/// Writes a mapping file, and keeps the comments of the one that it replaces.
fn save_mapping(path: &Path, mapping: &Mapping) -> Result<(), export::ExportError> {
    let old = std::fs::read_to_string(path).unwrap_or_default();
    export::write_file(
        path,
        export::with_comments_of(&old, &mapping.to_toml(), |text| Some(Mapping::from_toml(text).ok()?.to_toml()))
            .as_bytes(),
    )
}
