//! The file that a workspace was opened from or saved to.

use std::path::{Path, PathBuf};

use crate::import::SourceFile;
use crate::workspace::Workspace;

/// A saved review on disk, as this program last read or wrote it.
#[derive(Clone)]
pub struct SavedFile {
    pub path: PathBuf,
    /// The workspace that the file held.
    pub holds: Workspace,
    /// The SHA-256 that the file had; none if it could not be read.
    sha256: Option<String>,
}

impl SavedFile {
    /// Notes a file that has just been read or written.
    pub fn new(path: &Path, holds: Workspace) -> Self {
        Self { path: path.to_owned(), holds, sha256: sha256_of(path) }
    }

    /// Whether something else has written the file since. A file that is gone has nothing to lose.
    pub fn has_changed_on_disk(&self) -> bool {
        self.path.exists() && sha256_of(&self.path) != self.sha256
    }
}

fn sha256_of(path: &Path) -> Option<String> {
    SourceFile::read(path).ok().map(|file| file.sha256())
}
