//! The snapshot as a table.

use egui::Ui;

use super::columns::{Needed, origin_word};
use crate::import::{ColumnMatch, FileReport};
use crate::market::{self, Kind, Origin, Row, Universe, Value, field, words};
use crate::ui::kit::{self, CellValue, Table, TableColumn, text};
use crate::ui::theme::Tone;
use crate::ui::{Cx, decisions};

/// Draws the page. Returns whether the user asked to see the missing columns.
pub fn ui(ui: &mut Ui, cx: &mut Cx<'_>, rows: &[Row], needed: &[Needed]) -> bool {
    let trail = cx.trail();
    let universe = cx.trail().universe();
    kit::heading(ui, "Snapshot", &format!("{} · {}", cx.reviewed.report.source, words::date(trail.request.date)));
    let inferred = universe.columns().iter().filter(|column| column.origin == Origin::Inferred);
    ui.horizontal(|ui| {
        kit::stat(ui, &words::count(universe.len()), "securities", Tone::Plain);
        kit::stat(ui, &words::count(universe.issuer_count()), "issuers", Tone::Plain);
        kit::stat(ui, &words::count(universe.columns().len()), "columns", Tone::Plain);
        kit::stat(ui, &words::count(needed.len()), "needed by the index", Tone::Plain);
        if inferred.clone().next().is_some() {
            let names = words::list(inferred.clone().map(|column| field::label(&column.name)), "and");
            kit::stat(ui, &words::count(inferred.count()), "inferred", Tone::Caution)
                .on_hover_text(format!("Guessed from other columns: {names}."));
        }
    });
    let asked = missing_notice(ui, cx, needed);
    // After the security's name come its id, the columns that the index reads, and then the rest.
    let mut shown: Vec<_> = universe.columns().iter().filter(|column| column.name != field::NAME).collect();
    shown.sort_by_key(|column| (column.name != field::ID, needed.iter().all(|each| each.column != column.name)));
    let columns = [TableColumn::security(trail, true, |row: &Row| *row).width(250.0)];
    let table = Table::new(
        "snapshot",
        rows,
        columns.into_iter().chain(
            shown
                .into_iter()
                .map(|source| column(universe, source, &cx.reviewed.workspace.dataset().reports)),
        ),
    );
    let mut queue = Vec::new();
    let mut beside = Cx { queue: &mut queue, ..*cx };
    table
        .of_securities(|row| Some(universe.id(*row)))
        .show(ui, cx, |ui| match beside.selected() {
            Some(row) => {
                decisions::correct_button(ui, &mut beside, row, &format!("Correct a cell of {}…", universe.code(row)))
            }
            None => drop(text::small(
                ui,
                Tone::Muted,
                "The columns that the index reads come first. Click a row to correct it",
            )),
        });
    cx.queue.append(&mut queue);
    asked
}

/// Warns of any missing columns. Returns whether the user asked to see them.
fn missing_notice(ui: &mut Ui, cx: &Cx<'_>, needed: &[Needed]) -> bool {
    let missing = needed.iter().filter(|each| each.stops_the_review()).count();
    missing > 0
        && kit::callout(ui, Tone::Caution, |ui| {
            let row = ui.horizontal_wrapped(|ui| {
                let index = cx.trail().methodology().name();
                let columns = words::counted(missing, "column", "columns");
                ui.label(format!("{index} needs {columns} that this data lacks."));
                kit::primary_button(ui, "Supply or waive them").clicked()
            });
            row.inner
        })
}

/// The table's column for one column of the snapshot.
fn column<'a>(universe: &'a Universe, source: &'a market::Column, files: &[FileReport]) -> TableColumn<'a, Row> {
    // The user's own columns keep the headers that they came with: "P/E", and not "P e".
    let mut read = files.iter().flat_map(|file| &file.columns);
    let own = read.find(|column| column.basis == ColumnMatch::Own && column.field.as_ref() == Some(&source.name));
    let label = own.map_or_else(|| field::label(&source.name), |column| column.header.clone());
    let kind = source.kind();
    let title = match source.origin {
        Origin::Read => label,
        origin => format!("{label} ({})", origin_word(origin).to_lowercase()),
    };
    let tone = if source.origin == Origin::Inferred { Tone::Muted } else { Tone::Plain };
    let cell = move |row: &Row| {
        let shown = match (source.cells.get(*row), kind) {
            (Value::Number(price), _) if source.name == field::PRICE => {
                CellValue::as_words(price, words::price(price, universe.currency(*row)))
            }
            (Value::Number(number), Kind::Number(unit)) => CellValue::number(number, unit),
            (value, _) => CellValue::as_words(value, words::value(value, kind)),
        };
        shown.tone(tone)
    };
    match kind {
        Kind::Number(_) => {
            TableColumn::number(title, cell).width(if source.name == field::PRICE { 116.0 } else { 90.0 })
        }
        Kind::Text | Kind::List if source.name != field::ID => TableColumn::text(title, 140.0, cell),
        Kind::Country => TableColumn::text(title, 120.0, cell),
        _ => TableColumn::text(title, 100.0, cell),
    }
}
