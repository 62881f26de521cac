//! Percentages as bars, in clusters along a row of periods.

use egui::{Color32, Ui};

use crate::chart::dates;
use crate::market::words;
use crate::ui::kit::{self, Axis, AxisRange};
use crate::ui::theme::palette;

/// The greatest width of a bar, in points.
const WIDEST: f32 = 26.0;
/// The room that a period's label needs, in points.
const LABEL_WIDTH: f32 = 68.0;

pub struct PeriodBar {
    pub pct: f64,
    pub color: Color32,
    /// The bar's name and value, for its tooltip.
    pub words: String,
}

/// Fills the room that is left. Returns the position of the cluster that was clicked.
pub fn bars(ui: &mut Ui, title: &str, clusters: &[(String, Vec<PeriodBar>)]) -> Option<usize> {
    let values = || clusters.iter().flat_map(|(_, bars)| bars).map(|bar| bar.pct * 1.08);
    let y = AxisRange::linear(values().fold(0.0, f64::min), values().fold(0.0, f64::max));
    let y = Axis::new(y, |tick| format!("{}%", words::grouped(tick))).title(title);
    let slot = kit::plot_size(ui, dates::AXIS_HEIGHT).x / clusters.len().max(1) as f32;
    let labels = clusters
        .iter()
        .enumerate()
        .map(|(position, (label, _))| (position as f64 + 0.5, label.clone()));
    let labels = labels.step_by((LABEL_WIDTH / slot).ceil().max(1.0) as usize).collect();
    let x = Axis::labelled(AxisRange::linear(0.0, clusters.len() as f64), labels).thickness(dates::AXIS_HEIGHT);
    let palette = palette(ui);
    let mut hovered = None;
    let area = kit::plot(ui, &x, &y, |items, area| {
        hovered = area.hovered_x().map(|x| x as usize);
        for (position, (_, bars)) in clusters.iter().enumerate() {
            let width = (slot * 0.76 / bars.len() as f32).min(WIDEST);
            for (at, bar) in bars.iter().enumerate() {
                let left = width * (at as f32 - bars.len() as f32 / 2.0);
                let span =
                    [left, left + (width - 1.0).max(1.0)].map(|edge| position as f64 + 0.5 + f64::from(edge / slot));
                let color = if hovered == Some(position) { bar.color.gamma_multiply(0.75) } else { bar.color };
                items.bar(span, [0.0, bar.pct], color);
            }
        }
        items.line([[area.x.min, 0.0], [area.x.max, 0.0]], 1.0, palette.muted);
    });
    let lines: Vec<_> = clusters.get(hovered?)?.1.iter().map(|bar| bar.words.as_str()).collect();
    let clicked = if lines.is_empty() { area.response.clicked() } else { area.tooltip(lines.join("\n")) };
    hovered.filter(|_| clicked)
}
