//! The members, and the additions and deletions.

use crate::market::{Unit, words};
use crate::review::{Before, Change, ChangeKind, Line, Proforma, Trail};
use crate::ui::kit::{Column, Shown, Table, override_tag};
use crate::ui::theme::Tone;

pub fn members_table<'a>(trail: &'a Trail, proforma: &'a Proforma, before: Option<&'a Before>) -> Table<'a, Line> {
    let (universe, frame) = (proforma.universe(), &proforma.frame);
    let mut columns = vec![
        Column::security(trail, false, |line: &Line| line.row),
        Column::text("Ticker", 70.0, |line: &Line| Shown::text(universe.code(line.row)).tone(Tone::Muted)),
    ];
    if let Some(groups) = &frame.groups {
        columns.push(Column::text(&groups.label, 96.0, |line: &Line| {
            Shown::text(groups.name_of(line.row).unwrap_or_default())
        }));
    }
    if trail.has_members() {
        let status = |line: &Line| {
            if line.is_addition { Shown::text("Added").tone(Tone::Good) } else { Shown::text("Kept").tone(Tone::Muted) }
        };
        columns.push(Column::text("Status", 60.0, status));
    }
    columns.push(Column::number("Weight", |line: &Line| Shown::weight(line.weight_pct)));
    if let Some(before) = before {
        columns.push(Column::number("Before", |line: &Line| {
            Shown::weight((!line.is_addition).then(|| before.of(line.row))).tone(Tone::Muted)
        }));
        columns.push(
            Column::number("Change", |line: &Line| Shown::weight_change(line.weight_pct - before.of(line.row)))
                .width(84.0),
        );
    }
    if trail.weighting.as_ref().is_some_and(|weighting| weighting.steps.len() > 1) {
        columns.push(Column::number("Uncapped", |line: &Line| Shown::weight(line.uncapped_pct).tone(Tone::Muted)));
    }
    let (float_caps, prices) = (frame.cells(crate::methodology::measure::FLOAT_CAP), frame.cells("price"));
    let price = move |line: &Line| {
        let price = prices.number(line.row).unwrap_or_default();
        Shown::as_words(price, words::price(price, universe.currency(line.row)))
    };
    columns.extend([
        Column::number("Index shares", |line: &Line| Shown::fixed(line.index_shares, 0)).width(124.0),
        Column::number("Price", price).width(112.0),
        Column::number("Float cap", move |line: &Line| Shown::number(float_caps.number(line.row), Unit::Usd)),
    ]);
    Table::new("members", &proforma.lines, columns).of_securities(|line| Some(universe.id(line.row)))
}

pub fn changes_table<'a>(trail: &'a Trail, changes: &'a [Change]) -> Table<'a, Change> {
    let name = |change: &Change| Shown::text(&change.name).tag(change.row.and_then(|row| override_tag(trail, row)));
    let kind = |change: &Change| match change.kind {
        ChangeKind::Addition => Shown::text("Added").tone(Tone::Good),
        ChangeKind::Deletion => Shown::text("Deleted").tone(Tone::Bad),
    };
    let columns = [
        Column::text("Security", 230.0, name).stretch(1.0),
        Column::text("Change", 70.0, kind),
        Column::number("Weight", |change: &Change| Shown::weight(change.weight_pct)),
        Column::text("Why", 240.0, |change: &Change| Shown::text(trail.change_reason(change)).tone(Tone::Muted))
            .stretch(4.0),
    ];
    Table::new("changes", changes, columns)
        .of_securities(|change| Some(&change.id))
        .when_empty("No security is added or deleted.")
}
