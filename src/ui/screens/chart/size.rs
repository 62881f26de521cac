//! Issuers by rank against cumulative float, around the core cut-off and the buffer's threshold.

use egui::Ui;

use super::marks::{self, ThresholdLine};
use crate::market::{Unit, to_decimal, words};
use crate::methodology::Setting;
use crate::review::{Screen, SizeRanking, Verdict};
use crate::ui::Cx;
use crate::ui::kit::{self, Axis, AxisRange};
use crate::ui::theme::palette;

/// The opacity of the bar of a non-member below the threshold.
pub const FADED: f32 = 0.3;

pub fn chart(ui: &mut Ui, cx: &mut Cx<'_>, screen: &Screen, size: &SizeRanking) {
    let issuers = size.issuers();
    let count = size.count as f64;
    let view = size.threshold.map_or(AxisRange::linear(1.0, issuers.len() as f64), |limit| {
        let reach = (limit.rank as f64 - count).max(count * 0.05).max(5.0);
        AxisRange::linear((count - reach * 1.2).max(1.0), (limit.rank as f64 + reach * 0.8).min(issuers.len() as f64))
    });
    let x = marks::frozen_while_dragging(ui, view);
    let ranks = (x.min.ceil() as usize).max(1)..=(x.max as usize).min(issuers.len());
    let share = |rank: usize| size.cumulative_pct(rank).unwrap_or_default();
    let low = share(*ranks.start());
    let high = share(*ranks.end());
    let y = AxisRange::linear(low - (high - low) * 0.15, high + (high - low) * 0.08);
    let lines = size.threshold.map(|limit| {
        let pct = |rank| words::fixed(to_decimal(share(rank)), 2);
        let label = format!("core: {} at {}%", words::count(size.count), pct(size.count));
        let core = ThresholdLine { x: count + 0.5, label, is_buffer: false, label_left: true, key: Some("count") };
        let label = format!("buffer to {}%: {}", pct(limit.rank), words::number(limit.market_cap, Unit::Usd));
        let x = limit.rank as f64 + 0.5;
        [core, ThresholdLine { x, label, is_buffer: true, label_left: false, key: Some("buffer_pct") }]
    });
    let selected = cx
        .selected()
        .filter(|row| screen.entered(*row))
        .map(|row| size.ranking.rank(row));
    let palette = palette(ui);
    let mut hovered = None;
    let x_axis = Axis::counts(x).title("Companies by rank of market cap");
    let y_axis = Axis::new(y, |tick| words::exact(tick, Unit::Percent)).title("Cumulative float");
    let area = kit::plot(ui, &x_axis, &y_axis, |items, area| {
        if let Some([core, buffer]) = &lines {
            items.shade([core.x, buffer.x], palette.good_wash.gamma_multiply(0.7));
        }
        hovered = area.hovered_x().map(|x| x.round() as usize).filter(|rank| ranks.contains(rank));
        let slot = f64::from(area.x_of(1.0) - area.x_of(0.0));
        let half = if slot > 3.0 { 0.375 } else { 0.5 / slot.min(1.0) };
        for rank in ranks.clone().step_by((0.5 / slot).ceil().max(1.0) as usize) {
            let verdict = screen.verdict(issuers[rank - 1]);
            // Non-members below the threshold are expected to fail, so they are faded.
            let is_faded = verdict == Verdict::Fail
                && !size.ranking.is_member(issuers[rank - 1])
                && size.threshold.is_some_and(|limit| rank >= limit.rank);
            let color = if [hovered, selected].contains(&Some(rank)) {
                palette.text
            } else {
                marks::color(palette, verdict).gamma_multiply(if is_faded { FADED } else { 1.0 })
            };
            items.bar([rank as f64 - half, rank as f64 + half], [y.min, share(rank)], color);
        }
        lines.iter().flatten().for_each(|line| line.add_to(items, area, palette));
    });
    if let Some([core, buffer]) = lines {
        core.handle(ui, cx, &area, screen, |x| Setting::Count((x as usize).max(1)));
        buffer.handle(ui, cx, &area, screen, |x| {
            let points = to_decimal((share(x as usize) - share(size.count)).max(0.0));
            Setting::Number(points.round_sf(2).unwrap_or_default())
        });
    }
    if let Some(rank) = hovered {
        marks::hover_security(cx, &area, screen, issuers[rank - 1]);
    }
}
