//! The proximal method of multipliers (Rockafellar, 1976), with semismooth Newton steps.
//!
//! At the edge of what is feasible the dual is flat in some directions, and its maximum may lie at infinity. So each
//! round maximises the dual less a penalty, `stiffness` × ½ Σ (a multiplier's move in this round)², which always has
//! one maximum. The stiffness falls tenfold a round. If weights exist the rounds converge on them. If none do, the
//! moves settle on a direction in which the dual rises without end, and that direction is a certificate.
//!
//! The dual also has a kink wherever a multiplier changes sign. Each round smooths it by giving the constraint a
//! target, which slides from the constraint's most to its least as the multiplier passes through 0.

use super::certificate::proves_conflict;
use super::cholesky::Cholesky;
use super::problem::{Constraint, LOOSE_TOLERANCE, Problem, Solution, TOLERANCE, Unsolved, largest_size};

/// The miss of a constraint at which the rounds stop: a few roundings of a sum near 1.
const FINEST_MISS: f64 = 2e-15;
const MOST_ROUNDS: i32 = 26;
const MOST_STEPS_IN_A_ROUND: usize = 200;
/// A round ends when the gradient is this share of the penalty's pull.
const ROUND_ACCURACY: f64 = 1e-3;
/// A target slides at most this far for a unit of its multiplier, so that the multiplier's rounding cannot move it.
const STEEPEST_SLIDE: f64 = 1e6;
const MOST_LENGTHS_TRIED: usize = 200;

/// One constraint, and where the search stands on it.
struct Row<'a> {
    constraint: &'a Constraint,
    /// Its position among the problem's constraints. The total comes after them.
    position: usize,
    multiplier: f64,
    /// How far the multiplier has moved in this round.
    moved: f64,
    /// The target at a multiplier of 0: the target on which the last round ended.
    anchor: f64,
}

struct Search<'a> {
    problem: &'a Problem,
    /// Narrowest first. Groups that share no member then cost the factorisation nothing, however many they are.
    rows: Vec<Row<'a>>,
    /// By weight: each row that it is in, in order, with its coefficient there.
    rows_of: Vec<Vec<(usize, f64)>>,
    /// By weight: Σ multiplier × coefficient. A round adds its steps to this, as huge multipliers cancel inexactly.
    exponents: Vec<f64>,
    weights: Vec<f64>,
    stiffness: f64,
}

