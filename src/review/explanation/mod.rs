//! A trail in words. Sentences are made only when they are shown.

pub mod causes;
mod reason;
pub mod report;
