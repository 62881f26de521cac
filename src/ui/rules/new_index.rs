//! Starts an index of the user's own.

use std::sync::Arc;

use egui::{Key, Ui};

use super::settings::built_in_indices;
use crate::methodology::{Definition, IndexTemplate, Methodology, MethodologyError, catalogue};
use crate::ui::kit::{self, Dialog, Flow, picker, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};
use crate::workspace::{Decisions, Rules, Workspace, WorkspaceError};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Start {
    #[default]
    Copy,
    Base,
    Template,
    Nothing,
}

#[derive(Default)]
pub struct NewIndex {
    name: String,
    start: Start,
    /// The built-in index to build on; none until the first frame.
    base: Option<&'static Definition>,
    template: Option<(IndexTemplate, Methodology)>,
}

/// An id from the name, which no built-in index has.
fn id_for(name: &str) -> String {
    let id = kit::slug(&name.replace(|letter: char| !letter.is_ascii(), " "));
    if id.is_empty() || catalogue::has(&id) { kit::slug(&format!("my {id} index")) } else { id }
}

fn templates() -> impl Iterator<Item = (IndexTemplate, Methodology)> {
    IndexTemplate::all().filter_map(|template| Some((template, template.rules()?)))
}

impl NewIndex {
    fn workspace(&self, open: &Workspace) -> Result<Workspace, WorkspaceError> {
        let name = self.name.trim();
        let id = id_for(&self.name);
        let copy = |rules: &Methodology| -> Result<_, MethodologyError> {
            rules.edited(rules.id(), |own| {
                own.id = id.as_str().into();
                name.clone_into(&mut own.name);
                own.provider = None;
                own.family = None;
                own.about = None;
            })
        };
        if self.start == Start::Copy {
            // Edits that were made so far stay edits, and so stay unsaved.
            let in_force = copy(open.methodology())?;
            let copied_text = Some(open.rules().to_text());
            return open.with_index(Rules { in_force, copied_text, ..copy(open.rulebook())?.into() });
        }
        if self.start == Start::Template
            && let Some((template, rules)) = &self.template
        {
            return open.with_index(Rules { copied_text: Some(template.text.to_owned()), ..copy(rules)?.into() });
        }
        let base = self.base.filter(|_| self.start == Start::Base).map(|base| base.id.as_str());
        open.with_index(Methodology::new(Definition::starting(&id, name, base))?)
    }

    fn create(self) -> Command {
        Command::work(format!("Starting {}", self.name.trim()), move |open| match self.workspace(open) {
            Ok(workspace) => Command::Adopt {
                name: "the new index".into(),
                reviewed: Arc::new(workspace.run(None)),
                confirmed: self.start == Start::Copy && *open.decisions() == Decisions::default(),
                then: Box::new(Command::NOTHING),
            },
            Err(error) => Command::fail("The index could not be started", &error),
        })
    }
}

impl Dialog for NewIndex {
    fn title(&self) -> String {
        "New index".into()
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let built_in = |id: &str| catalogue::all().find(|index| index.id == id);
        let field = kit::search_box(ui, &mut self.name, "Name of the new index", f32::INFINITY);
        if self.base.is_none() {
            self.base = built_in(cx.workspace.rulebook().id()).or(catalogue::all().next());
            self.template = templates().next();
            field.request_focus();
        }
        ui.radio_value(&mut self.start, Start::Copy, format!("A copy of {}", cx.workspace.methodology().name()));
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.start, Start::Base, "On top of");
            let button = kit::dropdown(ui, "Base", self.base.map_or("", |base| &base.name), 340.0);
            if let Some(id) = picker::under(&button, built_in_indices, None) {
                self.base = built_in(&id);
                self.start = Start::Base;
            }
        });
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.start, Start::Template, "From a template");
            let name = self.template.as_ref().map_or("", |(_, rules)| rules.name());
            let choices = || templates().map(|each| (each.clone(), each.1.name().to_owned())).collect();
            if let Some(chosen) = picker::under(&kit::dropdown(ui, "Template", name, 300.0), choices, None) {
                if self.name.trim().is_empty() || self.name == name {
                    chosen.1.name().clone_into(&mut self.name);
                }
                self.template = Some(chosen);
                self.start = Start::Template;
            }
        });
        ui.radio_value(&mut self.start, Start::Nothing, "From nothing");
        let about = match self.start {
            Start::Copy => "Every step, with your edits so far, is yours to change.",
            Start::Base => "Your steps start from that index's members, on its schedule.",
            Start::Template => self
                .template
                .as_ref()
                .and_then(|(_, rules)| rules.definition().about.as_deref())
                .unwrap_or_default(),
            Start::Nothing => "Every security in the data, weighted by market cap each quarter, until you add steps.",
        };
        text::small(ui, Tone::Muted, about);
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        kit::buttons(ui, |ui| {
            let is_named = !self.name.trim().is_empty();
            let clicked = ui
                .add_enabled_ui(is_named, |ui| kit::primary_button(ui, "Create"))
                .inner
                .clicked();
            let is_done = is_named && (clicked || entered);
            if is_done {
                cx.send(std::mem::take(self).create());
            }
            is_done
        })
    }
}
