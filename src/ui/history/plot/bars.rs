//! Per cent as bars, in clusters along a row of periods.

use egui::{Align2, Color32, Rect, Ui, pos2};

use crate::market::words;
use crate::ui::kit::{Axis, Canvas};
use crate::ui::theme::palette;

const WIDEST: f32 = 26.0;
const LABEL_WIDTH: f32 = 68.0;

pub struct Bar {
    pub pct: f64,
    pub color: Color32,
    /// Its name and value, for the hover.
    pub words: String,
}

/// Fills the room that is left. Returns the place of the cluster that was clicked.
pub fn bars(ui: &mut Ui, title: &str, clusters: &[(String, Vec<Bar>)]) -> Option<usize> {
    let values = || clusters.iter().flat_map(|(_, bars)| bars).map(|bar| bar.pct * 1.08);
    let y = Axis::linear(values().fold(0.0, f64::min), values().fold(0.0, f64::max));
    let canvas = super::canvas(ui, Axis::linear(0.0, clusters.len() as f64), y);
    canvas.y_axis(ui, title, |tick| format!("{}%", words::grouped(Canvas::decimal(tick))));
    let (slot, zero) = (canvas.rect.width() / clusters.len().max(1) as f32, canvas.y_of(0.0));
    let under = canvas.response.hover_pos().map(|pointer| canvas.x_at(pointer.x) as usize);
    for (place, (label, bars)) in clusters.iter().enumerate() {
        let (centre, width) = (canvas.x_of(place as f64 + 0.5), (slot * 0.76 / bars.len() as f32).min(WIDEST));
        for (at, bar) in bars.iter().enumerate() {
            let left = centre + width * (at as f32 - bars.len() as f32 / 2.0);
            let rect = Rect::from_two_pos(pos2(left, zero), pos2(left + (width - 1.0).max(1.0), canvas.y_of(bar.pct)));
            ui.painter().rect_filled(
                rect,
                1,
                if under == Some(place) { bar.color.gamma_multiply(0.75) } else { bar.color },
            );
        }
        if place.is_multiple_of((LABEL_WIDTH / slot).ceil() as usize) {
            Canvas::label(ui, pos2(centre, canvas.rect.bottom() + 4.0), Align2::CENTER_TOP, label, LABEL_WIDTH);
        }
    }
    ui.painter().hline(canvas.rect.x_range(), zero, (1.0, palette(ui).muted));
    let lines: Vec<_> = clusters.get(under?)?.1.iter().map(|bar| bar.words.as_str()).collect();
    let response =
        if lines.is_empty() { canvas.response } else { canvas.response.on_hover_text_at_pointer(lines.join("\n")) };
    under.filter(|_| response.clicked())
}
