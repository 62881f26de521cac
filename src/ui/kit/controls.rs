//! Buttons and inputs.

use chrono::NaiveDate;
use egui::{Button, Margin, Response, RichText, Stroke, TextEdit, Ui};

use crate::ui::theme::{self, Tone, palette};

/// The button for the main action of a view or a dialog.
pub fn primary_button(ui: &mut Ui, label: &str) -> Response {
    let palette = palette(ui);
    let text = RichText::new(label).font(theme::bold(theme::BODY)).color(palette.on_accent);
    ui.add(Button::new(text).fill(palette.accent))
}

/// A button that shows whether it is the chosen one.
pub fn pill(ui: &mut Ui, chosen: bool, label: &str) -> Response {
    let palette = palette(ui);
    let text = RichText::new(label).size(theme::BODY - 0.5);
    let button = if chosen {
        Button::new(text.color(palette.accent)).stroke(Stroke::new(1.0, palette.accent))
    } else {
        Button::new(text)
    };
    ui.add(button.selected(chosen).wrap_mode(egui::TextWrapMode::Extend))
}

/// One pill for each choice, in the current row.
pub fn pills<T: PartialEq, S: AsRef<str>>(ui: &mut Ui, chosen: &mut T, choices: impl IntoIterator<Item = (T, S)>) {
    for (choice, label) in choices {
        if pill(ui, *chosen == choice, label.as_ref()).clicked() {
            *chosen = choice;
        }
    }
}

/// A button of a fixed width that opens a list. `name` is what a screen reader calls it.
pub fn dropdown(ui: &mut Ui, name: &str, value: &str, width: f32) -> Response {
    let arrow = RichText::new("▼").size(8.0).color(palette(ui).muted);
    let button = Button::new(value).right_text(arrow).truncate();
    ui.add_sized([width, ui.spacing().interact_size.y], button)
        .accessible_name(format!("{name}: {value}"))
}

/// A [`dropdown`] with its list. Returns what was picked on this frame.
pub fn choice<T, S: AsRef<str>>(
    ui: &mut Ui,
    name: &str,
    value: &str,
    width: f32,
    choices: impl IntoIterator<Item = (T, S)>,
) -> Option<T> {
    let list = |ui: &mut Ui| {
        ui.set_min_width(width - 12.0);
        let picked = choices
            .into_iter()
            .filter(|(_, label)| ui.button(label.as_ref()).clicked())
            .last();
        picked.map(|(choice, _)| choice)
    };
    let button = dropdown(ui, name, value, width);
    egui::Popup::menu(&button)
        .show(|ui| egui::ScrollArea::vertical().max_height(300.0).show(ui, list).inner)?
        .inner
}

/// A line of text input whose hint is also its name for a screen reader.
pub fn search_box(ui: &mut Ui, text: &mut String, hint: &str, width: f32) -> Response {
    let edit = TextEdit::singleline(text)
        .hint_text(hint.to_owned())
        .desired_width(width)
        .margin(Margin::symmetric(8, 5));
    ui.add(edit).accessible_name(hint)
}

/// Shows a field for a date. Returns the date that has been typed, if it is one, and whether Enter was pressed on it.
pub fn date_box(ui: &mut Ui, typed: &mut String, name: &str) -> (Option<NaiveDate>, bool) {
    let field = super::search_box(ui, typed, name, 100.0);
    let date = typed.trim().parse().ok();
    if date.is_none() {
        super::text::small(ui, Tone::Bad, "Write it as 2025-11-28");
    }
    (date, field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter)))
}
