//! Finding a methodology by id or by path.

use std::path::{Path, PathBuf};

use super::WorkspaceError;
use crate::import::SourceFile;
use crate::methodology::{Methodology, catalogue};

/// A methodology file, and the rules that it held when it was last read or written.
#[derive(Clone, Debug, PartialEq)]
pub struct RulesFile {
    pub path: PathBuf,
    pub holds: Methodology,
}

impl RulesFile {
    /// Without its folder.
    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or(self.path.as_os_str()).to_string_lossy().into_owned()
    }
}

/// A built-in id in any letter case, or else the path of a methodology file.
pub fn find_index(index: &str) -> Result<Methodology, WorkspaceError> {
    match catalogue::find(index) {
        Some(methodology) => Ok(methodology),
        None if Path::new(index).exists() => read_rules(Path::new(index)),
        None => Err(WorkspaceError::UnknownIndex(index.to_owned())),
    }
}

pub fn read_rules(path: &Path) -> Result<Methodology, WorkspaceError> {
    let source = SourceFile::read(path)?;
    // Windows shells write UTF-16 when `show` is redirected to a file; its mark says so.
    let (text, _, damaged) = encoding_rs::UTF_8.decode(&source.bytes);
    if damaged {
        return Err(WorkspaceError::NotText(source.name));
    }
    Ok(Methodology::from_toml(&text, &source.name)?)
}

/// A file that keeps a built-in id is an edit of that index, and is marked as one.
pub fn rulebook_of(methodology: &Methodology) -> Methodology {
    catalogue::find(methodology.id()).unwrap_or_else(|| methodology.clone())
}
