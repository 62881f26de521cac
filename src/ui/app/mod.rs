//! The app's state, and one frame of it.

mod apply;

use std::path::PathBuf;

use egui::{Context, Ui};

use super::files::{self, Recovery};
use super::job::Job;
use super::kit::{self, Dialog};
use super::session::Session;
use super::theme::{self, Tone};
use crate::ui::context::Location;
use crate::ui::preferences::Preferences;
use crate::ui::{Command, Cx, Tab, proforma, screens, security, shell};

pub struct App {
    /// The open workspace and its review; none only until the first review is ready.
    pub session: Option<Session>,
    pub location: Location,
    pub preferences: Preferences,
    /// The open dialogs, of which the last is on top.
    pub dialogs: Vec<Box<dyn Dialog>>,
    /// Slow work that the user waits for, by what it is doing and when it started.
    pub work: Job<(String, f64), Command>,
    pub status: Option<(Tone, String)>,
    pub queue: Vec<Command>,
    pub recovery: Recovery,
    /// The user has agreed to close the window.
    pub closing: bool,
    pub(super) views: Views,
}

#[derive(Default)]
pub(super) struct Views {
    compare: super::compare::CompareView,
    pub data: super::data::DataView,
    data_files: super::data::DataWatch,
    screens: screens::ScreensView,
    weights: super::weights::WeightsView,
    presentation: super::present::Presentation,
    proforma: proforma::ProformaView,
    history: super::history::HistoryView,
    security: security::SecurityPanel,
    rules: super::rules::RulesView,
    rules_file: super::rules::FileWatch,
    change_bar: super::what_if::ChangeBar,
    step_editor: super::what_if::StepEditor,
}

impl App {
    /// `home` is the folder for recovering unsaved work.
    pub fn new(cc: &eframe::CreationContext<'_>, path: Option<PathBuf>, home: Option<PathBuf>) -> Self {
        theme::install(&cc.egui_ctx);
        let preferences = Preferences::load(cc.storage);
        cc.egui_ctx.set_theme(preferences.theme);
        let recovery = Recovery::new(home);
        let index = preferences.index.clone();
        let left_behind = recovery.offer();
        let mut app = Self {
            session: None,
            location: Location::default(),
            preferences,
            dialogs: Vec::new(),
            work: Job::default(),
            status: None,
            queue: Vec::new(),
            recovery,
            closing: false,
            views: Views::default(),
        };
        app.start_work(&cc.egui_ctx, "Opening".into(), move || files::start(path, index.as_deref()).and(left_behind));
        app
    }

    pub(super) fn start_work(&mut self, ctx: &Context, doing: String, work: impl FnOnce() -> Command + Send + 'static) {
        self.work.start(ctx, (doing, ctx.input(|input| input.time)), |_| Some(work()));
    }

    fn collect_work(&mut self) {
        let Some(((doing, _), command)) = self.work.finished() else { return };
        let cause = "It stopped unexpectedly. What was open is unchanged.";
        self.queue
            .push(command.unwrap_or_else(|| Command::fail(format!("{doing} failed"), &cause)));
    }

    fn apply_queue(&mut self, ctx: &Context) {
        while !self.queue.is_empty() {
            for command in std::mem::take(&mut self.queue) {
                self.apply(ctx, command);
            }
            ctx.request_repaint();
        }
    }

    fn draw(&mut self, ui: &mut Ui) {
        let Some(session) = &self.session else {
            return shell::splash(ui, self.work.running().is_some(), self.status.as_ref());
        };
        let reviewed = &session.reviewed;
        let workspace = &session.workspace;
        let mut cx = Cx {
            reviewed,
            workspace,
            revision: session.revision,
            location: &self.location,
            own_indices: &self.preferences.own_indices,
            queue: &mut self.queue,
        };
        kit::set_keys_free(ui, self.dialogs.is_empty() && self.work.running().is_none());
        self.views.presentation.zoom(ui, self.location.presenting);
        if self.location.presenting {
            self.views.rules_file.ui(ui, &mut cx);
            self.views.change_bar.ui(ui, &mut cx);
            let status = super::present::Status { said: self.status.as_ref(), is_unsaved: session.is_unsaved() };
            self.views
                .presentation
                .ui(ui, &mut cx, status, |ui, cx| self.views.security.ui(ui, cx));
        } else {
            shell::top_bar(ui, &mut cx, session, &self.preferences);
            shell::status_bar(ui, &mut cx, session, self.status.as_ref());
            self.views.ui(ui, &mut cx);
        }
        kit::show_dialogs(ui, &mut cx, &mut self.dialogs);
        if self
            .work
            .running()
            .is_some_and(|(doing, started)| shell::wait_notice(ui, doing, *started))
        {
            self.work.cancel();
        }
    }
}

impl Views {
    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        self.rules_file.ui(ui, cx);
        self.data_files.ui(ui, cx);
        if cx.plotted().is_none() {
            self.change_bar.ui(ui, cx);
            self.security.ui(ui, cx);
            self.step_editor.ui(ui, cx);
        }
        match cx.location.tab {
            Tab::Screens => self.screens.ui(ui, cx),
            Tab::Proforma => self.proforma.ui(ui, cx),
            Tab::Weights => self.weights.ui(ui, cx),
            Tab::Data => self.data.ui(ui, cx),
            Tab::History => self.history.ui(ui, cx),
            Tab::Rules => self.rules.ui(ui, cx),
            Tab::Compare => self.compare.ui(ui, cx),
        }
    }
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        self.collect_work();
        self.watch_closing(ctx);
        self.apply_queue(ctx);
        if let Some(session) = &mut self.session {
            self.queue.extend(session.catch_up(ctx));
            self.queue.extend(self.recovery.keep(ctx, session));
        }
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        if self.dialogs.is_empty() && self.work.running().is_none() {
            self.queue
                .extend(shell::shortcuts(ui, self.location.tab).into_iter().chain(files::dropped(ui)));
        }
        self.draw(ui);
        kit::ring_the_focus(ui);
        self.apply_queue(ui);
        // A drag, or typing in one field, is one change to undo.
        if let Some(session) = self
            .session
            .as_mut()
            .filter(|_| !ui.input(|input| input.pointer.any_down()) && !ui.text_edit_focused())
        {
            session.undo.settle();
        }
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        self.preferences.store(storage);
    }

    fn persist_egui_memory(&self) -> bool {
        false
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        // On macOS, quitting comes with no request to close, and so with no question about unsaved work.
        match self.session.as_ref().filter(|session| session.is_unsaved() && !self.closing) {
            Some(session) => self.recovery.leave(session),
            None => self.recovery.clear(),
        }
    }
}
