//! One of the snapshot's files: what was detected in it, its columns, and how it was joined.

use egui::Ui;

use super::cells::cells_table;
use super::columns::{Needed, origin_word};
use super::mapper::Mapper;
use super::{Load, adding, snapshot_fields};
use crate::import::{AddedColumn, Conflict, FileReport, JoinKey, JoinReport, MappedFile, Mapping, SetAside};
use crate::market::{Origin, field, words};
use crate::ui::kit::{self, CellValue, PathPrompt, Table, TableColumn, Wanted, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};
use crate::workspace::Workspace;

/// The tables of a file's page, of which one is shown at a time.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum List {
    #[default]
    Columns,
    Added,
    SetAside,
    Blanked,
    Unmatched,
    Conflicts,
}

#[derive(Default)]
pub struct FilePage {
    list: List,
    mapper: Mapper,
}

impl FilePage {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, position: usize, needed: &[Needed]) {
        let data = cx.reviewed.workspace.dataset();
        let Some(report) = data.reports.get(position) else { return };
        let Some(part) = data.files.parts.get(position) else { return };
        let mut mapping = part.mapping.clone();
        let fingerprint = format!("SHA-256 {}…", report.sha256.get(..12).unwrap_or_default());
        kit::heading(ui, &report.name, &fingerprint);
        text::lead(ui, detected(report));
        if let Some(join) = &report.join {
            text::toned(ui, Tone::Muted, matched(join));
        }
        ui.horizontal_wrapped(|ui| {
            sheet_choice(ui, report, &mut mapping);
            if position > 0 {
                join_choices(ui, cx, &mut mapping);
            }
            file_buttons(ui, cx, position, part);
        });
        ui.add_space(2.0);
        self.lists(ui, cx, report, &mut mapping, needed);
        if mapping != part.mapping {
            cx.send(Load::remapping(cx.workspace, position, |old| *old = mapping).start());
        }
    }

    fn lists(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, report: &FileReport, mapping: &mut Mapping, needed: &[Needed]) {
        let unmatched = report.join.as_ref().map_or(&[][..], |join| &join.unmatched);
        let conflicts = report.join.as_ref().map_or(&[][..], |join| &join.conflicts);
        let lists = [
            (List::Columns, "Columns", report.columns.len()),
            (List::Added, "Inferred and added", report.added.len()),
            (List::SetAside, "Set aside", report.set_aside.len()),
            (List::Blanked, "Taken as blank", report.blanked_count),
            (List::Unmatched, "Unmatched", unmatched.len()),
            (List::Conflicts, "Conflicts", conflicts.len()),
        ];
        let lists = lists.into_iter().filter(|(.., count)| *count > 0);
        if lists.clone().all(|(list, ..)| list != self.list) {
            self.list = List::Columns;
        }
        let shown = self.list;
        let labels = lists.map(|(list, label, count)| (list, format!("{label} {}", words::count(count))));
        ui.horizontal_wrapped(|ui| kit::pills(ui, &mut self.list, labels));
        let note = |note: &'static str| move |ui: &mut Ui| _ = text::small(ui, Tone::Muted, note);
        match shown {
            List::Columns => {
                self.mapper.editor(ui, report, mapping, &snapshot_fields(needed));
                self.mapper
                    .table(ui, cx, report, Some(needed), note("Samples are as written → as understood"));
            }
            List::Added => {
                constants(ui, mapping);
                let table = added_table(&report.added, needed).keyed(&report.sha256);
                table.show(ui, cx, note("Inferred columns are guesses. A joined file replaces them."));
            }
            List::SetAside => {
                _ = rows_table(&report.set_aside)
                    .keyed((&report.sha256, 0))
                    .show(ui, cx, note("Not data"))
            }
            List::Unmatched => {
                let table = rows_table(unmatched).keyed((&report.sha256, 1));
                table.show(ui, cx, note("These rows match no single security, and are not used"));
            }
            List::Blanked => {
                cells_table("blank cells", &report.blanked, false).keyed(&report.sha256).show(
                    ui,
                    cx,
                    note("Recorded as a waiver"),
                );
            }
            List::Conflicts => {
                conflicts_table(conflicts)
                    .keyed(&report.sha256)
                    .show(ui, cx, note("The earlier file's value is kept"));
            }
        }
    }
}

