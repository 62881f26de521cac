//! The open workspace with its review, its undo history and where it was saved.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Context;

use super::job::Job;
use crate::checks::{CheckedMarket, Finding};
use crate::import::SourceFile;
use crate::workspace::{Decisions, ReviewKey, Reviewed, Undo, Workspace};

pub struct Session {
    pub workspace: Workspace,
    pub reviewed: Arc<Reviewed>,
    /// Counts the changes to `reviewed`.
    pub revision: u64,
    pub undo: Undo<Workspace>,
    /// Each review's file, and the workspace as that holds it.
    saved: Vec<(PathBuf, Workspace)>,
    /// The review that was restored after a crash, until it is saved.
    pub restored: Option<ReviewKey>,
    /// The accepted proposals that were saved as actions, or are not wanted in a file.
    pub settled_proposals: Vec<Finding>,
    /// Counts the changes to `workspace`, and which of them `reviewed` shows.
    edits: u64,
    shown: u64,
    rerun: Job<u64, (u64, Arc<Reviewed>)>,
}

impl Session {
    pub fn new(reviewed: Arc<Reviewed>) -> Self {
        let workspace = reviewed.workspace.clone();
        Self {
            workspace,
            reviewed,
            revision: 0,
            undo: Undo::default(),
            saved: Vec::new(),
            restored: None,
            settled_proposals: Vec::new(),
            edits: 0,
            shown: 0,
            rerun: Job::default(),
        }
    }

    pub fn edit(&mut self, name: &str, edited: Workspace) {
        self.undo.record(name, std::mem::replace(&mut self.workspace, edited));
        self.edits += 1;
    }

    pub fn adopt(&mut self, name: &str, reviewed: Arc<Reviewed>) {
        self.undo.settle();
        self.edit(name, reviewed.workspace.clone());
        self.undo.settle();
        self.show(self.edits, reviewed);
    }

    /// Undoes, or redoes, and returns the change's name.
    pub fn step(&mut self, back: bool) -> Option<String> {
        let name = if back { self.undo.undo(&mut self.workspace) } else { self.undo.redo(&mut self.workspace) }?;
        self.edits += 1;
        Some(name)
    }

    /// Keeps the review up with the edits. A result that a later one has overtaken is dropped.
    pub fn catch_up(&mut self, ctx: &Context) {
        if !self.is_stale() {
            return;
        }
        let edits = self.edits;
        let workspace = &self.workspace;
        let last = &self.reviewed;
        self.rerun.want(ctx, edits, || {
            let workspace = workspace.clone();
            let last = last.clone();
            move |_: &_| Some((edits, Arc::new(workspace.run(Some(&last)))))
        });
        if let Some((edits, reviewed)) = self.rerun.value().filter(|(edits, _)| *edits > self.shown).cloned() {
            self.show(edits, reviewed);
        }
    }

    fn show(&mut self, edits: u64, reviewed: Arc<Reviewed>) {
        (self.shown, self.reviewed) = (edits, reviewed);
        self.revision += 1;
    }

    pub fn is_stale(&self) -> bool {
        self.shown != self.edits
    }

    /// The file that Save writes to: only one that holds this very review, alone or in its family.
    pub fn saved(&self) -> Option<&(PathBuf, Workspace)> {
        let open = &self.workspace;
        let is_relative =
            |saved: &Workspace| saved.is_in_family(open.rulebook().id()) && saved.key().is_on_data_of(&open.key());
        self.saved
            .iter()
            .rfind(|(_, saved)| saved.key() == open.key() || is_relative(saved))
    }

    pub fn note_saved(&mut self, path: PathBuf, workspace: Workspace) {
        self.saved
            .retain(|(other, saved)| *other != path && saved.key() != workspace.key());
        self.restored.take_if(|restored| *restored == workspace.key());
        self.saved.push((path, workspace));
    }

    /// A lone file's saved mapping is no longer unsaved work. A join of several files still is.
    pub fn note_mapping_saved(&mut self, file: &SourceFile) {
        if matches!(&self.workspace.data.files.parts[..], [only] if only.source == *file) {
            self.workspace.is_mapped_by_hand = false;
        }
    }

    fn is_restored(&self) -> bool {
        self.restored.as_ref().is_some_and(|restored| *restored == self.workspace.key())
    }

    pub fn is_unsaved(&self) -> bool {
        let open = &self.workspace;
        let saved = self.saved();
        self.is_restored() || saved.map_or_else(|| open.has_work(), |(_, saved)| !saved.holds_all_of(open))
    }

    /// Whether opening `next`, or else quitting, would close data with accepted proposals that no file holds.
    pub fn would_lose_proposals(&self, next: Option<&Workspace>) -> bool {
        let stays_open =
            |market: &CheckedMarket| next.is_some_and(|next| next.markets().any(|other| other.has_files_of(market)));
        let mut accepted = self
            .workspace
            .markets()
            .filter(|market| !stays_open(market))
            .flat_map(|market| &market.accepted);
        accepted.any(|finding| !self.settled_proposals.contains(finding))
    }

    /// Whether opening `next` would throw away unsaved decisions or edits.
    pub fn would_lose_work(&self, next: &Workspace) -> bool {
        let open = &self.workspace;
        let decisions = open.decisions != Decisions::default()
            && next.decisions != open.decisions
            && !next.keeps_decisions_of(open);
        let mappings = open.is_mapped_by_hand && !next.is_mapped_by_hand;
        let family = open.family.len() > 1 && !next.key().is_on_data_of(&open.key()) && open.data.market.is_none();
        self.is_unsaved()
            && (decisions
                || mappings
                || (self.is_restored() && (next.key() != open.key() || !next.lacks_of(open).is_empty()))
                || family
                || (open.has_unsaved_rules()
                    && !next.is_in_family(open.methodology.id())
                    && next.methodology != open.methodology
                    && next.rules_file.is_none()))
    }
}
