//! Why each weight is not what it was at the last review.

use crate::review::{Attribution, Cause, WeightChange};
use crate::ui::kit::{CellValue, Table, TableColumn};
use crate::ui::theme::Tone;

/// Returns a column for each cause that contributes to any row.
pub fn cause_columns<'a, T: 'a>(rows: &[T], attribution: fn(&T) -> &Attribution) -> Vec<TableColumn<'a, T>> {
    let column = |cause: Cause| {
        let cell = move |row: &T| {
            CellValue::weight_change(attribution(row).has(cause).then(|| attribution(row).of(cause))).tone(Tone::Plain)
        };
        TableColumn::number(cause.label(), cell).width(88.0)
    };
    Cause::ALL
        .into_iter()
        .filter(|cause| rows.iter().any(|row| attribution(row).has(*cause)))
        .map(column)
        .collect()
}

pub fn causes_table(changes: &[WeightChange]) -> Table<'_, WeightChange> {
    let columns = [
        TableColumn::text("Security", 190.0, |change: &WeightChange| CellValue::text(&change.name)).stretch(1.0),
        TableColumn::number("Last review", |change: &WeightChange| {
            CellValue::weight(change.then_pct).tone(Tone::Muted)
        }),
        TableColumn::number("Now", |change: &WeightChange| CellValue::weight(change.now_pct)),
        TableColumn::number("Change", |change: &WeightChange| CellValue::weight_change(change.causes.total()))
            .width(88.0),
    ];
    Table::new("causes", changes, columns.into_iter().chain(cause_columns(changes, |change| &change.causes)))
        .of_securities(|change| Some(&change.id))
        .when_empty("This needs the last review's weights. Open its members.csv as the current members.")
}
