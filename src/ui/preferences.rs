//! What the window remembers between runs, besides its own size.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::market::IndexId;
use crate::methodology::{Methodology, catalogue};
use crate::workspace::{Rules, RulesFile, Workspace, WorkspaceError, read_rules};

const KEY: &str = "preferences";
const MOST_RECENT: usize = 8;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub theme: egui::ThemePreference,
    /// The files and folders that were opened or saved, newest first.
    pub recent: Vec<PathBuf>,
    /// The id of the index last chosen.
    pub index: Option<String>,
    /// The user's own indices, newest first.
    pub own_indices: Vec<OwnIndex>,
}

/// An index of the user's that has been open.
#[derive(Clone, Serialize, Deserialize)]
pub struct OwnIndex {
    pub id: IndexId,
    pub name: String,
    pub path: Option<PathBuf>,
    /// The text of its methodology file, for when it has no path or the file is gone.
    rules: String,
}

impl OwnIndex {
    pub fn read(&self) -> Result<Rules, WorkspaceError> {
        Ok(match self.path.clone().filter(|path| path.is_file()) {
            Some(path) => RulesFile { holds: read_rules(&path)?, path }.into(),
            None => Methodology::from_toml(&self.rules, &self.name)?.into(),
        })
    }
}

impl Preferences {
    pub fn load(storage: Option<&dyn eframe::Storage>) -> Self {
        storage.and_then(|storage| eframe::get_value(storage, KEY)).unwrap_or_default()
    }

    pub fn store(&self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, KEY, self);
    }

    /// Keeps the workspace's indices that are not built in.
    pub fn remember_indices(&mut self, workspace: &Workspace) {
        let mut open = workspace.rules_together();
        // The index in hand is remembered last, and so listed first.
        open.push(workspace.rules());
        for rules in open.into_iter().filter(|rules| !catalogue::has(rules.rulebook.id())) {
            let index = &rules.rulebook;
            let known = self
                .own_indices
                .iter()
                .position(|own| own.id == *index.id())
                .map(|at| self.own_indices.remove(at));
            let file = rules.file.as_ref().filter(|file| file.holds.id() == index.id());
            let path = file
                .and_then(|file| std::path::absolute(&file.path).ok())
                .or(known.and_then(|known| known.path));
            self.own_indices.insert(
                0,
                OwnIndex {
                    id: index.id().clone(),
                    name: index.name().to_owned(),
                    path,
                    rules: index.to_self_contained_toml(),
                },
            );
        }
    }

    pub fn remember(&mut self, path: &Path) {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        self.recent.retain(|other| *other != path);
        self.recent.insert(0, path);
        self.recent.truncate(MOST_RECENT);
    }
}
