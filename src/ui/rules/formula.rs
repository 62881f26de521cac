//! The formula editor: it completes names, and marks an error where it is.

use std::ops::Range;

use egui::text::{CCursor, CCursorRange, LayoutJob, TextFormat};
use egui::{Key, Margin, Modifiers, TextBuffer, TextEdit, Ui};

use super::form::{self, Form, is_number};
use crate::market::{Kind, words};
use crate::methodology::{FUNCTIONS, Formula};
use crate::ui::kit::{inputs, text};
use crate::ui::theme::{self, Tone};

const MOST_OFFERED: usize = 6;

/// What is being typed. Text with an error is kept, unless the formula changes elsewhere.
#[derive(Clone)]
struct Draft {
    text: String,
    /// The formula in force when the text was typed.
    over: Formula,
    /// The cursor's position, in characters.
    cursor: usize,
}

/// An offer to complete a name: its `label` is shown, and its `text` replaces what has been typed of the name.
struct Completion {
    label: String,
    text: String,
}

impl Draft {
    /// The byte range of the name that ends at the cursor.
    fn begun(&self) -> Range<usize> {
        let end = self.text.char_indices().nth(self.cursor).map_or(self.text.len(), |(at, _)| at);
        self.text[..end]
            .trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_')
            .len()..end
    }

    fn completions(&self, form: Form<'_>) -> Vec<Completion> {
        let begun = self.text[self.begun()].to_lowercase();
        if !begun.starts_with(char::is_alphabetic) {
            return Vec::new();
        }
        let fields = form.fields(|kind| is_number(kind) || kind == Kind::Flag).into_iter();
        let fields = fields
            .map(|(name, label)| Completion { text: Formula::quoted(&name), label: format!("{name} · {label}") });
        let functions = FUNCTIONS.map(|(name, _, usage)| Completion { text: format!("{name}("), label: usage.into() });
        let mut all: Vec<_> = fields
            .chain(functions)
            .filter(|each| each.text != begun && each.label.to_lowercase().contains(&begun))
            .collect();
        all.sort_by_key(|each| (!each.text.starts_with(&begun), each.text.len()));
        all.truncate(MOST_OFFERED);
        all
    }

    fn complete(&mut self, ui: &Ui, id: egui::Id, completion: &Completion) {
        let begun = self.begun();
        self.cursor = self.text[..begun.start].chars().count() + completion.text.chars().count();
        self.text.replace_range(begun, &completion.text);
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(self.cursor))));
        state.store(ui.ctx(), id);
        ui.memory_mut(|memory| memory.request_focus(id));
    }
}

/// The byte range and the message of the formula's error, if it has one: bad syntax, or a name that this data lacks.
fn fault(form: Form<'_>, text: &str) -> Option<(Range<usize>, String)> {
    let formula = match Formula::parse(text) {
        Ok(formula) => formula,
        Err(error) => return Some((error.span.clone(), format!("{}.", words::capitalised(&error.to_string())))),
    };
    let universe = form.trail.universe();
    let is_known = |name: &str| {
        form.rules.measure(name).is_some()
            || crate::methodology::measure::built_in(name).is_some()
            || universe.column(name).is_some()
    };
    let is_statistic = |name: &str| formula.statistics().iter().any(|statistic| statistic.to_string() == name);
    let unknown = [formula.numbers(), formula.flags()]
        .concat()
        .into_iter()
        .find(|name| !is_known(name) && !is_statistic(name))?;
    let start = text.rfind(unknown)?;
    Some((start..start + unknown.len(), format!("The data has no column `{unknown}`.")))
}

fn marked(ui: &Ui, text: &str, span: Range<usize>, width: f32) -> LayoutJob {
    let plain = TextFormat::simple(theme::regular(theme::BODY), Tone::Plain.color(ui));
    let bad = TextFormat {
        color: Tone::Bad.color(ui),
        underline: egui::Stroke::new(1.5, Tone::Bad.color(ui)),
        ..plain.clone()
    };
    let mut job = LayoutJob::default();
    job.wrap.max_width = width;
    for (part, format) in
        [0..span.start, span.clone(), span.end..text.len()]
            .into_iter()
            .zip([plain.clone(), bad, plain])
    {
        job.append(text.get(part).unwrap_or_default(), 0.0, format);
    }
    job
}

/// The input for a formula, which follows the typing while that has no error. A formula that names a column that
/// this data lacks is accepted only once the typing ends.
pub fn editor(ui: &mut Ui, form: Form<'_>, name: &str, formula: &mut Formula) {
    let id = inputs::id_of(ui, name);
    let kept = ui
        .data(|data| data.get_temp::<Option<Draft>>(id))
        .flatten()
        .filter(|draft| draft.over == *formula);
    // Pressing a completion takes the focus away before the click is reported, so a press counts as typing.
    let is_typing = ui.memory(|memory| memory.has_focus(id))
        || (kept.is_some() && ui.input(|input| input.pointer.any_down() || input.pointer.any_released()));
    let mut draft = kept.unwrap_or_else(|| Draft { text: formula.text().to_owned(), over: formula.clone(), cursor: 0 });
    let offered = if is_typing { draft.completions(form) } else { Vec::new() };
    if let Some(first) = offered.first()
        && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Tab))
    {
        draft.complete(ui, id, first);
    }
    let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
        let span = fault(form, text.as_str()).map_or(0..0, |(span, _)| span);
        ui.painter().layout_job(marked(ui, text.as_str(), span, width))
    };
    let edit = TextEdit::multiline(&mut draft.text)
        .id(id)
        .desired_rows(1)
        .desired_width(f32::INFINITY)
        .return_key(None);
    let output = edit
        .margin(Margin::symmetric(8, 5))
        .lock_focus(!offered.is_empty())
        .layouter(&mut layouter)
        .show(ui);
    let response = output.response.response.accessible_name(name);
    if let Some(range) = output.cursor_range.filter(|_| response.has_focus()) {
        draft.cursor = range.primary.index.into();
    }
    ui.horizontal_wrapped(|ui| {
        for completion in &offered {
            if ui.small_button(&completion.label).clicked() {
                draft.complete(ui, id, completion);
            }
        }
        match fault(form, &draft.text) {
            _ if !offered.is_empty() => form::hint(ui, "Tab takes the first"),
            Some((_, why)) => drop(text::small(ui, Tone::Bad, why)),
            None => form::hint(ui, "Columns, numbers, + - * / and functions such as if, min, zscore and rank"),
        }
    });
    if draft.text != formula.text()
        && let Ok(typed) = Formula::parse(&draft.text)
        && (!is_typing || fault(form, &draft.text).is_none())
    {
        *formula = typed.clone();
        draft.over = typed;
    }
    let is_wanted = is_typing || response.has_focus() || draft.text != formula.text();
    ui.data_mut(|data| data.insert_temp(id, is_wanted.then_some(draft)));
}
