//! `concentration`: a limit on the sum of the large weights.

use rust_decimal::Decimal;

use super::{WeightFacts, WeightingStep};
use crate::market::words;
use crate::methodology::{Concentration, measure};
use crate::review::failure::{Failure, Infeasible};
use crate::review::limit_check::{Bound, LimitCheck, SUM_TOLERANCE};
use crate::review::proforma::Proforma;
use crate::review::reads::Reads;
use crate::review::shortfall::Shortfall;
use crate::review::weighting::capping::{Buckets, CapUnit, Capping, Pool, Sharing};
use crate::review::weighting::pro_rata::exceeds;
use crate::review::weighting::two_part::LargeWeights;
use crate::review::weighting::{WeightStep, Weighting};

impl WeightingStep for Concentration {
    fn reads<'a>(&'a self, reads: &mut Reads<'a>) {
        reads.fields(self.of.as_deref().filter(|of| *of != measure::ISSUER), true);
    }

    fn uses_groups(&self) -> bool {
        !self.groups.is_empty() || self.of.as_deref() == Some(measure::GROUP)
    }

    fn run(&self, weighting: &Weighting, title: &str) -> Result<WeightFacts, Failure> {
        let frame = &weighting.frame;
        let rows = &weighting.rows;
        let weights = weighting.last();
        let buckets = Buckets::new(frame, self.of.as_deref());
        let units = buckets.heaviest_first(rows, weights);
        let capped = concentrate(self, weighting, &buckets, &units)
            .map_err(|problem| Failure::Infeasible { step: title.to_owned(), problem })?;
        Ok(WeightFacts::Concentration { large_sum: large_sum(self, &units, weights), capped })
    }

    fn story(&self, weighting: &Weighting, position: usize) -> String {
        let WeightFacts::Concentration { large_sum, capped } = &weighting.steps[position].facts else {
            return String::new();
        };
        let sum = format!("{} summed to {}", self.large_words(&weighting.frame.index), words::weight(*large_sum));
        let limit = words::percent(self.sum_pct.0);
        let Some((capping, large)) = capped else {
            return format!("{sum}, within the {limit} limit, so nothing moved.");
        };
        let how = match self.ladder() {
            Some((_, rest)) => format!(
                "The {large} largest may keep up to {} and the rest {}.",
                words::percent(self.cap_pct.0),
                words::percent(rest)
            ),
            None => capping.line_story().unwrap_or_default(),
        };
        format!("{sum}, over the {limit} limit. {how} In all, {}", weighting.transfer(position))
    }

    fn limits(&self, proforma: &Proforma) -> Vec<LimitCheck> {
        let is_large = |weight: &Decimal| *weight > self.large_pct.0 || (*weight == self.large_pct.0 && !self.strict);
        let large = proforma.weights_by(self.of.as_deref()).into_values().filter(is_large).sum();
        let label = self.large_words(&proforma.frame.index);
        vec![LimitCheck { tolerance: SUM_TOLERANCE, ..LimitCheck::new(label, Bound::AtMost, self.sum_pct.0, large) }]
    }

    fn shortfalls(&self, weighting: &Weighting, step: &WeightStep) -> Vec<Shortfall> {
        let units = Buckets::new(&weighting.frame, self.of.as_deref()).units(&weighting.rows, 0..weighting.rows.len());
        let over = units
            .iter()
            .filter(|(_, unit)| exceeds(unit.weight(weighting.last()), self.cap_pct.0));
        let over: Vec<_> = over.map(|(key, _)| key).collect();
        let count = words::counted(over.len(), "weight ends", "weights end");
        let cap = words::percent(self.cap_pct.0.round_dp(6));
        let sentence =
            format!("{count} above the {cap} cap of “{}”: {}.", step.at.title(), words::first_few(&over, over.len()));
        Vec::from_iter((!over.is_empty()).then(|| Shortfall::new(format!("Weight above {cap}"), sentence)))
    }
}

fn is_large(rule: &Concentration, weight: Decimal) -> bool {
    if rule.strict { exceeds(weight, rule.large_pct.0) } else { !exceeds(rule.large_pct.0, weight) }
}

fn large_sum<'a>(rule: &Concentration, units: impl IntoIterator<Item = &'a CapUnit>, weights: &[Decimal]) -> Decimal {
    units
        .into_iter()
        .map(|unit| unit.weight(weights))
        .filter(|weight| is_large(rule, *weight))
        .sum()
}

/// Caps the pool so that as many as possible of its largest stay large, and says how many do.
/// `None` where the limit already holds.
fn concentrate(
    rule: &Concentration,
    weighting: &Weighting,
    buckets: &Buckets,
    units: &[CapUnit],
) -> Result<Option<(Capping, usize)>, Infeasible> {
    let frame = &weighting.frame;
    let rows = &weighting.rows;
    let weights = weighting.last();
    let holds = |weights: &[Decimal]| !exceeds(large_sum(rule, units, weights), rule.sum_pct.0);
    if holds(weights) {
        return Ok(None);
    }
    let group_of = |member: usize| frame.groups.as_ref().and_then(|groups| groups.name_of(rows[member]));
    let takes_part = |unit: &&CapUnit| {
        rule.groups.is_empty() || rule.groups.iter().any(|name| group_of(unit.members[0]) == Some(name))
    };
    let order: Vec<_> = units.iter().filter(takes_part).collect();
    let group = (!rule.groups.is_empty()).then(|| words::list(&rule.groups, "and"));
    let pools = [Pool { group, units: (0..order.len()).collect() }];
    let capping = |cap_at: &dyn Fn(usize) -> Decimal| {
        buckets.capping(
            order
                .iter()
                .enumerate()
                .map(|(position, unit)| CapUnit { cap: Some(cap_at(position)), ..(*unit).clone() })
                .collect(),
        )
    };
    let too_concentrated = |cap| Infeasible::TooConcentrated {
        count: order.len(),
        large: rule.large_pct.0,
        sum: rule.sum_pct.0,
        cap,
        method: rule.method,
    };
    let Some((count, rest)) = rule.ladder() else {
        let of_others = large_sum(rule, units, weights) - large_sum(rule, order.iter().copied(), weights);
        // Weights are compared to 12 decimals.
        let from = rule.large_pct.0 + if rule.strict { Decimal::new(1, 12) } else { Decimal::ZERO };
        let large = LargeWeights { from, room: rule.sum_pct.0 - of_others };
        let solved = capping(&|_| rule.cap_pct.0).solve(&pools, weights, Sharing::TwoPart(Some(large)), false);
        let capping = solved
            .ok()
            .filter(|capping| !capping.passes.is_empty())
            .ok_or(too_concentrated(rule.cap_pct.0))?;
        let after = capping.passes.last().map_or(weights, |last| &last.weights);
        let large = units.iter().filter(|unit| is_large(rule, unit.weight(after))).count();
        return Ok(Some((capping, large)));
    };
    for large in (0..=count).rev() {
        let cap_at = |position| if position < large { rule.cap_pct.0 } else { rest };
        let capping = capping(&cap_at).solve(&pools, weights, Sharing::ProRata, false)?;
        if holds(capping.passes.last().map_or(weights, |last| &last.weights)) {
            return Ok(Some((capping, large)));
        }
    }
    Err(too_concentrated(rest))
}
