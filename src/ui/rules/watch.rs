//! Follows the methodology file on disk.

use std::path::PathBuf;

use egui::Ui;

use super::file::use_file;
use crate::methodology::Methodology;
use crate::ui::theme::Tone;
use crate::ui::watch::{Watcher, bar};
use crate::ui::{Command, Cx};
use crate::workspace::{RulesFile, WorkspaceError, read_rules};

type Reading = Result<Methodology, WorkspaceError>;

#[derive(Default)]
pub struct FileWatch {
    watcher: Option<(PathBuf, Watcher<Reading>)>,
    /// What the file holds now, until it has been dealt with.
    unhandled: Option<Reading>,
}

impl FileWatch {
    /// Reloads the file when it changes, or shows a bar where it cannot. Call it on every frame, whichever tab is open.
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let workspace = cx.workspace;
        let Some(file) = &workspace.rules().file else { return *self = Self::default() };
        if self.watcher.as_ref().is_none_or(|(path, _)| *path != file.path) {
            let path = file.path.clone();
            let watcher = Watcher::start(ui, vec![path.clone()], move |_| Some(read_rules(&path)));
            *self = Self { watcher: Some((file.path.clone(), watcher)), unhandled: None };
        }
        let latest = self.watcher.as_ref().and_then(|(_, watcher)| watcher.latest());
        self.unhandled = latest.or(self.unhandled.take());
        // A reload waits while a dialog is open or other work runs.
        let is_free = ui.memory(|memory| memory.top_modal_layer().is_none());
        let wants_reload = match &self.unhandled {
            None => return,
            Some(Err(fault)) => return broken(ui, cx, file, &fault.to_string()),
            Some(Ok(rules)) if *rules == file.holds => Some(false),
            Some(Ok(rules)) if *workspace.methodology() == file.holds || *workspace.methodology() == *rules => {
                is_free.then_some(true)
            }
            Some(Ok(_)) => conflict(ui, file),
        };
        let Some(wants_reload) = wants_reload else { return };
        let reading = self.unhandled.take();
        if wants_reload && let Some(Ok(holds)) = reading {
            let file = RulesFile { path: file.path.clone(), holds };
            cx.send(use_file(file, "Reloaded"));
        }
    }
}

fn broken(ui: &mut Ui, cx: &mut Cx<'_>, file: &RulesFile, fault: &str) {
    let first = fault.lines().next().unwrap_or_default();
    if bar(ui, Tone::Bad, "rules file", "Showing the last good rules", first, |ui| ui.button("Details").clicked()) {
        cx.send(Command::fail(format!("{} cannot be used", file.name()), &fault));
    }
}

/// The bar for a file that changed under unsaved edits. Returns whether to reload, once the user has chosen.
fn conflict(ui: &mut Ui, file: &RulesFile) -> Option<bool> {
    bar(
        ui,
        Tone::Accent,
        "rules file",
        &format!("{} changed on disk", file.name()),
        "You have unsaved edits here too.",
        |ui| {
            let keep = ui.button("Keep my edits").clicked();
            let reload = ui.button("Reload the file").clicked();
            (keep || reload).then_some(reload)
        },
    )
}
