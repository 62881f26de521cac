//! Atomic writes: a failure leaves the old file whole.

use std::collections::HashSet;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tempfile::TempPath;

use crate::cancel;
use crate::market::notice::{Listed, MarketReason, Notice};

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

/// Files to be written together, by their paths within one folder. An absolute path stands for itself.
#[derive(Clone, Debug, Default)]
pub struct Files {
    files: Vec<(PathBuf, Vec<u8>)>,
    /// Each file that the results were made from, and whether it may be replaced once a copy is kept.
    inputs: Vec<(PathBuf, bool)>,
}

/// What a user should know of a folder that was written to.
#[derive(Debug, Default)]
pub struct Written {
    pub warnings: Vec<Notice>,
}

/// The names under which any command writes results, but for a history's `reviews/DAY/proforma.csv`.
const RESULTS: [&str; 18] = [
    "proforma.csv",
    "members.csv",
    "changes.csv",
    "decisions.csv",
    "weights.csv",
    "proforma.xlsx",
    "committee-pack.pdf",
    "levels.csv",
    "events.csv",
    "warnings.csv",
    "findings.csv",
    "proposed-actions.csv",
    "reviews.csv",
    "causes.csv",
    "trades.csv",
    "corrected-cells.csv",
    "family.csv",
    "moves.csv",
];

impl Files {
    /// Whether a command writes results under this name.
    pub fn is_result(name: &str) -> bool {
        RESULTS.contains(&name)
    }

    pub fn add(&mut self, name: impl Into<PathBuf>, bytes: Vec<u8>) {
        self.files.push((name.into(), bytes));
    }

    /// Adds the files of `other` that are `wanted`, within `folder`. Its inputs are guarded too.
    pub fn nest(&mut self, folder: &Path, other: Self, wanted: impl Fn(&Path) -> bool) {
        let files = other.files.into_iter().filter(|(name, _)| wanted(name));
        self.files.extend(files.map(|(name, bytes)| (folder.join(name), bytes)));
        self.inputs.extend(other.inputs);
    }

    /// Refuses to replace these files.
    pub fn spare(&mut self, inputs: impl IntoIterator<Item = PathBuf>) {
        self.inputs.extend(inputs.into_iter().map(|path| (path, false)));
    }

    /// Lets these files be replaced, as last quarter's members are by this one's, and keeps them under another name.
    pub fn keep_copies_of(&mut self, inputs: impl IntoIterator<Item = PathBuf>) {
        self.inputs.extend(inputs.into_iter().map(|path| (path, true)));
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Path, &[u8])> {
        self.files.iter().map(|(name, bytes)| (name.as_path(), bytes.as_slice()))
    }

    /// Stages every file before it replaces any, so that a full disk leaves the old set whole.
    pub fn write_into(&self, folder: &Path) -> Result<Written, ExportError> {
        let paths: Vec<_> = self.files.iter().map(|(name, _)| folder.join(name)).collect();
        let copies = self.copies(&paths)?;
        unless_cancelled(folder)?;
        let all = copies.iter().map(|copy| (&copy.to, &copy.bytes));
        let all: Vec<_> = all.chain(paths.iter().zip(self.files.iter().map(|(_, bytes)| bytes))).collect();
        // Staging waits on the disk, so it is done side by side; the first failure in order is reported.
        let staged: Vec<_> = all.par_iter().map(|(path, bytes)| Staged::new(path, bytes)).collect();
        let staged = staged.into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut targets = HashSet::new();
        if let Some(twin) = staged.iter().find(|file| !targets.insert(&file.target)) {
            return Err(refusal(&twin.path, "two of the files would have this name"));
        }
        staged.into_iter().try_for_each(Staged::commit)?;
        let kept = copies
            .iter()
            .map(|copy| MarketReason::InputReplaced { input: copy.of.clone(), copy: copy.to.clone() });
        Ok(Written { warnings: kept.chain(self.leftovers(folder, &paths)).map(Notice::new).collect() })
    }

    /// The copies to keep of the inputs among `paths`. Fails if an input would be lost.
    fn copies(&self, paths: &[PathBuf]) -> Result<Vec<KeptCopy>, ExportError> {
        let mut copies = Vec::new();
        for (path, (_, new)) in paths.iter().zip(&self.files).filter(|(path, _)| path.is_file()) {
            let mut uses = self.inputs.iter().filter(|(input, _)| is_same_file(input, path)).peekable();
            if uses.peek().is_none() {
                continue;
            }
            if !uses.all(|(_, may_go)| *may_go) {
                return Err(refusal(path, "it is one of the inputs"));
            }
            let bytes = std::fs::read(path).map_err(|cause| ExportError { path: path.clone(), cause })?;
            let extension = path.extension().unwrap_or_default().to_string_lossy();
            let numbered = (2..u16::MAX).map(|number| format!("previous-{number}"));
            let names = std::iter::once("previous".to_owned()).chain(numbered);
            let mut names = names.map(|name| path.with_extension(format!("{name}.{extension}")));
            let to = names.find(|name| !name.exists() || std::fs::read(name).is_ok_and(|held| held == bytes));
            copies.extend(to.filter(|_| bytes != *new).map(|to| KeptCopy { of: path.clone(), to, bytes }));
        }
        Ok(copies)
    }

