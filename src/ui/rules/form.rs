//! What the forms are made of, and what they know of the data.

use chrono::NaiveDate;
use egui::{Align, Button, Layout, Ui, vec2};

use crate::import::read_typed;
use crate::market::{Column, Kind, StepId, Unit, field, words};
use crate::methodology::{Methodology, Num, ReviewKind, Step, measure};
use crate::review::Trail;
use crate::ui::kit::inputs::{self, NUMBER_WIDTH};
use crate::ui::kit::{self, picker, text};
use crate::ui::theme::Tone;
use crate::ui::what_if::setting_input;

const LABEL_WIDTH: f32 = 128.0;
pub const FIELD_WIDTH: f32 = 180.0;

#[derive(Clone, Copy)]
pub struct Form<'a> {
    /// The rules in force, which name and type the measures.
    pub rules: &'a Methodology,
    pub trail: &'a Trail,
}

pub fn is_number(kind: Kind) -> bool {
    matches!(kind, Kind::Number(_))
}

pub fn is_category(kind: Kind) -> bool {
    matches!(kind, Kind::Text | Kind::Code | Kind::Country)
}

impl Form<'_> {
    /// The id and title of each `wanted` step. The steps of the index's bases come first.
    pub fn steps(self, wanted: impl Fn(&Step) -> bool) -> Vec<(StepId, String)> {
        let chain: Vec<_> = self.rules.chain().collect();
        let steps = chain
            .into_iter()
            .rev()
            .flat_map(|index| index.definition().steps.iter().map(move |step| (index, step)));
        steps
            .filter(|(_, step)| wanted(step))
            .map(|(index, step)| (step.id.clone(), index.title(step)))
            .collect()
    }

    /// A dropdown of selection steps, for a rule that looks at the securities still in after one of them.
    pub fn population(self, ui: &mut Ui, name: &str, step: &mut Option<StepId>, none: &str) {
        let selects = |step: &Step| !step.rule.is_weighting() && step.runs_on(ReviewKind::Reconstitution);
        let steps = [(Step::data().id, Step::data().title)].into_iter().chain(self.steps(selects));
        let steps = steps.map(|(id, title)| (Some(id), title));
        choice(ui, name, FIELD_WIDTH, step, [(None, none.to_owned())].into_iter().chain(steps).collect());
    }

    /// A row that chooses the column, such as issuer or sector, by which weights are summed. None means each security.
    pub fn grouping_row(self, ui: &mut Ui, label: &str, of: &mut Option<String>) {
        row(ui, label, |ui| self.field_or(ui, label, of, "Security", is_category));
    }

    pub fn kind(self, field: &str) -> Kind {
        self.rules
            .kind_of(field)
            .or_else(|| self.trail.universe().column(field).map(Column::kind))
            .unwrap_or(Kind::Text)
    }

    /// The measure of size that a new step starts from: float cap where the data has free floats, else market cap.
    pub fn size_measure(self) -> &'static str {
        if self.trail.universe().column(field::FREE_FLOAT_PCT).is_some() {
            measure::FLOAT_CAP
        } else {
            measure::MARKET_CAP
        }
    }

    /// The name and label of each column of the data, and of each measure that those columns allow, sorted by label.
    pub fn fields(self, wanted: impl Fn(Kind) -> bool) -> Vec<(String, String)> {
        let universe = self.trail.universe();
        let own = self
            .rules
            .chain()
            .flat_map(|index| &index.definition().measures)
            .map(|own| own.name.as_str());
        let measures = measure::BUILT_IN
            .iter()
            .map(|built_in| built_in.name)
            .chain(own)
            .filter(|name| {
                self.rules
                    .columns_behind(name)
                    .iter()
                    .all(|column| universe.column(column).is_some())
                    && (*name != measure::GROUP || self.rules.groups().is_some())
            });
        let names = universe.columns().iter().map(|column| column.name.as_str()).chain(measures);
        let mut fields: Vec<_> = names
            .filter(|name| wanted(self.kind(name)))
            .map(|name| (name.to_owned(), self.rules.label(name)))
            .collect();
        fields.sort_by_cached_key(|(name, label)| (label.to_lowercase(), name.clone()));
        fields.dedup();
        fields
    }

    /// A dropdown of columns and measures. Returns whether the user chose another.
    pub fn field(self, ui: &mut Ui, name: &str, field: &mut String, wanted: impl Fn(Kind) -> bool) -> bool {
        let button = kit::dropdown(ui, name, &self.rules.label(field), FIELD_WIDTH);
        let chosen = picker::under(&button, || self.fields(wanted), None).filter(|chosen| chosen != field);
        chosen.map(|chosen| *field = chosen).is_some()
    }

    /// A dropdown of columns and measures that also offers no column, under the label `none`.
    pub fn field_or(
        self,
        ui: &mut Ui,
        name: &str,
        field: &mut Option<String>,
        none: &str,
        wanted: impl Fn(Kind) -> bool,
    ) {
        let shown = field.as_ref().map_or(none.to_owned(), |field| self.rules.label(field));
        let choices = || {
            let fields = self.fields(wanted).into_iter().map(|(field, label)| (Some(field), label));
            [(None, none.to_owned())].into_iter().chain(fields).collect()
        };
        if let Some(chosen) = picker::under(&kit::dropdown(ui, name, &shown, FIELD_WIDTH), choices, None) {
            *field = chosen;
        }
    }

    /// A row for each of the step's parameters whose key starts with one of `starts`.
    pub fn parameters(self, ui: &mut Ui, step: &mut Step, starts: &[&str]) {
        let mut parameters = self.rules.parameters(step);
        parameters.retain(|parameter| starts.iter().any(|start| parameter.key.starts_with(start)));
        for parameter in &mut parameters {
            let was = parameter.clone();
            row(ui, &was.label, |ui| {
                setting_input(ui, &was, &mut parameter.setting, self.trail.universe(), &|_| Ok(()))
            });
        }
        *step = self.rules.step_with(step, &parameters);
    }
}

