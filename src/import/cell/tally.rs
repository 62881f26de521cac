//! Which decimal mark the numbers of a column or file need.

use super::number::MarkEvidence;
use crate::import::DecimalMark;

/// How many numbers imply each decimal mark.
#[derive(Clone, Copy, Default)]
pub struct MarkCounts {
    pub point: usize,
    pub comma: usize,
    pub ambiguous: usize,
    pub all: usize,
}

impl MarkCounts {
    pub fn of(evidence: impl Iterator<Item = MarkEvidence>) -> Self {
        let mut tally = Self::default();
        for evidence in evidence {
            tally.count(evidence);
        }
        tally
    }

    pub fn count(&mut self, evidence: MarkEvidence) {
        self.all += 1;
        match evidence {
            MarkEvidence::For(DecimalMark::Point) => self.point += 1,
            MarkEvidence::For(DecimalMark::Comma) => self.comma += 1,
            MarkEvidence::Ambiguous => self.ambiguous += 1,
            MarkEvidence::Nothing => {}
        }
    }

    /// The mark that more numbers need than the other.
    pub fn majority(self) -> Option<DecimalMark> {
        (self.point != self.comma).then_some(if self.comma > self.point {
            DecimalMark::Comma
        } else {
            DecimalMark::Point
        })
    }

    /// The mark that more than `least` numbers need, and nine times as many as need the other.
    pub fn verdict(self, least: usize) -> Option<DecimalMark> {
        let wins = |own: usize, other: usize| own > least && own >= 9 * other;
        match (wins(self.point, self.comma), wins(self.comma, self.point)) {
            (true, _) => Some(DecimalMark::Point),
            (_, true) => Some(DecimalMark::Comma),
            _ => None,
        }
    }
}
