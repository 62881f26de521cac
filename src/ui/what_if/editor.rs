//! The panel that edits the step on show, beside its funnel and chart.

use egui::{Align, Button, Frame, Id, Key, Label, Layout, Margin, Panel, RichText, ScrollArea, Ui};

use super::sensitivity::SensitivityChart;
use crate::import::read_typed;
use crate::market::{IndexId, Universe};
use crate::methodology::{Methodology, Parameter, Setting, Step};
use crate::review::{StepAt, SweptParameter};
use crate::ui::kit::inputs::{self, NUMBER_WIDTH};
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone, palette};
use crate::ui::{Command, Cx, MenuAction, Tab};
use crate::workspace::Edit;

/// In a narrower window the security panel takes the editor's place while it is open.
const ROOM_FOR_BOTH: f32 = 1700.0;

/// The step whose header was drawn last, which the open editor follows.
#[derive(Clone, Default, PartialEq)]
struct Target {
    is_open: bool,
    tab: Tab,
    index: IndexId,
    position: Option<usize>,
}

impl Target {
    fn id() -> Id {
        Id::unique("step being edited")
    }

    fn load(ui: &Ui) -> Self {
        ui.data(|data| data.get_temp(Self::id())).unwrap_or_default()
    }

    fn store(self, ui: &Ui) {
        if self != Self::load(ui) {
            ui.data_mut(|data| data.insert_temp(Self::id(), self));
            ui.request_repaint();
        }
    }
}

fn is_crowded_out(ui: &Ui, cx: &Cx<'_>) -> bool {
    cx.selected().is_some() && ui.content_rect().width() < ROOM_FOR_BOTH
}

/// The button in a step's header that opens and closes the editor.
pub fn edit_button(ui: &mut Ui, cx: &mut Cx<'_>, at: &StepAt) {
    let mut is_open = Target::load(ui).is_open;
    let is_hidden = is_crowded_out(ui, cx);
    if kit::pill(ui, is_open && !is_hidden, "Edit…")
        .accessible_name("Edit this step")
        .clicked()
    {
        is_open = !is_open || is_hidden;
        if is_hidden {
            cx.send(Command::Select(None));
        }
    }
    Target { is_open, tab: cx.location.tab, index: at.index.id().to_owned(), position: at.position }.store(ui);
}

#[derive(Default)]
pub struct StepEditor {
    /// The key of the number whose sensitivity is shown.
    charted: String,
    chart: SensitivityChart,
}

/// The step being edited, in the latest rules. The review on show may still be of earlier ones.
#[derive(Clone, Copy)]
struct Edited<'a> {
    rules: &'a Methodology,
    index: &'a Methodology,
    position: usize,
    step: &'a Step,
}

impl StepEditor {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let target = Target::load(ui);
        let rules = cx.workspace.methodology();
        if !target.is_open || target.tab != cx.location.tab || cx.location.presenting || is_crowded_out(ui, cx) {
            // Nobody waits for a sweep that is not on show.
            self.chart.stop();
            return;
        }
        let edited = rules.index(&target.index).zip(target.position).and_then(|(index, position)| {
            Some(Edited { rules, index, position, step: index.definition().steps.get(position)? })
        });
        let width = (ui.content_rect().width() * 0.235).clamp(330.0, 420.0).round();
        let frame =
            Frame::new()
                .fill(palette(ui).panel)
                .inner_margin(Margin { left: 16, right: 6, top: 12, bottom: 6 });
        Panel::right("step editor")
            .exact_size(width)
            .resizable(false)
            .frame(frame)
            .show(ui, |ui| {
                if title(ui, &edited.map_or("What if".into(), |edited| edited.index.title(edited.step))) {
                    Target { is_open: false, ..target.clone() }.store(ui);
                }
                ScrollArea::vertical()
                    .id_salt((&target.index, target.position))
                    .auto_shrink(false)
                    .show(ui, |ui| {
                        ui.set_width(ui.available_width() - 10.0);
                        match edited {
                            Some(edited) => {
                                drop(ui.push_id((&target.index, target.position), |ui| self.step(ui, cx, edited)))
                            }
                            None => drop(text::toned(
                                ui,
                                Tone::Muted,
                                "This step has no settings. Choose another at the left.",
                            )),
                        }
                    });
            });
    }

    fn step(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, edited: Edited<'_>) {
        if edited.index.id() != edited.rules.id() {
            text::small(ui, Tone::Muted, format!("A step of {}, which this index is built on.", edited.index.name()));
        }
        edited.switch(ui, cx);
        let parameters = edited.index.parameters(edited.step);
        let numbers = || parameters.iter().filter(|parameter| parameter.number().is_some());
        let charted = numbers().find(|parameter| parameter.key == self.charted).or(numbers().next());
        let charted = charted.filter(|_| !edited.step.off);
        let original = edited.in_rulebook(cx.workspace.rulebook());
        let was = |key: &str| original.iter().find(|was| was.key == key);
        // A long list of numbers scrolls on its own, so that the chart stays in view.
        let height = ui.available_height() - if charted.is_some() { SensitivityChart::LEAST_HEIGHT } else { 0.0 };
        ScrollArea::vertical()
            .max_height(height.max(120.0))
            .auto_shrink([false, true])
            .show(ui, |ui| {
                for parameter in &parameters {
                    let is_charted =
                        numbers().count() > 1 && charted.is_some_and(|charted| charted.key == parameter.key);
                    if edited.parameter(ui, cx, parameter, was(&parameter.key), is_charted) {
                        self.charted.clone_from(&parameter.key);
                    }
                }
            });
        if parameters.is_empty() {
            text::toned(ui, Tone::Muted, "This step has no numbers or lists.");
            if ui.button("Change it under Rules").clicked() {
                cx.send(MenuAction::GoTo(Tab::Rules));
            }
        }
        let Some(parameter) = charted else { return self.chart.stop() };
        let swept = SweptParameter {
            index: edited.index.id().to_owned(),
            position: edited.position,
            key: parameter.key.clone(),
        };
        if let Some(value) = self
            .chart
            .ui(ui, cx, &swept, parameter, was(&parameter.key).and_then(Parameter::number))
        {
            edited.set(cx, &parameter.key, Setting::Number(value));
        }
    }
}

