//! The final weights against the methodology's limits.
//!
//! This reads only the rules and the published weights, and shares no code with the capping, so
//! that a fault there shows up here.

use rust_decimal::Decimal;

use super::Trail;
use crate::review::limit_check::{Bound, LimitCheck};
use crate::review::weighting::WeightStep;

impl Trail {
    /// Every limit on the final weights; empty where there is no pro-forma.
    pub fn checklist(&self) -> Vec<LimitCheck> {
        let Some(proforma) = self.proforma() else { return Vec::new() };
        let Some(weighting) = &self.weighting else { return Vec::new() };
        let total = proforma.lines.iter().map(|line| line.weight_pct).sum::<Decimal>();
        let mut checks = vec![LimitCheck::new("Sum of weights", Bound::Exactly, Decimal::ONE_HUNDRED, total)];
        for step in weighting.steps.iter().filter_map(WeightStep::engine) {
            for check in step.limits(proforma) {
                if !checks.contains(&check) {
                    checks.push(check);
                }
            }
        }
        checks
    }
}
