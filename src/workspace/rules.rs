//! A review's rules with their edits, and finding a methodology by id or by path.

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
    /// The file's name, without its folder.
    pub fn name(&self) -> String {
        self.path
            .file_name()
            .unwrap_or(self.path.as_os_str())
            .to_string_lossy()
            .into_owned()
    }
}

/// The rules of one open review.
#[derive(Clone, Debug, PartialEq)]
pub struct Rules {
    /// The rules that the review runs under, with the user's edits.
    pub in_force: Methodology,
    /// The rules that edits are told against: the built-in index of that id, or else the rules as they were opened.
    pub rulebook: Methodology,
    /// The rules as they were opened or last saved. In a market, their back-test gives the current members, so an
    /// edit in the window is a what-if on the same members.
    pub as_opened: Methodology,
    /// The file that the rules came from or were saved to.
    pub file: Option<RulesFile>,
    /// The text that a new index was copied from, for its comments.
    pub copied_text: Option<String>,
}

impl From<Methodology> for Rules {
    fn from(methodology: Methodology) -> Self {
        Self {
            rulebook: rulebook_of(&methodology),
            as_opened: methodology.clone(),
            in_force: methodology,
            file: None,
            copied_text: None,
        }
    }
}

impl From<RulesFile> for Rules {
    fn from(file: RulesFile) -> Self {
        Self { file: Some(file.clone()), ..file.holds.into() }
    }
}

impl Rules {
    pub fn is_edited(&self) -> bool {
        self.in_force != self.rulebook
    }

    /// Whether the rules have edits that no file holds.
    pub fn is_unsaved(&self) -> bool {
        self.is_edited() && self.file.as_ref().is_none_or(|file| file.holds != self.in_force)
    }

    /// The rules that other data opens under: these, without the edits that no file holds.
    #[must_use]
    pub fn without_unsaved_edits(&self) -> Self {
        match &self.file {
            Some(file) if file.holds == self.in_force => file.clone().into(),
            _ => self.rulebook.clone().into(),
        }
    }

    /// The rules in force as a methodology file, with the comments of the file that they came from.
    pub fn to_text(&self) -> String {
        let on_disk = self.file.as_ref().and_then(|file| Some(read_text(&file.path).ok()?.0));
        let old = on_disk
            .or_else(|| self.copied_text.clone())
            .or_else(|| catalogue::text(self.rulebook.id()));
        let rewrite = |text: &str| Some(Methodology::from_toml(text, "").ok()?.to_toml());
        crate::export::with_comments_of(&old.unwrap_or_default(), &self.in_force.to_toml(), rewrite)
    }
}

/// Finds a built-in id in any letter case, the path of a methodology file, or else a template's id.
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

/// Returns the file's text and its name.
fn read_text(path: &Path) -> Result<(String, String), WorkspaceError> {
    let source = SourceFile::read(path)?;
    // Windows shells write UTF-16 when `show` is redirected to a file; its mark says so.
    let (text, _, damaged) = encoding_rs::UTF_8.decode(&source.bytes);
    if damaged { Err(WorkspaceError::NotText(source.name)) } else { Ok((text.into_owned(), source.name)) }
}

/// A file that keeps a built-in id is an edit of that index, and is marked as one.
pub fn rulebook_of(methodology: &Methodology) -> Methodology {
    catalogue::find(methodology.id()).unwrap_or_else(|| methodology.clone())
}
