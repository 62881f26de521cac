//! Coordinate ascent on the dual. A sweep sets each multiplier exactly in turn, which always gains; a damped Newton
//! step on the active constraints then settles how they pull on each other.
//!
//! A saved review is verified to the last digit of its index shares, so the order of the arithmetic here must stay.

use super::problem::{Constraint, LOOSE_TOLERANCE, Problem, Solution, TOLERANCE, largest_size};

const MOST_ROUNDS: usize = 400;
/// With more active constraints than this, a dense Newton step costs more than the sweeps that it saves.
const MOST_IN_NEWTON: usize = 500;

pub enum Outcome {
    Converged(Solution),
    /// The rounds ran out with every constraint met to [`LOOSE_TOLERANCE`].
    NearlyConverged(Solution),
    /// The method gave up, which says nothing of whether weights exist.
    GaveUp,
}

struct Dual<'a> {
    problem: &'a Problem,
    /// The problem's constraints, and last the total of the weights.
    constraints: Vec<&'a Constraint>,
    multipliers: Vec<f64>,
    /// By weight: Σ multiplier × coefficient.
    exponents: Vec<f64>,
}

/// Looks for the answer to a problem whose bounds are in order.
pub fn solve(problem: &Problem) -> Outcome {
    let count = problem.prior.len();
    let total = Constraint::total(count);
    let constraints: Vec<_> = problem.constraints.iter().chain([&total]).collect();
    let mut dual =
        Dual { problem, multipliers: vec![0.0; constraints.len()], constraints, exponents: vec![0.0; count] };
    // No weights are further from the priors than this, so a dual above it has run away.
    let positive = problem.prior.iter().copied().filter(|prior| *prior > 0.0);
    let furthest = 1.0 - positive.fold(1.0, f64::min).ln();
    for _ in 0..MOST_ROUNDS {
        dual.sweep();
        if dual.worst_miss() <= TOLERANCE {
            return Outcome::Converged(dual.into_solution());
        }
        dual.newton_step();
        let is_finite = dual.multipliers.iter().all(|multiplier| multiplier.is_finite());
        if !is_finite || dual.value() > furthest || crate::cancel::is_requested() {
            return Outcome::GaveUp;
        }
    }
    if dual.worst_miss() <= LOOSE_TOLERANCE { Outcome::NearlyConverged(dual.into_solution()) } else { Outcome::GaveUp }
}

