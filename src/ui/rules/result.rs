//! The pro-forma beside the form, so that each change shows its effect.

use egui::{Frame, Margin, Panel, Ui};

use crate::market::{field, words};
use crate::methodology::catalogue;
use crate::review::{Failure, ProformaLine};
use crate::ui::job::Memo;
use crate::ui::kit::{self, CellValue, Table, TableColumn, text};
use crate::ui::theme::{Tone, palette};
use crate::ui::{Cx, MenuAction, Tab};

pub fn panel(ui: &mut Ui, cx: &mut Cx<'_>, holds: &mut Memo<u64, bool>) {
    let trail = cx.trail();
    let width = (ui.content_rect().width() * 0.235).clamp(290.0, 400.0).round();
    let frame = Frame::new()
        .fill(palette(ui).page)
        .inner_margin(Margin { left: 10, right: 10, top: 14, bottom: 6 });
    Panel::right("result")
        .exact_size(width)
        .resizable(false)
        .frame(frame)
        .show(ui, |ui| match &trail.result {
            Ok(proforma) => {
                if cx.reviewed.workspace.rules().is_unsaved() && !catalogue::has(trail.methodology().id()) {
                    text::small(
                        ui,
                        Tone::Muted,
                        "Until you save, buffers favour the members of the rules before your edits.",
                    );
                }
                for shortfall in &trail.shortfalls {
                    text::small(ui, Tone::Caution, format!("⚠ {}", shortfall.sentence));
                }
                if !*holds.get(cx.revision, || trail.checklist().iter().all(crate::review::LimitCheck::passes)) {
                    text::small(ui, Tone::Bad, "⚠ The final weights break a limit.");
                    crate::ui::what_if::offer_to_hold_caps(ui, cx);
                }
                let columns = [
                    TableColumn::security(trail, false, |line: &ProformaLine| line.row).width(150.0),
                    TableColumn::number("Weight", |line: &ProformaLine| CellValue::weight(line.weight_pct)),
                ];
                let count = words::counted(proforma.lines.len(), "member", "members");
                Table::new("members under these rules", &proforma.lines, columns)
                    .of_securities(|line| Some(trail.universe().id(line.row)))
                    .show(ui, cx, |ui| drop(text::strong(ui, Tone::Plain, count)));
            }
            Err(failure) => kit::callout(ui, Tone::Bad, |ui| {
                text::strong(ui, Tone::Bad, "No pro-forma");
                let Failure::MissingColumns(missing) = failure else { return drop(ui.label(failure.to_string())) };
                let labels = missing.iter().map(|missing| words::in_sentence(&field::label(&missing.column)));
                ui.label(format!("The data has no {}. Choose other columns, or add them.", words::list(labels, "or")));
                if ui.button("Map columns or add a file").clicked() {
                    cx.send(MenuAction::GoTo(Tab::Data));
                }
            }),
        });
}
