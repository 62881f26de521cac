//! The weights on show, with the key that their charts and tables are cached by.

use super::summaries::SummaryKind;
use crate::chart::weights::BeforeAfter;
use crate::review::Weighting;

/// A key that changes whenever the weights on show do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WeightsKey {
    pub revision: u64,
    pub entry: SummaryKind,
    /// The number of passes made, while a cap is shown pass by pass.
    pub passes_made: Option<usize>,
}

pub struct ShownWeights<'a> {
    pub key: WeightsKey,
    pub weights: BeforeAfter<'a>,
    /// Whether any member's weight changes.
    pub moves: bool,
}

impl WeightsKey {
    pub fn weights(self, weighting: &Weighting) -> BeforeAfter<'_> {
        match self.entry {
            SummaryKind::Step(position) => BeforeAfter::of_step(weighting, position, self.passes_made),
            SummaryKind::Failed => BeforeAfter::unchanged(weighting),
            SummaryKind::Final => BeforeAfter::overall(weighting),
        }
    }
}
