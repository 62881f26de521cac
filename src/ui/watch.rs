//! Following files on disk, from a thread, so that an idle window stays idle.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use egui::{Align, Context, Frame, Label, Layout, Margin, Panel, Ui};

use super::kit::text;
use super::theme::Tone;

const PAUSE: Duration = Duration::from_millis(250);
/// A folder may have thousands of price files, and each of this many lengthens the pause.
const FILES_PER_PAUSE: usize = 100;

pub struct Watcher<T> {
    readings: Receiver<T>,
    /// The thread ends when this is dropped.
    _alive: Sender<()>,
}

impl<T: Send + 'static> Watcher<T> {
    /// `read` is given the paths that changed, and none the first time.
    pub fn start(
        ctx: &Context,
        paths: Vec<PathBuf>,
        read: impl Fn(Vec<PathBuf>) -> Option<T> + Send + 'static,
    ) -> Self {
        let (sender, readings) = channel();
        let (alive, dropped) = channel::<()>();
        let ctx = ctx.clone();
        let pause = PAUSE * (1 + paths.len() / FILES_PER_PAUSE) as u32;
        let stamp = |path: &PathBuf| std::fs::metadata(path).ok().map(|file| (file.len(), file.modified().ok()));
        let mut reported: Vec<_> = paths.iter().map(stamp).collect();
        std::thread::spawn(move || {
            let mut seen = reported.clone();
            let mut is_first = true;
            while dropped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                // An editor may write in several goes, so a file is read once it has stood still.
                let is_still = std::mem::replace(&mut seen, paths.iter().map(stamp).collect()) == seen;
                if !is_still || !(std::mem::take(&mut is_first) || seen != reported) {
                    continue;
                }
                let changed = (0..paths.len())
                    .filter(|at| seen[*at] != reported[*at])
                    .map(|at| paths[at].clone());
                if let Some(reading) = read(changed.collect()) {
                    // Nobody listens once other files are open.
                    let _ = sender.send(reading);
                    ctx.request_repaint();
                }
                reported.clone_from(&seen);
            }
        });
        Self { readings, _alive: alive }
    }

    pub fn latest(&self) -> Option<T> {
        self.readings.try_iter().last()
    }
}

/// News of a file, across the top of the window.
pub fn bar<R>(ui: &mut Ui, tone: Tone, name: &str, title: &str, words: &str, buttons: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new().fill(tone.wash(ui)).inner_margin(Margin::symmetric(14, 0));
    let shown = Panel::top(egui::Id::unique(name))
        .exact_size(36.0)
        .resizable(false)
        .frame(frame)
        .show(ui, |ui| {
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