/// Returns the answer to a problem whose bounds are in order, or a conflict that a certificate has proved.
pub fn solve(problem: &Problem) -> Result<Solution, Unsolved> {
    let total = Constraint::total(problem.prior.len());
    let mut search = Search::new(problem, &total);
    let mut best = Err(Unsolved::NotConverged);
    let mut smallest_miss = LOOSE_TOLERANCE;
    for round in 0..MOST_ROUNDS {
        let has_settled = search.run_round(0.1_f64.powi(round));
        if crate::cancel::is_requested() {
            return Err(Unsolved::NotConverged);
        }
        let miss = search.worst_miss();
        if miss <= FINEST_MISS {
            return Ok(search.solution());
        }
        if miss <= smallest_miss {
            smallest_miss = miss;
            best = Ok(search.solution());
        }
        if proves_conflict(problem, &search.by_position(|row| row.moved)) {
            return Err(Unsolved::Conflict);
        }
        // What is left of the miss is rounding, which more rounds would only chase.
        if !has_settled && smallest_miss <= TOLERANCE {
            break;
        }
    }
    best
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, total: &'a Constraint) -> Self {
        let exponents = vec![0.0; problem.prior.len()];
        let weights: Vec<_> = (0..exponents.len()).map(|at| clamped_weight(problem, at, 0.0)).collect();
        let row = |(position, constraint): (usize, &'a Constraint)| Row {
            constraint,
            position,
            multiplier: 0.0,
            moved: 0.0,
            anchor: constraint.sum(&weights),
        };
        let mut rows: Vec<_> = problem.constraints.iter().chain([total]).enumerate().map(row).collect();
        rows.sort_by_key(|row| row.constraint.terms.len());
        let mut rows_of = vec![Vec::new(); exponents.len()];
        for (number, row) in rows.iter().enumerate() {
            for &(at, coefficient) in &row.constraint.terms {
                rows_of[at].push((number, coefficient));
            }
        }
        Self { problem, rows, rows_of, exponents, weights, stiffness: 1.0 }
    }

    /// Maximises the penalised dual, from where the last round ended. Returns false if the steps ran out first.
    fn run_round(&mut self, stiffness: f64) -> bool {
        self.stiffness = stiffness;
        for row in &mut self.rows {
            row.moved = 0.0;
        }
        // This drops the rounding that the last round's steps left in the exponents.
        let multipliers: Vec<_> = self.rows.iter().map(|row| row.multiplier).collect();
        self.set_exponents(self.exponents_of(&multipliers));
        let has_settled = (0..MOST_STEPS_IN_A_ROUND).any(|_| !self.newton_step());
        let targets: Vec<_> = self.rows.iter().map(|row| self.target(row, 0.0)).collect();
        for (row, target) in self.rows.iter_mut().zip(targets) {
            row.anchor = target;
        }
        has_settled
    }

    /// Returns Σ multiplier × coefficient for each weight, given a multiplier for each row.
    fn exponents_of(&self, multipliers: &[f64]) -> Vec<f64> {
        let exponent = |rows: &Vec<(usize, f64)>| rows.iter().map(|&(row, own)| own * multipliers[row]).sum();
        self.rows_of.iter().map(exponent).collect()
    }

    fn set_exponents(&mut self, exponents: Vec<f64>) {
        for (at, exponent) in exponents.iter().enumerate() {
            self.weights[at] = clamped_weight(self.problem, at, *exponent);
        }
        self.exponents = exponents;
    }

    /// Takes one step. Returns false if the round needs no more, or can make no more.
    fn newton_step(&mut self) -> bool {
        let gradient = self.gradient();
        let pull = self.stiffness * largest_size(self.rows.iter().map(|row| row.moved));
        let enough = (ROUND_ACCURACY * pull).max(FINEST_MISS / 2.0);
        if largest_size(gradient.iter().copied()) <= enough || crate::cancel::is_requested() {
            return false;
        }
        let direction = self.hessian().solve(gradient.clone());
        self.step_along(&direction, &gradient)
    }

    /// Returns how far a target slides for a unit of its multiplier.
    fn slide(&self) -> f64 {
        (1e-2 / self.stiffness).min(STEEPEST_SLIDE)
    }

    /// Returns the value that a row's sum is steered to, were its multiplier moved by `shift`.
    fn target(&self, row: &Row, shift: f64) -> f64 {
        (row.anchor - self.slide() * (row.multiplier + shift)).clamp(row.constraint.least, row.constraint.most)
    }

    /// Returns the slope of the penalised dual in each row's multiplier.
    fn gradient(&self) -> Vec<f64> {
        let slope = |row: &Row| self.target(row, 0.0) - row.constraint.sum(&self.weights) - self.stiffness * row.moved;
        self.rows.iter().map(slope).collect()
    }

    /// Returns the factors of the penalised dual's curvature. A weight on a bound of its own adds none.
    fn hessian(&self) -> Cholesky {
        let is_free = |at: usize| {
            let (least, most) = self.problem.bounds[at];
            least < self.weights[at] && self.weights[at] < most
        };
        let mut factors = Cholesky::new(self.rows.len());
        for (number, row) in self.rows.iter().enumerate() {
            let free = row.constraint.terms.iter().filter(|(at, _)| is_free(*at));
            let shared = free.clone().flat_map(|&(at, own)| {
                let earlier = self.rows_of[at].iter().take_while(move |(other, _)| *other < number);
                earlier.map(move |&(other, theirs)| (other, self.weights[at] * own * theirs))
            });
            let target = self.target(row, 0.0);
            let is_sliding = row.constraint.least < target && target < row.constraint.most;
            let of_target = if is_sliding { self.slide() } else { 0.0 };
            let of_weights: f64 = free.map(|&(at, own)| self.weights[at] * own * own).sum();
            factors.push_row(shared, of_weights + of_target + self.stiffness);
        }
        factors
    }

    /// Moves the multipliers along `direction` for as long as the penalised dual rises. False if it does not rise.
    fn step_along(&mut self, direction: &[f64], gradient: &[f64]) -> bool {
        let first_slope: f64 = direction.iter().zip(gradient).map(|(step, slope)| step * slope).sum();
        if !(first_slope > 0.0 && first_slope.is_finite()) {
            return false;
        }
        let exponent_steps = self.exponents_of(direction);
        // Every term is a loss of slope, and none cancels another, so the sum is accurate however small it is.
        let slope_lost = |length: f64| {
            let of_rows = self.rows.iter().zip(direction).map(|(row, step)| {
                step * (self.target(row, 0.0) - self.target(row, length * step) + self.stiffness * length * step)
            });
            let of_weights = exponent_steps.iter().enumerate().map(|(at, step)| {
                step * (clamped_weight(self.problem, at, self.exponents[at] + length * step) - self.weights[at])
            });
            of_rows.chain(of_weights).sum::<f64>()
        };
        let length = best_length(|length| slope_lost(length) / first_slope);
        for (row, step) in self.rows.iter_mut().zip(direction) {
            row.multiplier += length * step;
            row.moved += length * step;
        }
        let moved = self
            .exponents
            .iter()
            .zip(&exponent_steps)
            .map(|(exponent, step)| exponent + length * step);
        self.set_exponents(moved.collect());
        length > 0.0
    }

    /// Returns the largest amount by which a constraint is broken, or is off a bound that its multiplier says binds.
    fn worst_miss(&self) -> f64 {
        largest_size(self.rows.iter().map(|row| {
            let sum = row.constraint.sum(&self.weights);
            (sum - row.multiplier).clamp(row.constraint.least, row.constraint.most) - sum
        }))
    }

    /// Returns a figure of each row, in the order of the problem's constraints and with the total's last.
    fn by_position(&self, figure: impl Fn(&Row) -> f64) -> Vec<f64> {
        let mut figures = vec![0.0; self.rows.len()];
        for row in &self.rows {
            figures[row.position] = figure(row);
        }
        figures
    }

    fn solution(&self) -> Solution {
        let mut multipliers =
            self.by_position(|row| if row.multiplier.abs() > LOOSE_TOLERANCE { row.multiplier } else { 0.0 });
        let common = multipliers.pop().unwrap_or_default();
        Solution { weights: self.weights.clone(), exponents: self.exponents.clone(), common, multipliers }
    }
}

fn clamped_weight(problem: &Problem, at: usize, exponent: f64) -> f64 {
    let (least, most) = problem.bounds[at];
    problem.unclamped(at, exponent).clamp(least, most)
}

/// Returns the length of step that uses up the slope, given the share of it that each length loses.
/// That share rises from 0, and is near 1 at a length of 1 wherever the Newton step can be trusted.
fn best_length(share_lost: impl Fn(f64) -> f64) -> f64 {
    const CLOSE_ENOUGH: f64 = 1e-2;
    const WIDENING: f64 = 8.0;
    let mut too_short = 0.0;
    let mut too_long = f64::INFINITY;
    let mut length = 1.0;
    for _ in 0..MOST_LENGTHS_TRIED {
        let share = share_lost(length);
        if (share - 1.0).abs() <= CLOSE_ENOUGH {
            return length;
        }
        if share < 1.0 {
            too_short = length;
        } else {
            too_long = length;
        }
        length = if too_long.is_infinite() {
            too_short * WIDENING
        } else if too_short == 0.0 {
            too_long / WIDENING
        } else {
            too_short.midpoint(too_long)
        };
        if length <= too_short || length >= too_long {
            break;
        }
    }
    too_short
}
