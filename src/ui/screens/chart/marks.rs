//! What the screens' charts share: verdict colours, stacked bars and thresholds that can be dragged.

use egui::{Align2, Color32, CursorIcon, Rangef, Rect, Sense, Ui, pos2, vec2};

use super::Pick;
use crate::market::{Row, words};
use crate::methodology::Setting;
use crate::review::{Screen, Verdict};
use crate::ui::Cx;
use crate::ui::kit::{self, Axis, Canvas, text};
use crate::ui::theme::{self, Tone, palette};

/// From the bottom of a stack up.
const LAYERS: [Verdict; 4] = [Verdict::Fail, Verdict::Overridden, Verdict::Buffered, Verdict::Pass];
/// A bar this many times the usual one would flatten the rest, so the counts go on a log scale.
const SPIKE: usize = 25;
/// A narrower chart has no room for hints, or for a legend beside its axis title.
pub const ROOMY: f32 = 600.0;

fn layer(verdict: Verdict) -> usize {
    match verdict {
        Verdict::Fail => 0,
        Verdict::Overridden => 1,
        Verdict::Buffered | Verdict::Exempt => 2,
        Verdict::Pass | Verdict::Skipped => 3,
    }
}

pub fn color(ui: &Ui, verdict: Verdict) -> Color32 {
    let palette = palette(ui);
    [palette.bad, palette.caution, palette.good, palette.accent_soft][layer(verdict)]
}

/// Securities counted together.
pub struct Bar {
    pub label: String,
    pub rows: Vec<Row>,
    by_layer: [usize; 4],
}

impl Bar {
    pub fn new(label: String) -> Self {
        Self { label, rows: Vec::new(), by_layer: [0; 4] }
    }

    pub fn add(&mut self, screen: &Screen, row: Row) {
        self.rows.push(row);
        self.by_layer[layer(screen.verdict(row))] += 1;
    }

    pub fn excluded(&self) -> usize {
        self.by_layer[0]
    }

    /// Paints the bar over `span`, and answers a hover or a click on it.
    pub fn show(&self, ui: &Ui, cx: &Cx<'_>, canvas: &Canvas, span: Rangef) -> Option<Pick> {
        let count = self.rows.len();
        if count == 0 {
            return None;
        }
        let (column, height) = (
            Rect::from_x_y_ranges(span, canvas.rect.y_range()),
            (canvas.rect.bottom() - canvas.y_of(count as f64)).max(3.0),
        );
        let is_pointed_at = canvas.response.hover_pos().is_some_and(|at| column.expand2(vec2(1.0, 0.0)).contains(at));
        if is_pointed_at {
            ui.painter().rect_filled(column, 2, palette(ui).panel);
        }
        let mut bottom = column.bottom();
        for (verdict, share) in LAYERS.into_iter().zip(self.by_layer).filter(|(_, share)| *share > 0) {
            let top = bottom - (height * share as f32 / count as f32).max(2.0);
            ui.painter().rect_filled(Rect::from_x_y_ranges(span, top..=bottom), 1, color(ui, verdict));
            bottom = top;
        }
        if is_pointed_at {
            let counts = format!(
                "{}, {} excluded",
                words::counted(count, "security", "securities"),
                words::count(self.excluded())
            );
            canvas.response.clone().on_hover_text_at_pointer(format!("{}\n{counts}\nClick to list them", self.label));
        }
        (is_pointed_at && canvas.response.clicked()).then(|| Pick {
            label: self.label.clone(),
            rows: self.rows.clone(),
            revision: cx.revision,
        })
    }
}

/// A canvas whose height counts securities.
pub fn counting_canvas(ui: &mut Ui, x: Axis, title: &str, bars: &[Bar]) -> Canvas {
    let mut counts: Vec<_> = bars.iter().map(|bar| bar.rows.len()).filter(|count| *count > 0).collect();
    counts.sort_unstable();
    let (usual, tallest) =
        (counts.get(counts.len().saturating_sub(1) / 2).copied().unwrap_or(1), counts.last().copied().unwrap_or(1));
    // The parts of a stack cannot be read on a log scale.
    let is_mixed = |bar: &&Bar| bar.excluded() > 0 && bar.excluded() < bar.rows.len();
    let y = if tallest > usual * SPIKE && bars.iter().filter(is_mixed).count() <= 1 {
        Axis::log(0.6, tallest as f64 * 2.5)
    } else {
        Axis::linear(0.0, tallest as f64 * 1.12)
    };
    let canvas = Canvas::new(ui, x, y);
    canvas.y_axis(ui, &format!("{title}{}", if y.log { ", log scale" } else { "" }), Canvas::whole);
    canvas
}

