//! The members, and the additions and deletions.

use crate::market::{Unit, field, words};
use crate::review::{Before, ChangeKind, MemberChange, Proforma, ProformaLine, Trail};
use crate::ui::kit::{CellValue, Table, TableColumn, override_tag};
use crate::ui::theme::Tone;

pub fn members_table<'a>(
    trail: &'a Trail,
    proforma: &'a Proforma,
    before: Option<&'a Before>,
) -> Table<'a, ProformaLine> {
    let universe = proforma.universe();
    let frame = &proforma.frame;
    let mut columns = vec![
        TableColumn::security(trail, false, |line: &ProformaLine| line.row),
        TableColumn::text("Ticker", 70.0, |line: &ProformaLine| {
            CellValue::text(universe.code(line.row)).tone(Tone::Muted)
        }),
    ];
    if let Some(groups) = &frame.groups {
        columns.push(TableColumn::text(&groups.label, 96.0, |line: &ProformaLine| {
            CellValue::text(groups.name_of(line.row).unwrap_or_default())
        }));
    }
    if trail.has_members() {
        let status = |line: &ProformaLine| {
            if line.is_addition {
                CellValue::text("Added").tone(Tone::Good)
            } else {
                CellValue::text("Kept").tone(Tone::Muted)
            }
        };
        columns.push(TableColumn::text("Status", 60.0, status));
    }
    columns.push(TableColumn::number("Weight", |line: &ProformaLine| CellValue::weight(line.weight_pct)));
    if let Some(before) = before {
        columns.push(TableColumn::number("Before", |line: &ProformaLine| {
            CellValue::weight((!line.is_addition).then(|| before.of(line.row))).tone(Tone::Muted)
        }));
        columns.push(
            TableColumn::number("Change", |line: &ProformaLine| {
                CellValue::weight_change(line.weight_pct - before.of(line.row))
            })
            .width(84.0),
        );
    }
    if trail.weighting.as_ref().is_some_and(|weighting| weighting.steps.len() > 1) {
        columns.push(TableColumn::number("Uncapped", |line: &ProformaLine| {
            CellValue::weight(line.uncapped_pct).tone(Tone::Muted)
        }));
    }
    let float_caps = frame.cells(crate::methodology::measure::FLOAT_CAP);
    let prices = frame.cells(field::PRICE);
    let price = move |line: &ProformaLine| {
        let price = prices.number(line.row).unwrap_or_default();
        CellValue::as_words(price, words::price(price, universe.currency(line.row)))
    };
    columns.extend([
        TableColumn::number("Index shares", |line: &ProformaLine| CellValue::fixed(line.index_shares, 0)).width(124.0),
        TableColumn::number("Price", price).width(112.0),
        TableColumn::number("Float cap", move |line: &ProformaLine| {
            CellValue::number(float_caps.number(line.row), Unit::Usd)
        }),
    ]);
    Table::new("members", &proforma.lines, columns).of_securities(|line| Some(universe.id(line.row)))
}

pub fn changes_table<'a>(trail: &'a Trail, changes: &'a [MemberChange]) -> Table<'a, MemberChange> {
    let name =
        |change: &MemberChange| CellValue::text(&change.name).tag(change.row.and_then(|row| override_tag(trail, row)));
    let kind = |change: &MemberChange| match change.kind {
        ChangeKind::Addition => CellValue::text("Added").tone(Tone::Good),
        ChangeKind::Deletion => CellValue::text("Deleted").tone(Tone::Bad),
    };
    let columns = [
        TableColumn::text("Security", 230.0, name).stretch(1.0),
        TableColumn::text("Change", 70.0, kind),
        TableColumn::number("Weight", |change: &MemberChange| CellValue::weight(change.weight_pct)),
        TableColumn::text("Why", 240.0, |change: &MemberChange| {
            CellValue::text(trail.change_reason(change)).tone(Tone::Muted)
        })
        .stretch(4.0),
    ];
    Table::new("changes", changes, columns)
        .of_securities(|change| Some(&change.id))
        .when_empty("No security is added or deleted.")
}
