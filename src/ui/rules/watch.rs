//! Follows the methodology file on disk, from a thread, so that an idle window stays idle.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use egui::{Align, Context, Frame, Label, Layout, Margin, Panel, Ui};

use super::file::take_up;
use crate::methodology::Methodology;
use crate::ui::kit::text;
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};
use crate::workspace::{RulesFile, WorkspaceError, read_rules};

const PAUSE: Duration = Duration::from_millis(250);

type Reading = Result<Methodology, WorkspaceError>;

#[derive(Default)]
pub struct FileWatch {
    watcher: Option<Watcher>,
    /// What the file holds now, until it has been dealt with.
    news: Option<Reading>,
}

struct Watcher {
    path: PathBuf,
    readings: Receiver<Reading>,
    /// The thread ends when this is dropped.
    _alive: Sender<()>,
}

impl Watcher {
    fn start(ctx: &Context, path: &Path) -> Self {
        let ((sender, readings), (alive, dropped)) = (channel(), channel::<()>());
        let (ctx, watched) = (ctx.clone(), path.to_owned());
        std::thread::spawn(move || {
            let (mut seen, mut reported) = (None, None);
            while dropped.recv_timeout(PAUSE) == Err(RecvTimeoutError::Timeout) {
                let stamp = Some(std::fs::metadata(&watched).ok().map(|file| (file.len(), file.modified().ok())));
                // An editor may write in several goes, so a file is read once it has stood still.
                if std::mem::replace(&mut seen, stamp) == stamp && std::mem::replace(&mut reported, stamp) != stamp {
                    // Nobody listens once another file is open.
                    let _ = sender.send(read_rules(&watched));
                    ctx.request_repaint();
                }
            }
        });
        Self { path: path.to_owned(), readings, _alive: alive }
    }
}

impl FileWatch {
    /// Call on every frame, whichever tab is open.
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let workspace = cx.workspace;
        let Some(file) = &workspace.rules_file else { return *self = Self::default() };
        if self.watcher.as_ref().is_none_or(|watcher| watcher.path != file.path) {
            *self = Self { watcher: Some(Watcher::start(ui, &file.path)), news: None };
        }
        let latest = self.watcher.as_ref().and_then(|watcher| watcher.readings.try_iter().last());
        self.news = latest.or(self.news.take());
        // Under a dialog, or while other work runs, the news waits.
        let is_free = ui.memory(|memory| memory.top_modal_layer().is_none());
        let wants_reload = match &self.news {
            None => return,
            Some(Err(fault)) => return broken(ui, cx, file, &fault.to_string()),
            Some(Ok(rules)) if *rules == file.holds => Some(false),
            Some(Ok(rules)) if workspace.methodology == file.holds || workspace.methodology == *rules => {
                is_free.then_some(true)
            }
            Some(Ok(_)) => conflict(ui, file),
        };
        if let (Some(true), Some(Ok(holds))) = (wants_reload, self.news.take_if(|_| wants_reload.is_some())) {
            let file = RulesFile { path: file.path.clone(), holds };
            cx.send(Command::work(format!("Reloading {}", file.name()), |open| take_up(open, file, "Reloaded")));
        }
    }
}

fn bar<R>(ui: &mut Ui, tone: Tone, title: &str, words: &str, buttons: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new().fill(tone.wash(ui)).inner_margin(Margin::symmetric(14, 0));
    let shown = Panel::top("rules file").exact_size(36.0).resizable(false).frame(frame).show(ui, |ui| {
        let row = ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let answer = buttons(ui);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                text::strong(ui, tone, title);
                ui.add(Label::new(words).truncate());
            });
            answer
        });
        row.inner
    });
    shown.inner
}

fn broken(ui: &mut Ui, cx: &mut Cx<'_>, file: &RulesFile, fault: &str) {
    let first = fault.lines().next().unwrap_or_default();
    if bar(ui, Tone::Bad, "Showing the last good rules", first, |ui| ui.button("Details").clicked()) {
        cx.send(Command::fail(format!("{} cannot be used", file.name()), &fault));
    }
}

/// Whether to reload, once the user has said.
fn conflict(ui: &mut Ui, file: &RulesFile) -> Option<bool> {
    bar(ui, Tone::Accent, &format!("{} changed on disk", file.name()), "You have unsaved edits here too.", |ui| {
        let (keep, reload) = (ui.button("Keep my edits").clicked(), ui.button("Reload the file").clicked());
        (keep || reload).then_some(reload)
    })
}
