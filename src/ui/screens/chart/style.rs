//! Each security's style score against the tilt that it earns.

use egui::{Ui, vec2};

use super::marks::{self, Threshold};
use crate::market::{Unit, to_f64, words};
use crate::methodology::{Setting, Side};
use crate::review::{Screen, StyleScores};
use crate::ui::Cx;
use crate::ui::kit::{Axis, Canvas};
use crate::ui::theme::palette;

/// The scores beyond this percentile at each end are drawn on the edge.
const TAIL_PCT: f64 = 1.0;
const MOST_DOTS: usize = 3000;

pub fn chart(ui: &mut Ui, cx: &mut Cx<'_>, screen: &Screen, scores: &StyleScores) {
    let (Some(high), Some(low)) = (scores.score_at(TAIL_PCT), scores.score_at(100.0 - TAIL_PCT)) else { return };
    let (rule, canvas) = (&scores.rule, Canvas::new(ui, Axis::linear(low, high), Axis::linear(-0.06, 1.06)));
    let side = if rule.side == Side::Value { "Value tilt" } else { "Growth tilt" };
    canvas.y_axis(ui, side, |tick| words::fixed(Canvas::decimal(tick), 1));
    canvas.x_axis(ui, "Score, from growth to value", |tick| words::number(Canvas::decimal(tick), Unit::Plain));
    let dot = |row| canvas.point(scores.score(row).clamp(low, high), to_f64(scores.tilt(row)));
    let drawn = screen.came_in().step_by(screen.counts.came_in.div_ceil(MOST_DOTS).max(1));
    for row in drawn.clone() {
        // Small squares cost a tenth of what discs do, and thousands are drawn.
        ui.painter().rect_filled(
            egui::Rect::from_center_size(dot(row), vec2(4.0, 4.0)),
            0,
            marks::color(ui, screen.verdict(row)),
        );
    }
    let marks = [
        ("growth_from_pct", rule.growth_from_pct.0, "growth from", true),
        ("value_to_pct", rule.value_to_pct.0, "value to", false),
    ];
    for (key, pct, word, label_left) in marks {
        let Some(x) = scores.score_at(to_f64(pct)) else { continue };
        let line = Threshold {
            x,
            label: format!("{word} {}", words::exact(pct, Unit::Percent)),
            is_buffer: true,
            label_left,
            key: Some(key),
        };
        line.show(ui, cx, &canvas, screen, |x| {
            let better = screen.came_in().filter(|row| scores.score(*row) > x).count();
            Setting::Number((better * 100 / screen.counts.came_in).into())
        });
    }
    let nearest = canvas.response.hover_pos().and_then(|at| {
        drawn
            .map(|row| (dot(row).distance(at), row))
            .filter(|(distance, _)| *distance < 14.0)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, row)| row)
    });
    for row in nearest.into_iter().chain(cx.selected().filter(|row| screen.entered(*row))) {
        ui.painter().circle_stroke(dot(row), 5.5, (2.0, palette(ui).text));
    }
    if let Some(row) = nearest {
        marks::point_at(cx, &canvas, screen, row);
    }
}
