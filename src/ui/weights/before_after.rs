//! The weights before and after the chosen step, which every chart and the table read.

use rust_decimal::Decimal;

use super::summaries::SummaryKind;
use crate::market::{Row, words};
use crate::review::{Capping, WeightStep, Weighting};

/// Changes whenever the weights on show do: the revision, the step, and the passes made so far.
pub type BeforeAfterKey = (u64, SummaryKind, Option<usize>);

/// Members are counted by their position in the weighting's rows.
pub struct BeforeAfter<'a> {
    pub key: BeforeAfterKey,
    pub weighting: &'a Weighting,
    pub step: Option<&'a WeightStep>,
    pub before: &'a [Decimal],
    pub after: &'a [Decimal],
}

impl<'a> BeforeAfter<'a> {
    pub fn new(weighting: &'a Weighting, key: BeforeAfterKey) -> Self {
        let (step, before, after) = match key.1 {
            SummaryKind::Step(position) => {
                let step = &weighting.steps[position];
                let before = weighting.before(position);
                let after = match (key.2, step.capping()) {
                    (Some(0), _) => before,
                    (Some(made), Some(capping)) => &capping.passes[made - 1].weights[..],
                    _ => &step.weights[..],
                };
                (Some(step), before, after)
            }
            SummaryKind::Failed => (None, weighting.last(), weighting.last()),
            SummaryKind::Final => (None, weighting.by_float(), weighting.last()),
        };
        Self { key, weighting, step, before, after }
    }

    pub fn capping(&self) -> Option<&'a Capping> {
        self.step?.capping()
    }

    pub fn row(&self, member: usize) -> Row {
        self.weighting.rows[member]
    }

    pub fn name(&self, member: usize) -> &'a str {
        self.weighting.frame.universe.name(self.row(member))
    }

    /// To the ten decimals that are published.
    pub fn change(&self, member: usize) -> Decimal {
        (self.after[member] - self.before[member]).round_dp(10)
    }

    pub fn moves(&self) -> bool {
        (0..self.after.len()).any(|member| !self.change(member).is_zero())
    }

    pub fn heaviest_first(&self) -> Vec<usize> {
        let mut members: Vec<_> = (0..self.after.len()).collect();
        members.sort_by_key(|member| std::cmp::Reverse(self.after[*member]));
        members
    }

    /// "16.74% → 6.00%" for these members together, or "6.00%" if that did not change.
    pub fn shift(&self, members: &[usize]) -> String {
        let [before, after] = [self.before, self.after].map(|weights| words::weight(total(weights, members)));
        if before == after { after } else { format!("{before} → {after}") }
    }

    /// A member's tooltip.
    pub fn describe(&self, member: usize) -> String {
        format!("{}\n{}", self.name(member), self.shift(&[member]))
    }
}

pub fn total(weights: &[Decimal], members: &[usize]) -> Decimal {
    members.iter().map(|member| weights[*member]).sum()
}
