//! The Rules tab: a methodology as a form. Every valid change is in force at once.

mod conditions;
mod file;
mod form;
mod formula;
mod groups;
mod kinds;
mod levels;
mod measures;
mod new_index;
mod outline;
mod result;
mod schedule;
mod settings;
mod step;
mod watch;

use egui::{Frame, Margin, Panel, ScrollArea, Ui};

pub use file::save_rules;
pub use watch::FileWatch;

use super::Cx;
use super::kit::{self, text};
use super::theme::Tone;
use crate::methodology::{Definition, Methodology};
use crate::ui::job::Memo;
use crate::workspace::Edit;
use form::Form;

/// The section of the methodology that is on show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Section {
    #[default]
    Index,
    Schedule,
    Groups,
    Measures,
    Levels,
    Step(usize),
}

#[derive(Default)]
pub struct RulesView {
    section: Section,
    refused: Option<Refused>,
    limits_hold: Memo<u64, bool>,
    measures: measures::MeasuresForm,
}

/// Changes that would make the rules invalid. They stay in the form, so that the next change can mend them.
struct Refused {
    draft: Definition,
    why: String,
    /// The rules that stay in force meanwhile.
    over: Methodology,
}

impl RulesView {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let rules = cx.workspace.methodology();
        self.refused.take_if(|refused| refused.over != *rules);
        let before = self
            .refused
            .as_ref()
            .map_or(rules.definition(), |refused| &refused.draft)
            .clone();
        let mut draft = before.clone();
        let form = Form { rules, trail: cx.trail() };
        kit::left_panel(ui, |ui| outline::outline(ui, form, &mut draft, &mut self.section));
        if cx.selected().is_none() || ui.available_width() > 1100.0 {
            result::panel(ui, cx, &mut self.limits_hold);
        }
        let discarded = self.refusal(ui);
        kit::page(ui, |ui| {
            file::toolbar(ui, cx, self.refused.is_none());
            ui.separator();
            ScrollArea::vertical().id_salt(self.section).auto_shrink(false).show(ui, |ui| {
                ui.set_max_width((ui.available_width() - 10.0).min(900.0));
                ui.push_id(self.section, |ui| self.show_section(ui, cx, form, &mut draft));
            });
        });
        if discarded {
            self.refused = None;
        } else if draft != before {
            self.submit(cx, draft);
        }
    }

    fn show_section(&mut self, ui: &mut Ui, cx: &Cx<'_>, form: Form<'_>, draft: &mut Definition) {
        match self.section {
            Section::Index => settings::index(ui, form, draft, cx.workspace.rulebook().id()),
            Section::Schedule => schedule::schedule(ui, form, draft),
            Section::Groups => groups::groups(ui, form, draft),
            Section::Measures => self.measures.ui(ui, cx.revision, form, draft),
            Section::Levels => levels::levels(ui, form, draft),
            Section::Step(position) => {
                self.section = step::step(ui, form, draft, position).map_or(Section::Index, Section::Step)
            }
        }
    }

    /// Says why the changes were refused, and returns whether to discard them. The message goes below the
    /// form, so that the inputs do not move while the user types.
    fn refusal(&self, ui: &mut Ui) -> bool {
        let Some(refused) = &self.refused else { return false };
        let frame = Frame::new().fill(Tone::Bad.wash(ui)).inner_margin(Margin::symmetric(22, 10));
        let shown = Panel::bottom("refusal").resizable(false).frame(frame).show(ui, |ui| {
            text::strong(ui, Tone::Bad, "Not applied yet");
            ui.label(&refused.why);
            ui.button("Discard these changes").clicked()
        });
        shown.inner
    }

    fn submit(&mut self, cx: &mut Cx<'_>, draft: Definition) {
        let rules = cx.workspace.methodology();
        let replace = |old: &mut Definition| *old = Definition { uses: std::mem::take(&mut old.uses), ..draft.clone() };
        self.refused = match rules.edited(rules.id(), replace) {
            Ok(edited) => {
                cx.send(Edit::SetRules { index: draft.id, step: None, rules: edited });
                None
            }
            Err(error) => Some(Refused { why: error.in_plain_words(), draft, over: rules.clone() }),
        };
    }
}
