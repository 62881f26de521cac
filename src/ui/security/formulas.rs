//! The methodology's own measures, worked out with one security's numbers.

use egui::Ui;

use crate::market::Row;
use crate::review::{Evaluation, Trail};
use crate::ui::kit::{self, text};
use crate::ui::theme::Tone;

pub struct WorkedFormula {
    /// The measure's label and value, such as "Quality: 0.42".
    result: String,
    formula: String,
    /// The formula with the security's numbers in place of the names.
    worked_out: String,
}

pub fn work_out(trail: &Trail, row: Row) -> Vec<WorkedFormula> {
    let Some(frame) = trail.last_frame() else { return Vec::new() };
    let measures = frame
        .index
        .chain()
        .flat_map(|index| &index.definition().measures)
        .filter(|own| frame.has(&own.name));
    let worked = measures.map(|own| WorkedFormula {
        result: format!("{}: {}", frame.index.label(&own.name), frame.words(&own.name, row)),
        formula: own.formula.text().to_owned(),
        worked_out: Evaluation::new(frame, own).worked_out(row),
    });
    worked.collect()
}

pub fn formulas(ui: &mut Ui, worked: &[WorkedFormula]) {
    if !worked.is_empty() {
        kit::section(ui, "Formulas");
    }
    for each in worked {
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            text::strong(ui, Tone::Plain, &each.result);
            text::small(ui, Tone::Muted, &each.formula);
            text::small(ui, Tone::Plain, format!("= {}", each.worked_out));
        });
    }
}
