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
    news: Option<Reading>,
}

impl FileWatch {
    /// Call on every frame, whichever tab is open.
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let workspace = cx.workspace;
        let Some(file) = &workspace.rules().file else { return *self = Self::default() };
        if self.watcher.as_ref().is_none_or(|(path, _)| *path != file.path) {
            let path = file.path.clone();
            let watcher = Watcher::start(ui, vec![path.clone()], move |_| Some(read_rules(&path)));
            *self = Self { watcher: Some((file.path.clone(), watcher)), news: None };
        }
        let latest = self.watcher.as_ref().and_then(|(_, watcher)| watcher.latest());
        self.news = latest.or(self.news.take());
        // Under a dialog, or while other work runs, the news waits.
        let is_free = ui.memory(|memory| memory.top_modal_layer().is_none());
        let wants_reload = match &self.news {
            None => return,
            Some(Err(fault)) => return broken(ui, cx, file, &fault.to_string()),
            Some(Ok(rules)) if *rules == file.holds => Some(false),
            Some(Ok(rules)) if *workspace.methodology() == file.holds || *workspace.methodology() == *rules => {
                is_free.then_some(true)
            }
            Some(Ok(_)) => conflict(ui, file),
        };
        if let (Some(true), Some(Ok(holds))) = (wants_reload, self.news.take_if(|_| wants_reload.is_some())) {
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

/// Whether to reload, once the user has said.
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
