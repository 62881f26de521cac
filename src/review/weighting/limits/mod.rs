//! Limits that hold together, and the factors by which each weight explains itself.

pub mod bounds;
mod solver;

use rust_decimal::{Decimal, dec};

use self::bounds::LinearBound;
use self::solver::{Constraint, Problem, Solution, Unsolved};
use super::{Weighting, share};
use crate::market::{Unit, to_decimal, to_f64, words};
use crate::methodology::Limits;
use crate::review::failure::{Failure, Infeasible};

/// A factor this near to 1 is rounding, and no sign that a bound binds.
const NO_FACTOR: f64 = 1e-10;
/// How many smaller sets are tried, once a set in conflict has been found that no limit can be left out of.
const MOST_TRIALS: usize = 300;
/// A value within this share of an average's bound is on it. A bound from a benchmark carries that much rounding.
const SAME_LEVEL: Decimal = dec!(0.00000000000000000001);
/// At the edge, factors can be astronomic and cancel each other. A weight between two of them is cut to this, in
/// points.
const LARGEST_INTERIM_PCT: f64 = 1e12;

/// What a `limits` step did. Each weight is the one before, times `common_factor`, times a factor for each binding on
/// it.
#[derive(Clone, Debug)]
pub struct Limited {
    pub weights: Vec<Decimal>,
    pub common_factor: f64,
    /// The bounds that the weights rest on, the one that moved the most weight first.
    pub binding: Vec<Binding>,
    /// Every bound of the step, for the rounding.
    pub bounds: Vec<LinearBound>,
}

/// A bound that the weights rest on.
#[derive(Clone, Debug)]
pub struct Binding {
    /// The position of its limit among the step's limits.
    pub limit: usize,
    pub name: String,
    pub is_upper: bool,
    /// The bound, in per cent; for an average, in the unit of its column.
    pub level: Decimal,
    /// The figure that was bounded, before the step, in the unit of `level`.
    pub before: Decimal,
    /// For an average: each factor is exp(−λ × (value − level)).
    pub lambda: Option<f64>,
    /// This bound's place when the factors are applied in turn: after the common factor, the widest bound first.
    pub turn: usize,
    /// Each member under it, in order, with its factor and the points of weight that this accounts for.
    pub members: Vec<(usize, f64, Decimal)>,
}

impl Binding {
    /// Returns one side of a bound, with no members yet. `before` is the weights that the step started from.
    fn new(bound: &LinearBound, is_upper: bool, lambda: Option<f64>, before: &[Decimal]) -> Self {
        let unit = if bound.is_average { Decimal::ONE_HUNDRED } else { Decimal::ONE };
        let level = if is_upper { bound.most } else { bound.least };
        Self {
            limit: bound.limit,
            name: bound.name.clone(),
            is_upper,
            level: level.unwrap_or_default() / unit,
            before: bound.sum(before) / unit,
            lambda,
            turn: 0,
            members: Vec::new(),
        }
    }

    /// Returns the points that the bound gave to its members, or took from them. An average does both, and returns what
    /// it took.
    pub fn moved(&self) -> Decimal {
        let points = self.members.iter().map(|(.., points)| *points);
        points.filter(|points| self.lambda.is_none() || points.is_sign_negative()).sum()
    }

    /// Returns the bound in words: "at most 4%".
    pub fn bound_words(&self) -> String {
        format!("{} {}", if self.is_upper { "at most" } else { "at least" }, self.words(self.level))
    }

    /// Returns a figure in words, in the bound's own unit.
    pub fn words(&self, level: Decimal) -> String {
        if self.lambda.is_some() { words::number(level, Unit::Plain) } else { words::weight(level) }
    }

    /// Returns the factor in words: "×0.8123"; or for an average, whose factors differ, "×0.021 to ×1.153".
    pub fn factor_words(&self) -> String {
        let factors = || self.members.iter().map(|(_, factor, _)| *factor);
        let least = factors().fold(f64::INFINITY, f64::min);
        let most = factors().fold(0.0, f64::max);
        if self.lambda.is_some() {
            format!("{} to {}", words::factor(least), words::factor(most))
        } else {
            words::factor(least)
        }
    }

    /// Returns the factor that the bound gives a member, and the points that this accounts for.
    pub fn on(&self, member: usize) -> Option<(f64, Decimal)> {
        let (_, factor, points) = self.members[self.members.binary_search_by_key(&member, |each| each.0).ok()?];
        Some((factor, points))
    }
}

