//! Lines over a date axis: index levels, drawdowns, or weights stacked on each other.

use std::borrow::Cow;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::dates::{self, x_of};
use super::{
    Anchor, Area, Axes, Axis, AxisRange, Chart, Colour, Font, Legend, Mark, Ruler, Series, Size, plot_size, point,
};
use crate::market::words;

pub type DatedValue = (NaiveDate, f64);

/// One line. The window borrows its values, and a document owns them.
#[derive(Clone, Debug)]
pub struct Curve<'a> {
    pub name: Cow<'a, str>,
    pub colour: Colour,
    /// In the order of their days.
    pub points: Cow<'a, [DatedValue]>,
    /// The factor that every value is multiplied by, as when a line is rebased.
    pub scale: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CurveStyle {
    #[default]
    Levels,
    LogLevels,
    /// Values in per cent. The first curve is shaded to zero.
    Shaded,
    /// Values in per cent, each curve on top of the last. The curves must have the same days.
    Stacked,
}

impl CurveStyle {
    /// Returns what is written after a value: "%" or nothing.
    pub fn unit(self) -> &'static str {
        match self {
            Self::Levels | Self::LogLevels => "",
            Self::Shaded | Self::Stacked => "%",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct TimeChart<'a> {
    /// What the values are, such as "Level".
    pub title: String,
    /// The first curve is the main one, which is drawn thicker and on top.
    pub curves: Vec<Curve<'a>>,
    pub style: CurveStyle,
    /// The days on show, or `None` for all the days of the curves.
    pub period: Option<AxisRange>,
    /// The value and the label of a dashed line.
    pub limit: Option<(f64, String)>,
    /// The height kept free of curves at the foot of the plot, in points.
    pub free_foot: f32,
}

/// Returns the points within a period, and the one beyond each of its ends.
pub fn within(points: &[DatedValue], period: AxisRange) -> &[DatedValue] {
    let first = points.partition_point(|point| x_of(point.0) <= period.min).saturating_sub(1);
    let end = points.partition_point(|point| x_of(point.0) < period.max) + 1;
    &points[first..end.min(points.len())]
}

/// Returns the last value up to `day`, or `None` if `day` is before the first point or after the last.
pub fn value_on(points: &[DatedValue], day: NaiveDate) -> Option<f64> {
    points.last().filter(|last| last.0 >= day)?;
    Some(points[..points.partition_point(|point| point.0 <= day)].last()?.1)
}

/// Returns about two points for each of `columns`. Every stretch keeps its low and its high, so no spike is lost.
fn thinned(points: &[DatedValue], columns: usize) -> Vec<DatedValue> {
    let mut kept = Vec::from_iter(points.first().copied());
    for stretch in points.chunks(points.len().div_ceil(columns.max(1)).max(1)) {
        let by_value = |a: &&DatedValue, b: &&DatedValue| a.1.total_cmp(&b.1);
        let Some(low) = stretch.iter().min_by(by_value) else { continue };
        let Some(high) = stretch.iter().max_by(by_value) else { continue };
        kept.extend(if low.0 < high.0 { [low, high] } else { [high, low] });
    }
    kept.extend(points.last());
    kept.dedup_by_key(|point| point.0);
    kept
}

/// Returns the least and the greatest of the finite values.
fn extremes(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values
        .filter(|value| value.is_finite())
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

impl TimeChart<'_> {
    /// Returns the days on show, or `None` if there is neither a period nor any value.
    fn days(&self) -> Option<AxisRange> {
        self.period.or_else(|| {
            let ends = self.curves.iter().flat_map(|curve| [curve.points.first(), curve.points.last()]);
            let (first, last) = extremes(ends.flatten().map(|point| x_of(point.0)))?;
            Some(AxisRange::linear(first, last.max(first + 1.0)))
        })
    }

    /// Returns the range of the values on show, with a margin, for a plot `height` points high.
    fn value_range(&self, days: AxisRange, height: f32) -> AxisRange {
        if self.style == CurveStyle::Stacked {
            return AxisRange::linear(0.0, 100.0);
        }
        let values = self
            .curves
            .iter()
            .flat_map(|curve| within(&curve.points, days).iter().map(|point| point.1 * curve.scale));
        let limit = self.limit.as_ref().map(|(limit, _)| *limit);
        let zero = (self.style == CurveStyle::Shaded).then_some(0.0);
        let (low, high) = extremes(values.chain(limit).chain(zero)).unwrap_or((1.0, 1.0));
        let is_log = self.style == CurveStyle::LogLevels && low > 0.0;
        let tight = if is_log { AxisRange::log(low, high) } else { AxisRange::linear(low, high) };
        let foot = self.free_foot / (height - self.free_foot).max(self.free_foot).max(1.0);
        let margin = |edge: f64| if edge == 0.0 { 0.0 } else { 0.05 };
        AxisRange { min: tight.value(-margin(low) - foot), max: tight.value(1.0 + margin(high)), ..tight }
    }

    fn lines(&self, area: &Area, columns: usize) -> Vec<Series> {
        let mut series = Vec::new();
        for (position, curve) in self.curves.iter().enumerate().rev() {
            let colour = curve.colour;
            let points: Vec<_> = thinned(within(&curve.points, area.x), columns)
                .into_iter()
                .map(|(day, value)| [x_of(day), value * curve.scale])
                .collect();
            if let [at] = points[..] {
                series.push(Series::Dot { at, radius: 3.0, colour });
                continue;
            }
            if self.style == CurveStyle::Shaded && position == 0 {
                let (x, upper) = points.iter().map(|[x, y]| (*x, *y)).unzip();
                series.push(Series::Band { x, lower: vec![0.0; points.len()], upper, colour, opacity: 0.14 });
            }
            series.push(Series::Line { points, width: if position == 0 { 1.5 } else { 1.1 }, colour });
        }
        series
    }

    fn bands(&self, area: &Area, columns: usize) -> Vec<Series> {
        let mut series = Vec::new();
        let mut lower = Vec::new();
        for curve in &self.curves {
            let points = within(&curve.points, area.x);
            let step = points.len().div_ceil(columns).max(1);
            let kept: Vec<_> = points.iter().step_by(step).chain(points.last()).collect();
            lower.resize(kept.len(), 0.0);
            let x = kept.iter().map(|point| x_of(point.0)).collect();
            let upper: Vec<_> = kept
                .iter()
                .zip(&lower)
                .map(|(point, lower)| lower + point.1 * curve.scale)
                .collect();
            series.push(Series::Band { x, lower, upper: upper.clone(), colour: curve.colour, opacity: 0.85 });
            lower = upper;
        }
        series
    }
}

impl Chart for TimeChart<'_> {
    fn title(&self) -> String {
        format!("{} by day", self.title)
    }

