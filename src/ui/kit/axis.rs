//! The range, title and tick labels of a plot's axis.

use std::rc::Rc;

use egui::emath::inverse_lerp;
use egui::lerp;
use egui_plot::{AxisHints, GridInput, GridMark, uniform_grid_spacer};
use rust_decimal::Decimal;

use crate::market::{Unit, to_decimal, words};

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

    /// Wider by this share at each end, because a plot clips a point on its edge.
    pub fn padded(self, share: f32) -> Self {
        Self { min: self.value(-share), max: self.value(1.0 + share), ..self }
    }

    /// `egui_plot` has no log axes, so it is given logarithms.
    pub(super) fn to_plot(self, value: f64) -> f64 {
        if self.log { value.max(f64::MIN_POSITIVE).log10() } else { value }
    }

    fn to_value(self, plotted: f64) -> f64 {
        if self.log { 10_f64.powf(plotted) } else { plotted }
    }

    /// How far along the axis a value lies: 0 at one end and 1 at the other.
    pub fn share(self, value: f64) -> f32 {
        inverse_lerp(self.to_plot(self.min)..=self.to_plot(self.max), self.to_plot(value)).unwrap_or(0.0) as f32
    }

    pub fn value(self, share: f32) -> f64 {
        self.to_value(lerp(self.to_plot(self.min)..=self.to_plot(self.max), f64::from(share)))
    }

    /// About `most` values in steps of 1, 2 or 5. The default spacer's powers of ten leave a short axis one label.
    fn round_values(self, most: f64) -> Vec<f64> {
        let multiples = |step: f64, bounds| {
            let marks = uniform_grid_spacer(|_| [step; 3])(GridInput { bounds, base_step_size: step });
            marks.into_iter().map(|mark| mark.value)
        };
        let decades = self.to_plot(self.max) - self.to_plot(self.min);
        if self.log && decades >= 1.0 {
            let leads: &[f64] = if decades * 3.0 <= most { &[1.0, 2.0, 5.0] } else { &[1.0] };
            // The slack keeps a padded range from losing every other power.
            let step = (decades / most - 0.1).ceil().max(1.0);
            let powers = multiples(step, (self.to_plot(self.min) - 1.0, self.to_plot(self.max) + 1.0));
            return powers
                .flat_map(|power| leads.iter().map(move |lead| lead * 10_f64.powf(power)))
                .collect();
        }
        let least = (self.max - self.min) / most;
        let unit = 10_f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().map(|lead| lead * unit).find(|step| *step >= least);
        multiples(step.unwrap_or(10.0 * unit), (self.min - least, self.max + least)).collect()
    }
}

/// A range with its title and ticks.
#[derive(Clone)]
pub struct Axis<'a> {
    pub(super) range: AxisRange,
    pub(super) title: String,
    pub(super) thickness: Option<f32>,
    /// None for round values.
    ticks: Option<Vec<f64>>,
    label: Rc<dyn Fn(f64) -> String + 'a>,
}

impl<'a> Axis<'a> {
    /// Ticks at round values. One with an empty label is left out.
    pub fn new(range: AxisRange, label: impl Fn(Decimal) -> String + 'a) -> Self {
        let label = move |tick| label(to_decimal(tick).round_sf(10).unwrap_or_default().normalize());
        Self { range, title: String::new(), thickness: None, ticks: None, label: Rc::new(label) }
    }

    pub fn in_unit(range: AxisRange, unit: Unit) -> Self {
        Self::new(range, move |tick| words::number(tick, unit))
    }

    /// For counts and ranks: ticks at whole numbers only.
    pub fn counts(range: AxisRange) -> Self {
        Self::new(range, |tick| if tick.is_integer() { words::grouped(tick) } else { String::new() })
    }

    /// Ticks at the given ascending values of a linear range, as for dates or categories.
    pub fn labelled(range: AxisRange, labels: Vec<(f64, String)>) -> Self {
        let ticks = Some(labels.iter().map(|(value, _)| *value).collect());
        let label = move |tick| {
            labels
                .iter()
                .find(|own| own.0 >= tick)
                .map(|own| own.1.clone())
                .unwrap_or_default()
        };
        Self { ticks, label: Rc::new(label), ..Self::unlabelled(range) }
    }

    pub fn unlabelled(range: AxisRange) -> Self {
        Self::new(range, |_| String::new())
    }

    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The room for its labels and title, in points.
    pub fn thickness(self, points: f32) -> Self {
        Self { thickness: Some(points), ..self }
    }

    /// A grid spacer whose round values are at least `spacing` points apart.
    pub(super) fn spacer(&self, spacing: f64) -> impl Fn(GridInput) -> Vec<GridMark> + use<'a> {
        let Self { range, ticks, label, .. } = self.clone();
        move |input| {
            // `egui_plot` hides labels by their step. These are already spaced, so each claims the whole axis.
            let step_size = input.bounds.1 - input.bounds.0;
            let most = (step_size / input.base_step_size / spacing).floor().clamp(2.0, 100.0);
            let ticks = ticks.clone().unwrap_or_else(|| range.round_values(most)).into_iter();
            ticks
                .filter(|tick| (-0.001..=1.001).contains(&range.share(*tick)) && !label(*tick).is_empty())
                .map(|tick| GridMark { value: range.to_plot(tick), step_size })
                .collect()
        }
    }

    pub(super) fn format(&self, hints: AxisHints<'a>) -> AxisHints<'a> {
        let range = self.range;
        let label = self.label.clone();
        hints.formatter(move |mark, _| label(range.to_value(mark.value)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round() {
        let ticks = |range: AxisRange, most: f64| {
            let bounds = (range.to_plot(range.min), range.to_plot(range.max));
            let input = GridInput { bounds, base_step_size: (bounds.1 - bounds.0) / (most + 0.5) };
            let marks = Axis::counts(range).spacer(1.0)(input);
            marks.iter().map(|mark| range.to_value(mark.value).round()).collect::<Vec<_>>()
        };
        assert_eq!(ticks(AxisRange::linear(0.0, 18.0), 5.0), [0.0, 5.0, 10.0, 15.0]);
        assert_eq!(ticks(AxisRange::linear(0.0, 2.0), 5.0), [0.0, 1.0, 2.0]);
        assert_eq!(ticks(AxisRange::log(8e4, 2e9), 8.0), [1e5, 1e6, 1e7, 1e8, 1e9]);
    }
}
