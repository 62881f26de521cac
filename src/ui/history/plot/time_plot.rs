//! A [`TimeChart`] in the window, with marked days, a crosshair and zoom.

use chrono::NaiveDate;
use egui::{Align, Color32, Layout, Rect, Response, Role, Sense, Shape, Stroke, Ui, UiBuilder, WidgetInfo, pos2, vec2};

use super::{Mark, MarkKind, Zoom, marks, readout};
use crate::chart::dates::{day_at, x_of};
use crate::chart::{self, AxisRange, Chart, Colour, CurveStyle, DatedValue, Font, Ruler, TimeChart};
use crate::market::{to_decimal, words};
use crate::ui::kit::{self, PlotArea, WindowRuler};
use crate::ui::theme::palette;

/// A line in one of the theme's colours.
pub struct Curve<'a> {
    pub name: &'a str,
    pub color: Color32,
    /// In the order of their days.
    pub points: &'a [DatedValue],
    /// The factor that every value is multiplied by.
    pub scale: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Click {
    Day(NaiveDate),
    /// The mark at this position in the list.
    Mark(usize),
}

#[derive(Default)]
pub struct TimePlot<'a> {
    /// The title of the y axis.
    pub title: &'a str,
    /// The crosshair stops on the days of the first curve.
    pub curves: Vec<Curve<'a>>,
    pub style: CurveStyle,
    pub marks: &'a [Mark],
    /// What the marks mean, shown where there is room.
    pub key: &'a [(MarkKind, &'a str)],
    /// The value and the label of a dashed line.
    pub limit: Option<(f64, String)>,
    /// The day that is being inspected.
    pub chosen: Option<NaiveDate>,
    /// The day of the mark to single out.
    pub ringed: Option<NaiveDate>,
}

impl<'a> Curve<'a> {
    pub fn new(name: &'a str, color: Color32, points: &'a [DatedValue]) -> Self {
        Self { name, color, points, scale: 1.0 }
    }

    /// Returns the last value up to `day`, or `None` outside the curve's days.
    pub fn value_on(&self, day: NaiveDate) -> Option<f64> {
        Some(chart::value_on(self.points, day)? * self.scale)
    }
}

impl<'a> TimePlot<'a> {
    fn chart(&self, zoom: &Zoom) -> TimeChart<'a> {
        let curve = |curve: &Curve<'a>| chart::Curve {
            name: curve.name.into(),
            colour: Colour::Rgb([curve.color.r(), curve.color.g(), curve.color.b()]),
            points: curve.points.into(),
            scale: curve.scale,
        };
        TimeChart {
            title: self.title.to_owned(),
            curves: self.curves.iter().map(curve).collect(),
            style: self.style,
            period: Some(zoom.axis()),
            limit: self.limit.clone(),
            free_foot: if self.marks.is_empty() { 0.0 } else { marks::STRIP_HEIGHT },
        }
    }

    /// Fills the room that is left, so call it in a [`kit::figure`]. Returns the day or the mark that was clicked.
    pub fn show(&self, ui: &mut Ui, zoom: &mut Zoom) -> Option<Click> {
        let chart = self.chart(zoom);
        let area = kit::chart(ui, &chart, |_, _| {});
        self.legend(ui, &chart, &area);
        let response = ui.interact(area.rect, area.response.id.with("days"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, chart.title()));
        self.mark_chosen_day(ui, &area);
        let mark = marks::show(ui, &area, self.marks, self.ringed).map(Click::Mark);
        let day = self
            .crosshair(ui, &area, &response)
            .filter(|_| response.clicked())
            .map(Click::Day);
        zoom.follow(ui, &response);
        mark.or(day)
    }

    /// Shows the curves' names and the marks' meanings, after the title. A stacked plot has its key beside it instead.
    fn legend(&self, ui: &mut Ui, chart: &TimeChart<'_>, area: &PlotArea) {
        let legend = kit::themed_legend(ui, chart.legend());
        if legend.is_empty() || self.style == CurveStyle::Stacked {
            return;
        }
        let title_end = area.layout().whole.left + WindowRuler(ui).width(self.title, Font::LABEL);
        let row =
            Rect::from_min_max(pos2(title_end + 22.0, area.rect.top() - 24.0), area.rect.right_top() - vec2(0.0, 6.0));
        let mut row = ui.new_child(UiBuilder::new().max_rect(row).layout(Layout::left_to_right(Align::Center)));
        row.shrink_clip_rect(row.max_rect());
        kit::legend(&mut row, legend);
        let mut key = self.key.to_vec();
        key.retain(|(kind, _)| self.marks.iter().any(|mark| mark.kind == *kind));
        marks::key(&row, row.available_rect_before_wrap().shrink2(vec2(8.0, 0.0)), &key);
    }

    fn mark_chosen_day(&self, ui: &Ui, area: &PlotArea) {
        let Some(day) = self.chosen else { return };
        let x = area.x_of(x_of(day));
        if area.rect.x_range().expand(1.0).contains(x) {
            ui.painter().vline(x, area.rect.y_range(), (1.0, palette(ui).text));
        }
    }

    /// Paints the crosshair with its card of values. Returns the day under the pointer.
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
        let around = chart::within(self.curves.first()?.points, AxisRange::linear(at - 1.0, at + 1.0));
        let days = around.iter().map(|point| point.0);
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
            let unit = self.style.unit();
            values.push((curve.color, curve.name, format!("{}{unit}", words::fixed(to_decimal(value), 2))));
        }
        if self.style == CurveStyle::Stacked {
            values.reverse();
        }
        readout::show(plot, day, &values, self.marks);
        Some(day)
    }
}
