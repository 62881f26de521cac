//! The one way in which tests get a window.

use std::path::{Path, PathBuf};

use egui::{Key, Modifiers, Role};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use crate::review::Trail;
use crate::ui::{App, Command, MenuAction, Tab, headless};
use crate::workspace::{Edit, Workspace, find_index};

pub struct Window {
    pub harness: Harness<'static, App>,
    /// A folder for the files that a test writes.
    pub folder: tempfile::TempDir,
}

pub fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("sample_data").join(name)
}

impl Window {
    /// A window of 1280×720 on what `path` holds, or else on the demo.
    pub fn open(path: Option<PathBuf>) -> Self {
        Self::in_folder(path, tempfile::tempdir().unwrap())
    }

    /// A window on the small sample folder, which opens much sooner than the demo.
    pub fn on_sample(index: &str) -> Self {
        let mut window = Self::open(Some(sample("")));
        window.pick_index(index);
        window
    }

    /// Like [`Self::open`], with a folder that the test has filled.
    /// It is also the window's home, where it keeps unsaved work.
    pub fn in_folder(path: Option<PathBuf>, folder: tempfile::TempDir) -> Self {
        let home = Some(folder.path().to_owned());
        let builder = Harness::builder()
            .with_size([1280.0, 720.0])
            .with_theme(egui::Theme::Light)
            .with_max_steps(1000);
        let mut window = Self { harness: builder.build_eframe(|cc| App::new(cc, path, home)), folder };
        window.settle();
        window
    }

    /// Runs frames until no work is left in the background.
    pub fn settle(&mut self) {
        headless::settle(&self.harness.ctx.clone(), || self.harness.step());
    }

    pub fn send(&mut self, command: impl Into<Command>) {
        self.harness.state_mut().queue.push(command.into());
        self.settle();
    }

    pub fn pick_index(&mut self, id: &str) {
        let methodology = find_index(id).unwrap();
        if *self.workspace().rulebook() != methodology {
            self.send(Edit::OpenIndex(methodology.into()));
        }
    }

    pub fn go_to(&mut self, tab: Tab) {
        self.send(MenuAction::GoTo(tab));
    }

    /// Clicks the first button, tab, box or table row whose label starts with `label`.
    pub fn click(&mut self, label: &str) {
        let roles = [Role::Button, Role::Tab, Role::CheckBox, Role::RadioButton, Role::Row, Role::ComboBox];
        let is_wanted = |node: &egui_kittest::kittest::AccessKitNode<'_>| {
            roles.contains(&node.role()) && node.label().is_some_and(|own| own.starts_with(label))
        };
        // What was drawn last is on top, so an exact match there wins.
        let nodes: Vec<_> = self.harness.query_all_by(is_wanted).collect();
        let exact = nodes
            .iter()
            .rfind(|node| egui_kittest::kittest::NodeT::accesskit_node(*node).label().as_deref() == Some(label));
        exact
            .or(nodes.first())
            .unwrap_or_else(|| panic!("nothing to click is called {label}: {:?}", self.labels()))
            .click();
        self.settle();
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Replaces the text of the input with this name.
    pub fn fill(&mut self, name: &str, text: &str) {
        self.harness
            .get_by(|node| node.is_text_input() && node.label().as_deref() == Some(name))
            .focus();
        self.settle();
        self.press(Modifiers::COMMAND, Key::A);
        self.harness.event(egui::Event::Text(text.to_owned()));
        self.settle();
    }

    /// Answers the prompt for a path.
    pub fn give_path(&mut self, path: &Path) {
        self.fill("Path", &path.display().to_string());
        self.press(Modifiers::NONE, Key::Enter);
    }

    /// The last labels that were drawn, for a failure's message.
    fn labels(&self) -> Vec<String> {
        let nodes = self
            .harness
            .query_all_by(|_| true)
            .map(|node| egui_kittest::kittest::NodeT::accesskit_node(&node));
        nodes.filter_map(|node| node.label().or(node.value())).rev().take(40).collect()
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    #[track_caller]
    pub fn assert_shows(&self, text: &str) {
        assert!(self.shows(text), "the window does not show “{text}”: {:?}", self.labels());
    }

    /// Waits for news from a thread that watches files.
    #[track_caller]
    pub fn wait_until_it_shows(&mut self, text: &str) {
        for _ in 0..600 {
            if self.shows(text) {
                break;
            }
            std::thread::sleep(std::time::Duration::from_millis(50));
            self.settle();
        }
        self.assert_shows(text);
    }

    pub fn workspace(&self) -> &Workspace {
        &self.harness.state().session.as_ref().unwrap().workspace
    }

    pub fn trail(&self) -> &Trail {
        &self.harness.state().session.as_ref().unwrap().reviewed.report.trail
    }
}
