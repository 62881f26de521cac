//! A bar for each security: what it keeps, what it gave up and what it received.

use std::cmp::Reverse;

use egui::Ui;
use rust_decimal::Decimal;

use super::bar_painter::{BarPainter, NAMES_HEIGHT};
use super::before_after::{BeforeAfter, BeforeAfterKey, total};
use super::limits::{LimitLine, joint_cap, limits};
use super::stacks::Stacks;
use super::tween::Tween;
use crate::market::{Unit, to_f64, words};
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{self, Axis, AxisRange, X_AXIS_HEIGHT};
use crate::ui::theme::{Tone, palette};

/// How many of the largest givers, and of the largest takers, are named in the chart.
const NAMED: usize = 3;
/// A few members' bars stay as slim as if there were this many.
const FEWEST_SLOTS: f64 = 12.0;

#[derive(Default)]
pub struct WeightBars {
    stacks: Memo<u64, Stacks>,
    layout: Memo<BeforeAfterKey, BarLayout>,
    tween: Tween,
}

/// Cached until the weights change.
struct BarLayout {
    /// The top of the axis, and then each bar's weight before and after.
    heights: Vec<f64>,
    limits: Vec<LimitLine>,
    /// The bars worth naming, the largest move first.
    callouts: Vec<(usize, String, Tone)>,
    /// For each bucket: its total, and any cap on that.
    totals: Vec<String>,
}

impl BarLayout {
    fn new(weights: &BeforeAfter<'_>, stacks: &Stacks) -> Self {
        let pairs: Vec<_> = stacks
            .list
            .iter()
            .map(|stack| [weights.before, weights.after].map(|all| total(all, &stack.members)))
            .collect();
        let limits = limits(weights, stacks);
        let tallest = pairs.iter().flatten().copied().max().unwrap_or_default();
        // A cap far above every bar would flatten them all.
        let in_reach = limits
            .iter()
            .map(|limit| limit.pct)
            .filter(|pct| *pct <= tallest * Decimal::TEN);
        let top = to_f64(in_reach.fold(tallest, Decimal::max)) * 1.16;
        let totals = stacks.buckets.list.iter().map(|bucket| {
            let cap = joint_cap(weights, &bucket.members).map(|cap| format!(" · {cap}"));
            weights.shift(&bucket.members) + &cap.unwrap_or_default()
        });
        Self {
            heights: [top]
                .into_iter()
                .chain(pairs.iter().flatten().map(|pct| to_f64(*pct)))
                .collect(),
            callouts: callouts(weights, stacks, &pairs),
            totals: totals.collect(),
            limits,
        }
    }
}

fn callouts(weights: &BeforeAfter<'_>, stacks: &Stacks, pairs: &[[Decimal; 2]]) -> Vec<(usize, String, Tone)> {
    let change = |bar: usize| (pairs[bar][1] - pairs[bar][0]).round_dp(10);
    let name = |bar: usize| match &stacks.list[bar].members[..] {
        [only] => weights.name(*only).to_owned(),
        classes => format!(
            "{} and {}",
            weights.name(classes[0]),
            words::counted(classes.len() - 1, "other class", "other classes")
        ),
    };
    let mut bars: Vec<_> = (0..pairs.len()).collect();
    bars.sort_by_key(|bar| Reverse((change(*bar).abs(), pairs[*bar][1])));
    let largest = |side: std::cmp::Ordering| {
        bars.iter()
            .copied()
            .filter(move |bar| change(*bar).cmp(&Decimal::ZERO) == side)
            .take(NAMED)
    };
    let givers = largest(std::cmp::Ordering::Less)
        .map(|bar| (bar, format!("{} {}", name(bar), words::weight(change(bar))), Tone::Bad));
    let takers = largest(std::cmp::Ordering::Greater)
        .map(|bar| (bar, format!("{} +{}", name(bar), words::weight(change(bar))), Tone::Good));
    let movers: Vec<_> = givers.chain(takers).collect();
    let heaviest = largest(std::cmp::Ordering::Equal)
        .map(|bar| (bar, format!("{} {}", name(bar), words::weight(pairs[bar][1])), Tone::Plain));
    if movers.is_empty() { heaviest.collect() } else { movers }
}

impl WeightBars {
    /// Says which members have no bar, if any.
    pub fn caption(&mut self, weights: &BeforeAfter<'_>) -> String {
        let stacks = self.stacks.get(weights.key.0, || Stacks::of(weights.weighting));
        if stacks.left_out.is_empty() {
            return "Weight of each member".into();
        }
        let rest = words::count(stacks.left_out.len());
        let held = total(weights.after, &stacks.left_out);
        format!("The heaviest members. The other {rest} hold {}", words::weight(held))
    }

    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, weights: &BeforeAfter<'_>) {
        let stacks = self.stacks.get(weights.key.0, || Stacks::of(weights.weighting));
        let layout = self.layout.get(weights.key, || BarLayout::new(weights, stacks));
        let heights = self.tween.toward(ui, &layout.heights);
        let slots = stacks.width().max(FEWEST_SLOTS);
        let size = kit::plot_size(ui, X_AXIS_HEIGHT);
        let has_names = size.y > 290.0 && f64::from(size.x) / slots >= 15.0;
        let names_height = if has_names { NAMES_HEIGHT } else { 0.0 };
        let x = Axis::unlabelled(AxisRange::linear(0.0, slots)).thickness(X_AXIS_HEIGHT + names_height);
        let y = Axis::in_unit(AxisRange::linear(0.0, heights[0]), Unit::Percent);
        let palette = palette(ui);
        let mut taken = Vec::new();
        let area = kit::plot(ui, &x, &y, |items, area| {
            let chart = BarPainter { palette, area, weights, stacks };
            chart.hover_and_select(items, cx);
            let bars = stacks.list.iter().zip(heights[1..].chunks(2));
            taken.extend(bars.map(|(stack, pair)| chart.bar(items, stack, pair[0], pair[1])));
            for LimitLine { pct, span, .. } in &layout.limits {
                items.dashed_line([span.0, span.1].map(|x| [x, to_f64(*pct)]), palette.text);
            }
        });
        let chart = BarPainter { palette, area: &area, weights, stacks };
        if has_names {
            stacks.list.iter().for_each(|stack| chart.name(ui, stack));
        }
        chart.bucket_labels(ui, &layout.totals, area.rect.bottom() + names_height + 4.0);
        chart.mark_pinned(ui, &mut taken);
        chart.limit_labels(ui, &layout.limits, &mut taken);
        for (bar, words, tone) in &layout.callouts {
            chart.callout(ui, taken[*bar], words, tone.color(ui), &mut taken);
        }
    }
}
