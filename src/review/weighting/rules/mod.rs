//! The kinds of weighting step. Each has a file here with what it reads, how it runs, its limits and its words.

mod aggregate_cap;
mod cap;
mod concentration;
mod limits;
mod weight;

use rust_decimal::Decimal;

use super::capping::Capping;
use super::limits::Limited;
use super::{WeightStep, Weighting};
use crate::methodology::WeightingRule;
use crate::review::failure::Failure;
use crate::review::limit_check::LimitCheck;
use crate::review::proforma::Proforma;
use crate::review::reads::Reads;
use crate::review::shortfall::Shortfall;

pub use weight::Sizes;

/// What the engine needs of a kind of weighting step.
pub trait WeightingStep {
    fn reads<'a>(&'a self, reads: &mut Reads<'a>);
    fn uses_groups(&self) -> bool;
    /// Starts from the weighting's last weights. `title` names the step in a failure.
    fn run(&self, weighting: &Weighting, title: &str) -> Result<WeightFacts, Failure>;
    /// Returns what the rule did as the step at this position, or why it did nothing.
    fn story(&self, weighting: &Weighting, position: usize) -> String;
    /// Returns the rule's items of the checklist, worked out from the published weights alone.
    fn limits(&self, proforma: &Proforma) -> Vec<LimitCheck>;
    fn shortfalls(&self, weighting: &Weighting, step: &WeightStep) -> Vec<Shortfall>;
}

impl WeightingRule {
    pub fn engine(&self) -> &dyn WeightingStep {
        match self {
            Self::Weight(rule) => rule,
            Self::Cap(rule) => rule,
            Self::Concentration(rule) => rule,
            Self::AggregateCap(rule) => rule,
            Self::Limits(rule) => rule,
        }
    }
}

/// What a step did.
#[derive(Clone, Debug)]
pub enum WeightFacts {
    /// The `weight` step.
    First {
        weights: Vec<Decimal>,
        /// The groups that had a fixed share and no member to take it.
        empty_groups: Vec<String>,
        /// What fixed weights summed to, if not 100.
        rescaled_from: Option<Decimal>,
    },
    Off,
    Cap(Capping),
    /// The sum of the large weights before; and, if that was too much, the capping and how many stayed large.
    Concentration {
        large_sum: Decimal,
        capped: Option<(Capping, usize)>,
    },
    /// The sum of the large weights, and how many there were, before the step.
    Aggregate {
        large_sum: Decimal,
        large: usize,
        capping: Capping,
    },
    Limits(Limited),
}

impl WeightFacts {
    pub fn capping(&self) -> Option<&Capping> {
        match self {
            Self::Cap(capping) | Self::Aggregate { capping, .. } => Some(capping),
            Self::Concentration { capped, .. } => capped.as_ref().map(|(capping, _)| capping),
            Self::First { .. } | Self::Off | Self::Limits(_) => None,
        }
    }

    /// Returns the weights after the step; none for a step that was off, or a cap that moved nothing.
    pub fn weights(&self) -> Option<&[Decimal]> {
        match self {
            Self::First { weights, .. } => Some(weights),
            Self::Limits(limited) => Some(&limited.weights),
            Self::Cap(_) | Self::Concentration { .. } | Self::Aggregate { .. } => {
                Some(&self.capping()?.passes.last()?.weights)
            }
            Self::Off => None,
        }
    }
}
