//! What the solver is given and what it returns. Weights are fractions that sum to 1.

/// How far a constraint may be missed.
pub const TOLERANCE: f64 = 1e-13;
/// The miss that is accepted where rounding keeps the last rounds from reaching [`TOLERANCE`].
pub const LOOSE_TOLERANCE: f64 = 2e-11;
/// An exponent is cut to this, so that its exponential is finite.
const LARGEST_EXPONENT: f64 = 700.0;

/// least ≤ Σ coefficient × weight ≤ most. Coefficients are from −1 to 1.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// The position of each weight in the sum, with its coefficient.
    pub terms: Vec<(usize, f64)>,
    pub least: f64,
    pub most: f64,
}

impl Constraint {
    /// The constraint that all `count` weights sum to 1.
    pub fn total(count: usize) -> Self {
        Self { terms: (0..count).map(|at| (at, 1.0)).collect(), least: 1.0, most: 1.0 }
    }

    /// Returns Σ coefficient × weight.
    pub fn sum(&self, weights: &[f64]) -> f64 {
        accurate_sum(self.terms.iter().map(|&(at, coefficient)| coefficient * weights[at]))
    }
}

#[derive(Clone, Debug)]
pub struct Problem {
    /// The weights to stay near. A prior of 0 keeps its weight on its least, as no factor moves it.
    pub prior: Vec<f64>,
    /// Each weight's own least, which is not negative, and its most, which is finite.
    pub bounds: Vec<(f64, f64)>,
    pub constraints: Vec<Constraint>,
}

impl Problem {
    /// Returns a copy in which no least is above its most, or none if one is above it by more than rounding.
    pub fn with_ordered_bounds(&self) -> Option<Self> {
        let mut ordered = self.clone();
        let of_weights = ordered.bounds.iter_mut().map(|(least, most)| (least, most));
        let of_constraints = ordered.constraints.iter_mut().map(|each| (&mut each.least, &mut each.most));
        for (least, most) in of_weights.chain(of_constraints) {
            if *least > *most + TOLERANCE {
                return None;
            }
            *most = most.max(*least);
        }
        Some(ordered)
    }

    /// Returns the weight at this position before its own bounds clamp it: its prior × exp(`exponent`).
    pub fn unclamped(&self, at: usize, exponent: f64) -> f64 {
        self.prior[at] * exponent.min(LARGEST_EXPONENT).exp()
    }

    /// Returns the least and the most that the weight at this position can be.
    pub fn reach(&self, at: usize) -> (f64, f64) {
        let (least, most) = self.bounds[at];
        (least, if self.prior[at] > 0.0 { most } else { least })
    }
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub weights: Vec<f64>,
    /// By weight: the logarithm of the product of its factors, before its own bounds clamp it.
    pub exponents: Vec<f64>,
    /// The logarithm of the factor that all weights share.
    pub common: f64,
    /// By constraint: negative where its most binds, positive where its least does, and else 0.
    pub multipliers: Vec<f64>,
}

impl Solution {
    /// Returns the largest difference between a weight here and the same weight in `other`.
    pub fn distance_to(&self, other: &Self) -> f64 {
        largest_size(self.weights.iter().zip(&other.weights).map(|(own, theirs)| own - theirs))
    }
}

/// Why the solver gives no weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsolved {
    /// It is proved that no weights meet every bound.
    Conflict,
    /// The solver stopped, or was cancelled, with neither weights nor a proof that there are none.
    NotConverged,
}

/// Returns the largest absolute value, or infinity if any value is not a number.
pub fn largest_size(values: impl IntoIterator<Item = f64>) -> f64 {
    let sizes = values
        .into_iter()
        .map(|value| if value.is_nan() { f64::INFINITY } else { value.abs() });
    sizes.fold(0.0, f64::max)
}

/// Returns a sum whose rounding error does not grow with the number of terms (Neumaier's method).
pub fn accurate_sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let mut sum = 0.0_f64;
    let mut lost = 0.0;
    for term in terms {
        let next = sum + term;
        lost += if sum.abs() >= term.abs() { (sum - next) + term } else { (term - next) + sum };
        sum = next;
    }
    sum + lost
}