/// A problem for the solver, with the bound behind each of its parts.
struct PosedProblem<'a> {
    problem: Problem,
    /// By member: the tightest bounds on that member alone, from below and from above.
    own: Vec<[Option<&'a LinearBound>; 2]>,
    /// By constraint: the bound that it stands for, and the number that its coefficients were divided by.
    sources: Vec<(&'a LinearBound, f64)>,
}

fn fraction(pct: Decimal) -> f64 {
    to_f64(pct) / 100.0
}

/// Turns bounds into the solver's problem. A bound on a single member becomes that weight's own range.
fn pose<'a>(bounds: impl Iterator<Item = &'a LinearBound>, before: &[Decimal]) -> PosedProblem<'a> {
    let mut own = vec![[None::<&LinearBound>; 2]; before.len()];
    let mut sources = Vec::new();
    let mut constraints = Vec::new();
    for bound in bounds {
        // A factor cannot reach 0, so a group that may hold nothing is a bound on each of its members.
        let must_be_empty = !bound.is_average && bound.most == Some(Decimal::ZERO) && bound.least.is_none();
        if bound.alone().is_some() || must_be_empty {
            for &(member, _) in &bound.terms {
                let [least, most] = &mut own[member];
                if bound.least.is_some() && least.is_none_or(|known| bound.least >= known.least) {
                    *least = Some(bound);
                }
                if bound.most.is_some() && most.is_none_or(|known| bound.most < known.most) {
                    *most = Some(bound);
                }
            }
        } else if bound.is_average {
            // Measured from its bound, an average is a sum that must stay on one side of 0.
            for (level, (least, most)) in [(bound.least, (0.0, f64::INFINITY)), (bound.most, (f64::NEG_INFINITY, 0.0))]
            {
                let Some(level) = level.map(|level| level / Decimal::ONE_HUNDRED) else { continue };
                let gap = |value: &Decimal| Some(value - level).filter(|gap| gap.abs() > level.abs() * SAME_LEVEL);
                let gaps = bound
                    .terms
                    .iter()
                    .map(|(member, value)| (*member, gap(value).map_or(0.0, to_f64)));
                let scale = gaps.clone().fold(f64::MIN_POSITIVE, |scale, (_, gap)| scale.max(gap.abs()));
                constraints.push(Constraint {
                    terms: gaps.map(|(member, gap)| (member, gap / scale)).collect(),
                    least,
                    most,
                });
                sources.push((bound, scale));
            }
        } else {
            let terms = bound.terms.iter().map(|(member, _)| (*member, 1.0)).collect();
            constraints.push(Constraint {
                terms,
                least: bound.least.map_or(f64::NEG_INFINITY, fraction),
                most: bound.most.map_or(f64::INFINITY, fraction),
            });
            sources.push((bound, 1.0));
        }
    }
    // Without a cap the most is above 1, so that a weight of 100% is not taken to rest on a bound.
    let range = |[least, most]: &[Option<&LinearBound>; 2]| {
        (least.and_then(|each| each.least).map_or(0.0, fraction), most.and_then(|each| each.most).map_or(2.0, fraction))
    };
    let problem = Problem {
        prior: before.iter().copied().map(fraction).collect(),
        bounds: own.iter().map(range).collect(),
        constraints,
    };
    PosedProblem { problem, own, sources }
}