/// How the file was read, in one line: "Nasdaq screener · 7,141 rows under the header on line 1 · UTF-8, commas".
fn detected(report: &FileReport) -> String {
    let delimiter = |delimiter| match delimiter {
        ',' => "commas".to_owned(),
        ';' => "semicolons".to_owned(),
        '\t' => "tabs".to_owned(),
        other => format!("“{other}”"),
    };
    let rows = words::counted(report.rows, "row", "rows");
    let facts = [
        report.layout.clone(),
        Some(
            report
                .header_line
                .map_or(rows.clone(), |line| format!("{rows} under the header on line {line}")),
        ),
        report.encoding.map(str::to_owned),
        report.delimiter.map(|mark| format!("split at {}", delimiter(mark))),
        report.sheet.as_ref().map(|sheet| format!("sheet {sheet}")),
        report.date.map(|day| format!("as of {}", words::date(day))),
    ];
    facts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

/// A sentence on how many securities a joined file covers, and by which keys.
fn matched(join: &JoinReport) -> String {
    let ways = join
        .matched_by
        .iter()
        .map(|(way, count)| format!("{} by {}", words::count(*count), way.label()));
    let ways = if join.matched_by.is_empty() { "by issuer".to_owned() } else { words::list(ways, "and") };
    let covered = words::counted(join.covered, "security", "securities");
    format!("It covers {covered} ({ways}), and has no row for {}.", words::count(join.uncovered))
}

/// The list in which the user chooses a workbook's sheet. It is shown only if there are several.
pub fn sheet_choice(ui: &mut Ui, report: &FileReport, mapping: &mut Mapping) {
    if report.sheets.len() > 1 {
        let current = report.sheet.as_deref().unwrap_or_default();
        let sheets = report.sheets.iter();
        if let Some(sheet) =
            kit::choice(ui, "Sheet", &format!("Sheet {current}"), 170.0, sheets.map(|name| (name, name)))
        {
            mapping.sheet = Some(sheet.clone());
        }
    }
}

/// The lists in which the user chooses the key that a file is joined on, and what the file supplies.
fn join_choices(ui: &mut Ui, cx: &Cx<'_>, mapping: &mut Mapping) {
    let keys = [
        (None, "Match on any key"),
        (Some(JoinKey::Id), "Match on id"),
        (Some(JoinKey::Isin), "Match on ISIN"),
        (Some(JoinKey::Ticker), "Match on ticker"),
        (Some(JoinKey::Issuer), "Match on issuer"),
    ];
    let current = keys
        .iter()
        .find(|(key, _)| *key == mapping.join_on)
        .map_or("", |(_, label)| label);
    mapping.join_on = kit::choice(ui, "Key", current, 160.0, keys).unwrap_or(mapping.join_on);
    let gives = |column: Option<&str>| {
        column.map_or("Gives its columns".to_owned(), |column| format!("Gives “{}”", field::label(column)))
    };
    let parent = std::iter::once_with(|| Some(adding::parent_column(cx.workspace)));
    let choices = [None]
        .into_iter()
        .chain(parent)
        .map(|column| (column.clone(), gives(column.as_deref())));
    if let Some(column) = kit::choice(ui, "Use", &gives(mapping.supplies.as_deref()), 220.0, choices) {
        mapping.supplies = column;
    }
}

fn file_buttons(ui: &mut Ui, cx: &mut Cx<'_>, position: usize, part: &MappedFile) {
    if ui
        .button("Save mapping…")
        .on_hover_text("Beside the file, it is used whenever the file is read")
        .clicked()
    {
        let mut part = part.clone();
        if position == 0 {
            part.mapping.waive = cx.trail().waived.iter().map(|missing| missing.column.clone()).collect();
        }
        cx.send(save_mapping(&part));
    }
    if ui.button("Load mapping…").clicked() {
        cx.send(ask_for_mapping(&part.source.name, move |open, mapping| {
            Load::remapping(open, position, |old| *old = mapping)
        }));
    }
    if position > 0 && ui.button("Remove").clicked() {
        let doing = format!("Removing {}", part.source.name);
        let load = Load::changing(cx.workspace, doing, |files| {
            if position < files.parts.len() {
                files.parts.remove(position);
            }
        });
        cx.send(load.start());
    }
}

/// Asks for a saved mapping of `file`, and starts the load that `then` makes with it.
pub fn ask_for_mapping(file: &str, then: impl FnOnce(&Workspace, Mapping) -> Load + Send + 'static) -> Command {
    let load = move |path: std::path::PathBuf| {
        Command::work("Opening the mapping", move |open| match Mapping::read(&path) {
            Ok(mapping) => then(open, mapping).start(),
            Err(error) => Command::fail("The mapping was not loaded", &error),
        })
    };
    let about = format!("It replaces the mapping of {file}.");
    Command::show(PathPrompt::new("Load a mapping", Wanted::File, load).about(about))
}

pub fn save_mapping(part: &MappedFile) -> Command {
    let name = Mapping::path_beside(part.source.name.as_ref());
    let text = part.mapping.to_toml();
    let saved = Command::MappingSaved(part.source.clone());
    kit::export_file_then("Save the mapping", &name.to_string_lossy(), saved, move || Ok(text.into_bytes()))
}

/// A button to take back each of the user's constants.
fn constants(ui: &mut Ui, mapping: &mut Mapping) {
    if !mapping.constants.is_empty() {
        ui.horizontal_wrapped(|ui| {
            let label = |name: &str, value: &str| format!("Remove the constant {}: {value}", field::label(name));
            mapping
                .constants
                .retain(|name, value| !kit::pill(ui, false, &label(name, value)).clicked());
        });
    }
}

fn added_table<'a>(added: &'a [AddedColumn], needed: &'a [Needed]) -> Table<'a, AddedColumn> {
    let origin = |added: &AddedColumn| {
        let tone = if added.origin == Origin::Inferred { Tone::Caution } else { Tone::Plain };
        CellValue::text(origin_word(added.origin)).tone(tone)
    };
    let serves = |added: &AddedColumn| {
        let steps = needed
            .iter()
            .filter(|each| each.column == added.field)
            .flat_map(|each| &each.steps);
        CellValue::text(words::list(steps, "and"))
    };
    let columns = [
        TableColumn::text("Column", 150.0, |added: &AddedColumn| CellValue::text(field::label(&added.field))),
        TableColumn::text("Origin", 84.0, origin),
        TableColumn::text("How", 260.0, |added: &AddedColumn| CellValue::text(&added.how).tone(Tone::Muted))
            .stretch(3.0),
        TableColumn::text("Serves", 150.0, serves).stretch(1.0),
    ];
    Table::new("added columns", added, columns)
}

fn rows_table(rows: &[SetAside]) -> Table<'_, SetAside> {
    let columns = [
        TableColumn::number("Line", |row: &SetAside| CellValue::count(row.line)).width(60.0),
        TableColumn::text("Why", 200.0, |row: &SetAside| CellValue::text(words::capitalised(row.why))),
        TableColumn::text("Row", 240.0, |row: &SetAside| CellValue::text(&row.text).tone(Tone::Muted)).stretch(1.0),
    ];
    Table::new("unused rows", rows, columns)
}

fn conflicts_table(conflicts: &[Conflict]) -> Table<'_, Conflict> {
    let columns = [
        TableColumn::text("Id", 100.0, |conflict: &Conflict| CellValue::text(&conflict.id)),
        TableColumn::text("Column", 150.0, |conflict: &Conflict| CellValue::text(field::label(&conflict.field)))
            .stretch(1.0),
        TableColumn::text("Kept", 140.0, |conflict: &Conflict| CellValue::text(&conflict.kept)).stretch(1.0),
        TableColumn::text("In this file", 140.0, |conflict: &Conflict| CellValue::text(&conflict.other)).stretch(1.0),
        TableColumn::number("Line", |conflict: &Conflict| CellValue::count(conflict.line)),
    ];
    Table::new("conflicts", conflicts, columns).of_securities(|conflict| Some(&conflict.id))
}
