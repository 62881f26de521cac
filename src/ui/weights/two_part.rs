//! Two-part linear capping: each weight after against its weight before, on the fitted line.

use egui::{Align2, Pos2, Ui, vec2};
use egui_extras::{Size, StripBuilder};
use rust_decimal::Decimal;

use super::before_after::BeforeAfter;
use crate::market::{Unit, to_f64, words};
use crate::review::{Capping, Fit};
use crate::ui::Cx;
use crate::ui::kit::{self, Axis, AxisRange, text};
use crate::ui::theme::{self, palette};

pub const TITLE: &str = "Weight after, against weight before";

/// A panel for each group that has a line of its own.
pub fn ui(ui: &mut Ui, cx: &mut Cx<'_>, weights: &BeforeAfter<'_>, capping: &Capping) {
    StripBuilder::new(ui)
        .sizes(Size::remainder(), capping.fits.len())
        .horizontal(|mut strip| {
            for fit in &capping.fits {
                strip.cell(|ui| panel(ui, cx, weights, capping, fit));
            }
        });
}

fn panel(ui: &mut Ui, cx: &mut Cx<'_>, weights: &BeforeAfter<'_>, capping: &Capping, fit: &Fit) {
    let palette = palette(ui);
    let top = fit.line.top;
    let kink = fit.line.kink;
    let x = Axis::in_unit(AxisRange::linear(0.0, to_f64(top.before) * 1.03).padded(0.02), Unit::Percent)
        .title("Weight before");
    let y = Axis::in_unit(AxisRange::linear(0.0, to_f64(fit.cap) * 1.18).padded(0.02), Unit::Percent);
    let large = weights
        .step
        .and_then(|step| step.at.step.rule.concentration())
        .map(|rule| rule.large_pct.0);
    let units = fit.units.iter().map(|unit| &capping.units[*unit]);
    let area = kit::plot(ui, &x, &y.title(fit.group.as_deref().unwrap_or_default()), |items, area| {
        items.line([[0.0; 2], [area.x.max.min(area.y.max); 2]], 1.0, palette.line);
        let limits = large.map(|pct| (pct.min(fit.cap), palette.muted));
        for (pct, color) in [(fit.cap, palette.text)].into_iter().chain(limits) {
            items.dashed_line([area.x.min, area.x.max].map(|x| [x, to_f64(pct)]), color);
        }
        let corners = [[Decimal::ZERO; 2], [kink.before, kink.after], [top.before, top.after]];
        items.line(corners.map(|corner| corner.map(to_f64)), 1.5, palette.accent);
        for [before, after] in units
            .clone()
            .map(|unit| [unit.weight(weights.before), unit.weight(weights.after)])
        {
            // A rim in the page's colour keeps overlapping dots apart.
            for (radius, color) in [(4.5, palette.page), (3.5, if after < before { palette.bad } else { palette.good })]
            {
                items.points([[before, after].map(to_f64)], radius, color);
            }
        }
    });
    let point = |before: Decimal, after: Decimal| area.point(to_f64(before), to_f64(after));
    let label = |at: Pos2, anchor: Align2, words: &str, color| {
        let label = text::one_line(ui, words, theme::regular(11.5), color, area.rect.width());
        let spot = anchor.anchor_size(at, label.size());
        let inside = spot.min.x.min(area.rect.right() - spot.width()).max(area.rect.left());
        text::paint(ui, egui::pos2(inside, spot.min.y), Align2::LEFT_TOP, label);
    };
    let cap = point(Decimal::ZERO, fit.cap);
    let words = format!("{} cap", words::exact(fit.cap, Unit::Percent));
    label(cap + vec2(4.0, -2.0), Align2::LEFT_BOTTOM, &words, palette.text);
    if let Some(pct) = large {
        let large = point(Decimal::ZERO, pct.min(fit.cap));
        let words = format!("{} counts as large", words::exact(pct, Unit::Percent));
        label(large + vec2(4.0, 2.0), Align2::LEFT_TOP, &words, palette.muted);
    }
    let at_kink = point(kink.before, kink.after);
    let at_top = point(top.before, top.after);
    let dots: Vec<_> = units
        .map(|unit| (point(unit.weight(weights.before), unit.weight(weights.after)), unit))
        .collect();
    let selected = cx.selected().and_then(|row| weights.weighting.member(row));
    for (at, unit) in &dots {
        if selected.is_some_and(|member| unit.members.contains(&member)) {
            ui.painter().circle_stroke(*at, 6.0, (1.5, palette.accent));
        }
    }
    ui.painter().circle_stroke(at_kink, 6.5, (1.5, palette.text));
    let shift = |before, after| format!("{} → {}", words::weight(before), words::weight(after));
    let at_the = words::ordinal(fit.line.kink_rank);
    let words = format!("Kink at the {at_the}: {}", shift(kink.before, kink.after));
    label(at_kink + vec2(8.0, 8.0), Align2::LEFT_TOP, &words, palette.text);
    let heaviest = dots
        .iter()
        .max_by_key(|(_, unit)| unit.weight(weights.before))
        .map_or("", |(_, unit)| &unit.name);
    let above = egui::pos2(at_top.x, if at_top.y - cap.y < 22.0 { cap.y } else { at_top.y } - 5.0);
    let name = if area.rect.width() > 330.0 { heaviest } else { "Heaviest" };
    label(above, Align2::RIGHT_BOTTOM, &format!("{name}: {}", shift(top.before, top.after)), palette.bad);
    if let Some((at, unit)) = area.hovered(dots.iter(), |(at, _)| *at) {
        ui.painter().circle_stroke(*at, 5.0, (1.5, palette.text));
        let words = format!("{}\n{}", unit.name, weights.shift(&unit.members));
        if area.tooltip(words) {
            cx.select(weights.row(unit.members[0]));
        }
    }
}
