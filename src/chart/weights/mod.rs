//! The charts of a review's weighting steps.

mod bar_labels;
mod bars;
mod before_after;
mod buckets;
mod concentration;
mod flow;
mod limits;
mod stacks;
#[cfg(test)]
mod tests;
mod two_part;

pub use bars::WeightBars;
pub use before_after::{BeforeAfter, total};
pub use buckets::{Bucket, Buckets};
pub use concentration::Concentration;
pub use flow::GroupFlow;
pub use stacks::{MOST_BARS, Stacks};
pub use two_part::TwoPartChart;
