//! The one `egui_plot` set-up that every chart with axes uses: themed, with fixed bounds and no pan or zoom.

use egui::emath::inverse_lerp;
use egui::{Align2, Color32, Pos2, Rect, Response, RichText, Sense, Stroke, Ui, UiBuilder, lerp, pos2, vec2};
use egui_plot::{
    AxisHints, Bar, BarChart, Line, LineStyle, Plot, PlotBounds, PlotItem, PlotPoints, PlotResponse, Points, Span,
};

use super::{Axis, AxisRange, text};
use crate::ui::theme::{self, palette};

pub const X_AXIS_HEIGHT: f32 = 36.0;
const Y_AXIS_WIDTH: f32 = 52.0;
/// Above the plot, for the y axis's title.
const TITLE_HEIGHT: f32 = 22.0;
const RIGHT_MARGIN: f32 = 8.0;
/// Between the x axis and its labels.
const LABEL_GAP: f32 = 3.0;
const HOVER_RADIUS: f32 = 14.0;
const DASHED: LineStyle = LineStyle::Dashed { length: 4.0 };

/// The size of the plot area that [`plot`] would have in `ui`, over an x axis this high.
pub fn plot_size(ui: &Ui, x_axis_height: f32) -> egui::Vec2 {
    ui.available_size() - vec2(Y_AXIS_WIDTH + RIGHT_MARGIN, TITLE_HEIGHT + x_axis_height)
}

/// Fills the room that is left in `ui` with a plot of the items that `add` gives.
pub fn plot(ui: &mut Ui, x: &Axis<'_>, y: &Axis<'_>, add: impl FnOnce(&mut PlotItems, &PlotArea)) -> PlotArea {
    let palette = palette(ui);
    let (_, whole) = ui.allocate_space(ui.available_size());
    let rect = Rect::from_min_max(whole.min + vec2(0.0, TITLE_HEIGHT), whole.max - vec2(RIGHT_MARGIN, 0.0));
    let font = theme::regular(11.5);
    let hints = |hints: AxisHints<'static>, thickness| {
        hints
            .tick_label_font(font.clone())
            .tick_label_color(palette.muted)
            .label_spacing(0.0..=1.0)
            .min_thickness(thickness)
    };
    let gap = hints(AxisHints::new_x(), LABEL_GAP).formatter(|_, _| String::new());
    let x_hints = x.format(hints(AxisHints::new_x(), x.thickness.unwrap_or(X_AXIS_HEIGHT) - LABEL_GAP));
    let plot = Plot::new("plot")
        .custom_x_axes(vec![gap, x_hints.label(RichText::new(&x.title).font(font.clone()).color(palette.muted))])
        .custom_y_axes(vec![y.format(hints(AxisHints::new_y(), y.thickness.unwrap_or(Y_AXIS_WIDTH)))])
        // The spacers then get the value of one point as their base step.
        .grid_spacing(1.0..=2.0)
        .x_grid_spacer(x.spacer(70.0))
        .y_grid_spacer(y.spacer(24.0))
        .grid_color(palette.line.gamma_multiply(0.6))
        .show_grid([false, true])
        .show_background(false)
        .show_x(false)
        .show_y(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_drag(false)
        .allow_axis_zoom_drag(false)
        .allow_boxed_zoom(false)
        .allow_double_click_reset(false)
        .sense(Sense::CLICK)
        .min_size(vec2(1.0, 1.0));
    let PlotResponse { inner: area, .. } = plot.show(&mut ui.new_child(UiBuilder::new().max_rect(rect)), |plot| {
        let x = x.range;
        let y = y.range;
        let response = plot.response().clone();
        let area = PlotArea { rect: response.rect, x, y, response };
        let mut items = PlotItems { x, y, list: Vec::new() };
        plot.set_plot_bounds(PlotBounds::from_min_max(items.at([x.min, y.min]), items.at([x.max, y.max])));
        add(&mut items, &area);
        items.list.into_iter().for_each(|item| plot.add_item(item));
        area
    });
    ui.painter()
        .hline(area.rect.x_range(), area.rect.bottom() + 0.5, (1.0, palette.line));
    // Level, where `egui_plot` would turn it on its side: our plots are often lower than their titles are long.
    text::chart_label(ui, whole.min, Align2::LEFT_TOP, &y.title, area.rect.width());
    area
}

