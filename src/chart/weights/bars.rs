//! A bar for each security: what it keeps, what it gave up and what it received.

use std::cmp::{Ordering, Reverse};

use rust_decimal::Decimal;

use super::bar_labels::{self, without_legal_form};
use super::limits::{LimitLine, joint_cap, limits};
use super::stacks::Stack;
use super::{BeforeAfter, Stacks, total};
use crate::chart::{
    Area, Axes, Axis, AxisRange, Chart, Colour, Legend, Mark, Ruler, Series, Size, X_AXIS_HEIGHT, Y_AXIS_WIDTH,
};
use crate::market::{Unit, to_f64, words};

/// How many of the largest givers, and of the largest takers, are named in the chart.
const NAMED: usize = 3;
/// The bars of a small index stay as slim as if there were this many.
const FEWEST_SLOTS: f64 = 12.0;
/// The top of the axis as a multiple of the tallest bar, which leaves room for labels.
const HEADROOM: f64 = 1.16;

#[derive(Clone)]
pub struct WeightBars {
    /// From left to right.
    pub bars: Vec<Bar>,
    title: String,
    /// Whether any member's weight changes.
    moves: bool,
    /// The top of the y axis, in per cent.
    top: f64,
    /// The length of the x axis. A bar's slot is one long.
    pub(super) slots: f64,
    pub(super) limits: Vec<LimitLine>,
    /// The bars worth naming, the largest move first.
    pub(super) callouts: Vec<Callout>,
    pub(super) buckets: Vec<BucketLabel>,
}

#[derive(Clone)]
pub struct Bar {
    /// One security, or under an issuer cap all of an issuer's classes.
    pub members: Vec<usize>,
    /// The x value where the bar's slot starts.
    pub x: f64,
    pub(super) name: String,
    colour: Colour,
    /// The weight before the step, in per cent.
    pub(super) before: f64,
    /// The weight after the step, in per cent.
    pub(super) after: f64,
    /// Where one share class ends and the next starts, as shares of `after`.
    class_edges: Vec<f64>,
    /// Whether the pass on show set this bar on its cap or floor.
    pub(super) is_pinned: bool,
}

#[derive(Clone)]
pub(super) struct Callout {
    /// The bar's position.
    pub bar: usize,
    pub words: String,
    pub colour: Colour,
}

/// The two lines under a bucket's bars.
#[derive(Clone)]
pub(super) struct BucketLabel {
    /// The x value of the left edge of the bucket's first bar.
    pub x: f64,
    pub title: String,
    pub colour: Colour,
    /// Ways to write the bucket's weight, the fullest first: "17.89% → 10.00% · 10% cap", and at last "10.00%".
    pub totals: [String; 3],
}

impl Bar {
    fn new(weights: &BeforeAfter<'_>, stack: &Stack, colour: Colour) -> Self {
        let members = &stack.members;
        let after = to_f64(total(weights.after, members));
        let edge = |classes| to_f64(total(weights.after, &members[..classes])) / after.max(f64::MIN_POSITIVE);
        Self {
            members: members.clone(),
            x: stack.x,
            name: without_legal_form(weights.name(members[0])),
            colour,
            before: to_f64(total(weights.before, members)),
            after,
            class_edges: (1..members.len()).map(edge).collect(),
            is_pinned: weights.is_pinned(members[0]),
        }
    }

    /// Returns the x values of the bar's left and right edges.
    pub(super) fn edges(&self) -> [f64; 2] {
        [self.x + 0.1, self.x + 0.9]
    }

    fn add_to(&self, series: &mut Vec<Series>, area: &Area) {
        let x = self.edges();
        let gain_in_points = area.y_of(self.before) - area.y_of(self.after);
        if gain_in_points < -0.5 {
            let y = [self.after, self.before];
            series.push(Series::Bar { x, y, fill: Colour::BadWash, outline: Some(Colour::Bad) });
        } else if self.after > self.before {
            // A hairline keeps what was received apart from a group whose own colour is green.
            let base = area.above(self.before, if gain_in_points > 3.0 { 1.0 } else { 0.0 });
            series.push(Series::Bar { x, y: [base, self.after], fill: Colour::GoodSoft, outline: None });
        }
        let kept = self.before.min(self.after).max(area.above(0.0, 1.0));
        series.push(Series::Bar { x, y: [0.0, kept], fill: self.colour, outline: None });
        for edge in &self.class_edges {
            let points = x.map(|x| [x, self.after * edge]).into();
            series.push(Series::Line { points, width: 1.5, colour: Colour::Page });
        }
    }
}

impl WeightBars {
    pub fn new(weights: &BeforeAfter<'_>, stacks: &Stacks) -> Self {
        let colour = |stack: &Stack| stacks.buckets.list[stack.bucket].colour();
        let bars: Vec<_> = stacks
            .list
            .iter()
            .map(|stack| Bar::new(weights, stack, colour(stack)))
            .collect();
        let limits = limits(weights, stacks);
        let tallest = bars.iter().map(|bar| bar.before.max(bar.after)).fold(0.0, f64::max);
        // A cap far above every bar would flatten them all.
        let in_reach = limits
            .iter()
            .map(|limit| to_f64(limit.pct))
            .filter(|pct| *pct <= tallest * 10.0);
        Self {
            title: title(weights, stacks),
            moves: weights.moves(),
            top: in_reach.fold(tallest, f64::max) * HEADROOM,
            slots: stacks.width().max(FEWEST_SLOTS),
            callouts: callouts(weights, stacks),
            buckets: bucket_labels(weights, stacks),
            limits,
            bars,
        }
    }

