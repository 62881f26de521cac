//! Asks for a path. Typing and dropping always work; the system's dialog may not exist.

use std::path::{Path, PathBuf};

use egui::{Button, Id, Key, Ui};

use super::{Dialog, Flow, text};
use crate::ui::job::Job;
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wanted {
    File,
    FileOrFolder,
    /// A file to write, with the name to suggest.
    NewFile(String),
    /// A folder to write into, with the name to suggest.
    NewFolder(String),
}

type Then = Box<dyn FnOnce(PathBuf) -> Command + Send>;

pub struct PathPrompt {
    title: String,
    about: String,
    wanted: Wanted,
    /// The path as it is typed; none until the first frame, which suggests one.
    typed: Option<String>,
    recent: Vec<PathBuf>,
    browsing: Job<(), PathBuf>,
    came_back_empty: bool,
    then: Option<Then>,
}

impl PathPrompt {
    pub fn new(
        title: impl Into<String>,
        wanted: Wanted,
        then: impl FnOnce(PathBuf) -> Command + Send + 'static,
    ) -> Self {
        let title = title.into();
        let about = String::new();
        let then = Some(Box::new(then) as Then);
        Self {
            title,
            about,
            wanted,
            typed: None,
            recent: Vec::new(),
            browsing: Job::default(),
            came_back_empty: false,
            then,
        }
    }

    /// A line on what the file should hold.
    #[must_use]
    pub fn about(self, about: impl Into<String>) -> Self {
        Self { about: about.into(), ..self }
    }

    #[must_use]
    pub fn recent(self, recent: Vec<PathBuf>) -> Self {
        Self { recent, ..self }
    }

    fn browse(&mut self, ui: &Ui, for_folder: bool) {
        let wanted = self.wanted.clone();
        let dialog = rfd::FileDialog::new().set_title(&self.title).set_directory(last_folder(ui));
        self.browsing.start(ui, (), move |_| match wanted {
            _ if for_folder => dialog.pick_folder(),
            Wanted::NewFile(name) => dialog.set_file_name(name).save_file(),
            _ => dialog.pick_file(),
        });
    }

    fn browsed(&mut self) -> Option<PathBuf> {
        let ((), path) = self.browsing.finished()?;
        self.came_back_empty = true;
        path
    }

    /// The typed path and the browse buttons. Returns whether Enter was pressed.
    fn path_row(&mut self, ui: &mut Ui) -> bool {
        let is_new = self.typed.is_none();
        let typed = self.typed.get_or_insert_with(|| match &self.wanted {
            Wanted::NewFile(name) | Wanted::NewFolder(name) => last_folder(ui).join(name).display().to_string(),
            _ => String::new(),
        });
        let field = super::search_box(ui, typed, "Path", f32::INFINITY);
        if is_new {
            field.request_focus();
        }
        let choices: &[_] = match self.wanted {
            Wanted::FileOrFolder => &[("Browse for a file…", false), ("Browse for a folder…", true)],
            Wanted::NewFolder(_) => &[("Browse…", true)],
            _ => &[("Browse…", false)],
        };
        ui.horizontal(|ui| {
            for (label, for_folder) in choices {
                if ui.add_enabled(self.browsing.running().is_none(), Button::new(*label)).clicked() {
                    self.browse(ui, *for_folder);
                }
            }
            if self.came_back_empty {
                text::small(ui, Tone::Muted, "No dialog, or nothing chosen? Type or paste the path.");
            } else if matches!(self.wanted, Wanted::File | Wanted::FileOrFolder) {
                text::small(ui, Tone::Muted, "or drop it on this window");
            }
        });
        !is_new && field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter))
    }

    fn recent_list(&self, ui: &mut Ui) -> Option<PathBuf> {
        if !self.recent.is_empty() {
            super::section(ui, "Recent");
        }
        let clicked = |path: &&PathBuf| {
            ui.add(Button::new(path.display().to_string()).frame_when_inactive(false).truncate())
                .clicked()
        };
        self.recent.iter().filter(clicked).last().cloned()
    }
}

impl Dialog for PathPrompt {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn width(&self) -> f32 {
        600.0
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        if !self.about.is_empty() {
            text::toned(ui, Tone::Muted, &self.about);
        }
        let entered = self.path_row(ui);
        let is_reading = matches!(self.wanted, Wanted::File | Wanted::FileOrFolder);
        let dropped = ui
            .input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()))
            .filter(|_| is_reading);
        let mut chosen = self.recent_list(ui).or(self.browsed()).or(dropped);
        let typed = self.typed.as_deref().and_then(typed_path);
        let flow = super::buttons(ui, |ui| {
            let button = ui.add_enabled_ui(typed.is_some(), |ui| {
                super::primary_button(ui, if is_reading { "Open" } else { "Save" })
            });
            chosen = chosen.take().or(typed.filter(|_| entered || button.inner.clicked()));
            chosen.is_some()
        });
        if let Some((path, then)) = chosen.and_then(|path| Some((path, self.then.take()?))) {
            if let Some(folder) = path.parent().filter(|folder| folder.is_absolute()) {
                ui.data_mut(|data| data.insert_temp(Id::unique("last folder"), folder.to_owned()));
            }
            cx.send(then(path));
        }
        flow
    }
}

fn last_folder(ui: &Ui) -> PathBuf {
    ui.data(|data| data.get_temp(Id::unique("last folder")))
        .or_else(|| std::env::current_dir().ok())
        .unwrap_or_default()
}

/// A path as people paste it: perhaps in quotes, perhaps from `~`.
fn typed_path(typed: &str) -> Option<PathBuf> {
    let path = Path::new(typed.trim().trim_matches('"'));
    let from_home = path
        .strip_prefix("~")
        .ok()
        .and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    (!path.as_os_str().is_empty()).then(|| from_home.unwrap_or_else(|| path.to_owned()))
}
