//! The words for each kind of comparison.

use super::counterpart::Against;

/// What the two sides and their differences are called.
pub struct Terms {
    /// The open review's side.
    pub a: &'static str,
    /// The side that it is compared with.
    pub b: &'static str,
    pub only_a: &'static str,
    pub only_b: &'static str,
    /// One security's difference in weight.
    pub active: &'static str,
    /// Half the sum of the absolute differences in weight.
    pub total: &'static str,
    /// The sentence that leads the page.
    pub about: &'static str,
}

impl Terms {
    pub fn of(against: Against) -> Self {
        let (a, b, only_a, only_b, active) = match against {
            Against::Rulebook => ("Yours", "Rulebook", "Added", "Dropped", "Change"),
            Against::Earlier => ("Now", "Before", "New", "Gone", "Change"),
            Against::Index | Against::Holdings => ("Ours", "Theirs", "Only ours", "Only theirs", "Active"),
        };
        let (total, about) = match against {
            Against::Rulebook => ("one-way turnover", "What your edits and overrides do to this review's pro-forma."),
            Against::Earlier => {
                ("of weight moved", "Each pro-forma is at its own prices, so the changes include the market's moves.")
            }
            Against::Index => ("active share", "The other index is reconstituted on this review's snapshot."),
            Against::Holdings => {
                ("active share", "Securities are matched by id, ISIN or ticker. Our review gives the reasons.")
            }
        };
        Self { a, b, only_a, only_b, active, total, about }
    }
}
