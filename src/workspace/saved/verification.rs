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
    /// The SHA-256 of the file's contents; none in the first format, which recorded none.
    pub digest: Option<String>,
    /// For each index of a family: its name, and the digest of its review alone, which its committee pack carries.
    pub family_digests: Vec<(String, String)>,
    /// Whether the file's contents differ from those that its digest was made of.
    pub is_edited: bool,
}

impl Verification {
    /// Whether it is unedited, and is shown with its saved result.
    pub fn is_intact(&self) -> bool {
        !self.is_edited && self.differences.is_empty()
    }
}

/// The fewest corrections that `request` must go without to give the saved result, besides those that it names itself.
/// Only those made since the format `version` was written are tried.
pub(super) fn needed_to_reproduce(saved: &SavedOutcome, request: &Request, version: u64) -> Uncorrected {
    let reproduces = |uncorrected: &Uncorrected| {
        let trail = review::run(Request { uncorrected: uncorrected.clone(), ..request.clone() });
        saved.differences(&SavedOutcome::of(&trail)).is_empty()
    };
    let named = &request.uncorrected;
    let later = EngineCorrection::ALL
        .into_iter()
        .filter(|each| version <= each.last_faulty_format());
    let mut needed: Uncorrected = later.chain(named.iter().copied()).collect();
    if reproduces(named) || !reproduces(&needed) {
        return named.clone();
    }
    for correction in &needed - named {
        needed.remove(&correction);
        if !reproduces(&needed) {
            needed.insert(correction);
        }
    }
    needed
}
