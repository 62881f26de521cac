//! The distribution of a number, with its thresholds.

use egui::Ui;
use rust_decimal::Decimal;

use super::BinSelection;
use super::marks::{self, Bin, ThresholdLine};
use crate::market::{Unit, to_decimal, to_f64, words};
use crate::methodology::{Compare, Comparison, Limit, Op, Parameter, Setting};
use crate::review::{BoundCheck, Screen};
use crate::ui::Cx;
use crate::ui::kit::{self, Axis, AxisRange};
use crate::ui::theme::palette;

const BINS: usize = 48;
/// Whole numbers over no wider a range than this get a bar each.
const FEW_VALUES: f64 = 30.0;
/// The share of values that may pile up in the first bin, so that one near 0 does not stretch a log axis.
const TAIL: f64 = 0.002;

pub struct Histogram {
    field: String,
    axis: AxisRange,
    /// Whether each whole number has its own bar.
    is_discrete: bool,
    bars: Vec<Bin>,
    /// The number of securities that have no value.
    blanks: usize,
}

fn checks_on<'a>(screen: &'a Screen, field: &'a str) -> impl Iterator<Item = &'a BoundCheck> {
    screen
        .checks()
        .into_iter()
        .filter(move |check| check.field == field && check.op().is_some())
}

impl Histogram {
    /// Returns `None` unless the step compares the field with a threshold.
    pub fn new(screen: &Screen, field: &str) -> Option<Self> {
        let cells = &checks_on(screen, field).next()?.cells;
        let values: Vec<_> = screen
            .came_in()
            .filter_map(|row| Some((row, to_f64(cells.number(row)?))))
            .collect();
        let mut sorted: Vec<_> = values.iter().map(|(_, value)| *value).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let limits: Vec<_> = checks_on(screen, field)
            .flat_map(|check| [check.limit, check.members_limit()])
            .flatten()
            .map(to_f64)
            .collect();
        let unit = screen.at.index.unit_of(field);
        let (axis, is_discrete) = axis_for(&sorted, &limits, unit)?;
        let axis = limits
            .first()
            .filter(|_| !is_discrete)
            .map_or(axis, |limit| with_edge_at(axis, *limit));
        let count = if is_discrete { (axis.max - axis.min).round() as usize } else { BINS };
        let edge = |position: usize| {
            words::number(
                to_decimal(axis.value(position as f32 / count as f32))
                    .round_sf(3)
                    .unwrap_or_default(),
                unit,
            )
        };
        let label = |position: usize| match position {
            _ if is_discrete => words::number(to_decimal(axis.min + 0.5 + position as f64), unit),
            0 => format!("Up to {}", edge(1)),
            _ if position + 1 == count => format!("{} and up", edge(position)),
            _ => format!("{} to {}", edge(position), edge(position + 1)),
        };
        let mut bars: Vec<_> = (0..count).map(|position| Bin::new(label(position))).collect();
        for (row, value) in &values {
            bars[((axis.share(*value) * count as f32 + 1e-4) as usize).min(count - 1)].add(screen, *row);
        }
        Some(Self { field: field.to_owned(), axis, is_discrete, bars, blanks: screen.counts.came_in - values.len() })
    }

    pub fn chart(&self, ui: &mut Ui, cx: &mut Cx<'_>, screen: &Screen) -> Option<BinSelection> {
        let index = &screen.at.index;
        let axis = marks::frozen_while_dragging(ui, self.axis);
        let palette = palette(ui);
        let unit = index.unit_of(&self.field);
        let scale = if axis.log { ", log scale" } else { "" };
        let blanks =
            if self.blanks > 0 { format!(" ({} without data)", words::count(self.blanks)) } else { String::new() };
        let x = Axis::new(axis, |tick| {
            if self.is_discrete && !tick.is_integer() { String::new() } else { words::number(tick, unit) }
        });
        let x = x.title(format!("{}{scale}{blanks}", index.label(&self.field)));
        let parameters = index.parameters(&screen.at.step);
        let thresholds = self.thresholds(screen, &parameters);
        let mut picked = None;
        let area = kit::plot(ui, &x, &marks::count_axis("Securities", &self.bars), |items, area| {
            let count = self.bars.len() as f32;
            let gap = if self.is_discrete { 0.15 } else { count / area.rect.width() };
            for (position, bar) in self.bars.iter().enumerate() {
                let span = [gap, 1.0 - gap].map(|edge| self.axis.value((position as f32 + edge) / count));
                if bar.show(items, area, palette, span) {
                    picked = Some(bar.pick(cx));
                }
            }
            for (line, _) in &thresholds {
                line.add_to(items, area, palette);
            }
        });
        for (line, setting) in thresholds {
            line.handle(ui, cx, &area, screen, setting);
        }
        picked
    }

