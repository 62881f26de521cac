//! The open workspace with its review, its undo history and where it was saved.

use std::sync::Arc;

use egui::Context;

use super::Command;
use super::job::Job;
use crate::checks::{CheckedMarket, Finding};
use crate::import::SourceFile;
use crate::workspace::{ReviewKey, Reviewed, SavedFile, Undo, Workspace};

pub struct Session {
    pub workspace: Workspace,
    pub reviewed: Arc<Reviewed>,
    /// Counts the changes to `reviewed`.
    pub revision: u64,
    pub undo: Undo<Workspace>,
    /// The files that reviews were opened from or saved to, the latest last.
    saved: Vec<SavedFile>,
    /// The review that was restored after a crash, until it is saved.
    restored: Option<ReviewKey>,
    /// The accepted proposals that were saved as actions, or are not wanted in a file.
    pub settled_proposals: Vec<Finding>,
    /// Whether the workspace has work that no file holds. It is asked on every frame, so it is kept.
    is_unsaved: bool,
    /// Counts the changes to `workspace`.
    edits: u64,
    /// The count of `edits` that `reviewed` shows.
    shown: u64,
    rerun: Job<u64, (u64, Arc<Reviewed>)>,
    /// Runs a workspace's review. A test puts a function here that panics.
    pub(super) run: fn(&Workspace, Option<&Reviewed>) -> Reviewed,
}

impl Session {
    pub fn new(reviewed: Arc<Reviewed>) -> Self {
        let workspace = reviewed.workspace.clone();
        Self {
            is_unsaved: workspace.has_work(),
            run: Workspace::run,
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
        self.count_edit();
    }

    fn count_edit(&mut self) {
        self.edits += 1;
        self.check_saved();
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
        self.count_edit();
        Some(name)
    }

    /// Keeps the review up with the edits. A result that a later one has overtaken is dropped.
    /// Returns a message if the review cannot be run again.
    pub fn catch_up(&mut self, ctx: &Context) -> Option<Command> {
        if !self.is_stale() {
            return None;
        }
        let edits = self.edits;
        self.rerun.want(ctx, edits, || {
            let workspace = self.workspace.clone();
            let last = self.reviewed.clone();
            let run = self.run;
            move |_: &_| Some((edits, Arc::new(run(&workspace, Some(&last)))))
        });
        if let Some((edits, reviewed)) = self.rerun.value().filter(|(edits, _)| *edits > self.shown).cloned() {
            self.show(edits, reviewed);
        }
        self.rerun.has_crashed().then(|| self.go_back_to_last_result())
    }

    /// Figures must never stand beside edits that they do not reflect, so edits that cannot be run are taken back.
    fn go_back_to_last_result(&mut self) -> Command {
        self.adopt("going back to the last result", self.reviewed.clone());
        let cause = "The calculation stopped unexpectedly, which is a fault in the program. Your last change is taken \
                     back, so that what you see and what you save agree. All your earlier work is kept.";
        Command::fail("The review could not be run again", &cause)
    }

    fn show(&mut self, edits: u64, reviewed: Arc<Reviewed>) {
        self.shown = edits;
        self.reviewed = reviewed;
        self.revision += 1;
    }

    pub fn is_stale(&self) -> bool {
        self.shown != self.edits
    }

    /// The file that Save writes to: only one that holds this very review, alone or in its family.
    pub fn saved(&self) -> Option<&SavedFile> {
        self.saved.iter().rfind(|file| file.holds.saves(self.workspace.key()))
    }

    pub fn note_saved(&mut self, file: SavedFile) {
        self.saved
            .retain(|other| other.path != file.path && !other.holds.saves(file.holds.key()));
        self.restored.take_if(|restored| file.holds.saves(restored));
        self.saved.push(file);
        self.check_saved();
    }

    /// The workspace came from the recovery copy: no file holds it, and undo cannot drop it.
    pub fn note_restored(&mut self) {
        self.restored = Some(self.workspace.key().clone());
        self.undo = Undo::default();
        self.check_saved();
    }

    /// A lone file's saved mapping is no longer unsaved work. A join of several files still is.
    pub fn note_mapping_saved(&mut self, file: &SourceFile) {
        if matches!(&self.workspace.dataset().files.parts[..], [only] if only.source == *file) {
            self.workspace.is_mapped_by_hand = false;
            self.check_saved();
        }
    }

    fn is_restored(&self) -> bool {
        self.restored.as_ref().is_some_and(|restored| self.workspace.saves(restored))
    }

    fn check_saved(&mut self) {
        let differs = match self.saved() {
            Some(file) => !file.holds.is_same_as(&self.workspace),
            None => self.workspace.has_work(),
        };
        self.is_unsaved = differs || self.is_restored();
    }

    pub fn is_unsaved(&self) -> bool {
        self.is_unsaved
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
        let loses_restored = self.is_restored() && !next.lacks_of(open).is_empty();
        self.is_unsaved && (loses_restored || open.has_work_missing_from(next))
    }
}
