//! A list of choices under a button, with a search where it is long.

use egui::{Button, Key, Popup, PopupCloseBehavior, Response, ScrollArea, Ui};

use super::text;
use crate::ui::theme::Tone;

/// A list with this many choices or more gets a search box.
const SEARCH_FROM: usize = 14;
const WIDTH: f32 = 260.0;
const HEIGHT: f32 = 364.0;

/// Makes a choice of the user's own from what was typed.
type ChoiceFromText<'a, T> = &'a dyn Fn(&str) -> Option<(T, String)>;

/// Shows the list under `button`, and returns what was just chosen. The choices are made only while the list is open.
pub fn under<T>(
    button: &Response,
    choices: impl FnOnce() -> Vec<(T, String)>,
    from_text: Option<ChoiceFromText<'_, T>>,
) -> Option<T> {
    let popup = Popup::menu(button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let shown = popup.show(|ui| {
        ui.set_width(WIDTH.max(button.rect.width()));
        let mut choices = choices();
        let mut entered = false;
        if from_text.is_some() || choices.len() >= SEARCH_FROM {
            let hint = if from_text.is_some() { "Search, or type a value" } else { "Search" };
            let (query, pressed_enter) = search(ui, button, hint);
            entered = pressed_enter;
            let lower = query.to_lowercase();
            choices.retain(|(_, label)| label.to_lowercase().contains(&lower));
            choices.sort_by_key(|(_, label)| !label.to_lowercase().split(" · ").any(|part| part == lower));
            let typed = from_text.filter(|_| !query.is_empty()).and_then(|from_text| from_text(&query));
            let typed = typed.filter(|typed| !choices.iter().any(|(_, label)| label.eq_ignore_ascii_case(&typed.1)));
            // A country's code is likelier meant than a name that holds its letters.
            let position = if typed.as_ref().is_some_and(|typed| typed.1 != query) { 0 } else { choices.len() };
            choices.splice(position..position, typed);
        }
        let chosen = lines(ui, choices.len(), |position| choices[position].1.clone());
        let chosen = chosen.or((entered && !choices.is_empty()).then_some(0))?;
        ui.close();
        Some(choices.swap_remove(chosen).0)
    });
    shown?.inner
}

/// The search box. Returns what is typed, and whether Enter was pressed.
fn search(ui: &mut Ui, button: &Response, hint: &str) -> (String, bool) {
    let id = button.id.with("query");
    let mut query: String = ui
        .data(|data| data.get_temp(id))
        .filter(|_| !button.clicked())
        .unwrap_or_default();
    let field = super::search_box(ui, &mut query, hint, f32::INFINITY);
    let entered = !button.clicked() && field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    if !entered && ui.memory(|memory| memory.focused().is_none_or(|focused| focused == button.id)) {
        field.request_focus();
    }
    ui.data_mut(|data| data.insert_temp(id, query.clone()));
    (query.trim().to_owned(), entered)
}

/// A menu's lines, of which only the visible are drawn. Returns the position of the line that was clicked.
pub fn lines(ui: &mut Ui, count: usize, label: impl Fn(usize) -> String) -> Option<usize> {
    if count == 0 {
        text::small(ui, Tone::Muted, "Nothing to choose.");
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    let line = ui.spacing().interact_size.y;
    let height = (count as f32 * line).min(HEIGHT);
    let area = ScrollArea::vertical().max_height(height).min_scrolled_height(height);
    let shown = area.show_rows(ui, line, count, |ui, visible| {
        visible
            .filter(|position| ui.add(Button::new(label(*position)).truncate()).clicked())
            .last()
    });
    shown.inner
}