/// A label at the left, and its inputs in a row that wraps.
pub fn row<R>(ui: &mut Ui, label: &str, inputs: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal_top(|ui| {
        let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.add(egui::Label::new(egui::RichText::new(label).weak()).wrap());
        });
        ui.vertical(|ui| ui.horizontal_wrapped(inputs).inner).inner
    });
    row.inner
}

pub fn hint(ui: &mut Ui, words: &str) {
    text::small(ui, Tone::Muted, words);
}

/// A dropdown of a few named values.
pub fn choice<T: PartialEq>(ui: &mut Ui, name: &str, width: f32, value: &mut T, choices: Vec<(T, impl Into<String>)>) {
    let choices: Vec<(T, String)> = choices.into_iter().map(|(choice, label)| (choice, label.into())).collect();
    let shown = choices
        .iter()
        .find(|(choice, _)| choice == value)
        .map_or("", |(_, label)| label);
    if let Some(chosen) = picker::under(&kit::dropdown(ui, name, shown, width), || choices, None) {
        *value = chosen;
    }
}

/// A frameless button with a symbol such as "×". `name` is for a screen reader and the hover.
/// Returns whether it was clicked.
pub fn symbol_button(ui: &mut Ui, symbol: &str, name: &str) -> bool {
    let button = Button::new(symbol)
        .frame_when_inactive(false)
        .wrap_mode(egui::TextWrapMode::Extend);
    ui.add(button).accessible_name(name).on_hover_text(name).clicked()
}

/// An input for text that must not be blank, and that `check` may refuse.
pub fn required_text(
    ui: &mut Ui,
    name: &str,
    width: f32,
    text: &mut String,
    check: impl FnOnce(&str) -> Result<(), String>,
) {
    let read = |typed: &str| match typed.trim() {
        "" => Err("This cannot be blank.".into()),
        typed => check(typed).map(|()| typed.to_owned()),
    };
    inputs::typed(ui, name, width, text, String::clone, read);
}

/// An input whose value is none while it is blank.
pub fn optional<T: Clone + PartialEq + Send + Sync + 'static>(
    ui: &mut Ui,
    (name, width): (&str, f32),
    value: &mut Option<T>,
    write: impl FnOnce(&T) -> String,
    read: impl FnOnce(&str) -> Result<T, String>,
) {
    let read = |typed: &str| Some(typed.trim()).filter(|typed| !typed.is_empty()).map(read).transpose();
    inputs::typed(ui, name, width, value, |value| value.as_ref().map_or_default(write), read);
}

pub fn optional_text(ui: &mut Ui, name: &str, width: f32, text: &mut Option<String>) {
    optional(ui, (name, width), text, String::clone, |typed| Ok(typed.to_owned()));
}

pub fn number(ui: &mut Ui, name: &str, number: &mut Num, unit: Unit) {
    let read = |typed: &str| read_typed(typed, unit).map(Num).map_err(|error| error.to_string());
    inputs::typed(ui, name, NUMBER_WIDTH, number, |number| words::exact(number.0, unit), read);
}

pub fn optional_number(ui: &mut Ui, name: &str, number: &mut Option<Num>, unit: Unit) {
    let read = |typed: &str| read_typed(typed, unit).map(Num).map_err(|error| error.to_string());
    optional(ui, (name, NUMBER_WIDTH), number, |number| words::exact(number.0, unit), read);
}

pub fn optional_count(ui: &mut Ui, name: &str, count: &mut Option<usize>) {
    optional(ui, (name, NUMBER_WIDTH), count, |count| words::count(*count), inputs::read_count);
}

/// A row for a level in per cent that may be left out; `blank` says what that means.
pub fn optional_pct_row(ui: &mut Ui, label: &str, pct: &mut Option<Num>, blank: &str) {
    row(ui, label, |ui| {
        optional_number(ui, label, pct, Unit::Percent);
        hint(ui, blank);
    });
}

/// A row for a number without a unit.
pub fn plain_row<T: std::str::FromStr + ToString + Clone + PartialEq + Send + Sync + 'static>(
    ui: &mut Ui,
    label: &str,
    number: &mut T,
) {
    let read = |typed: &str| {
        typed
            .trim()
            .parse()
            .ok()
            .filter(|_| read_typed(typed, Unit::Plain).is_ok())
            .ok_or_else(|| "This number does not fit here.".into())
    };
    row(ui, label, |ui| inputs::typed(ui, label, NUMBER_WIDTH, number, T::to_string, read));
}

pub fn read_date(typed: &str) -> Result<NaiveDate, String> {
    typed
        .trim()
        .parse()
        .ok()
        .filter(|_| typed.trim().len() == 10)
        .ok_or_else(|| "Write it as 2025-11-28.".into())
}

pub fn optional_date(ui: &mut Ui, name: &str, day: &mut Option<NaiveDate>) {
    optional(ui, (name, 100.0), day, NaiveDate::to_string, read_date);
}

/// A checkbox that adds a part of the rules, starting from `usual`, or takes it away. Returns the part while it is on.
pub fn optional_section<'a, T>(
    ui: &mut Ui,
    label: &str,
    part: &'a mut Option<T>,
    usual: impl FnOnce() -> T,
) -> Option<&'a mut T> {
    let mut is_on = part.is_some();
    if row(ui, "", |ui| ui.checkbox(&mut is_on, label).changed()) {
        *part = is_on.then(usual);
    }
    part.as_mut()
}
