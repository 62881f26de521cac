//! Finding a methodology by id or by path.

use std::path::{Path, PathBuf};

use super::WorkspaceError;
use crate::import::SourceFile;
use crate::methodology::{IndexTemplate, Methodology, catalogue};

/// A methodology file, and the rules that it held when it was last read or written.
#[derive(Clone, Debug, PartialEq)]
pub struct RulesFile {
    pub path: PathBuf,
    pub holds: Methodology,
}

impl RulesFile {
    /// Without its folder.
    pub fn name(&self) -> String {
        self.path
            .file_name()
            .unwrap_or(self.path.as_os_str())
            .to_string_lossy()
            .into_owned()
    }
}

/// A built-in id in any letter case, the path of a methodology file, or else a template's id.
pub fn find_index(index: &str) -> Result<Methodology, WorkspaceError> {
    match catalogue::find(index) {
        Some(methodology) => Ok(methodology),
        None if Path::new(index).exists() => read_rules(Path::new(index)),
        None => IndexTemplate::named(index)
            .and_then(IndexTemplate::rules)
            .ok_or_else(|| WorkspaceError::UnknownIndex(index.to_owned())),
    }
}

pub fn read_rules(path: &Path) -> Result<Methodology, WorkspaceError> {
    let (text, name) = read_text(path)?;
    Ok(Methodology::from_toml(&text, &name)?)
}

/// With the file's name.
fn read_text(path: &Path) -> Result<(String, String), WorkspaceError> {
    let source = SourceFile::read(path)?;
    // Windows shells write UTF-16 when `show` is redirected to a file; its mark says so.
    let (text, _, damaged) = encoding_rs::UTF_8.decode(&source.bytes);
    if damaged { Err(WorkspaceError::NotText(source.name)) } else { Ok((text.into_owned(), source.name)) }
}

impl super::Workspace {
    /// The rules as a file, with the comments of the one that they came from.
    pub fn rules_text(&self) -> String {
        let on_disk = self.rules_file.as_ref().and_then(|file| Some(read_text(&file.path).ok()?.0));
        let old = on_disk
            .or_else(|| self.copied_text.clone())
            .or_else(|| catalogue::text(self.rulebook().id()));
        let rewrite = |text: &str| Some(Methodology::from_toml(text, "").ok()?.to_toml());
        crate::export::with_comments_of(&old.unwrap_or_default(), &self.methodology.to_toml(), rewrite)
    }
}

/// A file that keeps a built-in id is an edit of that index, and is marked as one.
pub fn rulebook_of(methodology: &Methodology) -> Methodology {
    catalogue::find(methodology.id()).unwrap_or_else(|| methodology.clone())
}