impl Dual<'_> {
    fn into_solution(mut self) -> Solution {
        let weights = self.weights();
        let common = self.multipliers.pop().unwrap_or_default();
        Solution { weights, exponents: self.exponents, common, multipliers: self.multipliers }
    }

    /// Returns a weight, were its exponent moved by `shift`, and whether it is strictly between its own bounds.
    fn weight(&self, at: usize, shift: f64) -> (f64, bool) {
        let unclamped = self.problem.unclamped(at, self.exponents[at] + shift);
        let (least, most) = self.problem.bounds[at];
        (unclamped.clamp(least, most), least < unclamped && unclamped < most)
    }

    fn weights(&self) -> Vec<f64> {
        (0..self.exponents.len()).map(|at| self.weight(at, 0.0).0).collect()
    }

    /// A constraint's sum, were its multiplier moved by `shift`, and how fast that changes.
    fn sum(&self, constraint: &Constraint, shift: f64) -> (f64, f64) {
        constraint.terms.iter().fold((0.0, 0.0), |(sum, slope), &(at, coefficient)| {
            let (weight, is_free) = self.weight(at, coefficient * shift);
            (sum + coefficient * weight, slope + if is_free { coefficient * coefficient * weight } else { 0.0 })
        })
    }

    /// How far each constraint is from where its multiplier says that it must be: the dual's gradient.
    fn misses(&self) -> Vec<f64> {
        let weights = self.weights();
        let miss = |(constraint, multiplier): (&&Constraint, &f64)| {
            let sum: f64 = constraint
                .terms
                .iter()
                .map(|(at, coefficient)| coefficient * weights[*at])
                .sum();
            match multiplier {
                _ if *multiplier > 0.0 => constraint.least - sum,
                _ if *multiplier < 0.0 => constraint.most - sum,
                _ => sum.clamp(constraint.least, constraint.most) - sum,
            }
        };
        self.constraints.iter().zip(&self.multipliers).map(miss).collect()
    }

    fn worst_miss(&self) -> f64 {
        largest_size(self.misses())
    }

    /// Returns the value of the dual, which is at most the relative entropy of any weights that meet the bounds.
    fn value(&self) -> f64 {
        let of_weight = |(at, weight): (usize, f64)| {
            let prior = self.problem.prior[at];
            let entropy = if weight > 0.0 && prior > 0.0 { weight * (weight / prior).ln() } else { 0.0 };
            entropy - weight - weight * self.exponents[at]
        };
        let binding = self
            .constraints
            .iter()
            .zip(&self.multipliers)
            .filter(|(_, multiplier)| **multiplier != 0.0);
        let of_bounds =
            binding.map(|(each, multiplier)| multiplier * if *multiplier > 0.0 { each.least } else { each.most });
        1.0 + self.weights().into_iter().enumerate().map(of_weight).sum::<f64>() + of_bounds.sum::<f64>()
    }

    fn set(&mut self, multipliers: Vec<f64>) {
        self.exponents.fill(0.0);
        for (constraint, multiplier) in self
            .constraints
            .iter()
            .zip(&multipliers)
            .filter(|(_, multiplier)| **multiplier != 0.0)
        {
            for (at, coefficient) in &constraint.terms {
                self.exponents[*at] += coefficient * multiplier;
            }
        }
        self.multipliers = multipliers;
    }

    fn sweep(&mut self) {
        for position in 0..self.constraints.len() {
            let constraint = self.constraints[position];
            let old = self.multipliers[position];
            let idle = self.sum(constraint, -old).0;
            let target = idle.clamp(constraint.least, constraint.most);
            let shift = if (target - idle).abs() <= TOLERANCE / 10.0 {
                -old
            } else {
                self.shift_to(constraint, target, -old, target > idle)
            };
            self.multipliers[position] += shift;
            for (at, coefficient) in constraint.terms.iter().filter(|_| shift != 0.0) {
                self.exponents[*at] += coefficient * shift;
            }
        }
    }

    /// The shift that brings a constraint's sum to `target`. It lies above `from`, or else below it.
    fn shift_to(&self, constraint: &Constraint, target: f64, from: f64, is_above: bool) -> f64 {
        let (mut low, mut high) = if is_above { (from, f64::INFINITY) } else { (f64::NEG_INFINITY, from) };
        let mut shift = 0.0_f64.clamp(low, high);
        let mut reach = 1.0;
        for _ in 0..100 {
            let (sum, slope) = self.sum(constraint, shift);
            if (sum - target).abs() <= TOLERANCE / 10.0 {
                break;
            }
            *if sum < target { &mut low } else { &mut high } = shift;
            let next = shift + ((target - sum) / slope).clamp(-reach, reach);
            shift = if low < next && next < high { next } else { low.midpoint(high) };
            reach = (reach * 2.0).min(1e6);
        }
        if shift.is_finite() { shift } else { 0.0 }
    }

    /// The Newton direction of these constraints, damped so that it exists where they depend on each other.
    fn direction(&self, active: &[usize], misses: &[f64]) -> Vec<f64> {
        let size = active.len();
        let mut terms_of = vec![Vec::new(); self.exponents.len()];
        for (position, constraint) in active.iter().enumerate() {
            for &(at, coefficient) in &self.constraints[*constraint].terms {
                terms_of[at].push((position, coefficient));
            }
        }
        let mut matrix = vec![0.0; size * size];
        for (terms, (weight, is_free)) in terms_of.iter().enumerate().map(|(at, terms)| (terms, self.weight(at, 0.0))) {
            for (end, (row, one)) in terms.iter().enumerate().filter(|_| is_free) {
                terms[..=end]
                    .iter()
                    .for_each(|(column, other)| matrix[row * size + column] += weight * one * other);
            }
        }
        let misses: Vec<_> = active.iter().map(|constraint| misses[*constraint]).collect();
        let damping = 1e-3 * misses.iter().fold(1e-11_f64, |most, miss| most.max(miss.abs()));
        (0..size).for_each(|at| matrix[at * size + at] += damping);
        cholesky_solve(matrix, misses, damping)
    }

    fn newton_step(&mut self) {
        let misses = self.misses();
        let start = self.multipliers.clone();
        let sum = self.constraints.len() - 1;
        // A multiplier keeps its sign, unless its two bounds are one.
        let sign = |at: usize| if start[at] == 0.0 { misses[at].signum() } else { start[at].signum() };
        let is_signed: Vec<_> = self.constraints.iter().map(|each| each.least < each.most).collect();
        let mut active: Vec<_> = (0..=sum)
            .filter(|at| start[*at] != 0.0 || misses[*at].abs() > TOLERANCE || *at == sum)
            .collect();
        if active.len() > MOST_IN_NEWTON {
            return;
        }
        let mut direction = self.direction(&active, &misses);
        // A multiplier that would leave 0 on its wrong side stays at 0.
        while let Some(blocked) = (0..active.len())
            .find(|at| is_signed[active[*at]] && start[active[*at]] == 0.0 && direction[*at] * sign(active[*at]) < 0.0)
        {
            active.remove(blocked);
            direction = self.direction(&active, &misses);
        }
        let moved = |length: f64| {
            let mut multipliers = start.clone();
            for (&at, step) in active.iter().zip(&direction) {
                multipliers[at] = Some(start[at] + length * step)
                    .filter(|new| !is_signed[at] || new * sign(at) > 0.0)
                    .unwrap_or(0.0);
            }
            multipliers
        };
        let mut best = (self.value(), 0.0);
        let worst = self.worst_miss();
        let noise = 1e-14 * start.iter().fold(1.0, |sum, multiplier| sum + multiplier.abs());
        for length in (0..40).map(|halvings| 0.5_f64.powi(halvings)) {
            self.set(moved(length));
            let value = self.value();
            // Near the end the dual's gain is lost in rounding, and only the misses show it.
            if value > best.0 + noise || (value >= best.0 - noise && self.worst_miss() < worst) {
                best = (value, length);
                break;
            }
        }
        // Where the limits conflict, the dual rises without end along the step.
        while (1.0..1e9).contains(&best.1) {
            self.set(moved(4.0 * best.1));
            let value = self.value();
            if value.is_nan() || value <= best.0 + noise * best.1 {
                break;
            }
            best = (value, 4.0 * best.1);
        }
        self.set(moved(best.1));
    }
}

/// Solves a positive definite system from its lower triangle. No pivot is taken as less than `least`.
fn cholesky_solve(mut matrix: Vec<f64>, mut right: Vec<f64>, least: f64) -> Vec<f64> {
    let size = right.len();
    for row in 0..size {
        for column in 0..=row {
            let known: f64 = (0..column).map(|at| matrix[row * size + at] * matrix[column * size + at]).sum();
            let rest = matrix[row * size + column] - known;
            matrix[row * size + column] =
                if column == row { rest.max(least).sqrt() } else { rest / matrix[column * size + column] };
        }
        right[row] = (right[row] - (0..row).map(|at| matrix[row * size + at] * right[at]).sum::<f64>())
            / matrix[row * size + row];
    }
    for row in (0..size).rev() {
        right[row] = (right[row] - (row + 1..size).map(|at| matrix[at * size + row] * right[at]).sum::<f64>())
            / matrix[row * size + row];
    }
    right
}
