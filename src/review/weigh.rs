//! Runs the weighting steps, and keeps every member's weight after each.

use std::sync::{Arc, OnceLock};

use rust_decimal::Decimal;

use super::{Capping, Failure, Frame, StepAt, cap};
use crate::market::{Cells, LARGEST_NUMBER, Row};
use crate::methodology::{Factor, Rule, Weight, measure};

/// Weights are in per cent and unrounded. Members are counted by their place in `rows`.
#[derive(Clone, Debug)]
pub struct Weighting {
    /// The members, in the order of their ids.
    pub rows: Vec<Row>,
    /// The weighting day's values.
    pub frame: Frame,
    /// The steps that succeeded.
    pub steps: Vec<WeightStep>,
    /// The step that could not be met.
    pub failed: Option<StepAt>,
    by_float: OnceLock<Vec<Decimal>>,
}

#[derive(Clone, Debug)]
pub struct WeightStep {
    pub at: StepAt,
    pub weights: Vec<Decimal>,
    pub facts: WeightFacts,
}

#[derive(Clone, Debug)]
pub enum WeightFacts {
    /// The `weight` step.
    First {
        /// Those that had a share and nobody to take it.
        empty_groups: Vec<String>,
        /// What fixed weights summed to, if not 100.
        rescaled_from: Option<Decimal>,
    },
    Off,
    Cap(Capping),
    /// The sum of the large weights before; and, if that was too much, the capping and how many stayed large.
    Concentration {
        large_sum: Decimal,
        capped: Option<(Capping, usize)>,
    },
}

impl WeightStep {
    pub fn capping(&self) -> Option<&Capping> {
        match &self.facts {
            WeightFacts::Cap(capping) | WeightFacts::Concentration { capped: Some((capping, _)), .. } => Some(capping),
            _ => None,
        }
    }
}

/// What each security weighs before it is turned into a share of the whole.
pub(super) struct Sizes<'a> {
    rule: &'a Weight,
    frame: &'a Frame,
    tilts: Option<&'a [Option<Decimal>]>,
    by: Option<Arc<Cells>>,
    /// By group.
    factors: Vec<Option<Multiplier<'a>>>,
}

/// A factor, with the column that it reads if it reads one.
type Multiplier<'a> = (&'a Factor, Option<Arc<Cells>>);

impl<'a> Sizes<'a> {
    pub fn new(rule: &'a Weight, frame: &'a Frame, tilts: Option<&'a [Option<Decimal>]>) -> Self {
        let factor = |name: &String| {
            let factor = rule.times.get(name)?;
            Some((factor, if let Factor::Field { field, .. } = factor { Some(frame.cells(field)) } else { None }))
        };
        let factors = frame.groups.iter().flat_map(|groups| &groups.names).map(factor).collect();
        Self {
            rule,
            frame,
            tilts: tilts.filter(|_| rule.tilted),
            by: rule.by.as_ref().map(|by| frame.cells(by)),
            factors,
        }
    }

    /// `None` where the security has no price or no usable value, or is in no group with a share.
    pub fn of(&self, row: Row) -> Option<Decimal> {
        self.frame.universe.market_cap(row)?;
        let groups = self.frame.groups.as_ref();
        if !self.rule.group_pct.is_empty() {
            self.rule.group_pct.get(groups?.name_of(row)?)?;
        }
        let mut size = self.by.as_ref().map_or(Some(Decimal::ONE), |by| by.number(row))?;
        if let Some(tilts) = self.tilts {
            size = size.checked_mul(tilts[row]?)?;
        }
        if let Some((factor, cells)) = groups.and_then(|groups| self.factors[groups.of(row)?].as_ref()) {
            size = size.checked_mul(match factor {
                Factor::Fixed(number) => number.0,
                Factor::Field { at_least, .. } => cells.as_ref()?.number(row).max(at_least.map(|least| least.0))?,
            })?;
        }
        (Decimal::ZERO..=LARGEST_NUMBER).contains(&size).then_some(size)
    }
}

impl Weighting {
    /// The first weights of `members`, each given with its size.
    pub(super) fn new(
        at: StepAt,
        rule: &Weight,
        frame: Frame,
        mut members: Vec<(Row, Decimal)>,
    ) -> Result<Self, Failure> {
        members.sort_unstable_by_key(|(row, _)| frame.universe.id_order(*row));
        let (rows, sizes): (Vec<_>, Vec<_>) = members.into_iter().unzip();
        if sizes.iter().all(Decimal::is_zero) {
            let by = rule.by.as_ref().map_or("weight".into(), |by| frame.index.noun(by));
            return Err(Failure::NothingToWeigh { cause: format!("no security that is still in has a {by} above 0") });
        }
        let (mut weights, mut empty_groups) = (vec![Decimal::ZERO; rows.len()], Vec::new());
        if !rule.group_pct.is_empty() {
            empty_groups = by_group(rule, &frame, &rows, &sizes, &mut weights);
        } else if rule.rank_pct.is_empty() {
            share(Decimal::ONE_HUNDRED, 0..rows.len(), &sizes, &mut weights);
        } else {
            by_rank(rule, &sizes, &mut weights);
        }
        let total: Decimal = weights.iter().sum();
        let rescaled_from = Some(super::redistribute::rounded(total)).filter(|total| *total != Decimal::ONE_HUNDRED);
        if rescaled_from.is_some() {
            // Fixed shares that do not sum to 100, or too few names for them, keep their ratios.
            if total.is_zero() {
                return Err(Failure::NothingToWeigh { cause: "every fixed share that has a taker is 0".into() });
            }
            share(Decimal::ONE_HUNDRED, 0..rows.len(), &weights.clone(), &mut weights);
        }
        let steps = vec![WeightStep { at, weights, facts: WeightFacts::First { empty_groups, rescaled_from } }];
        Ok(Self { rows, frame, steps, failed: None, by_float: OnceLock::new() })
    }

