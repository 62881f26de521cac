//! Runs the weighting steps, and keeps every member's weight after each.

pub mod capping;
pub mod limits;
pub mod pro_rata;
pub mod publish;
mod rounding;
pub mod rules;
mod story;
pub mod two_part;

use std::sync::OnceLock;

use rust_decimal::Decimal;

use self::capping::Capping;
use self::limits::Limited;
use self::rules::{WeightFacts, WeightingStep};
use crate::market::{LARGEST_NUMBER, Row};
use crate::methodology::measure;
use crate::review::failure::Failure;
use crate::review::frame::Frame;
use crate::review::plan::StepAt;

const BILLION: Decimal = rust_decimal::dec!(1_000_000_000);

/// The members' weights after each step, in per cent and unrounded. A member is known by its position in `rows`.
#[derive(Clone, Debug)]
pub struct Weighting {
    /// The members, in the order of their ids.
    pub rows: Vec<Row>,
    /// By member: the value that the first step weights it by.
    pub sizes: Vec<Decimal>,
    /// The weighting day's values.
    pub frame: Frame,
    /// The steps that succeeded.
    pub steps: Vec<WeightStep>,
    /// The step that could not be met.
    pub failed: Option<StepAt>,
    by_float: OnceLock<Vec<Decimal>>,
}

/// One weighting step as it ran, and the weights that it left.
#[derive(Clone, Debug)]
pub struct WeightStep {
    pub at: StepAt,
    pub weights: Vec<Decimal>,
    pub facts: WeightFacts,
}

impl WeightStep {
    /// Returns the code that runs and explains this kind of step; none where the step is switched off.
    pub fn engine(&self) -> Option<&dyn WeightingStep> {
        Some(self.at.step.rule.weighting().filter(|_| !self.at.step.off)?.engine())
    }

    pub fn limited(&self) -> Option<&Limited> {
        if let WeightFacts::Limits(limited) = &self.facts { Some(limited) } else { None }
    }

    pub fn capping(&self) -> Option<&Capping> {
        self.facts.capping()
    }
}

impl Weighting {
    /// `members` each come with the size that the first step weights them by.
    pub fn new(frame: Frame, mut members: Vec<(Row, Decimal)>) -> Self {
        members.sort_unstable_by_key(|(row, _)| frame.universe.id_order(*row));
        let (rows, sizes) = members.into_iter().unzip();
        Self { rows, sizes, frame, steps: Vec::new(), failed: None, by_float: OnceLock::new() }
    }

    pub fn apply(&mut self, at: StepAt) -> Result<(), Failure> {
        let rule = at.step.rule.weighting().filter(|_| !at.step.off);
        match rule.map_or(Ok(WeightFacts::Off), |rule| rule.engine().run(self, &at.title())) {
            Ok(facts) => {
                let weights = facts.weights().unwrap_or(self.last()).to_vec();
                self.steps.push(WeightStep { at, weights, facts });
                Ok(())
            }
            Err(failure) => {
                self.failed = Some(at);
                Err(failure)
            }
        }
    }

    /// The weights after the last step that succeeded.
    pub fn last(&self) -> &[Decimal] {
        self.steps.last().map_or(&[], |step| &step.weights)
    }

    /// Plain float cap weights: where every member's story starts.
    pub fn by_float(&self) -> &[Decimal] {
        self.by_float.get_or_init(|| {
            let caps = self.frame.cells(measure::FLOAT_CAP);
            let sizes: Vec<_> = self.rows.iter().map(|row| caps.number(*row).unwrap_or_default()).collect();
            let mut weights = vec![Decimal::ZERO; sizes.len()];
            share(Decimal::ONE_HUNDRED, 0..sizes.len(), &sizes, &mut weights);
            weights
        })
    }

    /// The weights that the step at this position started from.
    pub fn before(&self, step: usize) -> &[Decimal] {
        step.checked_sub(1)
            .map_or_else(|| self.by_float(), |earlier| &self.steps[earlier].weights)
    }

    /// The weight, in points, that the step took from some and gave to others.
    pub fn moved(&self, step: usize) -> Decimal {
        given_up(self.before(step), &self.steps[step].weights)
    }

    /// The weight that ends up elsewhere than float cap would put it.
    pub fn moved_in_all(&self) -> Decimal {
        given_up(self.by_float(), self.last())
    }

    /// A security's position among the members.
    pub fn member(&self, row: Row) -> Option<usize> {
        let order = |row: &Row| self.frame.universe.id_order(*row);
        self.rows.binary_search_by_key(&order(&row), order).ok()
    }
}

/// Returns the points of weight that the members who became lighter lost between them.
pub fn given_up(before: &[Decimal], after: &[Decimal]) -> Decimal {
    let changes = before.iter().zip(after).map(|(before, after)| before - after);
    pro_rata::rounded(changes.filter(Decimal::is_sign_positive).sum())
}

/// Shares `total` among these members in proportion to their sizes.
pub fn share(total: Decimal, members: impl Iterator<Item = usize> + Clone, sizes: &[Decimal], weights: &mut [Decimal]) {
    // Sizes above 10^20 are counted in billions, so that neither their sum nor their products overflow.
    let is_huge = members.clone().any(|member| sizes[member] > LARGEST_NUMBER);
    let size = |member: usize| if is_huge { sizes[member] / BILLION } else { sizes[member] };
    let sum: Decimal = members.clone().map(size).sum();
    for member in members {
        weights[member] = (size(member) * total).checked_div(sum).unwrap_or_default();
    }
}
