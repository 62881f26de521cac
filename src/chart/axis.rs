//! A plot's axes: their ranges, titles and ticks, and where a value falls between them.

use std::rc::Rc;

use rust_decimal::Decimal;

use super::{Point, Rect, Size, point};
use crate::market::{Unit, to_decimal, words};

/// The usual room under a plot, for tick labels and a title.
pub const X_AXIS_HEIGHT: f32 = 36.0;
/// The usual room at the left of a plot, for tick labels.
pub const Y_AXIS_WIDTH: f32 = 52.0;
/// The room above a plot, for the y axis's title.
pub const TITLE_HEIGHT: f32 = 22.0;
pub const RIGHT_MARGIN: f32 = 8.0;
/// The least distance between round ticks on an x axis.
pub const X_TICK_SPACING: f32 = 70.0;
/// The least distance between round ticks on a y axis.
pub const Y_TICK_SPACING: f32 = 24.0;

/// Returns the size of the plot in a chart of size `whole`, over an x axis this high.
pub fn plot_size(whole: Size, x_axis_height: f32) -> Size {
    Size { width: whole.width - Y_AXIS_WIDTH - RIGHT_MARGIN, height: whole.height - TITLE_HEIGHT - x_axis_height }
}

/// A range of values, linear or logarithmic.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxisRange {
    pub min: f64,
    pub max: f64,
    pub log: bool,
}

impl AxisRange {
    pub fn linear(min: f64, max: f64) -> Self {
        Self { min, max: if max > min { max } else { min + min.abs().max(1.0) }, log: false }
    }

    /// Both ends must be positive.
    pub fn log(min: f64, max: f64) -> Self {
        Self { min, max: if max > min { max } else { min * 10.0 }, log: true }
    }

    /// Returns the range widened by this share at each end, because a plot clips a point on its edge.
    pub fn padded(self, share: f32) -> Self {
        Self { min: self.value(-share), max: self.value(1.0 + share), ..self }
    }

    /// Returns the value on an evenly spaced scale: itself, or its logarithm.
    pub fn to_linear(self, value: f64) -> f64 {
        if self.log { value.max(f64::MIN_POSITIVE).log10() } else { value }
    }

    /// The inverse of [`Self::to_linear`].
    pub fn to_value(self, linear: f64) -> f64 {
        if self.log { 10_f64.powf(linear) } else { linear }
    }

    /// Returns how far along the axis a value lies: 0 at one end and 1 at the other.
    pub fn share(self, value: f64) -> f32 {
        let length = self.to_linear(self.max) - self.to_linear(self.min);
        if length == 0.0 { 0.0 } else { ((self.to_linear(value) - self.to_linear(self.min)) / length) as f32 }
    }

    /// The inverse of [`Self::share`].
    pub fn value(self, share: f32) -> f64 {
        let share = f64::from(share);
        self.to_value((1.0 - share) * self.to_linear(self.min) + share * self.to_linear(self.max))
    }

    /// Returns about `most` values in steps of 1, 2 or 5 times a power of ten. Some may lie just outside the range.
    fn round_values(self, most: f64) -> Vec<f64> {
        let decades = self.to_linear(self.max) - self.to_linear(self.min);
        if self.log && decades >= 1.0 {
            let leads: &[f64] = if decades * 3.0 <= most { &[1.0, 2.0, 5.0] } else { &[1.0] };
            // The slack keeps a padded range from losing every other power.
            let step = (decades / most - 0.1).ceil().max(1.0);
            let powers = multiples(step, self.to_linear(self.min) - 1.0, self.to_linear(self.max) + 1.0);
            return powers
                .flat_map(|power| leads.iter().map(move |lead| lead * 10_f64.powf(power)))
                .collect();
        }
        let least = (self.max - self.min) / most;
        let unit = 10_f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().map(|lead| lead * unit).find(|step| *step >= least);
        multiples(step.unwrap_or(10.0 * unit), self.min - least, self.max + least).collect()
    }
}

/// Returns the multiples of `step` between two values. Their number is bounded, in case the range is not finite.
fn multiples(step: f64, from: f64, to: f64) -> impl Iterator<Item = f64> {
    let first = (from / step).ceil();
    (0..1000_u16)
        .map(move |count| (first + f64::from(count)) * step)
        .take_while(move |value| *value <= to)
}

/// A range with its title and ticks.
#[derive(Clone)]
pub struct Axis<'a> {
    pub range: AxisRange,
    pub title: String,
    /// The room for the labels and the title, in points, if it is not the usual.
    pub thickness: Option<f32>,
    /// The values that have a tick, or `None` for round values.
    ticks: Option<Vec<f64>>,
    label: Rc<dyn Fn(f64) -> String + 'a>,
}

