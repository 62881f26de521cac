//! What the index needs of the data, with the cures for what is missing.

use egui::{Align, Label, Layout, RichText, ScrollArea, Ui};

use super::caveats::{waive, withdraw};
use super::columns::{ColumnStatus, Needed, origin_word};
use super::mapper::filled;
use super::supply::ColumnSupplier;
use crate::market::{Origin, field, words};
use crate::ui::failure::failure;
use crate::ui::kit::{self, CellValue, Table, TableColumn, text};
use crate::ui::theme::Tone;
use crate::ui::{Cx, MenuAction, Tab};

pub fn ui(ui: &mut Ui, cx: &mut Cx<'_>, needed: &[Needed]) {
    let trail = cx.trail();
    kit::heading(ui, "What the index needs", trail.methodology().name());
    if needed.iter().any(Needed::is_absent) {
        absent(ui, cx, needed);
    } else {
        text::lead(ui, "The data has every column that its steps read.");
    }
    if !needed.iter().any(Needed::stops_the_review) {
        failure(ui, cx);
    }
    let origin = |each: &&Needed| match each.status {
        ColumnStatus::Present(Origin::Inferred) => CellValue::text(origin_word(Origin::Inferred)).tone(Tone::Caution),
        ColumnStatus::Present(origin) => CellValue::text(origin_word(origin)),
        ColumnStatus::Waived | ColumnStatus::Missing => CellValue::text(""),
    };
    let columns = [
        TableColumn::text("Column", 170.0, |each: &&Needed| CellValue::text(field::label(&each.column))).stretch(0.5),
        TableColumn::text("Origin", 84.0, origin),
        TableColumn::number("Filled", |each: &&Needed| filled(each.filled, trail.universe().len())).width(64.0),
        TableColumn::text("Serves", 180.0, |each: &&Needed| CellValue::text(words::list(&each.steps, "and")))
            .stretch(2.0),
        TableColumn::text("Our header", 170.0, |each: &&Needed| CellValue::text(&each.column).tone(Tone::Muted)),
    ];
    let present: Vec<_> = needed.iter().filter(|each| !each.is_absent()).collect();
    let title = format!("{} in the data", words::counted(present.len(), "column is", "columns are"));
    Table::new("needed columns", &present, columns).show(ui, cx, |ui| _ = text::strong(ui, Tone::Plain, title));
}

/// The callout that lists the missing and the waived columns.
fn absent(ui: &mut Ui, cx: &mut Cx<'_>, needed: &[Needed]) {
    let missing = || needed.iter().filter(|each| each.stops_the_review());
    let tone = if missing().next().is_some() { Tone::Caution } else { Tone::Muted };
    kit::callout(ui, tone, |ui| {
        ui.horizontal(|ui| {
            let waivable = || missing().filter(|each| !each.essential).map(|each| each.column.clone());
            let title = match missing().count() {
                0 => "The review goes on without these".to_owned(),
                count => format!("{} missing", words::counted(count, "column is", "columns are")),
            };
            text::strong(ui, Tone::Plain, title);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                // No waiver lets the review go on without an essential column.
                if let Some(essential) = missing().find(|each| each.essential) {
                    let label = format!("Supply “{}”…", field::label(&essential.column));
                    if !cx.workspace.dataset().files.parts.is_empty() && kit::primary_button(ui, &label).clicked() {
                        cx.show(ColumnSupplier::new(essential.column.clone()));
                    }
                    if waivable().next().is_some() && ui.button("Waive the others").clicked() {
                        cx.send(waive(cx.workspace, waivable().collect()));
                    }
                } else if waivable().next().is_some() && kit::primary_button(ui, "Waive and go on").clicked() {
                    cx.send(waive(cx.workspace, waivable().collect()));
                }
                if cx.trail().proforma().is_some() && kit::primary_button(ui, "See the pro-forma").clicked() {
                    cx.send(MenuAction::GoTo(Tab::Proforma));
                }
            });
        });
        text::small(
            ui,
            Tone::Muted,
            "A waived column's test is left out, and a missing free float counts as 100%. Every export says so.",
        );
        ScrollArea::vertical()
            .id_salt("absent")
            .max_height(ui.content_rect().height() * 0.4)
            .show(ui, |ui| {
                ui.set_width(ui.available_width() - 10.0);
                for each in needed.iter().filter(|each| each.is_absent()) {
                    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), |ui| cures(ui, cx, each)));
                }
            });
    });
}

/// The line of one absent column, with its buttons to waive or supply it. The line is laid out from the right.
fn cures(ui: &mut Ui, cx: &mut Cx<'_>, each: &Needed) {
    let label = field::label(&each.column);
    let button = |ui: &mut Ui, verb: &str| {
        let button = ui.add_sized([84.0, 24.0], egui::Button::new(verb));
        button
            .accessible_name(format!("{} {label}", verb.trim_end_matches('…')))
            .clicked()
    };
    match each.status {
        ColumnStatus::Waived if button(ui, "Withdraw") => cx.send(withdraw(each.column.clone(), &cx.trail().waived)),
        ColumnStatus::Missing if each.essential => {
            _ = ui.add_sized([84.0, 24.0], Label::new(RichText::new("Essential").weak()))
        }
        ColumnStatus::Missing if button(ui, "Waive") => cx.send(waive(cx.workspace, vec![each.column.clone()])),
        _ => {}
    }
    if !cx.workspace.dataset().files.parts.is_empty() && button(ui, "Supply…") {
        cx.show(ColumnSupplier::new(each.column.clone()));
    }
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.label(&label);
        ui.add(Label::new(RichText::new(format!("for {}", words::list(&each.steps, "and"))).weak()).truncate());
    });
}