    /// Returns each threshold's line, with a function from the x value that it is dragged to, to the new setting.
    fn thresholds<'a>(
        &self,
        screen: &Screen,
        parameters: &'a [Parameter],
    ) -> Vec<(ThresholdLine<'a>, impl Fn(f64) -> Setting)> {
        let unit = screen.at.index.unit_of(&self.field);
        let mut lines = Vec::new();
        let mut unclaimed: Vec<_> = parameters.iter().collect();
        let checks: Vec<_> = checks_on(screen, &self.field).collect();
        let highest = checks
            .iter()
            .flat_map(|check| [check.limit, check.members_limit()])
            .flatten()
            .max();
        for check in checks {
            let Some(op) = check.op() else { continue };
            let Compare::Number { limit: stated, .. } = &check.compare else { continue };
            for (limit, is_buffer) in [(check.limit, false), (check.members_limit(), true)] {
                let Some(limit) = limit else { continue };
                // A threshold that is found from the data is changed through its multiplier.
                let number = match stated {
                    Limit::Found { times, .. } if !is_buffer => times.0,
                    _ => limit,
                };
                let comparison = Some(Comparison { field: self.field.clone(), is_buffer, is_exemption: false });
                let sets_this_limit =
                    |each: &&Parameter| each.comparison == comparison && each.number() == Some(number);
                let key = unclaimed
                    .iter()
                    .position(sets_this_limit)
                    .map(|position| unclaimed.remove(position).key.as_str());
                // Between whole numbers, the line goes between the last that fails and the first that passes.
                let shift = if !self.is_discrete {
                    0.0
                } else if matches!(op, Op::AtLeast | Op::Below) {
                    -0.5
                } else {
                    0.5
                };
                let label =
                    format!("{} {}", if is_buffer { "members" } else { op.words() }, words::number(limit, unit));
                let setting = move |x: f64| {
                    let at = to_decimal(x - shift);
                    let value =
                        if self.is_discrete || matches!(unit, Unit::Days | Unit::Months) { at.round() } else { at };
                    let scaled = if number == limit { Some(value) } else { (value * number).checked_div(limit) };
                    Setting::Number(scaled.and_then(|scaled| scaled.round_sf(2)).unwrap_or(Decimal::ZERO))
                };
                let line = ThresholdLine {
                    x: to_f64(limit) + shift,
                    label,
                    is_buffer,
                    label_left: Some(limit) != highest || matches!(op, Op::Below | Op::AtMost),
                    key,
                };
                lines.push((line, setting));
            }
        }
        lines
    }
}

/// Returns the axis for sorted values and their limits, and whether each whole number gets its own bar.
fn axis_for(sorted: &[f64], limits: &[f64], unit: Unit) -> Option<(AxisRange, bool)> {
    let ends = (*sorted.first()?, *sorted.last()?);
    let (low, high) = limits
        .iter()
        .fold(ends, |(low, high), limit| (low.min(*limit), high.max(*limit)));
    if high - low <= FEW_VALUES && sorted.iter().chain(limits).all(|value| value.fract() == 0.0) {
        return Some((AxisRange::linear(low - 0.5, high + 0.5), true));
    }
    let positive = &sorted[sorted.partition_point(|value| *value <= 0.0)..];
    let is_size = unit != Unit::Percent && low >= 0.0 && !positive.is_empty();
    if is_size {
        let floor = positive[(positive.len() as f64 * TAIL) as usize];
        let least = limits
            .iter()
            .filter(|limit| **limit > 0.0)
            .fold(floor, |least, limit| least.min(*limit));
        if high / least >= 30.0 {
            // The lowest threshold needs room at its left for its label.
            let lowest = limits
                .iter()
                .filter(|limit| **limit > 0.0)
                .fold(high, |lowest, limit| lowest.min(*limit));
            return Some((AxisRange::log(least.min(lowest / (high / lowest).powf(0.25)), high * 1.3), false));
        }
    }
    Some((AxisRange::linear(low.min(0.0), high + (high - low) * 0.02), false))
}

/// Returns the axis, widened a little so that `limit` falls between two bins.
fn with_edge_at(axis: AxisRange, limit: f64) -> AxisRange {
    let bin = 1.0 / (BINS - 1) as f32;
    let start = axis.share(limit) % bin - bin;
    if axis.min != 0.0 {
        return AxisRange { min: axis.value(start), max: axis.value(start + 1.0 + bin), ..axis };
    }
    // An axis from 0 stays so, and its bins grow instead.
    let bins_before = (limit / axis.max * BINS as f64).floor();
    if bins_before < 1.0 { axis } else { AxisRange { max: limit / bins_before * BINS as f64, ..axis } }
}
