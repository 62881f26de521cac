//! The concentration curve: how much of the index its heaviest members hold.

use rust_decimal::Decimal;

use super::BeforeAfter;
use crate::chart::{Anchor, Area, Axes, Axis, AxisRange, Chart, Colour, Font, Legend, Mark, Ruler, Series, Size};
use crate::market::{Unit, to_decimal, to_f64, words};

pub struct Concentration {
    /// The members, in the order of the curve.
    pub heaviest_first: Vec<usize>,
    /// The weight that the heaviest one, two, three… members hold together, in per cent.
    after: Vec<f64>,
    /// The same sums of the weights before, if any weight moved.
    before: Option<Vec<f64>>,
    /// What the legend calls the weights before and after.
    names: [&'static str; 2],
}

fn running_sums(weights: &[Decimal]) -> Vec<f64> {
    let mut weights: Vec<_> = weights.iter().map(|pct| to_f64(*pct)).collect();
    weights.sort_by(|a, b| b.total_cmp(a));
    let add = |sum: &mut f64, weight| {
        *sum += weight;
        Some(*sum)
    };
    weights.into_iter().scan(0.0, add).collect()
}

fn line(sums: &[f64], colour: Colour) -> Series {
    // On a log scale, a point for every per cent further along draws the same line.
    let ranks = std::iter::successors(Some(1), |rank| Some(rank + 1 + rank / 100));
    let ranks = ranks.take_while(|rank| *rank < sums.len()).chain([sums.len()]);
    Series::Line { points: ranks.map(|rank| [rank as f64, sums[rank - 1]]).collect(), width: 2.0, colour }
}

impl Concentration {
    pub fn new(weights: &BeforeAfter<'_>) -> Self {
        Self {
            heaviest_first: weights.heaviest_first(),
            after: running_sums(weights.after),
            before: weights.moves().then(|| running_sums(weights.before)),
            names: if weights.step.is_some() { ["before", "after"] } else { ["by float cap", "final"] },
        }
    }

    /// Returns the point of the curve at a rank. The heaviest member's rank is 1.
    pub fn point(&self, rank: usize) -> [f64; 2] {
        [rank as f64, self.after[rank - 1]]
    }

    /// Returns "The 10 heaviest: 34.12%".
    pub fn held_by(&self, count: usize) -> String {
        format!("The {} heaviest: {}", words::count(count), words::weight(to_decimal(self.after[count - 1])))
    }

    /// Returns the fewest members that hold half of the index.
    fn holding_half(&self) -> usize {
        (self.after.partition_point(|sum| *sum < 50.0) + 1).min(self.after.len())
    }
}

impl Chart for Concentration {
    fn title(&self) -> String {
        "What the heaviest hold".into()
    }

    fn legend(&self) -> Legend {
        let entries = || vec![(Colour::Muted, self.names[0].into()), (Colour::Accent, self.names[1].into())];
        if self.before.is_some() { entries() } else { Vec::new() }
    }

    fn axes(&self, _: Size, _: &dyn Ruler) -> Option<Axes<'static>> {
        Some(Axes {
            x: Axis::counts(AxisRange::log(1.0, self.after.len() as f64)).title("Members, heaviest first (log scale)"),
            y: Axis::in_unit(AxisRange::linear(0.0, 101.0), Unit::Percent),
        })
    }

    fn series(&self, _: &Area) -> Vec<Series> {
        let before = self.before.iter().map(|before| line(before, Colour::Muted));
        let half = Series::Dot { at: self.point(self.holding_half()), radius: 3.5, colour: Colour::Accent };
        before.chain([line(&self.after, Colour::Accent), half]).collect()
    }

    fn marks(&self, area: &Area, ruler: &dyn Ruler) -> Vec<Mark> {
        let dot = area.point(self.point(self.holding_half()));
        let words = self.held_by(self.holding_half());
        let label = |words: &str| ruler.label(words, Font::LABEL, Colour::Text);
        for (anchor, at) in [(Anchor::LEFT_TOP, dot.moved(6.0, 2.0)), (Anchor::RIGHT_BOTTOM, dot.moved(-6.0, -2.0))] {
            if area.plot.encloses(label(&words).spot(anchor, at)) {
                return vec![label(&words).placed(anchor, at)];
            }
        }
        // The curve rises to the right, so a narrow chart's top left corner is free.
        let mut at = area.plot.at(Anchor::LEFT_TOP).moved(4.0, 2.0);
        let mut marks = Vec::new();
        for line in words.split_inclusive(": ") {
            marks.push(label(line).placed(Anchor::LEFT_TOP, at));
            at.y += Font::LABEL.height();
        }
        marks.push(Mark::Line { points: vec![at.moved(20.0, 0.0), dot], colour: Colour::Muted });
        marks
    }
}
