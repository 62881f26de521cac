//! Random problems built around known weights, and the conditions that their answers must meet.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::certificate::proves_conflict;
use super::problem::accurate_sum;
use super::{Constraint, Problem, Solution, Unsolved, proximal, solve};

/// The room that a bound leaves around the known weights, as a share of them. 0 is exactly the edge.
const ROOMS: [f64; 7] = [0.0, 0.0, 1e-10, 1e-7, 1e-4, 1e-2, 0.5];
/// The most of a weight that has no cap.
const NO_CAP: f64 = 2.0;

/// A problem under construction, which the weights `known` meet.
struct Builder {
    random: ChaCha8Rng,
    known: Vec<f64>,
    problem: Problem,
}

impl Builder {
    fn new(seed: u64, count: usize) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut weights = || {
            let spread: f64 = *[0.0, 2.0, 6.0, 12.0].choose(&mut random).unwrap();
            let sizes: Vec<_> = (0..count).map(|_| (spread * random.random::<f64>()).exp()).collect();
            let total = accurate_sum(sizes.iter().copied());
            sizes.iter().map(|size| size / total).collect::<Vec<_>>()
        };
        let known = weights();
        let problem = Problem { prior: weights(), bounds: vec![(0.0, NO_CAP); count], constraints: Vec::new() };
        Self { random, known, problem }
    }

    /// Returns the room below and the room above. A side without a bound has none.
    fn rooms(&mut self) -> [Option<f64>; 2] {
        [0.5, 0.8].map(|chance| {
            ROOMS
                .choose(&mut self.random)
                .copied()
                .filter(|_| self.random.random_bool(chance))
        })
    }

    fn bound_each_weight(&mut self) {
        let [below, above] = self.rooms();
        let around = |weight: &f64| {
            (below.map_or(0.0, |room| weight * (1.0 - room)), above.map_or(NO_CAP, |room| weight * (1.0 + room)))
        };
        self.problem.bounds = self.known.iter().map(around).collect();
    }

    /// Sorts the weights into about `count` groups at random, and bounds each group.
    fn bound_groups(&mut self, count: usize) {
        let mut groups = vec![Vec::new(); count];
        for at in 0..self.known.len() {
            groups[self.random.random_range(0..count)].push((at, 1.0));
        }
        let [below, above] = self.rooms();
        for terms in groups.into_iter().filter(|terms| !terms.is_empty()) {
            let mut group = Constraint { terms, least: 0.0, most: 0.0 };
            let sum = group.sum(&self.known);
            group.least = below.map_or(f64::NEG_INFINITY, |room| sum * (1.0 - room));
            group.most = above.map_or(f64::INFINITY, |room| sum * (1.0 + room));
            self.problem.constraints.push(group);
        }
    }

    /// Returns a value for each weight, with ties, near ties and outliers among them.
    fn values(&mut self) -> Vec<f64> {
        let value = |_| match self.random.random_range(0..3) {
            0 => *[0.0, 50.0, 100.0, 100.1, 101.0, 2000.0].choose(&mut self.random).unwrap(),
            _ => (self.random.random_range(0.0..9.0_f64).exp() * 100.0).round() / 100.0,
        };
        (0..self.known.len()).map(value).collect()
    }

    /// Caps the average of `values` at that of the known weights, plus `room` times the largest value.
    fn cap_average(&mut self, values: &[f64], room: f64) {
        let largest = values.iter().copied().fold(1.0, f64::max);
        let level = accurate_sum(values.iter().zip(&self.known).map(|(value, weight)| value * weight)) / largest;
        let terms = values.iter().map(|value| value / largest - level - room).enumerate().collect();
        self.problem
            .constraints
            .push(Constraint { terms, least: f64::NEG_INFINITY, most: 0.0 });
    }

    /// Gives every weight one cap and one floor, and makes the known weights those with the lowest average.
    fn move_to_the_lowest_average(&mut self, values: &[f64]) {
        let equal = 1.0 / values.len() as f64;
        let floor = equal * [0.0, 0.1, 0.9].choose(&mut self.random).unwrap();
        let cap = equal * [1.1, 2.0, 2.4, 10.0].choose(&mut self.random).unwrap();
        let mut lowest_first: Vec<_> = (0..values.len()).collect();
        lowest_first.sort_by(|a, b| values[*a].total_cmp(&values[*b]));
        let spare = 1.0 - floor * values.len() as f64;
        for (rank, at) in lowest_first.into_iter().enumerate() {
            self.known[at] = floor + (spare - rank as f64 * (cap - floor)).clamp(0.0, cap - floor);
        }
        self.problem.bounds.fill((floor, cap));
    }

    /// Adds bounds on issuers, where `has_issuers`, and on up to three kinds of wider group.
    fn bound_some_groups(&mut self, has_issuers: bool) {
        let count = self.known.len();
        if has_issuers {
            self.bound_groups(count / 2);
        }
        for _ in 0..self.random.random_range(0..=3) {
            let groups = self.random.random_range(2..=count.min(20));
            self.bound_groups(groups);
        }
    }
}

