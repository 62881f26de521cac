//! Whether a saved review is as it was saved, and gives the result that it did.

use super::format::SavedOutcome;
use crate::review::{self, EngineCorrection, Request, Uncorrected};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Verification {
    /// How the review as it is opened differs from its saved result.
    pub differences: Vec<String>,
    /// The later corrections that it is opened without, since they change its result, and how they do.
    pub corrections: Uncorrected,
    pub corrected: Vec<String>,
    /// The SHA-256 of its contents; none in the first format, which recorded none.
    pub digest: Option<String>,
    /// Its contents are not those that its digest was made of.
    pub is_edited: bool,
}

impl Verification {
    /// Whether it is unedited, and is shown with its saved result.
    pub fn is_intact(&self) -> bool {
        !self.is_edited && self.differences.is_empty()
    }
}

/// The fewest corrections that `request` must go without to give the saved result; none if no choice does.
pub(super) fn needed_to_reproduce(saved: &SavedOutcome, request: &Request) -> Uncorrected {
    let reproduces = |uncorrected: &Uncorrected| {
        let trail = review::run(Request { uncorrected: uncorrected.clone(), ..request.clone() });
        saved.differences(&SavedOutcome::of(&trail)).is_empty()
    };
    let mut needed = Uncorrected::from(EngineCorrection::ALL);
    if reproduces(&Uncorrected::new()) || !reproduces(&needed) {
        return Uncorrected::new();
    }
    for correction in EngineCorrection::ALL {
        needed.remove(&correction);
        if !reproduces(&needed) {
            needed.insert(correction);
        }
    }
    needed
}
