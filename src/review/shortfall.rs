//! A way in which a result falls short of what its rules promise, though the review went on.

use crate::market::notice::{Notice, ReviewReason};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shortfall {
    /// The shortfall in a few words, which every export carries.
    pub stamp: String,
    pub sentence: String,
}

impl Shortfall {
    pub fn new(stamp: impl Into<String>, sentence: impl Into<String>) -> Self {
        Self { stamp: stamp.into(), sentence: sentence.into() }
    }
}

impl From<&Shortfall> for Notice {
    fn from(shortfall: &Shortfall) -> Self {
        Self::new(ReviewReason::Shortfall { stamp: shortfall.stamp.clone(), detail: shortfall.sentence.clone() })
    }
}
