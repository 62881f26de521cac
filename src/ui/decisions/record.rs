//! Everything that the committee has recorded, in one list.

use egui::{ScrollArea, Ui};

use crate::market::SecurityId;
use crate::review::Subject;
use crate::ui::kit::{self, Dialog, Flow, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};

pub struct Record;

impl Dialog for Record {
    fn title(&self) -> String {
        "Overrides, corrections and notes".into()
    }

    fn is_light(&self) -> bool {
        true
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let trail = cx.trail();
        let decisions = cx.workspace.decisions();
        if decisions.overrides.is_empty() && decisions.notes.is_empty() && decisions.corrections.is_empty() {
            text::toned(
                ui,
                Tone::Muted,
                "None yet. Click a security to override, correct or add a note, or use Note on a step.",
            );
        }
        let mut followed = None;
        let mut security_link = |ui: &mut Ui, id: &SecurityId| {
            if ui
                .link(trail.universe().find(id).map_or(id.as_str(), |row| trail.universe().name(row)))
                .clicked()
            {
                followed = Some(Command::Select(Some(id.clone())));
            }
        };
        ScrollArea::vertical().max_height(420.0).show(ui, |ui| {
            for decision in &decisions.overrides {
                kit::callout(ui, Tone::Caution, |ui| {
                    security_link(ui, &decision.id);
                    ui.label(trail.override_words(decision));
                    super::withdraw_button(ui, cx, decision);
                });
            }
            for each in &trail.request.corrections {
                kit::callout(ui, Tone::Caution, |ui| {
                    security_link(ui, &each.correction.id);
                    super::correction(ui, cx, each);
                });
            }
            for (subject, note) in &decisions.notes {
                kit::callout(ui, Tone::Accent, |ui| {
                    match subject {
                        Subject::Security(id) => security_link(ui, id),
                        Subject::Step(id) => drop(text::strong(ui, Tone::Plain, trail.step_title(id))),
                    }
                    ui.label(note);
                });
            }
        });
        Flow::close_if(kit::primary_button(ui, "Close").clicked() | followed.map(|command| cx.send(command)).is_some())
    }
}