    pub(super) fn apply(&mut self, at: StepAt) -> Result<(), Failure> {
        let (frame, rows, before) = (&self.frame, &self.rows, self.last());
        let facts = match &at.step.rule {
            Rule::Cap(rule) if !at.step.off => Capping::of_rule(rule, frame, rows, before).map(WeightFacts::Cap),
            Rule::Concentration(rule) if !at.step.off => cap::concentrate(rule, frame, rows, before).map(|capped| {
                WeightFacts::Concentration { large_sum: cap::large_sum(before, rule.large_pct.0), capped }
            }),
            _ => Ok(WeightFacts::Off),
        };
        match facts {
            Ok(facts) => {
                let mut step = WeightStep { at, weights: Vec::new(), facts };
                let last = step.capping().and_then(|capping| capping.passes.last());
                step.weights = last.map_or(before, |last| &last.weights).to_vec();
                self.steps.push(step);
                Ok(())
            }
            Err(problem) => {
                let step = at.title();
                self.failed = Some(at);
                Err(Failure::Infeasible { step, problem })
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

    /// The weights that the step at this place started from.
    pub fn before(&self, step: usize) -> &[Decimal] {
        step.checked_sub(1).map_or_else(|| self.by_float(), |earlier| &self.steps[earlier].weights)
    }

    /// The weight, in points, that the step took from some and gave to others.
    pub fn moved(&self, step: usize) -> Decimal {
        given_up(self.before(step), &self.steps[step].weights)
    }

    /// The weight that ends up elsewhere than float cap would put it.
    pub fn moved_in_all(&self) -> Decimal {
        given_up(self.by_float(), self.last())
    }

    /// A security's place among the members.
    pub fn member(&self, row: Row) -> Option<usize> {
        let order = |row: &Row| self.frame.universe.id_order(*row);
        self.rows.binary_search_by_key(&order(&row), order).ok()
    }
}

pub(super) fn given_up(before: &[Decimal], after: &[Decimal]) -> Decimal {
    let changes = before.iter().zip(after).map(|(before, after)| before - after);
    super::redistribute::rounded(changes.filter(Decimal::is_sign_positive).sum())
}

/// Shares `total` among these members in proportion to their sizes.
fn share(total: Decimal, members: impl Iterator<Item = usize> + Clone, sizes: &[Decimal], weights: &mut [Decimal]) {
    let sum: Decimal = members.clone().map(|member| sizes[member]).sum();
    for member in members {
        weights[member] = (sizes[member] * total).checked_div(sum).unwrap_or_default();
    }
}

/// Returns the groups that are empty.
fn by_group(rule: &Weight, frame: &Frame, rows: &[Row], sizes: &[Decimal], weights: &mut [Decimal]) -> Vec<String> {
    let members_of = |name: &str| {
        let in_group =
            |member: &usize| frame.groups.as_ref().and_then(|groups| groups.name_of(rows[*member])) == Some(name);
        (0..rows.len()).filter(in_group).filter(|member| !sizes[*member].is_zero()).collect::<Vec<_>>()
    };
    let groups = rule.group_pct.iter().map(|(name, pct)| (name, pct.0, members_of(name)));
    let (empty, filled): (Vec<_>, Vec<_>) = groups.partition(|(.., members)| members.is_empty());
    let spare = empty.iter().map(|(_, pct, _)| pct).sum::<Decimal>() / Decimal::from(filled.len().max(1));
    for (_, pct, members) in filled {
        share(pct + spare, members.into_iter(), sizes, weights);
    }
    empty.into_iter().map(|(name, ..)| name.clone()).collect()
}

fn by_rank(rule: &Weight, sizes: &[Decimal], weights: &mut [Decimal]) {
    let mut order: Vec<_> = (0..sizes.len()).collect();
    order.sort_by_key(|member| std::cmp::Reverse(sizes[*member]));
    let mut left = Decimal::ONE_HUNDRED;
    for (member, pct) in order.iter().zip(&rule.rank_pct) {
        weights[*member] = pct.0;
        left -= pct.0;
    }
    share(left, order.into_iter().skip(rule.rank_pct.len()), sizes, weights);
}
