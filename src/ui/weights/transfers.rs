//! The table of who gave and who received; or, where nobody did, of the members by weight.

use egui::Ui;
use rust_decimal::Decimal;

use super::before_after::{BeforeAfter, BeforeAfterKey};
use crate::methodology::Factor;
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{CellValue, Table, TableColumn, text};
use crate::ui::theme::Tone;

/// A member, and what it and all those above it hold.
type Line = (usize, Decimal);

#[derive(Default)]
pub struct Transfers {
    lines: Memo<BeforeAfterKey, Vec<Line>>,
}

/// The largest moves first, either way.
fn movers(weights: &BeforeAfter<'_>) -> Vec<usize> {
    let mut members = weights.heaviest_first();
    members.retain(|member| !weights.change(*member).is_zero());
    members.sort_by_cached_key(|member| std::cmp::Reverse(weights.change(*member).abs()));
    members
}

/// The column that this step multiplies by, which is why a member gains or loses.
fn factor<'a>(weights: &BeforeAfter<'a>) -> Option<&'a str> {
    let rule = weights.step?.at.step.rule.weight()?;
    rule.times
        .values()
        .find_map(|factor| if let Factor::Field { field, .. } = factor { Some(field.as_str()) } else { None })
}

impl Transfers {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, weights: &BeforeAfter<'_>, moves: bool) {
        let lines = self.lines.get(weights.key, || {
            let add = |sum: &mut Decimal, member: usize| {
                *sum += weights.after[member];
                Some((member, *sum))
            };
            if moves { movers(weights) } else { weights.heaviest_first() }
                .into_iter()
                .scan(Decimal::ZERO, add)
                .collect()
        });
        let trail = cx.trail();
        let after = |line: &Line| CellValue::weight(weights.after[line.0]);
        let mut columns = vec![TableColumn::security(trail, false, |line: &Line| weights.row(line.0)).width(126.0)];
        let frame = &weights.weighting.frame;
        if let Some(field) = factor(weights).filter(|_| ui.available_width() > 484.0) {
            let value = move |line: &Line| {
                CellValue::as_words(frame.number(field, weights.row(line.0)), frame.words(field, weights.row(line.0)))
                    .tone(Tone::Muted)
            };
            columns.push(TableColumn::number(frame.index.label(field), value));
        } else if let Some(groups) = frame.groups.as_ref().filter(|_| ui.available_width() > 600.0) {
            columns.push(TableColumn::text(&groups.label, 92.0, |line: &Line| {
                CellValue::text(groups.name_of(weights.row(line.0)).unwrap_or_default()).tone(Tone::Muted)
            }));
        }
        let title = if moves {
            columns.extend([
                TableColumn::number("Before", |line: &Line| CellValue::weight(weights.before[line.0])).width(86.0),
                TableColumn::number("After", after).width(86.0),
                TableColumn::number("Change", |line: &Line| CellValue::weight_change(weights.change(line.0)))
                    .width(94.0),
            ]);
            "Who gave and who received"
        } else {
            columns.extend([
                TableColumn::number("Weight", after).width(86.0),
                TableColumn::number("Running total", |line: &Line| CellValue::weight(line.1).tone(Tone::Muted)),
            ]);
            "Members by weight"
        };
        Table::new("weights", lines, columns)
            .keyed(weights.key)
            .of_securities(|line| Some(trail.universe().id(weights.row(line.0))))
            .show(ui, cx, |ui| drop(text::strong(ui, Tone::Plain, title)));
    }
}
