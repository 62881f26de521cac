//! The one `egui_plot` set-up that every chart with axes uses: themed, with fixed bounds and no pan or zoom.

use egui::emath::inverse_lerp;
use egui::{Align2, Color32, Pos2, Rect, Response, RichText, Sense, Stroke, Ui, UiBuilder, pos2, vec2};
use egui_plot::{
    AxisHints, Bar, BarChart, GridInput, GridMark, Line, LineStyle, Plot, PlotBounds, PlotItem, PlotPoints,
    PlotResponse, Points, Span,
};

use super::chart::chart_rect;
use super::text;
use crate::chart::{
    self, Area, Axis, AxisRange, Font, Mark, RIGHT_MARGIN, TITLE_HEIGHT, X_AXIS_HEIGHT, X_TICK_SPACING, Y_AXIS_WIDTH,
    Y_TICK_SPACING,
};
use crate::ui::theme::{self, palette};

/// The distance from the x axis to its labels.
const LABEL_GAP: f32 = 3.0;
/// The pointer picks a dot from this far away, in points.
const HOVER_RADIUS: f32 = 14.0;
const DASHED: LineStyle = LineStyle::Dashed { length: 4.0 };

/// Returns the size of the plot area that [`plot`] would have in `ui`, over an x axis this high.
pub fn plot_size(ui: &Ui, x_axis_height: f32) -> egui::Vec2 {
    let size = chart::plot_size(chart_rect(ui.available_rect_before_wrap()).size(), x_axis_height);
    vec2(size.width, size.height)
}

/// Returns a grid spacer for an axis's ticks. `egui_plot` has no log axes, so it is given logarithms.
fn spacer<'a>(axis: &Axis<'a>, spacing: f32) -> impl Fn(GridInput) -> Vec<GridMark> + use<'a> {
    let axis = axis.clone();
    move |input| {
        // `egui_plot` hides labels by their step. These are already spaced, so each claims the whole axis.
        let step_size = input.bounds.1 - input.bounds.0;
        let ticks = axis.ticks((step_size / input.base_step_size) as f32, spacing).into_iter();
        ticks
            .map(|tick| GridMark { value: axis.range.to_linear(tick), step_size })
            .collect()
    }
}

fn with_tick_labels<'a>(hints: AxisHints<'a>, axis: &Axis<'a>) -> AxisHints<'a> {
    let axis = axis.clone();
    hints.formatter(move |mark, _| axis.label(axis.range.to_value(mark.value)))
}

/// Fills the room that is left in `ui` with a plot of the items that `add` gives.
pub fn plot(ui: &mut Ui, x: &Axis<'_>, y: &Axis<'_>, add: impl FnOnce(&mut PlotItems, &PlotArea)) -> PlotArea {
    let palette = palette(ui);
    let (_, whole) = ui.allocate_space(ui.available_size());
    let rect = Rect::from_min_max(whole.min + vec2(0.0, TITLE_HEIGHT), whole.max - vec2(RIGHT_MARGIN, 0.0));
    let font = theme::regular(Font::LABEL.size);
    let hints = |hints: AxisHints<'static>, thickness| {
        hints
            .tick_label_font(font.clone())
            .tick_label_color(palette.muted)
            .label_spacing(0.0..=1.0)
            .min_thickness(thickness)
    };
    let gap = hints(AxisHints::new_x(), LABEL_GAP).formatter(|_, _| String::new());
    let x_hints = with_tick_labels(hints(AxisHints::new_x(), x.thickness.unwrap_or(X_AXIS_HEIGHT) - LABEL_GAP), x);
    let plot = Plot::new("plot")
        .custom_x_axes(vec![gap, x_hints.label(RichText::new(&x.title).font(font.clone()).color(palette.muted))])
        .custom_y_axes(vec![with_tick_labels(hints(AxisHints::new_y(), y.thickness.unwrap_or(Y_AXIS_WIDTH)), y)])
        // The spacers then get the value of one point as their base step.
        .grid_spacing(1.0..=2.0)
        .x_grid_spacer(spacer(x, X_TICK_SPACING))
        .y_grid_spacer(spacer(y, Y_TICK_SPACING))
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
        let area = PlotArea { whole, rect: response.rect, x, y, response };
        let mut items = PlotItems { x, y, list: Vec::new() };
        plot.set_plot_bounds(PlotBounds::from_min_max(items.at([x.min, y.min]), items.at([x.max, y.max])));
        add(&mut items, &area);
        items.list.into_iter().for_each(|item| plot.add_item(item));
        area
    });
    ui.painter()
        .hline(area.rect.x_range(), area.rect.bottom() + 0.5, (1.0, palette.line));
    // The y axis's title is horizontal, where `egui_plot` would turn it on its side: our plots are often lower than their titles are long.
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
        [self.x.to_linear(x), self.y.to_linear(y)]
    }

    /// Adds any other kind of item. Both axes must be linear.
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
        self.add(Span::new("", self.x.to_linear(from)..=self.x.to_linear(to)).fill(fill));
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, width: f32, color: Color32) {
        self.styled_line(points, |line| line.width(width).color(color));
    }

    pub fn dashed_line(&mut self, ends: [[f64; 2]; 2], color: Color32) {
        self.styled_line(ends, |line| line.width(Mark::LINE_WIDTH).color(color).style(DASHED));
    }

    fn styled_line(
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
    /// The whole chart, with the labels of its axes.
    pub(super) whole: Rect,
    /// The part between the axes.
    pub rect: Rect,
    pub x: AxisRange,
    pub y: AxisRange,
    pub response: Response,
}

impl PlotArea {
    /// Returns the area as a chart's description takes it.
    pub fn layout(&self) -> Area {
        Area { whole: chart_rect(self.whole), plot: chart_rect(self.rect), x: self.x, y: self.y }
    }

    pub fn x_of(&self, value: f64) -> f32 {
        self.layout().x_of(value)
    }

    pub fn y_of(&self, value: f64) -> f32 {
        self.layout().y_of(value)
    }

    pub fn point(&self, x: f64, y: f64) -> Pos2 {
        pos2(self.x_of(x), self.y_of(y))
    }

    /// Returns the x value at a screen position, clamped to the axis.
    pub fn x_at(&self, screen_x: f32) -> f64 {
        self.x.value(
            inverse_lerp(self.rect.left()..=self.rect.right(), screen_x)
                .unwrap_or(0.0)
                .clamp(0.0, 1.0),
        )
    }

    /// Returns the y value this many points above `value`.
    pub fn above(&self, value: f64, points: f32) -> f64 {
        self.layout().above(value, points)
    }

    /// Returns the candidate nearest to the pointer, if it is close enough to be meant.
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

    /// Returns the x value under the pointer.
    pub fn hovered_x(&self) -> Option<f64> {
        self.response.hover_pos().map(|pointer| self.x_at(pointer.x))
    }
}
