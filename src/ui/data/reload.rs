//! Offers to read the data again when its files change on disk.

use std::sync::Arc;

use egui::Ui;

use super::{Load, refused_folder};
use crate::import::file_name;
use crate::market::words;
use crate::ui::theme::Tone;
use crate::ui::watch::{Watcher, bar};
use crate::ui::{Command, Cx};
use crate::workspace::Dataset;

const DOING: &str = "Reloading the data";

#[derive(Default)]
pub struct DataWatch {
    /// The data whose files are watched, and the watcher, which reports the names of those that change.
    watcher: Option<(Arc<Dataset>, Watcher<String>)>,
    /// The names of the files that changed, until the user has answered.
    changed: Option<String>,
}

impl DataWatch {
    /// Shows the offer to reload once a file has changed. Call this on every frame, whichever tab is open.
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let data = cx.workspace.dataset();
        if self.watcher.as_ref().is_none_or(|(watched, _)| !Arc::ptr_eq(watched, data)) {
            let watched = data.clone();
            let named = move |mut paths: Vec<std::path::PathBuf>| {
                // At first no path is given. Undo or a change of mapping may have brought back data that is stale.
                if paths.is_empty() {
                    paths = watched.changed_paths();
                }
                (!paths.is_empty()).then(|| words::first_few(paths.iter().map(|path| file_name(path)), paths.len()))
            };
            *self = Self { watcher: Some((data.clone(), Watcher::start(ui, data.paths(), named))), changed: None };
        }
        self.changed = self
            .watcher
            .as_ref()
            .and_then(|(_, watcher)| watcher.latest())
            .or(self.changed.take());
        let Some(names) = &self.changed else { return };
        let title = format!("{names} changed on disk");
        let kept = "Reloading keeps the members, joins and decisions.";
        let buttons = |ui: &mut Ui| (ui.button("Not now").clicked(), ui.button("Reload the data").clicked());
        let (dismissed, wanted) = bar(ui, Tone::Accent, "data files", &title, kept, buttons);
        self.changed.take_if(|_| dismissed || wanted);
        if wanted {
            cx.send(reload());
        }
    }
}

pub fn reload() -> Command {
    Command::work(DOING, |open| match &open.dataset().folder {
        Some(folder) => open.with_folder_reread(folder).map_or_else(
            |error| refused_folder(DOING.into(), folder, error, reload),
            |workspace| Command::adopt(DOING, &workspace),
        ),
        None => match open.dataset().files_on_disk() {
            Ok(read) => Load::changing(open, DOING, |files| *files = read).start(),
            Err(error) => Command::fail(format!("{DOING} failed"), &error),
        },
    })
}