    /// Returns the values that an animation moves: the top of the axis, and then each bar's weight before and after.
    pub fn heights(&self) -> Vec<f64> {
        let of_bars = self.bars.iter().flat_map(|bar| [bar.before, bar.after]);
        [self.top].into_iter().chain(of_bars).collect()
    }

    /// Returns the chart with other values of [`Self::heights`], as one frame of an animation.
    pub fn with_heights(&self, heights: &[f64]) -> Self {
        let mut frame = self.clone();
        let of_bars = frame.bars.iter_mut().flat_map(|bar| [&mut bar.before, &mut bar.after]);
        for (value, height) in [&mut frame.top].into_iter().chain(of_bars).zip(heights) {
            *value = *height;
        }
        frame
    }

    /// Returns the legend of any chart that colours the weight that moved.
    pub fn legend_of_moves() -> Legend {
        vec![(Colour::BadSoft, "given up".into()), (Colour::GoodSoft, "received".into())]
    }
}

impl Chart for WeightBars {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn legend(&self) -> Legend {
        if self.moves { Self::legend_of_moves() } else { Vec::new() }
    }

    fn axes(&self, size: Size, ruler: &dyn Ruler) -> Option<Axes<'static>> {
        let names = bar_labels::room_for_names(self, size, ruler);
        let x = Axis::unlabelled(AxisRange::linear(0.0, self.slots));
        let y = Axis::in_unit(AxisRange::linear(0.0, self.top), Unit::Percent);
        Some(Axes { x: x.thickness(X_AXIS_HEIGHT + names.height), y: y.thickness(names.width.max(Y_AXIS_WIDTH)) })
    }

    fn series(&self, area: &Area) -> Vec<Series> {
        let mut series = Vec::new();
        for bar in &self.bars {
            bar.add_to(&mut series, area);
        }
        for limit in &self.limits {
            let ends = limit.span.map(|x| [x, to_f64(limit.pct)]);
            series.push(Series::Reference { ends, colour: Colour::Text });
        }
        series
    }

    fn marks(&self, area: &Area, ruler: &dyn Ruler) -> Vec<Mark> {
        bar_labels::marks(self, area, ruler)
    }
}

/// Returns the chart's title, which says how many members have no bar.
fn title(weights: &BeforeAfter<'_>, stacks: &Stacks) -> String {
    if stacks.left_out.is_empty() {
        return "Weight of each member".into();
    }
    let others = words::count(stacks.left_out.len());
    let held = words::weight(total(weights.after, &stacks.left_out));
    format!("The heaviest members. The other {others} hold {held}")
}

fn bucket_labels(weights: &BeforeAfter<'_>, stacks: &Stacks) -> Vec<BucketLabel> {
    let label = |run: &[Stack]| {
        let bucket = &stacks.buckets.list[run[0].bucket];
        let shift = weights.shift(&bucket.members);
        let with_cap = joint_cap(weights, &bucket.members).map_or(shift.clone(), |cap| format!("{shift} · {cap}"));
        BucketLabel {
            x: run[0].x + 0.1,
            title: format!("{} ({})", bucket.name, words::count(bucket.members.len())),
            colour: bucket.colour(),
            totals: [with_cap, shift, words::weight(total(weights.after, &bucket.members))],
        }
    };
    stacks.list.chunk_by(|a, b| a.bucket == b.bucket).map(label).collect()
}

/// Returns the largest givers and takers, or the heaviest bars if nothing moved.
fn callouts(weights: &BeforeAfter<'_>, stacks: &Stacks) -> Vec<Callout> {
    let after = |bar: usize| total(weights.after, &stacks.list[bar].members);
    let change = |bar: usize| (after(bar) - total(weights.before, &stacks.list[bar].members)).round_dp(10);
    let name = |bar: usize| match &stacks.list[bar].members[..] {
        [only] => weights.name(*only).to_owned(),
        classes => {
            let others = words::counted(classes.len() - 1, "other class", "other classes");
            format!("{} and {others}", weights.name(classes[0]))
        }
    };
    let mut bars: Vec<_> = (0..stacks.list.len()).collect();
    bars.sort_by_cached_key(|bar| Reverse((change(*bar).abs(), after(*bar))));
    let largest = |direction: Ordering| {
        let callout = |bar: usize| {
            let (figure, colour) = match direction {
                Ordering::Less => (words::weight(change(bar)), Colour::Bad),
                Ordering::Greater => (format!("+{}", words::weight(change(bar))), Colour::Good),
                Ordering::Equal => (words::weight(after(bar)), Colour::Text),
            };
            Callout { bar, words: format!("{} {figure}", name(bar)), colour }
        };
        let moved_so = bars.iter().copied().filter(|bar| change(*bar).cmp(&Decimal::ZERO) == direction);
        moved_so.take(NAMED).map(callout).collect::<Vec<_>>()
    };
    let movers = [largest(Ordering::Less), largest(Ordering::Greater)].concat();
    if movers.is_empty() { largest(Ordering::Equal) } else { movers }
}
