//! The table of who gave and who received; or, where nobody did, of the members by weight.

use egui::Ui;
use rust_decimal::Decimal;

use super::shown::{ShownWeights, WeightsKey};
use crate::chart::weights::BeforeAfter;
use crate::methodology::Factor;
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{CellValue, Table, TableColumn, text};
use crate::ui::theme::Tone;

struct Line {
    member: usize,
    /// The weight of this member and all those above it, in per cent.
    running_total: Decimal,
}

#[derive(Default)]
pub struct Transfers {
    lines: Memo<WeightsKey, Vec<Line>>,
}

/// Returns the members whose weight changed, the largest gain or loss first.
fn movers(weights: &BeforeAfter<'_>) -> Vec<usize> {
    let mut members = weights.heaviest_first();
    members.retain(|member| !weights.change(*member).is_zero());
    members.sort_by_cached_key(|member| std::cmp::Reverse(weights.change(*member).abs()));
    members
}

/// Returns the column that this step multiplies by, which is why a member gains or loses.
fn factor<'a>(weights: &BeforeAfter<'a>) -> Option<&'a str> {
    let rule = weights.step?.at.step.rule.weight()?;
    rule.times
        .values()
        .find_map(|factor| if let Factor::Field { field, .. } = factor { Some(field.as_str()) } else { None })
}

impl Transfers {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, shown: &ShownWeights<'_>) {
        let weights = &shown.weights;
        let lines = self.lines.get(shown.key, || {
            let add = |sum: &mut Decimal, member: usize| {
                *sum += weights.after[member];
                Some(Line { member, running_total: *sum })
            };
            let members = if shown.moves { movers(weights) } else { weights.heaviest_first() };
            members.into_iter().scan(Decimal::ZERO, add).collect()
        });
        let trail = cx.trail();
        let after = |line: &Line| CellValue::weight(weights.after[line.member]);
        let mut columns =
            vec![TableColumn::security(trail, false, |line: &Line| weights.row(line.member)).width(126.0)];
        let frame = &weights.weighting.frame;
        if let Some(field) = factor(weights).filter(|_| ui.available_width() > 484.0) {
            let value = move |line: &Line| {
                CellValue::as_words(
                    frame.number(field, weights.row(line.member)),
                    frame.words(field, weights.row(line.member)),
                )
                .tone(Tone::Muted)
            };
            columns.push(TableColumn::number(frame.index.label(field), value));
        } else if let Some(groups) = frame.groups.as_ref().filter(|_| ui.available_width() > 600.0) {
            columns.push(TableColumn::text(&groups.label, 92.0, |line: &Line| {
                CellValue::text(groups.name_of(weights.row(line.member)).unwrap_or_default()).tone(Tone::Muted)
            }));
        }
        let title = if shown.moves {
            columns.extend([
                TableColumn::number("Before", |line: &Line| CellValue::weight(weights.before[line.member])).width(86.0),
                TableColumn::number("After", after).width(86.0),
                TableColumn::number("Change", |line: &Line| CellValue::weight_change(weights.change(line.member)))
                    .width(94.0),
            ]);
            "Who gave and who received"
        } else {
            columns.extend([
                TableColumn::number("Weight", after).width(86.0),
                TableColumn::number("Running total", |line: &Line| {
                    CellValue::weight(line.running_total).tone(Tone::Muted)
                }),
            ]);
            "Members by weight"
        };
        Table::new("weights", lines, columns)
            .keyed(shown.key)
            .of_securities(|line| Some(trail.universe().id(weights.row(line.member))))
            .show(ui, cx, |ui| drop(text::strong(ui, Tone::Plain, title)));
    }
}
