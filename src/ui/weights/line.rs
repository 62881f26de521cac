//! Two-part linear capping as it is: each weight after against its weight before, on the line that made it.

use egui::{Align2, Pos2, Rect, Ui, UiBuilder, vec2};
use rust_decimal::Decimal;

use super::scene::Scene;
use crate::market::{Unit, to_f64, words};
use crate::review::{Capping, Fit};
use crate::ui::Cx;
use crate::ui::kit::{Axis, Canvas, text};
use crate::ui::theme::{self, palette};

pub const TITLE: &str = "Weight after, against weight before";
/// How near to a dot the pointer must be.
const REACH: f32 = 14.0;

/// A panel for each group that has a line of its own.
pub fn ui(ui: &mut Ui, cx: &mut Cx<'_>, scene: &Scene<'_>, capping: &Capping) {
    let whole = ui.available_rect_before_wrap();
    let width = whole.width() / capping.fits.len() as f32;
    for (place, fit) in capping.fits.iter().enumerate() {
        let rect = Rect::from_min_size(whole.min + vec2(width * place as f32, 0.0), vec2(width, whole.height()));
        panel(&mut ui.new_child(UiBuilder::new().id_salt(place).max_rect(rect)), cx, scene, capping, fit);
    }
    ui.advance_cursor_after_rect(whole);
}

fn panel(ui: &mut Ui, cx: &mut Cx<'_>, scene: &Scene<'_>, capping: &Capping, fit: &Fit) {
    let (palette, top, kink) = (palette(ui), fit.line.top, fit.line.kink);
    let canvas =
        Canvas::new(ui, Axis::linear(0.0, to_f64(top.before) * 1.05), Axis::linear(0.0, to_f64(fit.cap) * 1.2));
    let percent = |tick| words::number(Canvas::decimal(tick), Unit::Percent);
    canvas.y_axis(ui, fit.group.as_deref().unwrap_or_default(), percent);
    canvas.x_axis(ui, "Weight before", percent);
    let point = |before: Decimal, after: Decimal| canvas.point(to_f64(before), to_f64(after));
    let label = |at: Pos2, anchor: Align2, words: &str, color| {
        let label = text::one_line(ui, words, theme::regular(11.5), color, canvas.rect.width());
        let spot = anchor.anchor_size(at, label.size());
        let inside = spot.min.x.min(canvas.rect.right() - spot.width()).max(canvas.rect.left());
        text::paint(ui, egui::pos2(inside, spot.min.y), Align2::LEFT_TOP, label);
    };
    let (origin, unchanged) = (canvas.point(0.0, 0.0), canvas.x.max.min(canvas.y.max));
    ui.painter().line_segment([origin, canvas.point(unchanged, unchanged)], (1.0, palette.line));
    let cap = point(Decimal::ZERO, fit.cap);
    Canvas::dashed(ui, cap, egui::pos2(canvas.rect.right(), cap.y), palette.text);
    label(
        cap + vec2(4.0, -2.0),
        Align2::LEFT_BOTTOM,
        &format!("{} cap", words::exact(fit.cap, Unit::Percent)),
        palette.text,
    );
    if let Some(rule) = scene.step.and_then(|step| step.at.step.rule.concentration()) {
        let large = point(Decimal::ZERO, rule.large_pct.0.min(fit.cap));
        Canvas::dashed(ui, large, egui::pos2(canvas.rect.right(), large.y), palette.muted);
        let words = format!("{} counts as large", words::exact(rule.large_pct.0, Unit::Percent));
        label(large + vec2(4.0, 2.0), Align2::LEFT_TOP, &words, palette.muted);
    }
    let (at_kink, at_top) = (point(kink.before, kink.after), point(top.before, top.after));
    ui.painter().line(vec![origin, at_kink, at_top], (1.5, palette.accent));
    let units = fit.units.iter().map(|unit| &capping.units[*unit]);
    let dots: Vec<_> = units.map(|unit| (point(unit.weight(scene.before), unit.weight(scene.after)), unit)).collect();
    let selected = cx.selected().and_then(|row| scene.weighting.member(row));
    for (at, unit) in &dots {
        let gave = unit.weight(scene.after) < unit.weight(scene.before);
        ui.painter().circle(*at, 3.5, if gave { palette.bad } else { palette.good }, (1.0, palette.page));
        if selected.is_some_and(|member| unit.members.contains(&member)) {
            ui.painter().circle_stroke(*at, 6.0, (1.5, palette.accent));
        }
    }
    ui.painter().circle_stroke(at_kink, 6.5, (1.5, palette.text));
    let shift = |before, after| format!("{} → {}", words::weight(before), words::weight(after));
    let at_the = words::ordinal(fit.line.kink_rank);
    label(
        at_kink + vec2(8.0, 8.0),
        Align2::LEFT_TOP,
        &format!("Kink at the {at_the}: {}", shift(kink.before, kink.after)),
        palette.text,
    );
    let heaviest = dots.iter().max_by_key(|(_, unit)| unit.weight(scene.before)).map_or("", |(_, unit)| &unit.name);
    let above = egui::pos2(at_top.x, if at_top.y - cap.y < 22.0 { cap.y } else { at_top.y } - 5.0);
    let name = if canvas.rect.width() > 330.0 { heaviest } else { "Heaviest" };
    label(above, Align2::RIGHT_BOTTOM, &format!("{name}: {}", shift(top.before, top.after)), palette.bad);
    let Some(pointer) = canvas.response.hover_pos() else { return };
    let nearest = dots.iter().min_by(|a, b| a.0.distance(pointer).total_cmp(&b.0.distance(pointer)));
    if let Some((at, unit)) = nearest.filter(|(at, _)| at.distance(pointer) < REACH) {
        ui.painter().circle_stroke(*at, 5.0, (1.5, palette.text));
        let words = format!("{}\n{}", unit.name, scene.shift(&unit.members));
        if canvas.response.clone().on_hover_text_at_pointer(words).clicked() {
            cx.select(scene.row(unit.members[0]));
        }
    }
}
