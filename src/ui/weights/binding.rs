//! The table of the limits that bind.

use egui::Ui;

use crate::market::{to_decimal, words};
use crate::review::{Binding, Limited};
use crate::ui::Cx;
use crate::ui::kit::{CellValue, Table, TableColumn, text};
use crate::ui::theme::Tone;

pub fn table(ui: &mut Ui, cx: &mut Cx<'_>, limited: &Limited, position: usize) {
    let factor = |each: &Binding| {
        CellValue::as_words(
            each.members
                .first()
                .map(|(_, factor, _)| to_decimal(*factor))
                .filter(|_| each.lambda.is_none()),
            each.factor_words(),
        )
    };
    let columns = [
        TableColumn::text("Binds on", 170.0, |each: &Binding| CellValue::text(&each.name)).stretch(1.0),
        TableColumn::number("Limit", |each: &Binding| CellValue::as_words(each.level, each.bound_words())).width(124.0),
        TableColumn::number("Before", |each: &Binding| CellValue::as_words(each.before, each.words(each.before))),
        TableColumn::number("Members", |each: &Binding| CellValue::count(each.members.len())),
        TableColumn::number("Factor", factor).width(156.0),
        TableColumn::number("Weight moved", |each: &Binding| CellValue::weight_change(each.moved())),
    ];
    let toolbar = |ui: &mut Ui| {
        let about = "Each weight is its weight before, times this common factor, \
                     times the factor of each limit that binds on it.";
        let common = words::factor(limited.common_factor);
        text::strong(ui, Tone::Plain, "Limits that bind");
        text::small(ui, Tone::Muted, format!("Every weight is also {common}")).on_hover_text(about);
    };
    Table::new("binding limits", &limited.binding, columns)
        .keyed((cx.revision, position))
        .show(ui, cx, toolbar);
}
