//! Each security's style score against the tilt that it earns.

use egui::Ui;
use egui_plot::{MarkerShape, Points};

use super::marks::{self, ThresholdLine};
use crate::market::{Unit, to_f64, words};
use crate::methodology::{Setting, Side};
use crate::review::{Screen, StyleScores};
use crate::ui::Cx;
use crate::ui::kit::{self, Axis, AxisRange};
use crate::ui::theme::palette;

/// The scores beyond this percentile at each end are drawn on the edge.
const TAIL_PCT: f64 = 1.0;
const MOST_DOTS: usize = 3000;

pub fn chart(ui: &mut Ui, cx: &mut Cx<'_>, screen: &Screen, scores: &StyleScores) {
    let Some(high) = scores.score_at(TAIL_PCT) else { return };
    let Some(low) = scores.score_at(100.0 - TAIL_PCT) else { return };
    let rule = &scores.rule;
    let palette = palette(ui);
    let x = Axis::in_unit(AxisRange::linear(low, high).padded(0.005), Unit::Plain).title("Score, from growth to value");
    let side = if rule.side == Side::Value { "Value tilt" } else { "Growth tilt" };
    let y = Axis::new(AxisRange::linear(-0.06, 1.06), |tick| words::fixed(tick, 1)).title(side);
    let limits = [
        ("growth_from_pct", rule.growth_from_pct.0, "growth from", true),
        ("value_to_pct", rule.value_to_pct.0, "value to", false),
    ];
    let lines = limits.map(|(key, pct, word, label_left)| {
        let label = format!("{word} {}", words::exact(pct, Unit::Percent));
        Some(ThresholdLine { x: scores.score_at(to_f64(pct))?, label, is_buffer: true, label_left, key: Some(key) })
    });
    let point = |row| [scores.score(row).clamp(low, high), to_f64(scores.tilt(row))];
    let drawn = screen.came_in().step_by(screen.counts.came_in.div_ceil(MOST_DOTS).max(1));
    let area = kit::plot(ui, &x, &y, |items, area| {
        for color in marks::LAYERS.into_iter().rev().map(|verdict| marks::color(palette, verdict)) {
            let rows = drawn.clone().filter(|row| marks::color(palette, screen.verdict(*row)) == color);
            // Squares are cheaper to draw than discs, and there are thousands.
            items.add(
                Points::new("", rows.map(point).collect::<Vec<_>>())
                    .shape(MarkerShape::Square)
                    .radius(2.8)
                    .color(color),
            );
        }
        lines.iter().flatten().for_each(|line| line.add_to(items, area, palette));
    });
    let dot = |row| area.point(point(row)[0], point(row)[1]);
    for line in lines.iter().flatten() {
        line.handle(ui, cx, &area, screen, |x| {
            let better = screen.came_in().filter(|row| scores.score(*row) > x).count();
            Setting::Number((better * 100 / screen.counts.came_in).into())
        });
    }
    let nearest = area.hovered(drawn, |row| dot(*row));
    for row in nearest.into_iter().chain(cx.selected().filter(|row| screen.entered(*row))) {
        ui.painter().circle_stroke(dot(row), 5.5, (2.0, palette.text));
    }
    if let Some(row) = nearest {
        marks::hover_security(cx, &area, screen, row);
    }
}
