//! The largest differences in weight, and the steps behind the differences in membership.

use egui::{Align2, Sense, Stroke, Ui, pos2, vec2};
use rust_decimal::Decimal;

use super::terms::Terms;
use crate::market::{Unit, Universe, field, to_f64, words};
use crate::ui::kit::{self, Axis, AxisRange, text};
use crate::ui::theme::{self, palette};
use crate::ui::{Command, Cx};
use crate::workspace::compare::{BasketComparison, Held, Pair};

const BAR_SLOT: f32 = 40.0;
const CAUSE_HEIGHT: f32 = 20.0;

/// Draws the two charts side by side, leaving out one that has nothing to show.
pub fn charts(ui: &mut Ui, cx: &mut Cx<'_>, comparison: &BasketComparison, terms: &Terms) {
    let causes = comparison.causes();
    let height = (ui.available_height() * 0.4).clamp(150.0, 340.0);
    let differs = comparison.active_share_pct().is_some_and(|pct| !pct.is_zero());
    let share = match (differs, causes.is_empty()) {
        (false, true) => return,
        (false, false) => 0.0,
        (true, false) => 0.62,
        (true, true) => 1.0,
    };
    let width = ui.available_width() * share;
    ui.horizontal_top(|ui| {
        if differs {
            ui.allocate_ui(vec2(width, height), |ui| {
                kit::figure(ui, cx, "largest differences in weight", height, |ui, cx| {
                    weight_differences(ui, cx, comparison, terms)
                });
            });
        }
        if !causes.is_empty() {
            ui.add_space(if differs { 12.0 } else { 0.0 });
            kit::figure(ui, cx, "differences by step", height, |ui, _| by_step(ui, &causes, terms));
        }
    });
}

pub fn ticker<'a>(universe: &'a Universe, pair: &Pair) -> Option<&'a str> {
    universe.text(field::TICKER, universe.find(&pair.id)?)
}

fn weight_differences(ui: &mut Ui, cx: &mut Cx<'_>, comparison: &BasketComparison, terms: &Terms) {
    let active = |pair: &Pair| pair.active_pct.unwrap_or_default();
    let room = ((ui.available_width() - 60.0) / BAR_SLOT).max(1.0) as usize;
    let mut shown: Vec<_> = comparison
        .pairs
        .iter()
        .take(room)
        .filter(|pair| !active(pair).is_zero())
        .collect();
    shown.sort_by_key(|pair| -active(pair));
    let reach = |pair: Option<&&Pair>| pair.map_or(0.0, |pair| to_f64(active(pair)) * 1.08);
    let y = AxisRange::linear(reach(shown.last()).min(0.0), reach(shown.first()).max(0.0));
    let title = format!("Weight: {} less {}", terms.a.to_lowercase(), terms.b.to_lowercase());
    let in_basis_points = y.max - y.min < 0.1;
    let y = Axis::new(y, |tick| {
        if in_basis_points {
            format!("{} bp", words::grouped((tick * Decimal::ONE_HUNDRED).normalize()))
        } else {
            words::number(tick, Unit::Percent)
        }
    });
    let x = Axis::unlabelled(AxisRange::linear(0.0, shown.len() as f64))
        .title(format!("The {}", words::counted(shown.len(), "largest difference", "largest differences")));
    let palette = palette(ui);
    let area = kit::plot(ui, &x, &y.title(title), |items, area| {
        let half = f64::from((24.0 * shown.len() as f32 / area.rect.width()).min(0.36));
        for (position, pair) in shown.iter().enumerate() {
            let color = match pair.held {
                Held::OnlyA => palette.good,
                Held::OnlyB => palette.bad,
                Held::Both => palette.accent_soft,
            };
            let is_selected = cx.location.security.as_ref() == Some(&pair.id);
            let stroke = if is_selected { Stroke::new(1.5, palette.text) } else { Stroke::NONE };
            let span = [-half, half].map(|edge| position as f64 + 0.5 + edge);
            items.outlined_bar(span, [0.0, to_f64(active(pair))], color, stroke);
        }
    });
    let slot = area.rect.width() / shown.len() as f32;
    let universe = cx.trail().universe();
    for (position, pair) in shown.into_iter().enumerate() {
        let x = area.x_of(position as f64 + 0.5);
        let ticker = ticker(universe, pair).unwrap_or(&pair.id);
        let label = text::one_line(ui, ticker, theme::regular(10.5), palette.muted, slot);
        text::paint(ui, pos2(x, area.rect.bottom() + 4.0), Align2::CENTER_TOP, label);
        if area.response.hover_pos().is_some_and(|at| (at.x - x).abs() < slot / 2.0) {
            let weight = |pct: Option<Decimal>| pct.map_or("not held".to_owned(), words::weight);
            let hint =
                format!("{}\n{}: {}\n{}: {}", pair.name, terms.a, weight(pair.a_pct), terms.b, weight(pair.b_pct));
            if area.tooltip(hint) {
                cx.send(Command::Select(Some(pair.id.clone())));
            }
        }
    }
}

fn by_step(ui: &mut Ui, causes: &[(&str, Held, usize)], terms: &Terms) {
    let rect = ui.max_rect();
    let palette = palette(ui);
    kit::corner_legend(
        ui,
        [(palette.good, terms.only_a), (palette.bad, terms.only_b), (palette.accent_soft, "In both")],
    );
    let room = ((rect.height() - 42.0) / CAUSE_HEIGHT) as usize;
    let title =
        if causes.len() > room { format!("Securities by step: the {room} most") } else { "Securities by step".into() };
    text::chart_label(ui, rect.left_top(), Align2::LEFT_TOP, &title, rect.width());
    let most = causes.first().map_or(1, |cause| cause.2) as f32;
    let label_width = (rect.width() * 0.48).min(220.0);
    let pitch = ((rect.height() - 42.0) / causes.len().min(room).max(1) as f32).min(30.0);
    for (position, &(step, held, count)) in causes.iter().take(room).enumerate() {
        let left = pos2(rect.left(), rect.top() + 22.0 + pitch * (position as f32 + 0.5));
        let label = text::one_line(ui, step, theme::regular(theme::SMALL), palette.text, label_width - 8.0);
        text::paint(ui, left, Align2::LEFT_CENTER, label);
        let length = ((rect.width() - label_width - 44.0) * count as f32 / most).max(2.0);
        let bar = Align2::LEFT_CENTER.anchor_size(left + vec2(label_width, 0.0), vec2(length, pitch * 0.55));
        let (color, side) =
            if held == Held::OnlyA { (palette.good, terms.only_a) } else { (palette.bad, terms.only_b) };
        ui.painter().rect_filled(bar, 2, color);
        text::chart_label(ui, bar.right_center() + vec2(5.0, 0.0), Align2::LEFT_CENTER, &words::count(count), 44.0);
        let line = Align2::LEFT_CENTER.anchor_size(left, vec2(rect.width(), pitch));
        ui.interact(line, ui.scope_id().with(position), Sense::hover())
            .on_hover_text_at_pointer(format!("{step}\n{side}: {}", words::count(count)));
    }
}
