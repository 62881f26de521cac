//! `concentration`: a limit on the sum of the large weights.

use rust_decimal::Decimal;

use crate::market::{Row, Unit, words};
use crate::methodology::{Concentration, measure};
use crate::review::needs::Reads;
use crate::review::proforma::checklist::{Bound, SUM_TOLERANCE};
use crate::review::weighting::capping::{CapUnit, Pool, Sharing};
use crate::review::weighting::pro_rata::{exceeds, rounded};
use crate::review::weighting::two_part::LargeWeights;
use crate::review::{Capping, Failure, Frame, Infeasible, LimitCheck, Proforma, Shortfall, WeightStep, Weighting};

use super::{WeightFacts, WeightingStep};

impl WeightingStep for Concentration {
    fn reads<'a>(&'a self, _: &mut Reads<'a>) {}

    fn uses_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    fn run(&self, weighting: &Weighting, title: &str) -> Result<WeightFacts, Failure> {
        let (frame, rows, weights) = (&weighting.frame, &weighting.rows, weighting.last());
        let capped = concentrate(self, frame, rows, weights)
            .map_err(|problem| Failure::Infeasible { step: title.to_owned(), problem })?;
        Ok(WeightFacts::Concentration { large_sum: large_sum(weights, self.large_pct.0), capped })
    }

    fn story(&self, weighting: &Weighting, position: usize) -> String {
        let WeightFacts::Concentration { large_sum, capped } = &weighting.steps[position].facts else {
            return String::new();
        };
        let sum =
            format!("Weights of {} and more summed to {}", words::percent(self.large_pct.0), words::weight(*large_sum));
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
        let large =
            proforma.lines.iter().map(|line| line.weight_pct).filter(|weight| *weight >= self.large_pct.0).sum();
        let label = format!("Weights of {} and more", words::exact(self.large_pct.0, Unit::Percent));
        vec![LimitCheck { tolerance: SUM_TOLERANCE, ..LimitCheck::new(label, Bound::AtMost, self.sum_pct.0, large) }]
    }

    fn shortfalls(&self, weighting: &Weighting, step: &WeightStep) -> Vec<Shortfall> {
        let over = weighting.rows.iter().zip(weighting.last()).filter(|(_, weight)| exceeds(**weight, self.cap_pct.0));
        let over: Vec<_> = over.map(|(row, _)| weighting.frame.universe.id(*row)).collect();
        let (count, cap) =
            (words::counted(over.len(), "weight ends", "weights end"), words::percent(self.cap_pct.0.round_dp(6)));
        let sentence =
            format!("{count} above the {cap} cap of “{}”: {}.", step.at.title(), words::some_of(&over, over.len()));
        Vec::from_iter((!over.is_empty()).then(|| Shortfall::new(format!("Weight above {cap}"), sentence)))
    }
}

/// The sum of the weights at or above `large`.
fn large_sum(weights: &[Decimal], large: Decimal) -> Decimal {
    weights.iter().filter(|weight| !exceeds(large, **weight)).sum()
}

/// Caps the pool so that as many as possible of its largest stay large, and says how many do.
/// `None` where the limit already holds.
fn concentrate(
    rule: &Concentration,
    frame: &Frame,
    rows: &[Row],
    weights: &[Decimal],
) -> Result<Option<(Capping, usize)>, Infeasible> {
    let holds = |weights: &[Decimal]| !exceeds(large_sum(weights, rule.large_pct.0), rule.sum_pct.0);
    if holds(weights) {
        return Ok(None);
    }
    let group_of = |member: usize| frame.groups.as_ref().and_then(|groups| groups.name_of(rows[member]));
    let takes_part =
        |member: &usize| rule.groups.is_empty() || rule.groups.iter().any(|name| group_of(*member) == Some(name));
    let float_caps = frame.cells(measure::FLOAT_CAP);
    let mut order: Vec<_> = (0..rows.len()).filter(takes_part).collect();
    order.sort_by_cached_key(|member| std::cmp::Reverse((rounded(weights[*member]), float_caps.number(rows[*member]))));
    let group = (!rule.groups.is_empty()).then(|| words::list(&rule.groups, "and"));
    let pools = [Pool { group, units: (0..order.len()).collect() }];
    let capping = |cap_at: &dyn Fn(usize) -> Decimal| {
        let unit = |(position, member): (usize, &usize)| CapUnit {
            name: frame.universe.name(rows[*member]).to_owned(),
            members: vec![*member],
            cap: Some(cap_at(position)),
        };
        Capping::of_securities(order.iter().enumerate().map(unit).collect())
    };
    let too_concentrated = |cap| Infeasible::TooConcentrated {
        count: order.len(),
        large: rule.large_pct.0,
        sum: rule.sum_pct.0,
        cap,
        method: rule.method,
    };
    let Some((count, rest)) = rule.ladder() else {
        let taking_part: Vec<_> = order.iter().map(|member| weights[*member]).collect();
        let of_others = large_sum(weights, rule.large_pct.0) - large_sum(&taking_part, rule.large_pct.0);
        let large = LargeWeights { from: rule.large_pct.0, room: rule.sum_pct.0 - of_others };
        let solved = capping(&|_| rule.cap_pct.0).solve(&pools, weights, Sharing::TwoPart(Some(large)), false);
        let capping =
            solved.ok().filter(|capping| !capping.passes.is_empty()).ok_or(too_concentrated(rule.cap_pct.0))?;
        let after = capping.passes.iter().flat_map(|pass| &pass.weights);
        let large = after.filter(|weight| !exceeds(rule.large_pct.0, **weight)).count();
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
