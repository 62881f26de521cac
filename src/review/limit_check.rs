//! One item of the checklist: a limit, and where the published weights stand against it.

use rust_decimal::{Decimal, dec};

use crate::market::{Unit, words};

/// A sum of published weights carries each one's rounding.
pub const SUM_TOLERANCE: Decimal = dec!(0.000001);

/// The side of its limit that a figure must be on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    AtMost,
    AtLeast,
    Exactly,
}

/// A limit of the methodology, and the published weights' figure against it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LimitCheck {
    /// What is measured: "Largest security in Tier 2".
    pub label: String,
    pub bound: Bound,
    pub limit_pct: Decimal,
    pub actual_pct: Decimal,
    pub tolerance: Decimal,
    /// The unit of the limit and of the figure: per cent, unless the limit is on an average.
    pub unit: Unit,
}

impl LimitCheck {
    pub fn new(label: impl Into<String>, bound: Bound, limit_pct: Decimal, actual_pct: Decimal) -> Self {
        Self { label: label.into(), bound, limit_pct, actual_pct, tolerance: Decimal::ZERO, unit: Unit::Percent }
    }

    /// Returns the room left under the limit, in its unit; negative where the limit is broken.
    pub fn headroom_pct(&self) -> Decimal {
        match self.bound {
            Bound::AtMost => self.limit_pct.saturating_sub(self.actual_pct),
            Bound::AtLeast => self.actual_pct.saturating_sub(self.limit_pct),
            Bound::Exactly => Decimal::ZERO - (self.actual_pct - self.limit_pct).abs(),
        }
    }

    pub fn is_of_weights(&self) -> bool {
        self.unit == Unit::Percent
    }

    pub fn passes(&self) -> bool {
        self.headroom_pct() >= -self.tolerance
    }

    /// Returns the decimals to show. A limit that was worked out from a benchmark or a measure has endless ones, and
    /// gets fewer.
    fn decimals(&self) -> u32 {
        if self.limit_pct.normalize().scale() > 6 && self.limit_pct.abs() > dec!(0.1) { 4 } else { 6 }
    }

    /// Returns the limit in words: "at most 6%".
    pub fn limit_words(&self) -> String {
        let bound = match self.bound {
            Bound::AtMost => "at most ",
            Bound::AtLeast => "at least ",
            Bound::Exactly => "",
        };
        format!("{bound}{}", words::exact(self.limit_pct.round_dp(self.decimals()), self.unit))
    }
}

impl std::fmt::Display for LimitCheck {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (actual, _) = words::apart(self.actual_pct, self.limit_pct, self.unit);
        write!(f, "{} is {actual}, and must be {}", self.label, self.limit_words())
    }
}
