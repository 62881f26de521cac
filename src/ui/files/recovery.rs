//! Keeps a copy of unsaved work, so that it survives a crash.
//!
//! A running window holds a lock beside its copy. A copy whose lock is free was left behind.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use egui::Context;

use super::opening::open_saved;
use crate::cancel;
use crate::export::ExportError;
use crate::ui::Command;
use crate::ui::job::Job;
use crate::ui::kit::Question;
use crate::ui::session::Session;
use crate::ui::theme::Tone;
use crate::workspace::EXTENSION;

pub struct Recovery {
    /// This window's copy, and the lock that says it is alive.
    copy: Option<(PathBuf, File)>,
    writing: Job<u64, Result<(), ExportError>>,
    has_written: bool,
    has_warned: bool,
}

impl Recovery {
    pub fn new(home: Option<PathBuf>) -> Self {
        let claim = |home: PathBuf| {
            let folder = home.join("recovery");
            fs::create_dir_all(&folder).ok()?;
            let name = format!("{}-{}", SystemTime::UNIX_EPOCH.elapsed().ok()?.as_micros(), std::process::id());
            let path = folder.join(name).with_extension(EXTENSION);
            lock(&path).map(|lock| (path, lock))
        };
        Self { copy: home.and_then(claim), writing: Job::default(), has_written: false, has_warned: false }
    }

    /// Asks about the newest copy that a crash left behind, if there is one.
    pub fn offer(&self) -> Command {
        let entries = self
            .copy
            .iter()
            .filter_map(|(path, _)| fs::read_dir(path.parent()?).ok())
            .flatten();
        let copies = entries
            .filter_map(|entry| Some(entry.ok()?.path()))
            .filter(|path| path.extension() == Some(EXTENSION.as_ref()));
        let Some(path) = copies.filter(|path| lock(path).is_some()).max() else { return Command::NOTHING };
        let own = self.copy.as_ref().map(|(own, _)| own.clone());
        let discarded = path.clone();
        let written = fs::metadata(&path)
            .and_then(|file| file.modified())
            .map(chrono::DateTime::<chrono::Local>::from);
        let when = written.map_or_default(|time| time.format(" on %-d %b at %H:%M").to_string());
        let restore = Command::work("Restoring", move |open| match open_saved(&path, false, Some(open)) {
            Ok(command) => {
                // The old copy becomes this window's, so the work is on disk at every moment.
                if own.is_some_and(|own| cancel::commit() && fs::rename(&path, own).is_ok()) {
                    remove(&path);
                }
                command
            }
            Err(error) => Command::fail("The unsaved work could not be restored", &error),
        });
        let discard = Command::work("Discarding", move |_| {
            remove(&discarded);
            Command::NOTHING
        });
        let question = Question::new(
            "Restore unsaved work?",
            format!("Index Workbench stopped{when} with work that was not saved. Cancel keeps it for the next start."),
        );
        Command::show(question.answer("Restore", restore).answer("Discard", discard))
    }

    /// Call on every frame. Returns a warning, once, if no copy can be kept.
    pub fn keep(&mut self, ctx: &Context, session: &Session) -> Option<Command> {
        let (path, _) = self.copy.as_ref()?;
        let is_unsaved = session.is_unsaved();
        let dragging = ctx.input(|input| input.pointer.any_down());
        self.has_written |= is_unsaved;
        if !self.has_written || session.is_stale() || dragging {
            return None;
        }
        // Removal goes through the same job, so that it cannot overtake a write.
        self.writing.want(ctx, session.revision * 2 + u64::from(is_unsaved), || {
            let reviewed = session.reviewed.clone();
            let path = path.clone();
            move |_: &_| Some(if is_unsaved { reviewed.save(&path) } else { fs::remove_file(&path).or(Ok(())) })
        });
        let cause = self.writing.value()?.as_ref().err().filter(|_| !self.has_warned)?;
        self.has_warned = true;
        Some(Command::Say(Tone::Caution, format!("Unsaved work would not survive a crash. {cause}")))
    }

    /// Leaves the latest work behind for the next start.
    pub fn leave(&mut self, session: &Session) {
        if let Some((path, _lock)) = self.copy.take() {
            // With the window gone there is nobody to tell, and an earlier copy stays whole.
            let _ = session.workspace.run(Some(&session.reviewed)).save(&path);
        }
    }

    /// After a save or a discard there is nothing to recover.
    pub fn clear(&mut self) {
        if let Some((path, lock)) = self.copy.take() {
            drop(lock);
            remove(&path);
        }
    }
}

fn lock(copy: &Path) -> Option<File> {
    File::create(copy.with_extension("lock"))
        .ok()
        .filter(|file| file.try_lock().is_ok())
}

fn remove(copy: &Path) {
    for path in [copy, &copy.with_extension("lock")] {
        // A file that is not there is as good as removed.
        let _ = fs::remove_file(path);
    }
}
