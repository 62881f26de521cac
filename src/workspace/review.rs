//! One open review of one index, and the key that tells it from every other.

use std::sync::Arc;

use chrono::NaiveDate;

use super::dataset::DatasetId;
use super::{Dataset, Decisions, Rules, Stage};
use crate::checks::PreviousSnapshot;
use crate::market::{IndexId, words};
use crate::methodology::ReviewKind;

/// One snapshot of one dataset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DataDay {
    pub dataset: DatasetId,
    /// The selection day in a market. A lone snapshot has none, since under another date it is the same data.
    date: Option<NaiveDate>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ReviewKey {
    pub(super) day: DataDay,
    /// The rulebook's id, which an edit cannot change.
    pub(super) index: IndexId,
    pub(super) kind: ReviewKind,
}

impl ReviewKey {
    /// Whether both reviews read the same snapshot.
    pub fn is_on_data_of(&self, other: &Self) -> bool {
        self.day == other.day
    }
}

#[derive(Clone)]
pub(super) struct Review {
    pub rules: Rules,
    pub stage: Arc<Stage>,
    /// The decisions that reach this review, as the workspace's log has them.
    pub decisions: Decisions,
    /// An earlier snapshot to check against, where the data has none or another is wanted.
    pub previous: Option<Arc<PreviousSnapshot>>,
}

impl Review {
    pub fn new(rules: Rules, stage: Arc<Stage>) -> Self {
        Self { rules, stage, decisions: Decisions::default(), previous: None }
    }

    /// The snapshot that the review is checked against: the one that was given, or else the market's last before it.
    pub fn earlier_snapshot(&self, dataset: &Dataset) -> Option<Arc<PreviousSnapshot>> {
        self.previous.clone().or_else(|| {
            let snapshots = &dataset.market_data()?.snapshots;
            let own_day = snapshots.latest_day(self.stage.request.date)?;
            let day = snapshots.latest_day(own_day.pred_opt()?)?;
            let name = format!("the snapshot of {}", words::date(day));
            Some(PreviousSnapshot { name, universe: snapshots.get(day)?.ok()?, is_whole: true }.into())
        })
    }

    pub fn key(&self, dataset: &Dataset) -> ReviewKey {
        let request = &self.stage.request;
        let is_of_a_market = dataset.files.parts.is_empty();
        let day = DataDay { dataset: dataset.id, date: is_of_a_market.then_some(request.date) };
        ReviewKey { day, index: self.rules.rulebook.id().clone(), kind: request.kind }
    }
}