impl PosedProblem<'_> {
    /// The bound of its own that a member rests on, and whether that is its most.
    fn resting(&self, member: usize, solution: &Solution) -> Option<(&LinearBound, bool)> {
        let unclamped = self.problem.unclamped(member, solution.exponents[member]);
        let (least, most) = self.problem.bounds[member];
        let is_upper = unclamped >= most * (1.0 - 1e-12);
        self.own[member][usize::from(is_upper)]
            .filter(|_| is_upper || unclamped <= least * (1.0 + 1e-12))
            .map(|bound| (bound, is_upper))
    }

    /// Returns the solution in per cent. A member on a bound of its own is exactly on it, and the total is what it was.
    fn weights(&self, solution: &Solution, before: &[Decimal]) -> Vec<Decimal> {
        let pinned = |member| {
            self.resting(member, solution)
                .and_then(|(bound, is_upper)| if is_upper { bound.most } else { bound.least })
        };
        let mut weights: Vec<_> = solution
            .weights
            .iter()
            .enumerate()
            .map(|(member, weight)| pinned(member).unwrap_or_else(|| to_decimal(weight * 100.0)))
            .collect();
        let left = before.iter().sum::<Decimal>() - (0..before.len()).filter_map(pinned).sum::<Decimal>();
        let free: Vec<_> = (0..before.len()).filter(|member| pinned(*member).is_none()).collect();
        share(left.max(Decimal::ZERO), free.into_iter(), &weights.clone(), &mut weights);
        weights
    }

    /// Returns the bounds that the weights rest on, each with the logarithm of the factor that it gives each member.
    fn binding_bounds(&self, solution: &Solution, before: &[Decimal]) -> Vec<(Binding, Vec<(usize, f64)>)> {
        let mut found = Vec::new();
        let constraints = self.sources.iter().zip(&self.problem.constraints).zip(&solution.multipliers);
        for (((bound, scale), constraint), multiplier) in constraints {
            if multiplier.abs() > NO_FACTOR {
                let lambda = bound.is_average.then(|| -multiplier / scale);
                let logs = constraint
                    .terms
                    .iter()
                    .map(|(member, coefficient)| (*member, coefficient * multiplier));
                found.push((Binding::new(bound, *multiplier < 0.0, lambda, before), logs.collect()));
            }
        }
        for (member, prior) in self.problem.prior.iter().enumerate() {
            let log = (solution.weights[member] / prior).ln() - solution.exponents[member];
            if let Some((bound, is_upper)) = self.resting(member, solution).filter(|_| log.abs() > NO_FACTOR) {
                found.push((Binding::new(bound, is_upper, None, before), vec![(member, log)]));
            }
        }
        found
    }

    /// Returns the bounds that the weights rest on, the one that moved the most weight first.
    fn explain(&self, solution: &Solution, before: &[Decimal]) -> Vec<Binding> {
        let mut found = self.binding_bounds(solution, before);
        found.sort_by_key(|(_, logs)| std::cmp::Reverse(logs.len()));
        // The factors are multiplied as logarithms, which stay finite where the factors themselves do not.
        let mut exponents = vec![solution.common; before.len()];
        let pct_at = |member: usize, exponent: f64| {
            to_decimal((100.0 * self.problem.unclamped(member, exponent)).min(LARGEST_INTERIM_PCT))
        };
        let mut all = Vec::new();
        for (turn, (binding, logs)) in found.into_iter().enumerate() {
            let apply = |(member, log): (usize, f64)| {
                let was = pct_at(member, exponents[member]);
                exponents[member] += log;
                (member, log.exp(), (pct_at(member, exponents[member]) - was).round_dp(12))
            };
            all.push(Binding { turn, members: logs.into_iter().map(apply).collect(), ..binding });
        }
        all.sort_by_cached_key(|binding| std::cmp::Reverse(binding.moved().abs()));
        all
    }
}

impl Limited {
    /// Holds the weighting's last weights to the limits. `title` names the step in a failure.
    pub fn new(rule: &Limits, weighting: &Weighting, title: &str) -> Result<Self, Failure> {
        let frame = &weighting.frame;
        let before = weighting.last();
        let infeasible = |problem| Failure::Infeasible { step: title.to_owned(), problem };
        let mut bounds = Vec::new();
        for (position, limit) in rule.0.iter().enumerate() {
            bounds.extend(bounds::of(position, limit, frame, &weighting.rows).map_err(infeasible)?);
        }
        let posed = pose(bounds.iter(), before);
        let solution = match solver::solve(&posed.problem) {
            Ok(solution) => solution,
            Err(Unsolved::NotConverged) => return Err(Failure::LimitsNotSolved { step: title.to_owned() }),
            Err(Unsolved::Conflict) => {
                let conflicts = |limits: &[usize]| {
                    let some = bounds.iter().filter(|bound| limits.contains(&bound.limit));
                    solver::is_proved_to_conflict(&pose(some, before).problem)
                };
                let fewest = smallest_conflict(rule.0.len(), conflicts);
                let in_words = fewest.into_iter().map(|position| rule.0[position].words(&frame.index));
                return Err(infeasible(Infeasible::Conflict(in_words.collect())));
            }
        };
        let binding = posed.explain(&solution, before);
        if binding.is_empty() {
            return Ok(Self { weights: before.to_vec(), common_factor: 1.0, binding, bounds });
        }
        let weights = posed.weights(&solution, before);
        Ok(Self { weights, common_factor: solution.common.exp(), binding, bounds })
    }
}

/// Returns the positions of the fewest of `count` limits that conflict, given that all of them together do.
fn smallest_conflict(count: usize, conflicts: impl Fn(&[usize]) -> bool) -> Vec<usize> {
    let mut needed: Vec<_> = (0..count).collect();
    for limit in 0..count {
        let without: Vec<_> = needed.iter().copied().filter(|other| *other != limit).collect();
        if conflicts(&without) {
            needed = without;
        }
    }
    // Sets in order of size: each is an earlier one with a later limit added.
    let mut sets = vec![Vec::new()];
    for next in 0..MOST_TRIALS {
        let Some(set) = sets.get(next).filter(|set| set.len() < needed.len()).cloned() else { break };
        if !set.is_empty() && conflicts(&set) {
            return set;
        }
        sets.extend((set.last().map_or(0, |last| last + 1)..count).map(|limit| [&set[..], &[limit]].concat()));
    }
    needed
}
