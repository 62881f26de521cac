//! What the screens' charts share: verdict colours, stacked bars and thresholds that can be dragged.

use egui::{Align2, Color32, CursorIcon, Rect, Sense, Ui, pos2};

use super::BinSelection;
use crate::market::{Row, words};
use crate::methodology::Setting;
use crate::review::{Screen, Verdict};
use crate::ui::Cx;
use crate::ui::kit::{self, Axis, AxisRange, PlotArea, PlotItems, text};
use crate::ui::theme::{self, Palette, palette};

/// The verdicts that have a colour, from the bottom of a stacked bar up.
pub const LAYERS: [Verdict; 4] = [Verdict::Fail, Verdict::Overridden, Verdict::Buffered, Verdict::Pass];
/// A bar this many times the usual one would flatten the rest, so the counts go on a log scale.
const SPIKE: usize = 25;
/// A narrower chart has no room for hints, or for a legend beside its axis title.
pub const MIN_WIDTH_FOR_HINTS: f32 = 600.0;

fn layer(verdict: Verdict) -> usize {
    match verdict {
        Verdict::Fail => 0,
        Verdict::Overridden => 1,
        Verdict::Buffered | Verdict::Exempt => 2,
        Verdict::Pass | Verdict::Skipped => 3,
    }
}

pub fn color(palette: &Palette, verdict: Verdict) -> Color32 {
    [palette.bad, palette.caution, palette.good, palette.accent_soft][layer(verdict)]
}

/// The securities of one bar.
pub struct Bin {
    pub label: String,
    pub rows: Vec<Row>,
    by_layer: [usize; 4],
}

impl Bin {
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

    /// Returns the height of the bin's bar in points, which is never too low to see.
    pub fn height(&self, area: &PlotArea) -> f32 {
        (area.rect.bottom() - area.y_of(self.rows.len() as f64)).max(3.0)
    }

    /// Adds the bin's stacked bar between two x values, with its tooltip. Returns whether it was clicked.
    pub fn show(&self, items: &mut PlotItems, area: &PlotArea, palette: &Palette, x: [f64; 2]) -> bool {
        let count = self.rows.len();
        if count == 0 {
            return false;
        }
        let column = area.x_of(x[0]) - 1.0..=area.x_of(x[1]) + 1.0;
        let is_hovered = area.response.hover_pos().is_some_and(|at| column.contains(&at.x));
        if is_hovered {
            items.shade(x, palette.panel);
            let all = words::counted(count, "security", "securities");
            let excluded = words::count(self.excluded());
            area.tooltip(format!("{}\n{all}, {excluded} excluded\nClick to list them", self.label));
        }
        let mut base = area.y.min;
        for (verdict, share) in LAYERS.into_iter().zip(self.by_layer).filter(|(_, share)| *share > 0) {
            let top = area.above(base, (self.height(area) * share as f32 / count as f32).max(2.0));
            items.bar(x, [base, top], color(palette, verdict));
            base = top;
        }
        is_hovered && area.response.clicked()
    }

    pub fn pick(&self, cx: &Cx<'_>) -> BinSelection {
        BinSelection { label: self.label.clone(), rows: self.rows.clone(), revision: cx.revision }
    }
}

/// Returns a y axis that counts securities.
pub fn count_axis(title: &str, bars: &[Bin]) -> Axis<'static> {
    let mut counts: Vec<_> = bars.iter().map(|bar| bar.rows.len()).filter(|count| *count > 0).collect();
    counts.sort_unstable();
    let usual = counts.get(counts.len().saturating_sub(1) / 2).copied().unwrap_or(1);
    let tallest = counts.last().copied().unwrap_or(1);
    // The parts of a stack cannot be read on a log scale.
    let is_mixed = |bar: &&Bin| bar.excluded() > 0 && bar.excluded() < bar.rows.len();
    let y = if tallest > usual * SPIKE && bars.iter().filter(is_mixed).count() <= 1 {
        AxisRange::log(0.6, tallest as f64 * 2.5)
    } else {
        AxisRange::linear(0.0, tallest as f64 * 1.12)
    };
    Axis::counts(y).title(format!("{title}{}", if y.log { ", log scale" } else { "" }))
}

/// Shows the security's name and reason at the pointer, and opens its panel on a click.
pub fn hover_security(cx: &mut Cx<'_>, area: &PlotArea, screen: &Screen, row: Row) {
    if area.tooltip(format!("{}\n{}", screen.frame.universe.name(row), screen.why(row))) {
        cx.select(row);
    }
}

