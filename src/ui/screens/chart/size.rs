//! Issuers by rank against cumulative float, around the core cut-off and the buffer's threshold.

use egui::{Rangef, Rect, Ui};

use super::marks::{self, Threshold};
use crate::market::{Unit, words};
use crate::methodology::Setting;
use crate::review::{Screen, SizeRanking, Verdict};
use crate::ui::Cx;
use crate::ui::kit::{Axis, Canvas};
use crate::ui::theme::palette;

/// The opacity of a newcomer below the threshold.
pub const PALE: f32 = 0.3;

pub fn chart(ui: &mut Ui, cx: &mut Cx<'_>, screen: &Screen, size: &SizeRanking) {
    let (issuers, count) = (size.issuers(), size.count as f64);
    let view = size.threshold.map_or(Axis::linear(1.0, issuers.len() as f64), |limit| {
        let reach = (limit.rank as f64 - count).max(count * 0.05).max(5.0);
        Axis::linear((count - reach * 1.2).max(1.0), (limit.rank as f64 + reach * 0.8).min(issuers.len() as f64))
    });
    let x = marks::steady(ui, view);
    let ranks = (x.min.ceil() as usize).max(1)..=(x.max as usize).min(issuers.len());
    let share = |rank: usize| size.cumulative_pct(rank).unwrap_or_default();
    let (low, high) = (share(*ranks.start()), share(*ranks.end()));
    let canvas = Canvas::new(ui, x, Axis::linear(low - (high - low) * 0.15, high + (high - low) * 0.08));
    canvas.y_axis(ui, "Cumulative float", |tick| words::exact(Canvas::decimal(tick), Unit::Percent));
    canvas.x_axis(ui, "Companies by rank of market cap", Canvas::whole);
    if let Some(limit) = size.threshold {
        let zone = Rangef::new(canvas.x_of(count + 0.5), canvas.x_of(limit.rank as f64 + 0.5))
            .intersection(canvas.rect.x_range());
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(zone, canvas.rect.y_range()),
            0,
            palette(ui).good_wash.gamma_multiply(0.7),
        );
    }
    let slot = canvas.x_of(1.0) - canvas.x_of(0.0);
    let pointed_at =
        canvas.response.hover_pos().map(|at| canvas.x_at(at.x).round() as usize).filter(|rank| ranks.contains(rank));
    let selected = cx.selected().filter(|row| screen.entered(*row)).map(|row| size.ranking.rank(row));
    for rank in ranks.clone().step_by((0.5 / slot).ceil().max(1.0) as usize) {
        let (top, verdict) = (canvas.point(rank as f64, share(rank)), screen.verdict(issuers[rank - 1]));
        // Far below the threshold, being out is no news.
        let is_far = verdict == Verdict::Fail
            && !size.ranking.is_member(issuers[rank - 1])
            && size.threshold.is_some_and(|limit| rank >= limit.rank);
        let color = if [pointed_at, selected].contains(&Some(rank)) {
            palette(ui).text
        } else {
            marks::color(ui, verdict).gamma_multiply(if is_far { PALE } else { 1.0 })
        };
        ui.painter().vline(
            top.x,
            top.y..=canvas.rect.bottom(),
            (if slot > 3.0 { slot * 0.75 } else { slot.max(1.0) }, color),
        );
    }
    if let Some(limit) = size.threshold {
        let pct = |rank| words::fixed(Canvas::decimal(share(rank)), 2);
        let label = format!("core: {} at {}%", words::count(size.count), pct(size.count));
        let core = Threshold { x: count + 0.5, label, is_buffer: false, label_left: true, key: Some("count") };
        core.show(ui, cx, &canvas, screen, |x| Setting::Count((x as usize).max(1)));
        let label = format!("buffer to {}%: {}", pct(limit.rank), words::number(limit.market_cap, Unit::Usd));
        let buffer = Threshold {
            x: limit.rank as f64 + 0.5,
            label,
            is_buffer: true,
            label_left: false,
            key: Some("buffer_pct"),
        };
        buffer.show(ui, cx, &canvas, screen, |x| {
            let points = Canvas::decimal((share(x as usize) - share(size.count)).max(0.0));
            Setting::Number(points.round_sf(2).unwrap_or_default())
        });
    }
    if let Some(rank) = pointed_at {
        marks::point_at(cx, &canvas, screen, issuers[rank - 1]);
    }
}
