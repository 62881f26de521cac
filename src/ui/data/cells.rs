//! The problems of single cells and rows, as a table.

use crate::import::{Problem, Remedy};
use crate::ui::kit::{CellValue, Table, TableColumn};

/// A remedy in the window's words, for a dialog that has a button for it.
pub fn beside_buttons(remedy: Remedy, problem: &Problem) -> String {
    match remedy {
        Remedy::GiveRates => "Fill in usd_rate, or give a file of rates.".into(),
        Remedy::ChooseSheet | Remedy::BlankUnreadable | Remedy::AnswerInMapping => remedy.plain(problem),
    }
}

/// A row for each problem. `with_files` adds a column that names the problem's file.
pub fn cells_table<'a>(name: &'a str, problems: &'a [Problem], with_files: bool) -> Table<'a, Problem> {
    let file = TableColumn::text("File", 150.0, |problem: &Problem| CellValue::text(&*problem.file));
    let line = TableColumn::number("Line", |problem: &Problem| CellValue::fixed(problem.line.map(Into::into), 0));
    let security = TableColumn::text("Security", 120.0, |problem: &Problem| {
        CellValue::text(problem.security.as_deref().unwrap_or_default())
    });
    let column = TableColumn::text("Column", 130.0, |problem: &Problem| {
        CellValue::text(problem.column.as_deref().unwrap_or_default())
    });
    let text = TableColumn::text("Problem", 240.0, |problem: &Problem| CellValue::text(problem.text(beside_buttons)));
    let with_ids = problems.iter().any(|problem| problem.security.is_some());
    let columns = [
        with_files.then_some(file),
        Some(line.width(60.0)),
        with_ids.then_some(security),
        Some(column),
        Some(text.stretch(1.0)),
    ];
    Table::new(name, problems, columns.into_iter().flatten())
}