/// Returns a problem that has an answer, though often only just.
fn feasible(seed: u64, count: usize) -> Problem {
    let mut builder = Builder::new(seed, count);
    if seed.is_multiple_of(3) {
        let values = builder.values();
        builder.move_to_the_lowest_average(&values);
        let room = *ROOMS.choose(&mut builder.random).unwrap();
        builder.cap_average(&values, room / 100.0);
    } else {
        builder.bound_each_weight();
    }
    builder.bound_some_groups(count > 100 || seed.is_multiple_of(2));
    for _ in 0..builder.random.random_range(0..=2) {
        let values = builder.values();
        let room = *ROOMS.choose(&mut builder.random).unwrap();
        builder.cap_average(&values, room / 100.0);
    }
    builder.problem
}

/// Returns a problem that is beyond the edge, often only just, though no one constraint is out of reach.
fn infeasible(seed: u64, count: usize) -> Problem {
    let mut builder = Builder::new(seed, count);
    let excess = *[1e-8, 1e-6, 1e-4, 1e-2].choose(&mut builder.random).unwrap();
    if seed.is_multiple_of(2) {
        let values = builder.values();
        builder.move_to_the_lowest_average(&values);
        builder.cap_average(&values, -excess);
    } else {
        // Groups that hold every weight between them, and whose caps sum to just under 1.
        builder.bound_groups(count / 2);
        for group in &mut builder.problem.constraints {
            group.least = f64::NEG_INFINITY;
            group.most = group.sum(&builder.known) * (1.0 - excess);
        }
    }
    builder.bound_some_groups(false);
    builder.problem
}

/// Asserts the Karush–Kuhn–Tucker conditions, which only the weights of least relative entropy meet.
fn assert_is_optimal(problem: &Problem, solution: &Solution, seed: u64) {
    const MISS: f64 = 3e-11;
    let weights = &solution.weights;
    assert!((accurate_sum(weights.iter().copied()) - 1.0).abs() < MISS, "seed {seed}: the total is not 1");
    let mut exponents = vec![solution.common; weights.len()];
    let mut largest = solution.common.abs();
    for (constraint, &multiplier) in problem.constraints.iter().zip(&solution.multipliers) {
        let sum = constraint.sum(weights);
        assert!(constraint.least - MISS < sum && sum < constraint.most + MISS, "seed {seed}: a constraint is broken");
        let binding = if multiplier > 0.0 { constraint.least } else { constraint.most };
        assert!(multiplier == 0.0 || (sum - binding).abs() < MISS, "seed {seed}: a loose constraint has a factor");
        for &(at, coefficient) in &constraint.terms {
            exponents[at] += multiplier * coefficient;
        }
        largest = largest.max(multiplier.abs());
    }
    for (at, &(least, most)) in problem.bounds.iter().enumerate() {
        let expected = (problem.prior[at] * exponents[at].exp()).clamp(least, most);
        let rounding = 1e-9 + 1e-14 * largest;
        assert!((least..=most).contains(&weights[at]), "seed {seed}: a weight is outside its bounds");
        assert!(
            (weights[at] - expected).abs() <= rounding * expected + 1e-15,
            "seed {seed}: a weight lacks its factors"
        );
    }
}

#[test]
fn limits_that_known_weights_meet_are_solved_even_at_the_edge() {
    for seed in 0..150 {
        let problem = feasible(seed, 4 + seed as usize % 20);
        for solver in [solve, proximal::solve] {
            let solution = solver(&problem).unwrap_or_else(|unsolved| panic!("seed {seed}: {unsolved:?}"));
            assert_is_optimal(&problem, &solution, seed);
        }
    }
}

#[test]
fn a_thousand_constraints_are_solved() {
    for seed in 0..3 {
        let problem = feasible(seed, 2_400);
        assert!(problem.constraints.len() > 1_000);
        let solution = proximal::solve(&problem).unwrap_or_else(|unsolved| panic!("seed {seed}: {unsolved:?}"));
        assert_is_optimal(&problem, &solution, seed);
    }
}

#[test]
fn limits_beyond_the_edge_are_proved_to_conflict() {
    for seed in 0..100 {
        assert_eq!(solve(&infeasible(seed, 4 + seed as usize % 20)).err(), Some(Unsolved::Conflict), "seed {seed}");
    }
    assert_eq!(proximal::solve(&infeasible(1, 2_400)).err(), Some(Unsolved::Conflict));
}

#[test]
fn no_multipliers_prove_a_conflict_where_weights_exist() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for seed in 0..150 {
        let problem = feasible(seed, 4 + seed as usize % 20);
        let count = problem.constraints.len();
        // The answer's own multipliers come nearest to a proof, and at the edge miss it only by rounding.
        let candidates = [
            proximal::solve(&problem).unwrap().multipliers,
            vec![-1.0; count],
            vec![1.0; count],
            (0..count).map(|_| random.random_range(-1.0..1.0)).collect(),
        ];
        assert!(!candidates.iter().any(|multipliers| proves_conflict(&problem, multipliers)), "seed {seed}");
    }
}

#[test]
fn caps_that_sum_to_exactly_one_are_met_however_many_they_are() {
    // Added one by one in floats, these caps fall short of 1 by more than the tolerance.
    let count = 100_000;
    let equal = 1.0 / count as f64;
    let problem = Problem { prior: vec![equal; count], bounds: vec![(0.0, equal); count], constraints: Vec::new() };
    assert!(!super::certificate::one_constraint_is_out_of_reach(&problem));
    assert_is_optimal(&problem, &proximal::solve(&problem).unwrap(), 0);
}
