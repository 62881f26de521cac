//! Vector charts of weights, which are all in per cent.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::pages::Pages;
use super::style::{Align, LEFT, RIGHT, SMALL};
use crate::export::palette::{ACCENT, ACCENT_SOFT, Colour, GAIN_SOFT, INK, LOSS_SOFT, PAPER, RULE, SERIES};
use crate::market::{Row, Unit, to_f64, words};
use crate::review::Proforma;

/// A chart's plot, without its labels.
pub const PLOT_HEIGHT: f32 = 135.0;
pub const PLOT_LEFT: f32 = LEFT + 28.0;
pub const PLOT_RIGHT: f32 = RIGHT - 30.0;
const PLOT_WIDTH: f32 = PLOT_RIGHT - PLOT_LEFT;

pub fn float(number: Decimal) -> f32 {
    to_f64(number) as f32
}

/// The gap between an axis's ticks, for weights up to `most`.
pub fn axis_step(most: f32) -> f32 {
    [0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0]
        .into_iter()
        .find(|step| most / step <= 6.0)
        .unwrap_or(20.0)
}

pub fn series(position: usize) -> Colour {
    SERIES[position % SERIES.len()]
}

pub fn group_colour(proforma: &Proforma, row: Row) -> Colour {
    proforma
        .frame
        .groups
        .as_ref()
        .and_then(|groups| groups.of(row))
        .map_or(ACCENT, series)
}

pub struct Bar {
    pub before: f32,
    pub after: f32,
    /// The cap on this security alone.
    pub cap: Option<Decimal>,
}

/// Neighbouring bars under one label.
pub struct Cluster {
    pub label: String,
    pub colour: Colour,
    pub bars: Vec<Bar>,
}

impl Pages {
    /// Draws grid lines for weights up to `most`, and returns how a weight maps onto the page.
    pub(super) fn weight_axis(&mut self, most: f32) -> impl Fn(f32) -> f32 + use<> {
        let step = axis_step(most);
        let lines = (most / step - 0.001).ceil().max(1.0);
        let base = self.y + 6.0 + PLOT_HEIGHT;
        let height = move |weight: f32| base - weight / (lines * step) * PLOT_HEIGHT;
        for line in 0..=lines as usize {
            let weight = line as f32 * step;
            self.rect(PLOT_LEFT, height(weight) - 0.25, PLOT_WIDTH, 0.5, RULE);
            self.text(
                PLOT_LEFT - 4.0,
                height(weight) - 5.2,
                &format!("{}%", (weight * 100.0).round() / 100.0),
                SMALL,
                Align::Right,
            );
        }
        self.y = base + 3.0;
        height
    }

    /// What each security keeps, gives up and receives, with the limits drawn in.
    pub fn weight_bars(&mut self, clusters: &[Cluster], floor: Option<Decimal>) {
        let bars = || clusters.iter().flat_map(|cluster| &cluster.bars);
        let limits = bars().filter_map(|bar| bar.cap).chain(floor).map(float);
        let most = bars().map(|bar| bar.before.max(bar.after)).chain(limits).fold(0.0, f32::max);
        let height = self.weight_axis(most);
        let pitch = PLOT_WIDTH / (bars().count() + clusters.len() - 1) as f32;
        let mut x = PLOT_LEFT;
        let mut caps = Vec::new();
        for cluster in clusters {
            let label = self.shortened(&cluster.label, SMALL.bold(), pitch * (cluster.bars.len() + 1) as f32 + 6.0);
            self.text(x, self.y, &label, SMALL.bold().coloured(cluster.colour), Align::Left);
            for &Bar { before, after, cap } in &cluster.bars {
                caps.push((cap, x));
                let kept = height(before.min(after));
                let top = height(before.max(after));
                self.rect(x, kept, pitch * 0.8, height(0.0) - kept, cluster.colour);
                self.rect(x, top, pitch * 0.8, kept - top, if after > before { GAIN_SOFT } else { LOSS_SOFT });
                x += pitch;
            }
            x += pitch;
        }
        let runs = caps.chunk_by(|a, b| a.0 == b.0);
        let caps = runs.filter_map(|run| Some((run[0].0?, run[0].1, run.last()?.1 + pitch)));
        let limits: Vec<_> = floor
            .map(|floor| (floor, PLOT_LEFT, PLOT_RIGHT))
            .into_iter()
            .chain(caps)
            .collect();
        self.limit_lines(&limits, height);
        self.y += 18.0;
    }

