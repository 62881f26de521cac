//! The weights nearest to given ones, in relative entropy, that meet linear bounds.
//!
//! Each weight is its prior times exp(Σ multiplier × coefficient), clamped to its own bounds, so only the multipliers
//! are sought. They maximise the dual, which is concave. Weights of that form are the answer as soon as every
//! constraint holds, and only those that bind have a multiplier.
//!
//! [`ascent`] settles ordinary problems in a few rounds. What it leaves goes to [`proximal`], which is slower but
//! reaches the edge of what is feasible, and beyond that edge finds the [`certificate`] that proves a conflict.

mod ascent;
mod certificate;
mod cholesky;
mod problem;
mod proximal;
#[cfg(test)]
mod tests;

pub use problem::{Constraint, Problem, Solution, Unsolved};

/// The accuracy promised for a weight, as a fraction: 1e-8 points.
const ACCURACY: f64 = 1e-10;

/// Returns the weights that meet every bound of the problem, or why there are none to give.
pub fn solve(problem: &Problem) -> Result<Solution, Unsolved> {
    let problem = &without_plain_conflicts(problem)?;
    match ascent::solve(problem) {
        ascent::Outcome::Converged(solution) => Ok(solution),
        // At the edge a tiny miss of a constraint can hide a larger error in a weight, so the answer is checked.
        ascent::Outcome::NearlyConverged(near) => match proximal::solve(problem) {
            Ok(exact) if exact.distance_to(&near) > ACCURACY => Ok(exact),
            Ok(_) | Err(_) => Ok(near),
        },
        ascent::Outcome::GaveUp => proximal::solve(problem),
    }
}

/// Whether there is a proof that no weights meet the problem.
pub fn is_proved_to_conflict(problem: &Problem) -> bool {
    let outcome = without_plain_conflicts(problem).and_then(|problem| proximal::solve(&problem));
    matches!(outcome, Err(Unsolved::Conflict))
}

/// Returns the problem with its bounds in order, unless one bound or one constraint is a conflict by itself.
fn without_plain_conflicts(problem: &Problem) -> Result<Problem, Unsolved> {
    let ordered = problem.with_ordered_bounds();
    ordered
        .filter(|problem| !certificate::one_constraint_is_out_of_reach(problem))
        .ok_or(Unsolved::Conflict)
}