/// The panel's title and close button. Returns whether the panel is to close.
fn title(ui: &mut Ui, title: &str) -> bool {
    let row = ui.horizontal(|ui| {
        let row = ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let close = ui.add(Button::new(RichText::new("×").size(18.0)).frame_when_inactive(false));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(RichText::new(title).font(theme::bold(theme::SUBHEADING))).truncate());
            });
            close.accessible_name("Close the editor").clicked()
        });
        row.inner
    });
    row.inner || kit::key_pressed(ui, Key::Escape)
}

impl Edited<'_> {
    /// The parameters that the same step has in the rulebook.
    fn in_rulebook(self, rulebook: &Methodology) -> Vec<Parameter> {
        let index = rulebook.index(self.index.id()).unwrap_or(rulebook);
        let twin = index
            .definition()
            .steps
            .iter()
            .find(|was| (&was.id, was.on) == (&self.step.id, self.step.on));
        twin.map_or_default(|was| index.parameters(was))
    }

    fn with(self, key: &str, setting: Setting) -> Result<Methodology, String> {
        let edited = self.rules.with_setting(self.index.id(), self.position, key, setting);
        edited.map_err(|error| error.in_plain_words())
    }

    fn set(self, cx: &mut Cx<'_>, key: &str, setting: Setting) {
        let outcome = self.with(key, setting);
        self.put_in_force(cx, outcome);
    }

    fn put_in_force(self, cx: &mut Cx<'_>, outcome: Result<Methodology, String>) {
        match outcome {
            Ok(rules) => {
                cx.send(Edit::SetRules { index: self.index.id().clone(), step: Some(self.step.id.clone()), rules })
            }
            Err(refusal) => cx.send(Command::Say(Tone::Bad, refusal)),
        }
    }

    fn switch(self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let mut is_on = !self.step.off;
        if self.step.rule.weight().is_none() && ui.checkbox(&mut is_on, "Apply this step").changed() {
            let outcome = self
                .rules
                .edited(self.index.id(), |index| index.steps[self.position].off = !is_on);
            self.put_in_force(cx, outcome.map_err(|error| error.in_plain_words()));
        }
    }

    /// One parameter's label and input. Returns whether the input has the focus, so that the chart can follow it.
    fn parameter(
        self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        parameter: &Parameter,
        was: Option<&Parameter>,
        is_charted: bool,
    ) -> bool {
        text::small(ui, if is_charted { Tone::Accent } else { Tone::Muted }, &parameter.label);
        ui.add_space(-3.0);
        let mut setting = parameter.setting.clone();
        let row = ui.horizontal_wrapped(|ui| {
            let check = |setting: &Setting| self.with(&parameter.key, setting.clone()).map(drop);
            let has_focus = setting_input(ui, parameter, &mut setting, cx.trail().universe(), &check);
            if let Some(was) = was.filter(|was| was.setting != parameter.setting) {
                let label =
                    if was.number().is_some() { format!("↺ {}", was.words()) } else { "↺ As it was".into() };
                let button = ui.add(Button::new(label).frame_when_inactive(false));
                if button.on_hover_text("Back to the rulebook's value").clicked() {
                    setting = was.setting.clone();
                }
            }
            has_focus
        });
        if setting != parameter.setting {
            self.set(cx, &parameter.key, setting);
        }
        row.inner
    }
}

/// The input for a parameter, in the current row. Returns whether a number's input has the focus.
pub fn setting_input(
    ui: &mut Ui,
    parameter: &Parameter,
    setting: &mut Setting,
    universe: &Universe,
    check: &dyn Fn(&Setting) -> Result<(), String>,
) -> bool {
    match setting {
        Setting::List(items) => {
            let column = parameter.field().and_then(|field| universe.texts(field));
            inputs::list(ui, &parameter.label, items, parameter.kind, column);
        }
        Setting::Flag(flag) => kit::pills(ui, flag, [(true, "Yes"), (false, "No")]),
        Setting::Number(_) | Setting::Count(_) => {
            let read = |text: &str| {
                let setting = match parameter.setting {
                    Setting::Count(_) => Setting::Count(inputs::read_count(text)?),
                    _ => Setting::Number(read_typed(text, parameter.unit()).map_err(|error| error.to_string())?),
                };
                check(&setting).map(|()| setting)
            };
            return inputs::typed(ui, &parameter.label, NUMBER_WIDTH, setting, |_| parameter.words(), read).has_focus();
        }
    }
    false
}
