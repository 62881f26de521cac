//! A trail in words. Sentences are made only when they are shown.

pub mod causes;
mod conditions;
mod reason;
pub mod report;
pub mod shortfall;
mod weight_story;
