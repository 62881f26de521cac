//! The companies that this review moves from one size index to another.

use egui::Ui;

use crate::market::Unit;
use crate::methodology::{Entity, SelectionRule};
use crate::review::Screen;
use crate::ui::Cx;
use crate::ui::job::{CRASHED, Job};
use crate::ui::kit::{self, CellValue, Table, TableColumn};
use crate::ui::theme::Tone;
use crate::workspace::SizeMove;

#[derive(Default)]
pub struct Moves {
    /// The moves, with the revision that they were found for.
    job: Job<u64, (u64, Vec<SizeMove>)>,
}

impl Moves {
    /// Returns whether the screen sorts companies into size indices, so that there can be moves.
    pub fn apply_to(screen: &Screen) -> bool {
        match screen.at.step.rule.selection() {
            Some(SelectionRule::Rank(rank)) => rank.of == Entity::Issuer && screen.at.index.base().is_some(),
            rule => matches!(rule, Some(SelectionRule::SizeBand(_) | SelectionRule::Less(_))),
        }
    }

    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, toolbar: impl FnOnce(&mut Ui)) {
        let reviewed = cx.reviewed;
        let revision = cx.revision;
        self.job.want(ui, revision, || {
            let reviewed = reviewed.clone();
            move |_: &_| Some((revision, reviewed.size_moves()))
        });
        if self.job.has_crashed() {
            ui.horizontal(toolbar);
            return kit::empty_state(ui, "The other size indices were not run", CRASHED, |_| {});
        }
        let Some((made_at, moves)) = self.job.value() else {
            ui.horizontal(toolbar);
            return kit::empty_state(ui, "Running the other size indices", "", |ui| {
                ui.spinner();
            });
        };
        let columns = [
            TableColumn::text("Company", 180.0, |each: &SizeMove| CellValue::text(&each.name)).stretch(1.0),
            TableColumn::number("Market cap", |each: &SizeMove| CellValue::number(each.market_cap, Unit::Usd)),
            TableColumn::text("Move", 70.0, |each: &SizeMove| {
                if each.is_up {
                    CellValue::text("↑ up").tone(Tone::Good)
                } else {
                    CellValue::text("↓ down").tone(Tone::Bad)
                }
            }),
            TableColumn::text("Smallest index before", 150.0, |each: &SizeMove| CellValue::text(&each.from))
                .stretch(1.0),
            TableColumn::text("After", 150.0, |each: &SizeMove| CellValue::text(&each.to)).stretch(1.0),
        ];
        let table = Table::new("moves between size indices", moves, columns)
            .keyed(made_at)
            .of_securities(|each| Some(&each.id));
        table
            .when_empty(if cx.trail().has_members() {
                "No company moves between the size indices whose members are known."
            } else {
                "Moves need the current members."
            })
            .show(ui, cx, toolbar);
    }
}
