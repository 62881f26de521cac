//! Proofs that no weights meet a problem. They are checked here from the problem alone, whoever proposed them.
//!
//! A certificate is a multiplier for each constraint. Adding up the constraints, each times its multiplier, gives one
//! inequality that any answer must meet: Σ score × weight ≥ demand. If even the best weights within their own bounds
//! fall short of that demand, there is no answer (Farkas' lemma).

use super::problem::{Constraint, Problem, TOLERANCE, accurate_sum};

/// A bound on the relative error of one term: from reading its decimals as floats, and from a product or two.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// Whether the weights' own bounds alone keep some constraint, or their total, from being met.
pub fn one_constraint_is_out_of_reach(problem: &Problem) -> bool {
    let total = Constraint::total(problem.prior.len());
    problem.constraints.iter().chain([&total]).any(|constraint| {
        let extreme = |pick: fn(f64, f64) -> f64| {
            accurate_sum(constraint.terms.iter().map(|&(at, coefficient)| {
                let (least, most) = problem.reach(at);
                pick(coefficient * least, coefficient * most)
            }))
        };
        extreme(f64::min) > constraint.most + TOLERANCE || extreme(f64::max) < constraint.least - TOLERANCE
    })
}

/// Whether these multipliers, one for each constraint, prove a conflict. All rounding is counted against the proof.
pub fn proves_conflict(problem: &Problem, multipliers: &[f64]) -> bool {
    let mut demands = Vec::new();
    let mut scores = vec![0.0_f64; problem.prior.len()];
    for (constraint, &multiplier) in problem.constraints.iter().zip(multipliers) {
        let demand = multiplier * if multiplier > 0.0 { constraint.least } else { constraint.most };
        // A side with no bound demands nothing, so its constraint is left out.
        if !demand.is_finite() {
            continue;
        }
        // A constraint that is missed only by rounding is met, so each is given that much room.
        demands.push(rounded_down(demand) - multiplier.abs() * ROUNDING);
        for &(at, coefficient) in &constraint.terms {
            scores[at] = (scores[at] + rounded_up(multiplier * coefficient)).next_up();
        }
    }
    // The weights sum to 1, so any one number can be taken off every score and off the demand.
    let offset = marginal_score(problem, &scores);
    let supplies = scores.iter().enumerate().map(|(at, score)| {
        let (least, most) = problem.reach(at);
        let score = score - offset;
        rounded_up(score * if score > 0.0 { most } else { least })
    });
    let shortfall = accurate_sum(demands.into_iter().chain([-offset]).chain(supplies.map(|supply| -supply)));
    shortfall > 0.0
}

/// Returns the score at which the total of 1 runs out, when weight is given to the best scores first.
/// That is the offset which makes the proof tightest.
fn marginal_score(problem: &Problem, scores: &[f64]) -> f64 {
    let mut best_first: Vec<_> = (0..scores.len()).collect();
    best_first.sort_unstable_by(|a, b| scores[*b].total_cmp(&scores[*a]));
    let mut left = 1.0 - accurate_sum(problem.bounds.iter().map(|(least, _)| *least));
    let mut marginal = 0.0;
    for at in best_first {
        let (least, most) = problem.reach(at);
        marginal = scores[at];
        left -= most - least;
        if left <= 0.0 {
            break;
        }
    }
    marginal
}

fn rounded_up(term: f64) -> f64 {
    term + term.abs() * ROUNDING
}

fn rounded_down(term: f64) -> f64 {
    term - term.abs() * ROUNDING
}
