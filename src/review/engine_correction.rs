//! Faults of earlier releases that changed results. A review saved with one can still be run as it was.

use std::collections::BTreeSet;

/// A correction to the engine that changes some results. [`Self::words`] says what each one is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum EngineCorrection {
    OverridesSpareBases,
    PassedAreWeighted,
    MembersOfBases,
    CountriesByName,
    LargeMeasuresAreKept,
    MisreadRulesAreRefused,
    RebalancesInheritGroups,
}

/// The corrections that a review goes without.
pub type Uncorrected = BTreeSet<EngineCorrection>;

impl EngineCorrection {
    pub const ALL: [Self; 7] = [
        Self::OverridesSpareBases,
        Self::PassedAreWeighted,
        Self::MembersOfBases,
        Self::CountriesByName,
        Self::LargeMeasuresAreKept,
        Self::MisreadRulesAreRefused,
        Self::RebalancesInheritGroups,
    ];

    /// Returns the last version of the saved review's format that was written by a release with the fault.
    pub fn last_faulty_format(self) -> u64 {
        match self {
            Self::OverridesSpareBases | Self::PassedAreWeighted | Self::MembersOfBases | Self::CountriesByName => 1,
            Self::LargeMeasuresAreKept | Self::MisreadRulesAreRefused | Self::RebalancesInheritGroups => 3,
        }
    }

    /// Returns what was corrected, as a clause.
    pub fn words(self) -> &'static str {
        match self {
            Self::OverridesSpareBases => "an override no longer reaches the indices that its own is built on",
            Self::PassedAreWeighted => "a security that the committee passed is weighted by the rules",
            Self::MembersOfBases => "a member of an index counts as a member of its base",
            Self::CountriesByName => "a cap may name a country in words",
            Self::LargeMeasuresAreKept => "a measure above 10^20 is no longer taken as blank",
            Self::RebalancesInheritGroups => "an index has its base's groups at a rebalance too",
            Self::MisreadRulesAreRefused => {
                "a number with a leading zero, a repeated measure and `group` without groups are refused"
            }
        }
    }
}
