//! The one place where commands take effect.

use std::sync::Arc;

use egui::{Context, ViewportCommand};

use super::App;
use crate::market::words;
use crate::ui::decisions::Record;
use crate::ui::index_picker::IndexPicker;
use crate::ui::kit::Message;
use crate::ui::session::Session;
use crate::ui::tab::DataPage;
use crate::ui::theme::Tone;
use crate::ui::{Command, MenuAction, TITLE, Tab, files, shell};
use crate::workspace::{Edit, Reviewed, Workspace};

impl App {
    pub(super) fn apply(&mut self, ctx: &Context, command: Command) {
        match command {
            Command::Do(action) => self.act(ctx, action),
            Command::Select(id) => self.location.security = id,
            Command::ShowScreen(id) => {
                self.location.tab = Tab::Screens;
                self.location.screen = Some(id);
            }
            Command::ShowWeightStep(id) => {
                self.location.tab = Tab::Weights;
                self.location.weight_step = Some(id);
            }
            Command::ShowData(page) => {
                self.location.tab = Tab::Data;
                self.views.data.go_to(page);
            }
            Command::Forget(id) => self.preferences.own_indices.retain(|own| own.id != id),
            Command::Edit { edit, then } => self.edit(ctx, *edit, *then),
            Command::Deliver(deliver) => deliver(),
            Command::Work { doing, work } => {
                let Some(workspace) = self.session.as_ref().map(|session| session.workspace.clone()) else { return };
                self.status = None;
                self.start_work(ctx, doing, move || work(&workspace));
            }
            Command::Adopt { name, reviewed, confirmed: false, then }
                if self
                    .session
                    .as_ref()
                    .is_some_and(|session| session.would_lose_proposals(Some(&reviewed.workspace))) =>
            {
                let again = Command::Adopt { name, reviewed, confirmed: false, then };
                self.dialogs.push(Box::new(files::SaveProposalsFirst(Some(again))));
            }
            Command::Adopt { name, reviewed, confirmed: false, then }
                if self
                    .session
                    .as_ref()
                    .is_some_and(|session| session.would_lose_work(&reviewed.workspace)) =>
            {
                self.ask_to_save(Command::Adopt { name, reviewed, confirmed: true, then });
            }
            Command::Adopt { name, reviewed, then, .. } => {
                self.adopt(ctx, &name, reviewed);
                self.queue.push(*then);
            }
            Command::Open(path) => self.queue.push(files::open(path)),
            Command::Save { ask, then } => {
                let Some(session) = &self.session else { return };
                self.queue
                    .push(files::save(session.saved().filter(|_| !ask), &session.workspace, *then));
            }
            Command::Saved(file) => {
                if let Some(session) = &mut self.session {
                    session.note_saved(*file);
                }
            }
            Command::MappingSaved(file) => {
                if let Some(session) = &mut self.session {
                    session.note_mapping_saved(&file);
                }
            }
            Command::ProposalsSettled(findings) => {
                if let Some(session) = &mut self.session {
                    session.settled_proposals.extend(findings);
                }
            }
            Command::Restored => {
                if let Some(session) = &mut self.session {
                    session.note_restored();
                }
            }
            Command::Remember(path) => self.preferences.remember(&path),
            Command::ShowDecisions => self.dialogs.push(Box::new(Record)),
            Command::Fail { title, cause } => self.dialogs.push(Box::new(Message::new(title, cause))),
            Command::Show(dialog) => self.dialogs.push(dialog),
            Command::Say(tone, text) => self.status = Some((tone, text)),
            Command::Close => {
                self.closing = true;
                ctx.send_viewport_cmd(ViewportCommand::Close);
            }
            Command::All(commands) => commands.into_iter().for_each(|command| self.apply(ctx, command)),
        }
    }

    fn edit(&mut self, ctx: &Context, edit: Edit, then: Command) {
        let Some(session) = &mut self.session else { return };
        let open = &session.workspace;
        let name = edit.name(open);
        if !edit.is_instant(open) {
            return self.apply(ctx, edit_in_background(name, edit, then));
        }
        match open.apply(edit) {
            Ok(edited) => {
                self.status = None;
                if !edited.is_same_as(open) {
                    session.edit(&name, edited);
                }
                self.apply(ctx, then);
            }
            Err(refusal) => self.status = Some((Tone::Bad, refusal.to_string())),
        }
    }

