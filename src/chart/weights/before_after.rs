//! The weights before and after a step, which every chart and table of weights reads.

use rust_decimal::Decimal;

use crate::market::{Row, words};
use crate::review::{Capping, WeightStep, Weighting};

/// Weights in per cent. A member is a position in the weighting's rows.
#[derive(Clone, Copy)]
pub struct BeforeAfter<'a> {
    pub weighting: &'a Weighting,
    /// The step between `before` and `after`, if there is exactly one.
    pub step: Option<&'a WeightStep>,
    pub before: &'a [Decimal],
    pub after: &'a [Decimal],
    /// The position of the capping pass that gave `after`, while a step is shown pass by pass.
    pass: Option<usize>,
}

impl<'a> BeforeAfter<'a> {
    /// The weights around the step at `position`: around all of it, or only as far as `passes_made`.
    pub fn of_step(weighting: &'a Weighting, position: usize, passes_made: Option<usize>) -> Self {
        let step = &weighting.steps[position];
        let before = weighting.before(position);
        let after = match (passes_made, step.capping()) {
            (Some(0), _) => before,
            (Some(made), Some(capping)) => &capping.passes[made - 1].weights[..],
            _ => &step.weights[..],
        };
        Self { weighting, step: Some(step), before, after, pass: passes_made.and_then(|made| made.checked_sub(1)) }
    }

    /// Float cap weights before, and the last step's weights after.
    pub fn overall(weighting: &'a Weighting) -> Self {
        Self { before: weighting.by_float(), ..Self::unchanged(weighting) }
    }

    /// The last step's weights, both before and after.
    pub fn unchanged(weighting: &'a Weighting) -> Self {
        Self { weighting, step: None, before: weighting.last(), after: weighting.last(), pass: None }
    }

    /// Returns whether the pass on show set this member on its cap or floor.
    pub fn is_pinned(&self, member: usize) -> bool {
        let Some(capping) = self.capping() else { return false };
        let Some(pass) = self.pass else { return false };
        capping.passes[pass]
            .pinned
            .iter()
            .any(|(unit, _)| capping.units[*unit].members.contains(&member))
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

    /// Returns a member's gain in weight, to the ten decimals that are published.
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

    /// Returns "16.74% → 6.00%" for these members together, or "6.00%" if that did not change.
    pub fn shift(&self, members: &[usize]) -> String {
        let [before, after] = [self.before, self.after].map(|weights| words::weight(total(weights, members)));
        if before == after { after } else { format!("{before} → {after}") }
    }

    /// Returns a member's name and its weights, on two lines.
    pub fn describe(&self, member: usize) -> String {
        format!("{}\n{}", self.name(member), self.shift(&[member]))
    }
}

/// Returns the weight of these members together.
pub fn total(weights: &[Decimal], members: &[usize]) -> Decimal {
    members.iter().map(|member| weights[*member]).sum()
}
