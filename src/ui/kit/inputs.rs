//! Inputs for the values of a rule. Each changes its value as the user types.

use egui::{Button, Margin, Response, TextEdit, Ui};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::{picker, text};
use crate::import::read_typed;
use crate::market::{Kind, Texts, Unit, Value, country, words};
use crate::ui::theme::Tone;

pub const NUMBER_WIDTH: f32 = 84.0;
/// A column of ids has too many values to list; any of them can still be typed.
const MOST_SUGGESTED: usize = 2000;

/// What is being typed. Text that is refused stays until it is mended, or the value changes elsewhere.
#[derive(Clone)]
struct Draft<T> {
    text: String,
    before: T,
    refusal: Option<String>,
}

pub fn id_of(ui: &Ui, name: &str) -> egui::Id {
    ui.scope_id().with(("typed", name))
}

/// A text input that keeps `value` up with the typing, through `write` and `read`.
/// While the text cannot be read, the value is what it was before the typing began: "2.5x" must not leave 2.5.
pub fn typed<T: Clone + PartialEq + Send + Sync + 'static>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    value: &mut T,
    write: impl FnOnce(&T) -> String,
    read: impl FnOnce(&str) -> Result<T, String>,
) -> Response {
    let id = id_of(ui, name);
    let is_typing = ui.memory(|memory| memory.has_focus(id));
    let kept = ui.data(|data| data.get_temp::<Option<Draft<T>>>(id)).flatten();
    let kept = kept.filter(|draft| is_typing || (draft.refusal.is_some() && draft.before == *value));
    let mut draft = kept.unwrap_or_else(|| Draft { text: write(value), before: value.clone(), refusal: None });
    let color = if draft.refusal.is_some() { Tone::Bad } else { Tone::Plain }.color(ui);
    let edit = TextEdit::singleline(&mut draft.text)
        .id(id)
        .desired_width(width)
        .margin(Margin::symmetric(8, 5));
    let response = ui.add(edit.text_color(color)).accessible_name(name);
    if response.changed() {
        let outcome = read(&draft.text);
        draft.refusal = outcome.as_ref().err().cloned();
        *value = outcome.unwrap_or_else(|_| draft.before.clone());
    }
    if let Some(refusal) = &draft.refusal {
        text::small(ui, Tone::Bad, refusal);
    }
    let is_wanted = response.has_focus() || draft.refusal.is_some();
    ui.data_mut(|data| data.insert_temp(id, is_wanted.then_some(draft)));
    response
}

pub fn read_count(text: &str) -> Result<usize, String> {
    let number = read_typed(text, Unit::Plain).ok().filter(Decimal::is_integer);
    number
        .and_then(|number| number.to_u32())
        .map(|count| count as usize)
        .ok_or_else(|| "Type a whole number.".into())
}

/// The items of a list, each with a way to remove it, and a button that offers the column's other values.
pub fn list(ui: &mut Ui, name: &str, items: &mut Vec<String>, kind: Kind, column: Option<&Texts>) {
    let shown = |item: &str| words::value(Value::Text(item), kind);
    items.retain(|item| {
        let chip = Button::new(format!("{}  ×", shown(item)))
            .fill(Tone::Accent.wash(ui))
            .truncate();
        !ui.add(chip).accessible_name(format!("Remove {}", shown(item))).clicked()
    });
    let suggested = || {
        let cells = column.into_iter().flat_map(Texts::distinct).take(MOST_SUGGESTED);
        let values = cells
            .flat_map(|cell| cell.split(|letter| kind == Kind::List && letter == ';'))
            .map(str::trim);
        let fresh = values.filter(|value| !items.iter().any(|item| item.eq_ignore_ascii_case(value)));
        let mut choices: Vec<_> = fresh.map(|value| (value.to_owned(), shown(value))).collect();
        choices.sort_unstable_by(|a, b| a.1.cmp(&b.1));
        choices.dedup();
        choices
    };
    let own = |typed: &str| {
        let item = match kind {
            Kind::Country => country::code(typed)?.to_owned(),
            Kind::Number(unit) => read_typed(typed, unit).ok()?.to_string(),
            _ => typed.to_owned(),
        };
        Some((item.clone(), shown(&item)))
    };
    let button = ui.add(Button::new("Add…").wrap_mode(egui::TextWrapMode::Extend));
    let added = picker::under(&button.accessible_name(format!("Add to {name}")), suggested, Some(&own));
    if let Some(item) = added.filter(|item| !items.contains(item)) {
        items.push(item);
    }
}
