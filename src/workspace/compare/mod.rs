//! Two baskets, or two series of levels, set side by side.

mod basket;
mod baskets;
mod cause;
mod counterparts;
mod levels;
#[cfg(test)]
mod tests;

pub use basket::ComparedBasket;
pub use baskets::{BasketComparison, Held, Pair};
pub use levels::{DayGap, LevelComparison, RESTATEMENT_BP, same_series};

/// Why two things cannot be compared.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CompareError {
    #[error("{name} has no pro-forma. {cause}")]
    NoProforma { name: String, cause: crate::review::Failure },
    #[error("{0} lists no securities. Give a pro-forma, a fund's holdings or a list of ids.")]
    Empty(String),
    #[error("{name} lists the members of {indices}. Keep the rows of one index.")]
    SeveralIndices { name: String, indices: String },
    #[error("{a} and {b} have fewer than two days in common. Check that they cover the same period.")]
    NoCommonDays { a: String, b: String },
}
