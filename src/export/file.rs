//! Atomic writes: a failure leaves the old file whole.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tempfile::NamedTempFile;

/// A file that could not be written.
#[derive(Debug, thiserror::Error)]
#[error("Could not write {}: {cause}. {}", path.display(), cure(cause))]
pub struct ExportError {
    pub path: PathBuf,
    pub cause: io::Error,
}

fn cure(cause: &io::Error) -> &'static str {
    const WINDOWS_SHARING_VIOLATION: i32 = 32;
    let shared = cfg!(windows) && cause.raw_os_error() == Some(WINDOWS_SHARING_VIOLATION);
    match cause.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            "The disk is full; any old file is unchanged. Free some space or choose another folder."
        }
        kind if shared || matches!(kind, ErrorKind::PermissionDenied | ErrorKind::ResourceBusy) => {
            "Any old file is unchanged. If it is open in Excel or another program, close it; else choose another folder."
        }
        _ => "Any old file is unchanged. Choose another name or folder.",
    }
}

/// Files to be written together, by their paths within one folder.
#[derive(Clone, Debug, Default)]
pub struct Files(Vec<(PathBuf, Vec<u8>)>);

impl Files {
    pub fn add(&mut self, name: impl Into<PathBuf>, bytes: Vec<u8>) {
        self.0.push((name.into(), bytes));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Path, &[u8])> {
        self.0.iter().map(|(name, bytes)| (name.as_path(), bytes.as_slice()))
    }

    /// Stages every file before it replaces any, so that a full disk leaves the old set whole.
    pub fn write_into(&self, folder: &Path) -> Result<(), ExportError> {
        // Staging waits on the disk, so it is done side by side; the first failure in order is reported.
        let staged: Vec<_> = self.0.par_iter().map(|(name, bytes)| Staged::new(folder.join(name), bytes)).collect();
        staged.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().try_for_each(Staged::commit)
    }
}

/// Writes one file, creating its folder.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), ExportError> {
    Staged::new(path.to_owned(), bytes)?.commit()
}

struct Staged {
    path: PathBuf,
    file: NamedTempFile,
}

impl Staged {
    fn new(path: PathBuf, bytes: &[u8]) -> Result<Self, ExportError> {
        match Self::stage(&path, bytes) {
            Ok(file) => Ok(Self { path, file }),
            Err(cause) => Err(ExportError { path, cause }),
        }
    }

    fn stage(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        if path.exists() {
            // A locked or read-only file refuses here, before any other file of the set is replaced.
            std::fs::OpenOptions::new().append(true).open(path)?;
        }
        // Unlike a default temporary file, this one gets the permissions of any new file.
        let mut file = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
        file.write_all(bytes)?;
        file.as_file().sync_data()?;
        Ok(file)
    }

    fn commit(self) -> Result<(), ExportError> {
        match self.file.persist(&self.path) {
            Ok(_) => Ok(()),
            Err(failure) => Err(ExportError { path: self.path, cause: failure.error }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_unwritable_file_leaves_the_whole_set_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("a.csv"), "old").unwrap();
        std::fs::create_dir(folder.path().join("b.csv")).unwrap();
        let mut files = Files::default();
        files.add("a.csv", b"new".to_vec());
        files.add("b.csv", b"new".to_vec());
        assert!(files.write_into(folder.path()).unwrap_err().to_string().contains("b.csv"));
        assert_eq!(std::fs::read_to_string(folder.path().join("a.csv")).unwrap(), "old");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