    fn adopt(&mut self, ctx: &Context, name: &str, reviewed: Arc<Reviewed>) {
        ctx.send_viewport_cmd(ViewportCommand::Title(format!("{} · {TITLE}", reviewed.workspace.methodology().name())));
        self.preferences.remember_indices(&reviewed.workspace);
        let is_on_new_data = self
            .session
            .as_ref()
            .is_none_or(|session| !session.workspace.key().is_on_data_of(reviewed.workspace.key()));
        // A review that has failed shows why first, and a presenter is not led away.
        if is_on_new_data && reviewed.calls_for_checks() && !self.location.presenting {
            self.apply(ctx, Command::ShowData(DataPage::Checks));
        }
        let Some(session) = &mut self.session else {
            self.session = Some(Session::new(reviewed));
            return;
        };
        let index = reviewed.workspace.rulebook().id();
        if index != session.workspace.rulebook().id() {
            self.location.screen = None;
            self.location.weight_step = None;
            self.preferences.index = Some(index.to_string());
        }
        self.status = None;
        session.adopt(name, reviewed);
    }

    fn ask_to_save(&mut self, then: Command) {
        self.dialogs.push(Box::new(files::SaveFirst(Some(then))));
    }

    pub(super) fn watch_closing(&mut self, ctx: &Context) {
        let asked = ctx.input(|input| input.viewport().close_requested());
        let has_work = |session: &Session| session.is_unsaved() || session.would_lose_proposals(None);
        if asked && !self.closing && self.session.as_ref().is_some_and(has_work) {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.dialogs.clear();
            self.queue.push(MenuAction::Quit.into());
        }
    }

    fn act(&mut self, ctx: &Context, action: MenuAction) {
        let Some(session) = &mut self.session else { return };
        let command = match action {
            MenuAction::Open => files::ask_what_to_open(&self.preferences),
            MenuAction::OpenMembers => files::ask_for_members(),
            MenuAction::NextQuarter => files::ask_for_next_quarter(),
            MenuAction::PlotBasket => files::plot_basket(None, None),
            MenuAction::OpenDemo => files::open_demo(),
            MenuAction::Save | MenuAction::SaveAs => {
                Command::Save { ask: action == MenuAction::SaveAs, then: Box::new(Command::NOTHING) }
            }
            MenuAction::SaveRules => crate::ui::rules::save_rules(&session.workspace),
            MenuAction::Export => files::ask_what_to_export(&session.reviewed),
            MenuAction::Undo | MenuAction::Redo => match session.step(action == MenuAction::Undo) {
                Some(name) => Command::Say(Tone::Plain, format!("{}: {name}", action.label())),
                None => Command::Say(Tone::Muted, format!("Nothing to {}", action.label().to_lowercase())),
            },
            MenuAction::ResetRules => Edit::ResetRules.into(),
            MenuAction::PickIndex => Command::show(IndexPicker::to_open()),
            MenuAction::PickReview => Command::show(shell::ReviewPicker::new(&session.workspace)),
            MenuAction::Find => Command::show(shell::Finder::default()),
            MenuAction::Help => Command::show(shell::Help),
            MenuAction::Present => {
                self.location.presenting = !self.location.presenting;
                return ctx.send_viewport_cmd(ViewportCommand::Fullscreen(self.location.presenting));
            }
            MenuAction::GoTo(tab) => {
                self.location.tab = tab;
                return;
            }
            MenuAction::Theme(theme) => {
                self.preferences.theme = theme;
                return ctx.set_theme(theme);
            }
            MenuAction::Quit if session.would_lose_proposals(None) => {
                Command::show(files::SaveProposalsFirst(Some(action.into())))
            }
            MenuAction::Quit if session.is_unsaved() => return self.ask_to_save(Command::Close),
            MenuAction::Quit => Command::Close,
        };
        self.queue.push(command);
    }
}

fn edit_in_background(name: String, edit: Edit, then: Command) -> Command {
    let doing = words::capitalised(&name);
    let replaces_the_rules = matches!(edit, Edit::ResetRules | Edit::UseRulesFile(_));
    Command::work(doing.clone(), move |open: &Workspace| match open.apply(edit) {
        Ok(edited) => {
            // Whoever asks for other rules in the same review knows that the edits go.
            let confirmed = replaces_the_rules && edited.key() == open.key();
            Command::Adopt { name, reviewed: Arc::new(edited.run(None)), confirmed, then: Box::new(then) }
        }
        Err(error) => Command::fail(format!("{doing} failed"), &error),
    })
}