/// A vertical line at a limit, with a handle to drag it by.
pub struct ThresholdLine<'a> {
    pub x: f64,
    pub label: String,
    /// Whether this is the members' buffer, whose line is dashed.
    pub is_buffer: bool,
    /// Whether the label goes at the left of the line, away from the label of the next line.
    pub label_left: bool,
    /// The parameter that a drag changes.
    pub key: Option<&'a str>,
}

impl ThresholdLine<'_> {
    fn color(&self, palette: &Palette) -> Color32 {
        if self.is_buffer { palette.muted } else { palette.text }
    }

    pub fn add_to(&self, items: &mut PlotItems, area: &PlotArea, palette: &Palette) {
        // On the very edge, the plot would clip it.
        let x = area.x_at(area.x_of(self.x).min(area.rect.right() - 1.0).max(area.rect.left() + 1.0));
        let ends = [[x, area.y.max], [x, area.y.min]];
        if self.is_buffer {
            items.dashed_line(ends, self.color(palette));
        } else {
            items.line(ends, 2.0, self.color(palette));
        }
    }

    /// Paints the line's label and handle over the plot. `setting` turns the x value dragged to into the parameter's value.
    pub fn handle(&self, ui: &Ui, cx: &mut Cx<'_>, area: &PlotArea, screen: &Screen, setting: impl Fn(f64) -> Setting) {
        let x = area.rect.x_range().clamp(area.x_of(self.x));
        let top = area.rect.top() - 8.0;
        let key = self.key.filter(|_| !cx.location.presenting);
        let grip = Rect::from_x_y_ranges(x - 5.0..=x + 5.0, top - 6.0..=area.rect.bottom());
        let handle = key.map(|key| {
            (
                key,
                ui.interact(grip, ui.scope_id().with(key), Sense::DRAG)
                    .on_hover_cursor(CursorIcon::ResizeHorizontal),
            )
        });
        let is_held = handle.as_ref().is_some_and(|(_, handle)| handle.hovered() || handle.dragged());
        let color = if is_held { palette(ui).accent } else { self.color(palette(ui)) };
        // The plot clips its items, so the stem up to the handle is painted here, as is the highlight.
        let end = if is_held { area.rect.bottom() } else { area.rect.top() };
        ui.painter()
            .vline(x, top..=end, (if self.is_buffer { 1.0 } else { 2.0 }, color));
        let can_hint = handle.is_some() && !self.is_buffer && area.rect.width() > MIN_WIDTH_FOR_HINTS;
        let hint = if can_hint && !kit::is_capturing(ui) { " (drag to change)" } else { "" };
        let label =
            text::one_line(ui, &format!("{}{hint}", self.label), theme::regular(theme::SMALL), color, f32::INFINITY);
        let fits_right = x + label.size().x + 10.0 < area.rect.right();
        let left = (self.label_left && x - label.size().x > area.rect.left()) || !fits_right;
        // A label that could not have its own side drops a line, out of its neighbour's way.
        let meets_title = left && x - label.size().x < area.rect.left() + 70.0;
        let y = top + if left == self.label_left && !meets_title { 0.0 } else { 15.0 };
        let (at, anchor) =
            if left { (pos2(x - 8.0, y), Align2::RIGHT_CENTER) } else { (pos2(x + 8.0, y), Align2::LEFT_CENTER) };
        text::paint_backed(ui, at, anchor, label);
        let Some((key, handle)) = handle else { return };
        handle.widget_info(|| egui::WidgetInfo::slider(true, self.x, format!("Threshold {}", self.label)));
        ui.painter().circle_filled(pos2(x, top), if is_held { 5.0 } else { 3.5 }, color);
        if let Some(pointer) = handle
            .interact_pointer_pos()
            .filter(|_| handle.dragged() && handle.drag_delta().x != 0.0)
        {
            cx.set_parameter(&screen.at, key, setting(area.x_at(pointer.x)));
        }
    }
}

/// Returns a range that stays as it was while a threshold is dragged, so that the chart does not slide under the pointer.
pub fn frozen_while_dragging(ui: &Ui, fresh: AxisRange) -> AxisRange {
    let is_dragging = ui.dragged_id().is_some();
    ui.data_mut(|data| {
        let held = data.get_temp_mut_or(ui.scope_id().with("axis"), fresh);
        if !is_dragging {
            *held = fresh;
        }
        *held
    })
}