impl<'a> Axis<'a> {
    /// An axis with ticks at round values. A tick whose label is empty is left out.
    pub fn new(range: AxisRange, label: impl Fn(Decimal) -> String + 'a) -> Self {
        let label = move |tick| label(to_decimal(tick).round_sf(10).unwrap_or_default().normalize());
        Self { range, title: String::new(), thickness: None, ticks: None, label: Rc::new(label) }
    }

    pub fn in_unit(range: AxisRange, unit: Unit) -> Self {
        Self::new(range, move |tick| words::number(tick, unit))
    }

    /// An axis of counts or ranks, with ticks at whole numbers only.
    pub fn counts(range: AxisRange) -> Self {
        Self::new(range, |tick| if tick.is_integer() { words::grouped(tick) } else { String::new() })
    }

    /// A linear axis with ticks at the given ascending values, as for dates or categories.
    pub fn labelled(range: AxisRange, labels: Vec<(f64, String)>) -> Self {
        let ticks = Some(labels.iter().map(|(value, _)| *value).collect());
        let label = move |tick| labels.iter().find(|own| own.0 >= tick).map_or_default(|own| own.1.clone());
        Self { ticks, label: Rc::new(label), ..Self::unlabelled(range) }
    }

    pub fn unlabelled(range: AxisRange) -> Self {
        Self::new(range, |_| String::new())
    }

    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the room for the labels and the title, in points.
    pub fn thickness(self, points: f32) -> Self {
        Self { thickness: Some(points), ..self }
    }

    /// Returns the values that have a tick on an axis `length` points long, with about `spacing` points between them.
    pub fn ticks(&self, length: f32, spacing: f32) -> Vec<f64> {
        let is_shown =
            |tick: &f64| (-0.001..=1.001).contains(&self.range.share(*tick)) && !self.label(*tick).is_empty();
        let up_to = |most: f64| -> Vec<f64> {
            let candidates = self.ticks.clone().unwrap_or_else(|| self.range.round_values(most));
            candidates.into_iter().filter(is_shown).collect()
        };
        let most = f64::from(length / spacing).floor().clamp(2.0, 100.0);
        let ticks = up_to(most);
        // One tick gives no scale, so a short axis takes the next finer step.
        if ticks.len() < 2 { up_to(most * 2.0) } else { ticks }
    }

    /// Returns the label of the tick at this value.
    pub fn label(&self, tick: f64) -> String {
        (self.label)(tick)
    }
}

pub struct Axes<'a> {
    pub x: Axis<'a>,
    pub y: Axis<'a>,
}

/// Where a chart is, on the screen or the page.
#[derive(Clone, Copy, Debug)]
pub struct Area {
    /// The whole chart, with the labels of its axes.
    pub whole: Rect,
    /// The part between the axes.
    pub plot: Rect,
    pub x: AxisRange,
    pub y: AxisRange,
}

impl Area {
    /// Returns the area of a chart that fills `whole`. Without axes, the plot is all of it.
    pub fn new(whole: Rect, axes: Option<&Axes<'_>>) -> Self {
        let Some(Axes { x, y }) = axes else {
            let unit = AxisRange::linear(0.0, 1.0);
            return Self { whole, plot: whole, x: unit, y: unit };
        };
        let plot = Rect {
            left: whole.left + y.thickness.unwrap_or(Y_AXIS_WIDTH),
            top: whole.top + TITLE_HEIGHT,
            right: whole.right - RIGHT_MARGIN,
            bottom: whole.bottom - x.thickness.unwrap_or(X_AXIS_HEIGHT),
        };
        Self { whole, plot, x: x.range, y: y.range }
    }

    /// Returns the horizontal position of an x value.
    pub fn x_of(&self, value: f64) -> f32 {
        self.plot.left + self.plot.width() * self.x.share(value)
    }

    /// Returns the vertical position of a y value.
    pub fn y_of(&self, value: f64) -> f32 {
        self.plot.bottom - self.plot.height() * self.y.share(value)
    }

    pub fn point(&self, [x, y]: [f64; 2]) -> Point {
        point(self.x_of(x), self.y_of(y))
    }

    /// Returns the y value that is this many points above `value`.
    pub fn above(&self, value: f64, points: f32) -> f64 {
        self.y.value(self.y.share(value) + points / self.plot.height())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round() {
        let ticks = |range: AxisRange, most: f32| Axis::counts(range).ticks(most, 1.0);
        assert_eq!(ticks(AxisRange::linear(0.0, 18.0), 5.0), [0.0, 5.0, 10.0, 15.0]);
        assert_eq!(ticks(AxisRange::linear(0.0, 2.0), 5.0), [0.0, 1.0, 2.0]);
        assert_eq!(ticks(AxisRange::log(8e4, 2e9), 8.0), [1e5, 1e6, 1e7, 1e8, 1e9]);
    }

    #[test]
    fn a_short_axis_has_more_than_one_tick() {
        assert_eq!(Axis::counts(AxisRange::linear(-45.0, 0.0)).ticks(60.0, 24.0), [-40.0, -20.0, 0.0]);
    }
}