    fn legend(&self) -> Legend {
        let entries = self.curves.iter().map(|curve| (curve.colour, curve.name.to_string()));
        if self.curves.len() > 1 { entries.collect() } else { Vec::new() }
    }

    fn axes(&self, size: Size, _: &dyn Ruler) -> Option<Axes<'static>> {
        let plot = plot_size(size, dates::AXIS_HEIGHT);
        let days = self.days()?;
        let unit = self.style.unit();
        // The margin under a level may reach below zero, where there are no levels.
        let label = move |tick: Decimal| {
            if unit.is_empty() && tick < Decimal::ZERO { String::new() } else { words::grouped(tick) + unit }
        };
        let y = Axis::new(self.value_range(days, plot.height), label).title(&self.title);
        Some(Axes { x: dates::axis(days, plot.width), y })
    }

    fn series(&self, area: &Area) -> Vec<Series> {
        let columns = (area.plot.width() as usize / 2).max(1);
        let mut series =
            if self.style == CurveStyle::Stacked { self.bands(area, columns) } else { self.lines(area, columns) };
        if let Some((limit, _)) = self.limit {
            series.push(Series::Reference { ends: [[area.x.min, limit], [area.x.max, limit]], colour: Colour::Text });
        }
        series
    }

    fn marks(&self, area: &Area, ruler: &dyn Ruler) -> Vec<Mark> {
        if self.days().is_none() {
            let label = ruler.label("No data", Font::LABEL, Colour::Muted);
            return vec![label.placed(Anchor::CENTRE, area.plot.at(Anchor::CENTRE))];
        }
        let label = |(limit, words): &(f64, String)| {
            let words = ruler.shortened(words, Font::LABEL, area.plot.width())?;
            let at = point(area.plot.left + 4.0, area.y_of(*limit) - 2.0);
            Some(ruler.label(&words, Font::LABEL, Colour::Muted).placed(Anchor::LEFT_BOTTOM, at))
        };
        self.limit.iter().filter_map(label).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chart::Rect;
    use crate::chart::label::Monospace;

    fn daily(values: &[f64]) -> Vec<DatedValue> {
        NaiveDate::default().iter_days().zip(values.iter().copied()).collect()
    }

    fn plotted(style: CurveStyle, curves: &[(&[f64], f64)]) -> (Area, Vec<Series>) {
        let curve = |(values, scale): &(&[f64], f64)| Curve {
            name: "".into(),
            colour: Colour::Accent,
            points: daily(values).into(),
            scale: *scale,
        };
        let chart = TimeChart { curves: curves.iter().map(curve).collect(), style, ..TimeChart::default() };
        let whole = Rect::between(point(0.0, 0.0), point(600.0, 300.0));
        let area = Area::new(whole, chart.axes(whole.size(), &Monospace).as_ref());
        (area, chart.series(&area))
    }

    #[test]
    fn thinning_keeps_both_ends_and_every_spike() {
        let mut points = daily(&vec![5.0; 10_000]);
        points[4321].1 = 9.0;
        points[4322].1 = 1.0;
        let kept = thinned(&points, 100);
        assert!(kept.len() <= 202 && kept.is_sorted_by_key(|point| point.0));
        assert!([0, 4321, 4322, 9999].iter().all(|position| kept.contains(&points[*position])));
    }

    #[test]
    fn the_axes_span_every_curve_as_it_is_rebased() {
        let (area, series) = plotted(CurveStyle::Levels, &[(&[100.0, 120.0], 1.0), (&[50.0, 70.0, 100.0], 2.0)]);
        let first = x_of(NaiveDate::default());
        assert_eq!(area.x, AxisRange::linear(first, first + 2.0));
        assert!((area.y.min - 95.0).abs() < 1e-4 && (area.y.max - 205.0).abs() < 1e-4);
        let Series::Line { points, .. } = &series[0] else { panic!("the second curve is drawn first") };
        assert_eq!(points[..], [[first, 100.0], [first + 1.0, 140.0], [first + 2.0, 200.0]]);
    }

    #[test]
    fn a_stacked_curve_starts_where_the_last_one_ends() {
        let (_, series) = plotted(CurveStyle::Stacked, &[(&[60.0, 70.0], 1.0), (&[40.0, 30.0], 1.0)]);
        let Series::Band { lower, upper, .. } = &series[1] else { panic!("a stacked curve is a band") };
        assert_eq!(lower[..2], [60.0, 70.0]);
        assert_eq!(upper[..2], [100.0, 100.0]);
    }
}
