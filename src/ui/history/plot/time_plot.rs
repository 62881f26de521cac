//! Curves over days, with the kit's axes, a crosshair and zoom.

use chrono::NaiveDate;
use egui::{
    Align, Align2, Color32, Layout, Rect, Response, Role, Sense, Shape, Stroke, Ui, UiBuilder, WidgetInfo, pos2, vec2,
};
use egui_plot::FilledArea;
use rust_decimal::Decimal;

use super::dates::{self, day_at, x_of};
use super::{DATE_AXIS_HEIGHT, Mark, MarkKind, Zoom, marks, readout};
use crate::market::{to_decimal, words};
use crate::ui::kit::{self, Axis, AxisRange, PlotArea, PlotItems, text};
use crate::ui::theme::palette;

type Point = (NaiveDate, f64);

pub struct Curve<'a> {
    pub name: &'a str,
    pub color: Color32,
    /// By ascending day.
    pub points: &'a [Point],
    /// What every value is multiplied by.
    pub scale: f64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum CurveStyle {
    #[default]
    Levels,
    LogLevels,
    /// Per cent, shaded to zero.
    Shaded,
    /// Per cent, each on top of the last. The curves must have the same days.
    Stacked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Click {
    Day(NaiveDate),
    /// A position among the marks.
    Mark(usize),
}

#[derive(Default)]
pub struct TimePlot<'a> {
    /// Of the values' axis.
    pub title: &'a str,
    /// The crosshair stops on the days of the first.
    pub curves: Vec<Curve<'a>>,
    pub style: CurveStyle,
    pub marks: &'a [Mark],
    /// What the marks mean, shown where there is room.
    pub key: &'a [(MarkKind, &'a str)],
    /// A dashed line with its words.
    pub limit: Option<(f64, String)>,
    /// The day that is being inspected.
    pub chosen: Option<NaiveDate>,
    /// The day of the mark to single out.
    pub ringed: Option<NaiveDate>,
}

impl<'a> Curve<'a> {
    pub fn new(name: &'a str, color: Color32, points: &'a [Point]) -> Self {
        Self { name, color, points, scale: 1.0 }
    }

    /// The points on show, and the one beyond either edge.
    fn within(&self, x: AxisRange) -> &[Point] {
        let first = self.points.partition_point(|point| x_of(point.0) <= x.min).saturating_sub(1);
        let end = self.points.partition_point(|point| x_of(point.0) < x.max) + 1;
        &self.points[first..end.min(self.points.len())]
    }

    /// The last value by `day`. A curve has none after its end.
    pub fn value_on(&self, day: NaiveDate) -> Option<f64> {
        self.points.last().filter(|last| last.0 >= day)?;
        Some(self.points[..self.points.partition_point(|point| point.0 <= day)].last()?.1 * self.scale)
    }
}

/// About two points for each of `columns`. Every stretch keeps its low and its high, so no spike is lost.
fn thinned(points: &[Point], columns: usize) -> Vec<Point> {
    let mut kept = Vec::from_iter(points.first().copied());
    for stretch in points.chunks(points.len().div_ceil(columns.max(1)).max(1)) {
        let by_value = |a: &&Point, b: &&Point| a.1.total_cmp(&b.1);
        if let (Some(low), Some(high)) = (stretch.iter().min_by(by_value), stretch.iter().max_by(by_value)) {
            kept.extend(if low.0 < high.0 { [low, high] } else { [high, low] });
        }
    }
    kept.extend(points.last());
    kept.dedup_by_key(|point| point.0);
    kept
}

