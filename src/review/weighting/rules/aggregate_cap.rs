//! `aggregate_cap`: the large are trimmed and scaled together, and the others take up the excess.

use rust_decimal::Decimal;

use super::{WeightFacts, WeightingStep};
use crate::market::words;
use crate::methodology::{AggregateCap, measure};
use crate::review::failure::{Failure, Infeasible};
use crate::review::limit_check::{Bound, LimitCheck, SUM_TOLERANCE};
use crate::review::proforma::Proforma;
use crate::review::reads::Reads;
use crate::review::shortfall::Shortfall;
use crate::review::weighting::capping::{Buckets, CapPass, Capping, Pool, Sharing};
use crate::review::weighting::pro_rata::{Pin, exceeds};
use crate::review::weighting::{WeightStep, Weighting, share};

/// Returns the large weights after they are trimmed and, if their sum is over the trigger, scaled.
fn reduced(rule: &AggregateCap, large: &[Decimal]) -> Vec<Decimal> {
    let trim = |weight: &Decimal| {
        rule.trim_above_pct
            .zip(rule.trim_to_pct)
            .filter(|(above, _)| exceeds(*weight, above.0))
            .map_or(*weight, |(_, to)| to.0)
    };
    let trimmed: Vec<_> = large.iter().map(trim).collect();
    let sum: Decimal = trimmed.iter().sum();
    if !exceeds(sum, rule.trigger_pct.0) {
        return trimmed;
    }
    trimmed
        .iter()
        .map(|weight| (weight * rule.to_pct.0 / sum).max(rule.floor_pct.unwrap_or_default().0))
        .collect()
}

fn cap(
    rule: &AggregateCap,
    mut capping: Capping,
    large: &[Decimal],
    before: &[Decimal],
) -> Result<Capping, Infeasible> {
    let after = reduced(rule, large);
    if after == large {
        return Ok(capping);
    }
    let (heavy, others) = capping.units.split_at_mut(large.len());
    let left = before.iter().sum::<Decimal>() - after.iter().sum::<Decimal>();
    if left <= Decimal::ZERO || others.iter().all(|unit| unit.weight(before).is_zero()) {
        return Err(Infeasible::NobodyElse);
    }
    let mut pass = CapPass { pinned: Vec::new(), weights: before.to_vec() };
    for (position, unit) in heavy
        .iter_mut()
        .enumerate()
        .filter(|(position, _)| after[*position] != large[*position])
    {
        share(after[position], unit.members.iter().copied(), before, &mut pass.weights);
        unit.cap = Some(after[position]);
        pass.pinned.push((position, Pin::Cap));
    }
    share(left, others.iter().flat_map(|unit| unit.members.iter().copied()), before, &mut pass.weights);
    let most = after.iter().copied().chain(rule.rest_pct.map(|rest| rest.0)).min();
    for unit in others {
        unit.cap = most;
    }
    let pools = [Pool { group: None, units: (large.len()..capping.units.len()).collect() }];
    let shared = pass.weights.clone();
    capping.passes.push(pass);
    capping.solve(&pools, &shared, Sharing::ProRata, false)
}

impl WeightingStep for AggregateCap {
    fn reads<'a>(&'a self, reads: &mut Reads<'a>) {
        reads.fields(self.of.as_deref().filter(|of| *of != measure::ISSUER), true);
    }

    fn uses_groups(&self) -> bool {
        self.of.as_deref() == Some(measure::GROUP)
    }

    fn run(&self, weighting: &Weighting, title: &str) -> Result<WeightFacts, Failure> {
        let buckets = Buckets::new(&weighting.frame, self.of.as_deref());
        let before = weighting.last();
        let capping = buckets.capping(buckets.heaviest_first(&weighting.rows, before));
        let weights = capping
            .units
            .iter()
            .map(|unit| unit.weight(before))
            .take(self.count.unwrap_or(usize::MAX));
        let large: Vec<_> = weights
            .take_while(|weight| self.above_pct.is_none_or(|above| exceeds(*weight, above.0)))
            .collect();
        let capping = cap(self, capping, &large, before)
            .map_err(|problem| Failure::Infeasible { step: title.to_owned(), problem })?;
        Ok(WeightFacts::Aggregate { large_sum: large.iter().sum(), large: large.len(), capping })
    }

    fn story(&self, weighting: &Weighting, position: usize) -> String {
        let step = &weighting.steps[position];
        let WeightFacts::Aggregate { large_sum, large, capping } = &step.facts else { return String::new() };
        let who = words::capitalised(&self.large_words(&weighting.frame.index));
        let trigger = words::percent(self.trigger_pct.0);
        let summed = format!("{who} summed to {}", words::weight(*large_sum));
        if capping.passes.is_empty() {
            return format!("{summed}, which is not over {trigger}, so nothing moved.");
        }
        let before = weighting.before(position);
        let trimmed = capping.units[..*large]
            .iter()
            .filter(|unit| self.trim_above_pct.is_some_and(|above| exceeds(unit.weight(before), above.0)));
        let trimmed = words::list(trimmed.map(|unit| &unit.name), "and");
        let trim = self
            .trim_to_pct
            .filter(|_| !trimmed.is_empty())
            .map(|to| format!(" Trimmed to {}: {trimmed}.", words::percent(to.0)));
        let now: Decimal = capping.units[..*large].iter().map(|unit| unit.weight(&step.weights)).sum();
        let trim = trim.unwrap_or_default();
        let transfer = weighting.transfer(position);
        format!("{summed}, against a trigger of {trigger}.{trim} They now hold {}: {transfer}", words::weight(now))
    }

    fn limits(&self, proforma: &Proforma) -> Vec<LimitCheck> {
        let mut weights: Vec<_> = proforma.weights_by(self.of.as_deref()).into_values().collect();
        let index = &proforma.frame.index;
        weights.sort_unstable_by(|a, b| b.cmp(a));
        let large = weights
            .iter()
            .take(self.count.unwrap_or(usize::MAX))
            .filter(|weight| self.above_pct.is_none_or(|above| **weight > above.0 + SUM_TOLERANCE));
        let together =
            (format!("{} in all", words::capitalised(&self.large_words(index))), self.trigger_pct.0, large.sum());
        let noun = self.of.as_ref().map_or("security".into(), |of| index.noun(of));
        let heaviest = self
            .trim_above_pct
            .zip(weights.first())
            .map(|(above, weight)| (format!("Heaviest {noun}"), above.0, *weight));
        let check = |(label, limit, actual)| LimitCheck {
            tolerance: SUM_TOLERANCE,
            ..LimitCheck::new(label, Bound::AtMost, limit, actual)
        };
        [together].into_iter().chain(heaviest).map(check).collect()
    }

    fn shortfalls(&self, _: &Weighting, _: &WeightStep) -> Vec<Shortfall> {
        Vec::new()
    }
}
