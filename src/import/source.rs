//! A file's bytes, and how to read them.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::allowance::{Allowance, ZIP_SIGNATURE, only_limits};
use super::{ImportError, Mapping, Problem, ProblemKind, limits};

/// A file held in memory. Cloning is cheap.
#[derive(Clone, Eq)]
pub struct SourceFile {
    /// The file's name, without its folder.
    pub name: String,
    pub bytes: Arc<[u8]>,
    /// The path that the file was read from, so that no result is written over it.
    pub path: Option<PathBuf>,
}

impl PartialEq for SourceFile {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.bytes == other.bytes
    }
}

impl std::fmt::Debug for SourceFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} ({} bytes)", self.name, self.bytes.len())
    }
}

impl SourceFile {
    pub fn new(name: impl Into<String>, bytes: impl Into<Arc<[u8]>>) -> Self {
        Self { name: name.into(), bytes: bytes.into(), path: None }
    }

    /// Reads a whole file. A zip archive, be it a workbook or a saved review, is refused here if its entries
    /// together unpack out of proportion to its size, so that no later reader unpacks it.
    pub fn read(path: &Path) -> Result<Self, ImportError> {
        let name = file_name(path);
        let file = File::open(path).map_err(|cause| unopened(path, &cause))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        let bytes = read_bounded(file, size).map_err(|cause| unopened(path, &cause))?;
        let bytes = bytes.ok_or_else(|| too_large().of_file(&name))?;
        if bytes.starts_with(ZIP_SIGNATURE) {
            // The reviews of a saved family are unpacked one by one, so together they may pass the limit of one file.
            let checked = Allowance::streamed(bytes.len() as u64).check_archive(&bytes);
            only_limits(checked).map_err(|problem| problem.of_file(&name))?;
        }
        Ok(Self { path: Some(path.to_owned()), ..Self::new(name, bytes) })
    }

    /// The SHA-256 of the file's bytes, in lower-case hexadecimal.
    pub fn sha256(&self) -> String {
        hex::encode(Sha256::digest(&self.bytes))
    }
}

/// A file with the user's directions for reading it.
#[derive(Clone, Debug, PartialEq)]
pub struct MappedFile {
    pub source: SourceFile,
    pub mapping: Mapping,
}

impl From<SourceFile> for MappedFile {
    fn from(source: SourceFile) -> Self {
        Self { source, mapping: Mapping::default() }
    }
}

impl MappedFile {
    /// Reads a file, and the mapping beside it if there is one.
    pub fn read(path: &Path) -> Result<Self, ImportError> {
        Ok(Self { source: SourceFile::read(path)?, mapping: Mapping::beside(path)?.unwrap_or_default() })
    }
}

impl Mapping {
    pub fn from_toml(text: &str) -> Result<Self, ImportError> {
        toml::from_str(text).map_err(|error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            let cure = if text.contains("version") { "Correct this line." } else { "Begin it with version = 1." };
            let message = format!("This is not a valid mapping: {}. {cure}", error.message());
            Problem::new(ProblemKind::File, message)
                .at(before.matches('\n').count() + 1)
                .of_file("The mapping")
        })
    }

    pub fn read(path: &Path) -> Result<Self, ImportError> {
        let source = SourceFile::read(path)?;
        let decoded = super::table::decode(&source.bytes, None).map_err(|problem| problem.of_file(&source.name))?;
        Self::from_toml(&decoded.text).map_err(|error| error.renamed(&source.name))
    }

    /// The paths at which a file's own mapping may be, the usual one first.
    pub fn paths_for(file: &Path) -> [PathBuf; 2] {
        [Self::path_beside(file), file.with_file_name(format!("{}.mapping.toml", stem(file)))]
    }

    pub(super) fn beside(file: &Path) -> Result<Option<Self>, ImportError> {
        Self::paths_for(file)
            .iter()
            .find(|path| path.is_file())
            .map(|path| Self::read(path))
            .transpose()
    }
}

/// The extensions that the file of a table may have.
pub(super) const EXTENSIONS: [&str; 12] =
    ["csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "ods", "xls", "zip", "gz", "parquet", "pq"];

pub(super) fn is_table(path: &Path) -> bool {
    path.extension()
        .is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

/// A file's name without any of the [`EXTENSIONS`]: `BRK.B` of `BRK.B.csv.gz`.
pub(super) fn stem(path: &Path) -> String {
    if is_table(path) { stem(&path.with_extension("")) } else { file_name(path) }
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// All the bytes of `input`, or `None` if they pass [`limits::FILE_BYTES`]. The `declared` size may be too small, since
/// a pipe has none.
pub(super) fn read_bounded(input: impl Read, declared: u64) -> io::Result<Option<Vec<u8>>> {
    let limit = limits::FILE_BYTES as u64;
    if declared > limit {
        return Ok(None);
    }
    let mut bytes = Vec::with_capacity(declared as usize);
    input.take(limit + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= limits::FILE_BYTES).then_some(bytes))
}

pub(super) fn too_large() -> Problem {
    let limit = limits::FILE_BYTES >> 30;
    Problem::new(
        ProblemKind::Limit,
        format!("It holds more than {limit} GB, the limit. Keep only the rows and columns you need."),
    )
}

pub(super) fn unopened(path: &Path, cause: &io::Error) -> ImportError {
    let message = match cause.kind() {
        _ if path.is_dir() => "This is a folder. Name a file in it.".to_owned(),
        ErrorKind::NotFound => "There is no such file. Check its name and folder.".to_owned(),
        _ => format!("It could not be read: {cause}. If another program has it open, close that."),
    };
    Problem::new(ProblemKind::File, message).of_file(&path.display().to_string())
}

#[cfg(test)]
impl MappedFile {
    pub fn of_text(text: &str) -> Self {
        SourceFile::new("test.csv", text.as_bytes()).into()
    }

    #[must_use]
    pub fn mapped(self, settings: &str) -> Self {
        Self { mapping: Mapping::from_toml(&format!("version = 1\n{settings}")).unwrap(), ..self }
    }
}
