//! Text in the theme's sizes and tones.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, FontId, Galley, Pos2, Rect, Response, RichText, Ui};

use crate::chart::{Font, Label};
use crate::ui::theme::{self, Tone};

pub fn toned(ui: &mut Ui, tone: Tone, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).color(tone.color(ui)))
}

pub fn strong(ui: &mut Ui, tone: Tone, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).font(theme::bold(theme::BODY)).color(tone.color(ui)))
}

pub fn small(ui: &mut Ui, tone: Tone, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).size(theme::SMALL).color(tone.color(ui)))
}

/// Shows the sentence under a heading.
pub fn lead(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.label(RichText::new(text).size(theme::LEAD))
}

/// Lays out one line, cut with an ellipsis to fit `width`.
pub fn one_line(ui: &Ui, text: &str, font: FontId, color: Color32, width: f32) -> Arc<Galley> {
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, color);
    job.wrap = TextWrapping::truncate_at_width(width.max(0.0));
    ui.painter().layout_job(job)
}

/// Paints laid-out text against a point, and returns where it went.
pub fn paint(ui: &Ui, at: Pos2, anchor: Align2, galley: Arc<Galley>) -> Rect {
    let rect = anchor.anchor_size(at, galley.size());
    ui.painter().galley(rect.min, galley, Color32::PLACEHOLDER);
    rect
}

/// Paints laid-out text on a patch of the page's colour, so that it can be read over bars.
pub fn paint_backed(ui: &Ui, at: Pos2, anchor: Align2, galley: Arc<Galley>) -> Rect {
    let patch = anchor.anchor_size(at, galley.size()).expand2(egui::vec2(2.0, 0.0));
    ui.painter()
        .rect_filled(patch, 2, theme::palette(ui).page.gamma_multiply(Label::BACKING_OPACITY));
    paint(ui, at, anchor, galley)
}

/// Paints one line in the style of a chart's axis labels.
pub fn chart_label(ui: &Ui, at: Pos2, anchor: Align2, label: &str, width: f32) -> Rect {
    paint(ui, at, anchor, one_line(ui, label, theme::regular(Font::LABEL.size), Tone::Muted.color(ui), width))
}

/// Lays out up to `rows` lines, each centred on the point that they are painted at.
pub fn centred(ui: &Ui, text: &str, font: FontId, color: Color32, width: f32, rows: usize) -> Arc<Galley> {
    let mut job = LayoutJob::simple(text.to_owned(), font, color, width);
    job.halign = egui::Align::Center;
    job.wrap.max_rows = rows;
    ui.painter().layout_job(job)
}
