//! Each limit on the final weights, with its actual value and headroom.

use crate::market::words;
use crate::review::LimitCheck;
use crate::ui::kit::{CellValue, Table, TableColumn};
use crate::ui::theme::Tone;

pub fn checklist(checks: &[LimitCheck]) -> Table<'_, LimitCheck> {
    // Figures have four decimals, so that a weight just inside its cap does not seem to sit on it.
    let points = |check: &LimitCheck, pct| {
        CellValue::as_words(pct, words::fixed(pct, 4) + if check.is_of_weights() { "%" } else { "" })
    };
    let verdict = |check: &LimitCheck| {
        if check.passes() {
            CellValue::text("✓ Pass").tone(Tone::Good)
        } else {
            CellValue::text("✗ Fail").tone(Tone::Bad)
        }
    };
    let columns = [
        TableColumn::text("Check", 200.0, |check: &LimitCheck| CellValue::text(&check.label)).stretch(1.0),
        TableColumn::number("Limit", |check: &LimitCheck| CellValue::as_words(check.limit_pct, check.limit_words()))
            .width(116.0),
        TableColumn::number("Actual", move |check: &LimitCheck| points(check, check.actual_pct)).width(96.0),
        TableColumn::number("Headroom", move |check: &LimitCheck| {
            points(check, check.headroom_pct()).tone(Tone::Muted)
        }),
        TableColumn::text("Result", 70.0, verdict),
    ];
    Table::new("checklist", checks, columns)
}