    /// Each limit is dashed from the first bar that it binds to the last, and named at its last stretch.
    pub(super) fn limit_lines(&mut self, limits: &[(Decimal, f32, f32)], height: impl Fn(f32) -> f32) {
        for &(limit, from, to) in limits {
            for dash in 0..((to - from) / 5.0).ceil() as usize {
                let x = from + 5.0 * dash as f32;
                self.rect(x, height(float(limit)) - 0.25, (to - x).min(3.0), 0.5, INK);
            }
        }
        let ends: BTreeMap<_, _> = limits.iter().map(|&(limit, _, to)| (limit, to)).collect();
        let style = SMALL.coloured(INK);
        let mut last_in_margin = f32::INFINITY;
        for (limit, end) in ends {
            let y = height(float(limit));
            let label = words::number(limit, Unit::Percent);
            if end < PLOT_RIGHT - 1.0 {
                self.text(end, y - style.leading(), &label, style, Align::Right);
            } else {
                // Limits ascend, and a label moves up rather than print over the last.
                last_in_margin = (y - 5.2).min(last_in_margin - SMALL.size);
                self.text(PLOT_RIGHT + 3.0, last_in_margin, &label, style, Align::Left);
            }
        }
    }

    /// A stacked column for each stage, of each group's weight then.
    pub fn group_flow(&mut self, stages: &[(String, Vec<f32>)]) {
        let height = self.weight_axis(100.0);
        let pitch = PLOT_WIDTH / stages.len() as f32;
        let width = pitch.min(110.0) * 0.55;
        let mut previous = Vec::new();
        for (stage, (title, weights)) in stages.iter().enumerate() {
            let centre = PLOT_LEFT + pitch * (stage as f32 + 0.5);
            let left = centre - width / 2.0;
            let mut above = 100.0;
            let mut edges = Vec::new();
            for (group, weight) in weights.iter().enumerate() {
                let top = height(above);
                let bottom = height(above - weight);
                self.rect(left, top, width, bottom - top - 0.5, series(group));
                if let Some(&(was_top, was_bottom)) = previous.get(group) {
                    let from = left - pitch + width;
                    self.shape(
                        [(from, was_top), (left, top), (left, bottom), (from, was_bottom)],
                        paler(series(group)),
                    );
                }
                if bottom - top > 9.0 {
                    let style = SMALL.bold().coloured(PAPER);
                    self.text(centre, f32::midpoint(top, bottom) - 5.4, &format!("{weight:.1}%"), style, Align::Centre);
                }
                above -= weight;
                edges.push((top, bottom));
            }
            for (line, text) in self.wrap(title, SMALL, pitch - 6.0).iter().take(2).enumerate() {
                self.text(centre, self.y + line as f32 * SMALL.leading(), text, SMALL, Align::Centre);
            }
            previous = edges;
        }
        self.y += 26.0;
    }

    /// The running sum of weights, given heaviest first.
    pub fn concentration_curve(&mut self, weights: &[f32]) {
        let height = self.weight_axis(100.0);
        let x = |count: usize| PLOT_LEFT + PLOT_WIDTH * count as f32 / weights.len() as f32;
        let curve = (1..).zip(weights).scan(0.0, |sum, (count, weight)| {
            *sum += weight;
            Some((x(count), height(*sum)))
        });
        self.shape([(PLOT_RIGHT, height(0.0)), (PLOT_LEFT, height(0.0))].into_iter().chain(curve), ACCENT_SOFT);
        let step = [50, 100, 250, 500, 1_000, 5_000]
            .into_iter()
            .find(|step| weights.len() / step <= 8)
            .unwrap_or(weights.len());
        for count in (0..=weights.len()).step_by(step) {
            self.text(x(count), self.y, &words::count(count), SMALL, Align::Centre);
        }
        self.text(
            PLOT_LEFT + PLOT_WIDTH / 2.0,
            self.y + SMALL.leading(),
            "Members, heaviest first",
            SMALL,
            Align::Centre,
        );
        self.y += 26.0;
    }
}

/// A fifth of the colour on white.
fn paler(colour: Colour) -> Colour {
    Colour::from_be_bytes(colour.to_be_bytes().map(|channel| 255 - (255 - channel) / 5))
}