impl TimePlot<'_> {
    /// Fills the room that is left, so call it in a [`kit::figure`].
    pub fn show(&self, ui: &mut Ui, zoom: &mut Zoom) -> Option<Click> {
        let palette = palette(ui);
        let size = kit::plot_size(ui, DATE_AXIS_HEIGHT);
        let ticks = dates::ticks(zoom.axis(), (size.x / 76.0) as usize).into_iter();
        let x = Axis::labelled(zoom.axis(), ticks.map(|(day, label)| (x_of(day), label)).collect());
        let y = Axis::new(self.value_axis(zoom.axis(), size.y), |tick| match words::grouped(tick) {
            label if self.is_pct() => label + "%",
            _ if tick < Decimal::ZERO => String::new(),
            label => label,
        });
        let area = kit::plot(ui, &x.thickness(DATE_AXIS_HEIGHT), &y.title(self.title), |items, area| {
            if self.style == CurveStyle::Stacked {
                self.bands(items, area)
            } else {
                self.lines(items, area)
            }
            if let Some((limit, _)) = self.limit {
                items.dashed_line([[area.x.min, limit], [area.x.max, limit]], palette.text);
            }
        });
        self.legend(ui, area.rect);
        let response = ui.interact(area.rect, area.response.id.with("days"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("{} by day", self.title)));
        self.guides(ui, &area);
        let mark = marks::show(ui, &area, self.marks, self.ringed).map(Click::Mark);
        let day = self
            .crosshair(ui, &area, &response)
            .filter(|_| response.clicked())
            .map(Click::Day);
        zoom.follow(ui, &response);
        mark.or(day)
    }

    fn is_pct(&self) -> bool {
        matches!(self.style, CurveStyle::Shaded | CurveStyle::Stacked)
    }

    fn value_axis(&self, x: AxisRange, height: f32) -> AxisRange {
        if self.style == CurveStyle::Stacked {
            return AxisRange::linear(0.0, 100.0);
        }
        let values = self
            .curves
            .iter()
            .flat_map(|curve| curve.within(x).iter().map(|point| point.1 * curve.scale));
        let also = self.limit.iter().map(|limit| limit.0).chain(self.is_pct().then_some(0.0));
        let span = values
            .chain(also)
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = span.unwrap_or((1.0, 1.0));
        let tight =
            if self.style == CurveStyle::LogLevels { AxisRange::log(low, high) } else { AxisRange::linear(low, high) };
        let strip = if self.marks.is_empty() {
            0.0
        } else {
            marks::STRIP_HEIGHT / (height - marks::STRIP_HEIGHT).max(marks::STRIP_HEIGHT)
        };
        let margin = |edge: f64| if edge == 0.0 { 0.0 } else { 0.05 };
        AxisRange { min: tight.value(-margin(low) - strip), max: tight.value(1.0 + margin(high)), ..tight }
    }

    fn legend(&self, ui: &mut Ui, rect: Rect) {
        if self.curves.len() > 1 && self.style != CurveStyle::Stacked {
            let from = rect.left_top() + vec2(self.title.len() as f32 * 6.0 - 30.0, -24.0);
            let row = Rect::from_min_max(from, rect.right_top() - vec2(0.0, 6.0));
            let mut row = ui.new_child(UiBuilder::new().max_rect(row).layout(Layout::left_to_right(Align::Center)));
            row.shrink_clip_rect(row.max_rect());
            kit::legend(&mut row, self.curves.iter().map(|curve| (curve.color, curve.name)));
            let used = self
                .key
                .iter()
                .filter(|(kind, _)| self.marks.iter().any(|mark| mark.kind == *kind));
            let used: Vec<_> = used.copied().collect();
            marks::key(&row, row.available_rect_before_wrap().shrink2(vec2(8.0, 0.0)), &used);
        }
    }

    fn lines(&self, items: &mut PlotItems, area: &PlotArea) {
        for (position, curve) in self.curves.iter().enumerate().rev() {
            let points = thinned(curve.within(area.x), area.rect.width() as usize / 2).into_iter();
            items.styled_line(points.map(|(day, value)| [x_of(day), value * curve.scale]), |line| {
                let line = line.color(curve.color).width(if position == 0 { 1.5 } else { 1.1 });
                if self.style == CurveStyle::Shaded && position == 0 { line.fill(0.0).fill_alpha(0.14) } else { line }
            });
        }
    }

    fn bands(&self, items: &mut PlotItems, area: &PlotArea) {
        let mut lower = Vec::new();
        for curve in &self.curves {
            let points = curve.within(area.x);
            let step = points.len().div_ceil((area.rect.width() as usize / 2).max(1)).max(1);
            let kept: Vec<_> = points.iter().step_by(step).chain(points.last()).collect();
            lower.resize(kept.len(), 0.0);
            let days: Vec<_> = kept.iter().map(|point| x_of(point.0)).collect();
            let upper: Vec<_> = kept.iter().zip(&lower).map(|(point, lower)| lower + point.1).collect();
            items.add(FilledArea::new(curve.name, &days, &lower, &upper).fill_color(curve.color.gamma_multiply(0.85)));
            lower = upper;
        }
    }

    fn guides(&self, ui: &Ui, area: &PlotArea) {
        let rect = area.rect;
        let color = palette(ui).text;
        if let Some((limit, label)) = &self.limit {
            let y = area.y_of(*limit);
            text::chart_label(ui, pos2(rect.left() + 4.0, y - 2.0), Align2::LEFT_BOTTOM, label, rect.width());
        }
        if let Some(x) = self
            .chosen
            .map(|day| area.x_of(x_of(day)))
            .filter(|x| rect.x_range().expand(1.0).contains(*x))
        {
            ui.painter().vline(x, rect.y_range(), (1.0, color));
        }
    }

    /// Returns the day under the pointer.
    fn crosshair(&self, ui: &Ui, area: &PlotArea, plot: &Response) -> Option<NaiveDate> {
        let pointer = plot.hover_pos().filter(|_| !plot.dragged())?;
        let near = |day: &NaiveDate| (area.x_of(x_of(*day)) - pointer.x).abs();
        let nearest = |a: &NaiveDate, b: &NaiveDate| near(a).total_cmp(&near(b));
        // Among the marks, the crosshair snaps to them: a day is often narrower than a pixel.
        let marked = self
            .marks
            .iter()
            .map(|mark| mark.date)
            .filter(|_| pointer.y > area.rect.bottom() - marks::STRIP_HEIGHT);
        let marked = marked.filter(|day| near(day) < 5.0).min_by(nearest);
        let at = x_of(day_at(area.x_at(pointer.x)));
        let days = self
            .curves
            .first()?
            .within(AxisRange::linear(at - 1.0, at + 1.0))
            .iter()
            .map(|point| point.0);
        let day = marked
            .or(days.min_by(nearest))
            .filter(|day| area.rect.x_range().expand(8.0).contains(area.x_of(x_of(*day))))?;
        let x = area.x_of(x_of(day));
        let ends = [pos2(x, area.rect.top()), pos2(x, area.rect.bottom())];
        ui.painter()
            .extend(Shape::dashed_line(&ends, Stroke::new(1.0, palette(ui).muted), 4.0, 3.0));
        let mut values = Vec::new();
        for (curve, value) in self.curves.iter().filter_map(|curve| Some((curve, curve.value_on(day)?))) {
            if self.style != CurveStyle::Stacked {
                ui.painter()
                    .circle(pos2(x, area.y_of(value)), 3.5, curve.color, (1.0, palette(ui).page));
            }
            let unit = if self.is_pct() { "%" } else { "" };
            values.push((curve.color, curve.name, format!("{}{unit}", words::fixed(to_decimal(value), 2))));
        }
        if self.style == CurveStyle::Stacked {
            values.reverse();
        }
        readout::show(plot, day, &values, self.marks);
        Some(day)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_both_ends_and_every_spike() {
        let mut points: Vec<Point> = NaiveDate::default().iter_days().take(10_000).map(|day| (day, 5.0)).collect();
        (points[4321].1, points[4322].1) = (9.0, 1.0);
        let kept = thinned(&points, 100);
        assert!(kept.len() <= 202 && kept.is_sorted_by_key(|point| point.0));
        assert!([0, 4321, 4322, 9999].iter().all(|position| kept.contains(&points[*position])));
    }
}
