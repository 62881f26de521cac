//! What one selection step did: a verdict for every row, and the typed facts behind them.

use std::sync::Arc;

use foldhash::HashMap;

use super::ranking::Ranking;
use super::rules::Facts;
use crate::market::Row;
use crate::review::frame::Frame;
use crate::review::frame::condition::{BoundCheck, Condition, FoundThreshold};
use crate::review::plan::StepAt;
use crate::review::request::Override;

/// A number this close to its threshold is a near miss.
const NEAR_SHARE: f64 = 0.1;
/// A rank is a near miss within a tenth of itself from the cut-off. That tenth is kept between these two counts of
/// places.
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

    pub fn of(passes: bool) -> Self {
        if passes { Self::Pass } else { Self::Fail }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub came_in: usize,
    pub excluded: usize,
    /// How many of the excluded are members of the index under review.
    pub members_lost: usize,
    /// How many are still in thanks to a buffer or an exemption.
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
    /// The distance of a value from its threshold, as a share of the threshold.
    Share(f64),
    Places(usize),
}

/// One selection step as it ran.
#[derive(Clone, Debug)]
pub struct Screen {
    pub at: StepAt,
    pub frame: Frame,
    pub facts: Facts,
    pub counts: Counts,
    /// The missing columns that the step went without.
    pub waived: Vec<String>,
    /// The threshold that this step found for later ones.
    pub found: Option<FoundThreshold>,
    /// The overrides that had an effect here.
    pub overrides: Vec<Override>,
    /// By row: the position in `overrides` of the first one on that security.
    pub(super) first_override: HashMap<Row, usize>,
    pub entered: Arc<[bool]>,
    pub verdicts: Vec<Verdict>,
}

impl Screen {
    /// Returns the threshold that the step found, if it finds one: "The minimum size comes out at $31m."
    pub fn found_words(&self) -> Option<String> {
        let found = self.found.as_ref()?.value?;
        let finds = self.at.step.finds.as_ref()?;
        Some(format!(
            "The {} comes out at {}.",
            finds.name.replace('_', " "),
            crate::market::words::number(found, self.at.index.unit_of(&finds.of))
        ))
    }

    /// Returns the row's verdict. For a row that was already out, it is what would have happened.
    pub fn verdict(&self, row: Row) -> Verdict {
        self.verdicts[row]
    }

    /// Returns the override that decided the security's verdict here, if one did.
    pub fn override_of(&self, row: Row) -> Option<&Override> {
        self.overrides.get(*self.first_override.get(&row)?)
    }

    pub fn entered(&self, row: Row) -> bool {
        self.entered[row]
    }

    /// Whether this is the step at which the row went out.
    pub fn excludes(&self, row: Row) -> bool {
        self.entered[row] && !self.verdicts[row].passes()
    }

    pub fn still_in(&self) -> Arc<[bool]> {
        self.entered
            .iter()
            .zip(&self.verdicts)
            .map(|(entered, verdict)| *entered && verdict.passes())
            .collect()
    }

    pub fn came_in(&self) -> impl Iterator<Item = Row> + Clone {
        Row::all(self.entered.len()).filter(|row| self.entered[*row])
    }

    pub fn excluded(&self) -> impl Iterator<Item = Row> + Clone {
        self.came_in().filter(|row| !self.verdicts[*row].passes())
    }

    /// The comparisons that the step made.
    pub fn checks(&self) -> Vec<&BoundCheck> {
        self.conditions().into_iter().flat_map(Condition::checks).collect()
    }

    pub fn conditions(&self) -> Vec<&Condition> {
        self.facts.evidence().conditions()
    }

    pub fn ranking(&self) -> Option<&Ranking> {
        self.facts.evidence().ranking()
    }

    /// The first and last rank at which this security would be in.
    pub fn rank_range(&self, row: Row) -> Option<(usize, usize)> {
        self.facts.evidence().rank_range(row)
    }

    /// Whether the security would pass without an override.
    pub fn passes_by_the_rule(&self, row: Row) -> bool {
        !matches!(self.verdict(row), Verdict::Fail | Verdict::Overridden)
    }

    /// How far short the security falls, or how much room it has; none where no number decides.
    pub fn margin(&self, row: Row) -> Option<Margin> {
        if let Some(ranking) = self.ranking()
            && let Some((first, last)) = self.rank_range(row)
        {
            let rank = ranking.rank(row);
            let edges = [(first > 1).then_some(first), (last < usize::MAX).then_some(last)];
            return edges
                .into_iter()
                .flatten()
                .map(|edge| rank.abs_diff(edge))
                .min()
                .map(Margin::Places);
        }
        let share = self
            .conditions()
            .into_iter()
            .map(|condition| condition.margin(row))
            .fold(f64::NEG_INFINITY, f64::max);
        (share.is_finite() && self.verdicts[row] != Verdict::Exempt).then(|| Margin::Share(share.abs()))
    }

    /// Whether the security came in and only just passed or only just failed.
    pub fn is_near_miss(&self, row: Row) -> bool {
        self.entered[row]
            && match (self.margin(row), self.ranking()) {
                (Some(Margin::Share(share)), _) => share <= NEAR_SHARE + f64::EPSILON,
                (Some(Margin::Places(positions)), Some(ranking)) => {
                    positions <= (ranking.rank(row) / 10).clamp(NEAR_PLACES.0, NEAR_PLACES.1)
                }
                _ => false,
            }
    }
}
