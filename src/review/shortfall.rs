//! A way in which a result falls short of what its rules promise, though the review went on.

use crate::market::StepId;
use crate::market::notice::{Notice, ReviewReason};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shortfall {
    /// The shortfall in a few words, which every export carries.
    pub stamp: String,
    pub sentence: String,
    /// The step that fell short, where one did.
    pub step: Option<StepId>,
}

impl Shortfall {
    pub fn new(stamp: impl Into<String>, sentence: impl Into<String>) -> Self {
        Self { stamp: stamp.into(), sentence: sentence.into(), step: None }
    }

    #[must_use]
    pub fn at(self, step: &StepId) -> Self {
        Self { step: Some(step.clone()), ..self }
    }
}

impl From<&Shortfall> for Notice {
    fn from(shortfall: &Shortfall) -> Self {
        let Shortfall { stamp, sentence, step } = shortfall.clone();
        Self::new(ReviewReason::Shortfall { stamp, step, detail: sentence })
    }
}
