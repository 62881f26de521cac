//! What one selection step did: a verdict for every row, and the typed facts behind them.

use std::sync::Arc;

use super::condition::{Condition, Found};
use super::rank::SortKeys;
use super::{BoundCheck, Frame, Grouping, Override, Ranking, Selection, SizeRanking, StepAt, StyleScores};
use crate::market::Row;
use crate::methodology::Rank;

/// A number this close to its threshold is a near miss.
const NEAR_SHARE: f64 = 0.1;
/// As is a rank within a tenth of the cut-off's, and within these bounds.
const NEAR_PLACES: (usize, usize) = (2, 25);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Pass,
    /// Passes only by the easier terms that members have.
    Buffered,
    /// Fails, but is exempt.
    Exempt,
    /// Fails, but the committee let it through.
    Overridden,
    /// The step was waived or switched off.
    Skipped,
    Fail,
}

impl Verdict {
    pub fn passes(self) -> bool {
        self != Self::Fail
    }

    pub(super) fn of(passes: bool) -> Self {
        if passes { Self::Pass } else { Self::Fail }
    }
}

#[derive(Clone, Debug)]
pub enum Facts {
    Skipped,
    Data,
    Members,
    Committee,
    Test {
        condition: Condition,
        unless: Option<Condition>,
    },
    Groups(Arc<Grouping>),
    /// The row that each issuer keeps, and its next best, by issuer number.
    Classes {
        keys: SortKeys,
        chosen: Vec<Option<Row>>,
        runners_up: Vec<Option<Row>>,
    },
    /// `cutoffs` has each pool's last rank for a newcomer.
    Ranks {
        rule: Rank,
        ranking: Ranking,
        cutoffs: Vec<usize>,
    },
    Size(SizeRanking),
    Less(Arc<Selection>),
    Style(StyleScores),
    /// The weighting found no usable value for some securities.
    Unweighable,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub came_in: usize,
    pub excluded: usize,
    /// Excluded here, and members of the index under review.
    pub members_lost: usize,
    /// Still in thanks to a buffer or an exemption.
    pub buffered: usize,
    pub overridden: usize,
}

impl Counts {
    pub fn still_in(self) -> usize {
        self.came_in - self.excluded
    }
}

/// How far a security is from a different verdict.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Margin {
    /// As a share of the threshold.
    Share(f64),
    Places(usize),
}

#[derive(Clone, Debug)]
pub struct Screen {
    pub at: StepAt,
    pub frame: Frame,
    pub facts: Facts,
    pub counts: Counts,
    /// The missing columns that the step went without.
    pub waived: Vec<String>,
    /// The threshold that this step found for later ones.
    pub found: Option<Found>,
    /// The overrides that had an effect here.
    pub overrides: Vec<Override>,
    pub(super) entered: Arc<[bool]>,
    pub(super) verdicts: Vec<Verdict>,
}

impl Screen {
    /// Every row has a verdict. For one that was already out, it is what would have happened.
    pub fn verdict(&self, row: Row) -> Verdict {
        self.verdicts[row]
    }

    pub fn entered(&self, row: Row) -> bool {
        self.entered[row]
    }

    /// Whether this is the step at which the row went out.
    pub fn excludes(&self, row: Row) -> bool {
        self.entered[row] && !self.verdicts[row].passes()
    }

    pub(super) fn still_in(&self) -> Arc<[bool]> {
        self.entered.iter().zip(&self.verdicts).map(|(entered, verdict)| *entered && verdict.passes()).collect()
    }

    pub fn came_in(&self) -> impl Iterator<Item = Row> + Clone {
        (0..self.entered.len()).filter(|row| self.entered[*row])
    }

    pub fn excluded(&self) -> impl Iterator<Item = Row> + Clone {
        self.came_in().filter(|row| !self.verdicts[*row].passes())
    }

    /// The comparisons that the step made.
    pub fn checks(&self) -> Vec<&BoundCheck> {
        self.conditions().flat_map(Condition::checks).collect()
    }

    pub(super) fn conditions(&self) -> impl Iterator<Item = &Condition> {
        let (own, groups) = match &self.facts {
            Facts::Test { condition, .. } => (Some(condition), None),
            Facts::Groups(groups) => (None, Some(groups)),
            _ => (None, None),
        };
        own.into_iter().chain(groups.into_iter().flat_map(|groups| groups.conditions.iter().flatten()))
    }

    pub fn ranking(&self) -> Option<&Ranking> {
        match &self.facts {
            Facts::Ranks { ranking, .. } => Some(ranking),
            Facts::Size(size) => Some(&size.ranking),
            _ => None,
        }
    }

    /// The first and last rank at which this security would be in.
    pub(super) fn seats_for(&self, row: Row) -> Option<(usize, usize)> {
        match &self.facts {
            Facts::Ranks { rule, ranking, .. } if ranking.is_member(row) => {
                Some((rule.first(), rule.members_to.unwrap_or(rule.last())))
            }
            Facts::Ranks { rule, ranking, cutoffs } => Some((rule.first(), cutoffs[ranking.pool_of(row)])),
            Facts::Size(size) if size.ranking.is_member(row) => Some((1, size.threshold?.rank)),
            Facts::Size(size) => Some((1, size.last_seat.unwrap_or(size.threshold?.rank - 1))),
            _ => None,
        }
    }

    /// How far short the security falls, or how much room it has; none where no number decides.
    pub fn margin(&self, row: Row) -> Option<Margin> {
        if let (Some(ranking), Some((first, last))) = (self.ranking(), self.seats_for(row)) {
            let rank = ranking.rank(row);
            let edges = [(first > 1).then_some(first), (last < usize::MAX).then_some(last)];
            return edges.into_iter().flatten().map(|edge| rank.abs_diff(edge)).min().map(Margin::Places);
        }
        let share = self.conditions().map(|condition| condition.margin(row)).fold(f64::NEG_INFINITY, f64::max);
        (share.is_finite() && self.verdicts[row] != Verdict::Exempt).then(|| Margin::Share(share.abs()))
    }

    /// Whether the security came in and only just passed or only just failed.
    pub fn is_near_miss(&self, row: Row) -> bool {
        self.entered[row]
            && match (self.margin(row), self.ranking()) {
                (Some(Margin::Share(share)), _) => share <= NEAR_SHARE + f64::EPSILON,
                (Some(Margin::Places(places)), Some(ranking)) => {
                    places <= (ranking.rank(row) / 10).clamp(NEAR_PLACES.0, NEAR_PLACES.1)
                }
                _ => false,
            }
    }
}