/// The security's name and reason on a hover, and its panel on a click.
pub fn point_at(cx: &mut Cx<'_>, canvas: &Canvas, screen: &Screen, row: Row) {
    canvas.response.clone().on_hover_text_at_pointer(format!(
        "{}\n{}",
        screen.frame.universe.name(row),
        screen.why(row)
    ));
    if canvas.response.clicked() {
        cx.select(row);
    }
}

/// An upright line at a limit.
pub struct Threshold<'a> {
    pub x: f64,
    pub label: String,
    /// A buffer's line is dashed.
    pub is_buffer: bool,
    /// The label goes on the side away from its neighbour's.
    pub label_left: bool,
    /// The parameter that a drag changes.
    pub key: Option<&'a str>,
}

impl Threshold<'_> {
    /// `setting` turns the place that it is dragged to into the parameter's value.
    pub fn show(&self, ui: &Ui, cx: &mut Cx<'_>, canvas: &Canvas, screen: &Screen, setting: impl Fn(f64) -> Setting) {
        let (x, top) = (canvas.rect.x_range().clamp(canvas.x_of(self.x)), canvas.rect.top() - 8.0);
        let key = self.key.filter(|_| !cx.place.presenting);
        let grip = Rect::from_x_y_ranges(x - 5.0..=x + 5.0, top - 6.0..=canvas.rect.bottom());
        let handle = key.map(|key| {
            (key, ui.interact(grip, ui.scope_id().with(key), Sense::DRAG).on_hover_cursor(CursorIcon::ResizeHorizontal))
        });
        let is_held = handle.as_ref().is_some_and(|(_, handle)| handle.hovered() || handle.dragged());
        let color = if is_held {
            Tone::Accent
        } else if self.is_buffer {
            Tone::Muted
        } else {
            Tone::Plain
        }
        .color(ui);
        if self.is_buffer {
            Canvas::dashed(ui, pos2(x, top), pos2(x, canvas.rect.bottom()), color);
        } else {
            ui.painter().vline(x, top..=canvas.rect.bottom() + 3.0, (2.0, color));
        }
        let hint = if handle.is_some() && !self.is_buffer && canvas.rect.width() > ROOMY && !kit::is_posing(ui) {
            " (drag to change)"
        } else {
            ""
        };
        let label =
            text::one_line(ui, &format!("{}{hint}", self.label), theme::regular(theme::SMALL), color, f32::INFINITY);
        let fits_right = x + label.size().x + 10.0 < canvas.rect.right();
        let left = (self.label_left && x - label.size().x > canvas.rect.left()) || !fits_right;
        // A label that could not have its own side drops a line, out of its neighbour's way.
        let meets_title = left && x - label.size().x < canvas.rect.left() + 70.0;
        let y = top + if left == self.label_left && !meets_title { 0.0 } else { 15.0 };
        let (at, anchor) =
            if left { (pos2(x - 8.0, y), Align2::RIGHT_CENTER) } else { (pos2(x + 8.0, y), Align2::LEFT_CENTER) };
        ui.painter().rect_filled(
            anchor.anchor_size(at, label.size()).expand2(vec2(2.0, 0.0)),
            2,
            palette(ui).page.gamma_multiply(0.85),
        );
        text::paint(ui, at, anchor, label);
        let Some((key, handle)) = handle else { return };
        handle.widget_info(|| egui::WidgetInfo::slider(true, self.x, format!("Threshold {}", self.label)));
        ui.painter().circle_filled(pos2(x, top), if is_held { 5.0 } else { 3.5 }, color);
        if let Some(pointer) =
            handle.interact_pointer_pos().filter(|_| handle.dragged() && handle.drag_delta().x != 0.0)
        {
            cx.set_parameter(&screen.at, key, setting(canvas.x_at(pointer.x)));
        }
    }
}

/// An axis that stays as it was while a threshold is dragged, so that the chart does not slide under the pointer.
pub fn steady(ui: &Ui, fresh: Axis) -> Axis {
    let is_dragging = ui.dragged_id().is_some();
    ui.data_mut(|data| {
        let held = data.get_temp_mut_or(ui.scope_id().with("axis"), fresh);
        if !is_dragging {
            *held = fresh;
        }
        *held
    })
}