/// The items of a plot, from back to front. Positions are in the axes' own values.
pub struct PlotItems {
    x: AxisRange,
    y: AxisRange,
    list: Vec<Box<dyn PlotItem>>,
}

impl PlotItems {
    fn at(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.x.to_plot(x), self.y.to_plot(y)]
    }

    /// For any other item, on linear axes.
    pub fn add(&mut self, item: impl PlotItem + 'static) {
        self.list.push(Box::new(item));
    }

    pub fn bar(&mut self, x: [f64; 2], y: [f64; 2], fill: Color32) {
        self.outlined_bar(x, y, fill, Stroke::NONE);
    }

    pub fn outlined_bar(&mut self, x: [f64; 2], y: [f64; 2], fill: Color32, stroke: Stroke) {
        let [left, base] = self.at([x[0], y[0]]);
        let [right, end] = self.at([x[1], y[1]]);
        let bar = Bar::new(left.midpoint(right), end - base).base_offset(base).width(right - left);
        self.add(BarChart::new("", vec![bar.fill(fill).stroke(stroke)]));
    }

    /// Shades the full height between two x values.
    pub fn shade(&mut self, [from, to]: [f64; 2], fill: Color32) {
        self.add(Span::new("", self.x.to_plot(from)..=self.x.to_plot(to)).fill(fill));
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, width: f32, color: Color32) {
        self.styled_line(points, |line| line.width(width).color(color));
    }

    pub fn dashed_line(&mut self, ends: [[f64; 2]; 2], color: Color32) {
        self.styled_line(ends, |line| line.width(1.0).color(color).style(DASHED));
    }

    pub fn styled_line(
        &mut self,
        points: impl IntoIterator<Item = [f64; 2]>,
        style: impl FnOnce(Line<'static>) -> Line<'static>,
    ) {
        let points: PlotPoints<'_> = points.into_iter().map(|point| self.at(point)).collect();
        self.add(style(Line::new("", points).allow_band(false)));
    }

    pub fn points(&mut self, points: impl IntoIterator<Item = [f64; 2]>, radius: f32, color: Color32) {
        let points: PlotPoints<'_> = points.into_iter().map(|point| self.at(point)).collect();
        self.add(Points::new("", points).radius(radius).color(color));
    }
}

/// Where a plot is on screen, for hit tests and for labels painted over it.
pub struct PlotArea {
    pub rect: Rect,
    pub x: AxisRange,
    pub y: AxisRange,
    pub response: Response,
}

impl PlotArea {
    pub fn x_of(&self, value: f64) -> f32 {
        lerp(self.rect.x_range(), self.x.share(value))
    }

    pub fn y_of(&self, value: f64) -> f32 {
        self.rect.bottom() - self.rect.height() * self.y.share(value)
    }

    pub fn point(&self, x: f64, y: f64) -> Pos2 {
        pos2(self.x_of(x), self.y_of(y))
    }

    /// The x value at a screen position, clamped to the axis.
    pub fn x_at(&self, screen_x: f32) -> f64 {
        self.x.value(
            inverse_lerp(self.rect.left()..=self.rect.right(), screen_x)
                .unwrap_or(0.0)
                .clamp(0.0, 1.0),
        )
    }

    /// The y value this many points above `value`.
    pub fn above(&self, value: f64, points: f32) -> f64 {
        self.y.value(self.y.share(value) + points / self.rect.height())
    }

    /// The candidate nearest to the pointer, if it is close enough to be meant.
    pub fn hovered<T>(&self, candidates: impl Iterator<Item = T>, at: impl Fn(&T) -> Pos2) -> Option<T> {
        let pointer = self.response.hover_pos()?;
        let near = candidates
            .map(|each| (at(&each).distance(pointer), each))
            .filter(|each| each.0 < HOVER_RADIUS);
        near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, each)| each)
    }

    /// Shows a tooltip at the pointer. Returns whether the plot was clicked.
    pub fn tooltip(&self, words: String) -> bool {
        self.response.clone().on_hover_text_at_pointer(words).clicked()
    }

    /// The x value under the pointer.
    pub fn hovered_x(&self) -> Option<f64> {
        self.response.hover_pos().map(|pointer| self.x_at(pointer.x))
    }
}