    /// Names the results in the folder that are not of this run, where this run writes any.
    fn leftovers(&self, folder: &Path, written: &[PathBuf]) -> Option<MarketReason> {
        if !self.files.iter().any(|(name, _)| name.to_str().is_some_and(Self::is_result)) {
            return None;
        }
        let is_left = |name: &PathBuf| {
            let path = folder.join(name);
            let is_input = || self.inputs.iter().any(|(input, _)| is_same_file(input, &path));
            path.is_file() && !written.contains(&path) && !is_input()
        };
        let left = possible_results(folder).into_iter().filter(is_left);
        Listed::any(left.map(|name| name.display().to_string())).map(|files| MarketReason::FilesLeftOver { files })
    }
}

/// Every path within `folder` at which a command may have written a result.
fn possible_results(folder: &Path) -> Vec<PathBuf> {
    let names_in = |folder: &Path| {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let mut names: Vec<_> = entries.map(|entry| PathBuf::from(entry.file_name())).collect();
        names.sort();
        names
    };
    let mut paths = RESULTS.map(PathBuf::from).to_vec();
    let reviews = Path::new("reviews");
    paths.extend(
        names_in(&folder.join(reviews))
            .into_iter()
            .map(|day| reviews.join(day).join("proforma.csv")),
    );
    // A family has each index's results in a folder. Other folders are the user's own, and may hold any run.
    if folder.join("family.csv").is_file() {
        for index in names_in(folder) {
            paths.extend(RESULTS.map(|name| index.join(name)));
        }
    }
    paths
}

struct KeptCopy {
    of: PathBuf,
    to: PathBuf,
    bytes: Vec<u8>,
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    // Opening a pipe to compare it would wait for ever.
    a.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

fn refusal(path: &Path, why: &str) -> ExportError {
    ExportError { path: path.to_owned(), cause: io::Error::other(why) }
}

/// Writes one file, creating its folder.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), ExportError> {
    unless_cancelled(path)?;
    Staged::new(path, bytes)?.commit()
}

/// Cancelled work writes nothing, and work that passes here is finished.
fn unless_cancelled(path: &Path) -> Result<(), ExportError> {
    if cancel::commit() { Ok(()) } else { Err(refusal(path, "it was cancelled")) }
}

/// New contents in a closed file beside their target.
struct Staged {
    path: PathBuf,
    /// Where `path` leads, through any links.
    target: PathBuf,
    file: TempPath,
}

impl Staged {
    fn new(path: &Path, bytes: &[u8]) -> Result<Self, ExportError> {
        Self::stage(path, bytes).map_err(|cause| ExportError { path: path.to_owned(), cause })
    }

    fn stage(path: &Path, bytes: &[u8]) -> io::Result<Self> {
        const MOST_LINKS: usize = 40;
        let follow = |link: &PathBuf| Some(link.parent()?.join(std::fs::read_link(link).ok()?));
        let end = std::iter::successors(Some(path.to_owned()), follow)
            .take(MOST_LINKS)
            .last()
            .unwrap_or_default();
        let folder = end
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let target = folder.canonicalize()?.join(end.file_name().unwrap_or_default());
        // Unlike a default temporary file, this one gets the permissions of any new file.
        let mut file = tempfile::Builder::new().make_in(folder, |name| std::fs::File::create_new(name))?;
        if target.exists() {
            // A locked or read-only file refuses here, before any other file of the set is replaced.
            let old = std::fs::OpenOptions::new().append(true).open(&target)?;
            file.as_file().set_permissions(old.metadata()?.permissions())?;
        }
        file.write_all(bytes)?;
        file.as_file().sync_data()?;
        Ok(Self { path: path.to_owned(), target, file: file.into_temp_path() })
    }

    fn commit(self) -> Result<(), ExportError> {
        let done = if has_other_names(&self.target) {
            // Renaming would part the file from its hard links, so it is written in place.
            std::fs::copy(&self.file, &self.target).map(drop)
        } else {
            self.file.persist(&self.target).map_err(|failure| failure.error)
        };
        done.map_err(|cause| ExportError { path: self.path, cause })
    }
}

#[cfg(unix)]
fn has_other_names(path: &Path) -> bool {
    std::fs::metadata(path).is_ok_and(|file| std::os::unix::fs::MetadataExt::nlink(&file) > 1)
}

#[cfg(not(unix))]
fn has_other_names(_: &Path) -> bool {
    false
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

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_survive() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        for name in ["real.csv", "hard.csv"] {
            std::fs::write(path(name), "old").unwrap();
        }
        std::fs::set_permissions(path("real.csv"), std::fs::Permissions::from_mode(0o600)).unwrap();
        symlink("real.csv", path("link.csv")).unwrap();
        std::fs::hard_link(path("hard.csv"), path("twin.csv")).unwrap();
        let mut files = Files::default();
        files.add("link.csv", b"new".to_vec());
        files.add("hard.csv", b"new".to_vec());
        files.write_into(folder.path()).unwrap();
        assert_eq!(["real.csv", "twin.csv"].map(|name| std::fs::read_to_string(path(name)).unwrap()), ["new"; 2]);
        assert!(path("link.csv").is_symlink());
        assert_eq!(path("real.csv").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}
