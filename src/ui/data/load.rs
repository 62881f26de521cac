//! A reading of files that can be tried again once the user has answered its questions.

use std::path::PathBuf;
use std::sync::Arc;

use super::snapshot_fields;
use crate::import::{MappedFile, Mapping, file_name};
use crate::ui::Command;
use crate::workspace::{SnapshotFiles, Workspace, WorkspaceError};

/// Reads the files into the open workspace, and returns what is to be done next.
type Finish = Arc<dyn Fn(&Workspace, SnapshotFiles) -> Result<Command, WorkspaceError> + Send + Sync>;

/// What a load reads, which decides the cures that are offered if it fails.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    /// A snapshot's files, whose prices may need a file of rates.
    Snapshot,
    /// One file of another kind, such as members or corrections.
    File,
    /// A data folder, in which answers are saved as mappings.
    Folder,
}

#[derive(Clone)]
pub struct Load {
    /// The work in words, for the status bar and a dialog's title: "Opening prices.csv".
    pub(super) doing: String,
    pub(super) files: SnapshotFiles,
    /// What a column of these files can be read as.
    pub(super) fields: Vec<String>,
    pub(super) of: Subject,
    pub(super) finish: Finish,
}

impl Load {
    /// A load of a snapshot's files. `finish` reads them, and returns what is to be done next.
    pub fn of_snapshot(
        doing: impl Into<String>,
        files: SnapshotFiles,
        finish: impl Fn(&Workspace, SnapshotFiles) -> Result<Command, WorkspaceError> + Send + Sync + 'static,
    ) -> Self {
        Self {
            doing: doing.into(),
            files,
            fields: snapshot_fields(&[]),
            of: Subject::Snapshot,
            finish: Arc::new(finish),
        }
    }

    /// A load of one file that is no snapshot, whose columns are some of these `fields`.
    pub fn of_file(
        part: MappedFile,
        fields: &[&str],
        finish: impl Fn(&Workspace, MappedFile) -> Result<Command, WorkspaceError> + Send + Sync + 'static,
    ) -> Self {
        let finish = move |open: &Workspace, mut files: SnapshotFiles| {
            files.parts.pop().map_or(Ok(Command::NOTHING), |part| finish(open, part))
        };
        Self {
            doing: format!("Opening {}", part.source.name),
            files: SnapshotFiles { parts: vec![part], ..SnapshotFiles::default() },
            fields: fields.iter().map(ToString::to_string).collect(),
            of: Subject::File,
            finish: Arc::new(finish),
        }
    }

    /// A load of the open review's files, as `change` leaves them.
    pub(super) fn changing(
        open: &Workspace,
        doing: impl Into<String>,
        change: impl FnOnce(&mut SnapshotFiles),
    ) -> Self {
        let doing = doing.into();
        let mut files = open.dataset().files.clone();
        change(&mut files);
        Self::of_snapshot(doing.clone(), files, move |open, files| Ok(Command::adopt(&doing, &open.with_files(files)?)))
    }

    /// The same load, followed by the command from `next` once the files have been read.
    pub(super) fn and_then(self, next: impl Fn() -> Command + Send + Sync + 'static) -> Self {
        let finish = self.finish.clone();
        Self { finish: Arc::new(move |open, files| Ok(finish(open, files)?.and(next()))), ..self }
    }

    /// A load of the open review's files, with the mapping of the one at `position` changed.
    pub(super) fn remapping(open: &Workspace, position: usize, change: impl FnOnce(&mut Mapping)) -> Self {
        let name = open
            .dataset()
            .files
            .parts
            .get(position)
            .map_or("the file", |part| &part.source.name);
        Self::changing(open, format!("Mapping {name}"), |files| {
            if let Some(part) = files.parts.get_mut(position) {
                change(&mut part.mapping);
            }
        })
    }

    /// The file with this name. If several have it, the one at `position` is preferred.
    pub(super) fn part_mut(&mut self, position: usize, name: &str) -> Option<&mut MappedFile> {
        let parts = self
            .files
            .parts
            .iter_mut()
            .chain(&mut self.files.rates)
            .chain(self.files.dated.values_mut())
            .enumerate();
        let named = parts.filter(|(_, part)| part.source.name == name);
        named.min_by_key(|(other, _)| *other != position).map(|(_, part)| part)
    }
}

/// Reads a file's bytes, and the mapping beside it, in the background.
pub fn with_part(path: PathBuf, then: impl FnOnce(&Workspace, MappedFile) -> Command + Send + 'static) -> Command {
    let doing = format!("Opening {}", file_name(&path));
    Command::work(doing.clone(), move |open| match MappedFile::read(&path) {
        Ok(part) => then(open, part),
        Err(error) => Command::fail(format!("{doing} failed"), &error),
    })
}
