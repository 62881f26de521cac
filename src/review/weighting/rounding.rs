//! Weights with ten decimals that sum to exactly 100 and still respect every cap.

use rust_decimal::{Decimal, RoundingStrategy, dec};

use super::limits::bounds::LinearBound;
use super::pro_rata::exceeds;
use super::{WeightStep, Weighting};
use crate::market::fixed_point;

const DECIMALS: u32 = 10;
/// Remainders are compared to this many more decimals; beyond them lies only arithmetic noise.
const REMAINDER_DECIMALS: u32 = 10;

/// Returns the weights to publish. Each is rounded down, and the units left over go to the largest remainders that no
/// cap forbids.
pub fn published(weighting: &Weighting) -> Vec<Decimal> {
    let exact = weighting.last();
    let unit = 10_i128.pow(REMAINDER_DECIMALS);
    let fine = exact.iter().map(|weight| fixed_point(*weight, DECIMALS + REMAINDER_DECIMALS));
    let (mut units, remainders): (Vec<_>, Vec<_>) = fine.map(|fine| (fine / unit, fine % unit)).unzip();
    // By cap: the units that it can still take. By member: the caps that it is under.
    let mut rooms = Vec::new();
    let mut limits_of = vec![Vec::new(); exact.len()];
    for capped in weighting
        .steps
        .iter()
        .filter_map(WeightStep::capping)
        .flat_map(|capping| &capping.units)
    {
        // A cap that a later step was allowed to undo no longer binds.
        if let Some(cap) = capped.cap.filter(|cap| !exceeds(capped.weight(exact), *cap)) {
            capped.members.iter().for_each(|member| limits_of[*member].push(rooms.len()));
            let most = fixed_point(cap.trunc_with_scale(DECIMALS), DECIMALS);
            rooms.push(most - capped.members.iter().map(|member| units[*member]).sum::<i128>());
        }
    }
    let mut order: Vec<_> = (0..exact.len()).collect();
    order.sort_unstable_by_key(|member| (-remainders[*member], *member));
    let mut left = fixed_point(Decimal::ONE_HUNDRED, DECIMALS) - units.iter().sum::<i128>();
    // Only a cap with over ten decimals can refuse every unit, and then the sum matters more.
    let mut obey_caps = true;
    while left > 0 && !order.is_empty() {
        let at_start = left;
        for &member in &order {
            if left > 0 && (!obey_caps || limits_of[member].iter().all(|limit| rooms[*limit] > 0)) {
                limits_of[member].iter().for_each(|limit| rooms[*limit] -= 1);
                units[member] += 1;
                left -= 1;
            }
        }
        obey_caps = left < at_start;
    }
    let mut weights: Vec<_> = units.into_iter().map(|units| Decimal::new(units as i64, DECIMALS)).collect();
    if weighting.steps.iter().any(|step| step.limited().is_some()) {
        repair(&mut weights, &standing_bounds(weighting));
    }
    weights
}

/// Returns the caps and limits that the exact weights meet. Where a single member rests on a bound, the bound pins it
/// to its published figure.
fn standing_bounds(weighting: &Weighting) -> Vec<LinearBound> {
    let exact = weighting.last();
    let units = weighting
        .steps
        .iter()
        .filter_map(WeightStep::capping)
        .flat_map(|capping| &capping.units);
    let caps = units.map(|unit| {
        let terms = unit.members.iter().map(|member| (*member, Decimal::ONE)).collect();
        LinearBound { limit: 0, name: String::new(), terms, least: None, most: unit.cap, is_average: false }
    });
    let limits = weighting
        .steps
        .iter()
        .filter_map(WeightStep::limited)
        .flat_map(|limited| limited.bounds.iter().cloned());
    let standing = caps.chain(limits).filter_map(|bound| {
        let sum = bound.sum(exact);
        let inward = match bound.alone() {
            Some(_) if bound.most == Some(sum) => Some(sum.trunc_with_scale(DECIMALS)),
            Some(_) if bound.least == Some(sum) => {
                Some(sum.round_dp_with_strategy(DECIMALS, RoundingStrategy::ToPositiveInfinity))
            }
            _ => None,
        };
        let is_met = excess(&bound, sum).abs() <= sum.abs().max(Decimal::ONE) * dec!(0.00000001);
        is_met.then(|| LinearBound { least: inward.or(bound.least), most: inward.or(bound.most), ..bound })
    });
    standing.collect()
}

/// Returns how far a sum is above the bound's most; negative where it is below its least, and else 0.
fn excess(bound: &LinearBound, sum: Decimal) -> Decimal {
    let over = bound
        .most
        .filter(|most| sum > *most)
        .or(bound.least.filter(|least| sum < *least));
    over.map_or(Decimal::ZERO, |level| sum - level)
}

/// Moves units of the last decimal between members until every bound holds. No move makes a group's bound worse.
fn repair(weights: &mut [Decimal], bounds: &[LinearBound]) {
    /// The search must end, as some bounds cannot be met with ten decimals: a weight of exactly a third, say.
    const MOST_TRIES: usize = 300_000;
    let unit = Decimal::new(1, DECIMALS);
    let count = weights.len();
    let mut sums: Vec<_> = bounds.iter().map(|bound| bound.sum(weights)).collect();
    // By member: each bound that it is under, with its coefficient there.
    let mut under = vec![Vec::new(); count];
    for (position, bound) in bounds.iter().enumerate() {
        bound
            .terms
            .iter()
            .for_each(|(member, coefficient)| under[*member].push((position, *coefficient)));
    }
    let coefficient = |member: usize, bound: usize| {
        under[member]
            .iter()
            .find(|each| each.0 == bound)
            .map_or(Decimal::ZERO, |each| each.1)
    };
    let mut tries = 0;
    // Averages come last: their repairs leave each group's sum alone, where groups' repairs could undo theirs.
    for broken in [false, true]
        .into_iter()
        .flat_map(|is_average| (0..bounds.len()).filter(move |at| bounds[*at].is_average == is_average))
    {
        let terms = &bounds[broken].terms;
        let mut idle = 0;
        while !excess(&bounds[broken], sums[broken]).is_zero()
            && idle < (terms.len() * count).min(MOST_TRIES / 20)
            && tries < MOST_TRIES
        {
            // Each try takes another pair, so that no weight strays far.
            tries += 1;
            idle += 1;
            let own = terms[tries % terms.len()].0;
            let other = (tries / terms.len() + tries * (tries % terms.len() + 1)) % count;
            let gap = coefficient(own, broken) - coefficient(other, broken);
            let is_over = excess(&bounds[broken], sums[broken]) > Decimal::ZERO;
            let (from, to) = if (gap > Decimal::ZERO) == is_over { (own, other) } else { (other, own) };
            let after = |at: usize| sums[at] + (coefficient(to, at) - coefficient(from, at)) * unit;
            let miss = |at: usize, sum| excess(&bounds[at], sum).abs();
            let harms = |&(at, _): &(usize, Decimal)| {
                (bounds[broken].is_average || !bounds[at].is_average) && miss(at, after(at)) > miss(at, sums[at])
            };
            if weights[from] > unit
                && !weights[to].is_zero()
                && miss(broken, after(broken)) < miss(broken, sums[broken])
                && !under[from].iter().chain(&under[to]).any(harms)
            {
                for (member, change) in [(from, -unit), (to, unit)] {
                    weights[member] += change;
                    under[member]
                        .iter()
                        .for_each(|(at, coefficient)| sums[*at] += coefficient * change);
                }
                idle = 0;
            }
        }
    }
}
