//! Keeps results from being written over the files that they were made from.

use std::path::PathBuf;

use super::Workspace;
use crate::export::Files;
use crate::import::{self, Mapping};

/// Keeps `files` from replacing these inputs, or any mapping that is read with them.
pub fn spare_with_mappings(files: &mut Files, inputs: impl IntoIterator<Item = PathBuf>) {
    for input in inputs {
        files.spare(Mapping::paths_for(&input));
        files.spare([input]);
    }
}

impl Workspace {
    /// Keeps `files` from replacing anything that the workspace was opened from. A members file may be replaced,
    /// as last quarter's is by this quarter's, and is then kept under another name.
    pub fn guard_inputs(&self, files: &mut Files) {
        let dataset = self.dataset();
        spare_with_mappings(files, dataset.paths());
        if let Some(folder) = &dataset.folder {
            files.spare(import::shared_mappings_in(folder));
        }
        let rules_files = self.reviews.values().filter_map(|review| review.rules.file.as_ref());
        files.spare(rules_files.map(|file| file.path.clone()));
        for members in self
            .inputs
            .members_files
            .iter()
            .filter_map(|file| file.part.source.path.clone())
        {
            files.spare(Mapping::paths_for(&members));
            files.keep_copies_of([members]);
        }
    }
}
