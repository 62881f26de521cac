//! Each limit on the final weights, with its actual value and headroom.

use crate::market::words;
use crate::review::LimitCheck;
use crate::ui::kit::{Column, Shown, Table};
use crate::ui::theme::Tone;

pub fn checklist(checks: &[LimitCheck]) -> Table<'_, LimitCheck> {
    // Four decimals, so that a weight just inside its cap does not seem to sit on it.
    let points = |pct| Shown::as_words(pct, words::fixed(pct, 4) + "%");
    let verdict = |check: &LimitCheck| {
        if check.passes() { Shown::text("✓ Pass").tone(Tone::Good) } else { Shown::text("✗ Fail").tone(Tone::Bad) }
    };
    let columns = [
        Column::text("Check", 200.0, |check: &LimitCheck| Shown::text(&check.label)).stretch(1.0),
        Column::number("Limit", |check: &LimitCheck| Shown::as_words(check.limit_pct, check.limit_words()))
            .width(116.0),
        Column::number("Actual", move |check: &LimitCheck| points(check.actual_pct)).width(96.0),
        Column::number("Headroom", move |check: &LimitCheck| points(check.headroom_pct()).tone(Tone::Muted)),
        Column::text("Result", 70.0, verdict),
    ];
    Table::new("checklist", checks, columns)
}
