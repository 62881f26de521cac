//! An index taken through its scheduled reviews, and kept between them.

mod backtester;
mod chain;
mod daily_check;
mod fast_track;
mod forward;
mod inputs;
mod lines;
mod parent;
mod plan;
#[cfg(test)]
mod tests;
mod unpriced;

use std::sync::Arc;

use chrono::NaiveDate;

use backtester::Backtester;
pub use forward::members_on;
pub use plan::{reviewed_snapshots, scheduled_reviews};

use super::feed::Feed;
use super::run::{HistoryRun, Progress, last_day};
use super::{History, HistoryError};
use crate::market::MarketData;
use crate::market::notice::Notice;
use crate::methodology::{LevelRules, Methodology, ReviewDates, ReviewKind};
use crate::review::{Request, Waivers};

/// A back-test to run.
#[derive(Clone)]
pub struct Backtest {
    pub methodology: Methodology,
    pub data: Arc<MarketData>,
    /// The history starts at the first reconstitution that takes effect on or after this day.
    pub from: Option<NaiveDate>,
    /// The history ends on this day, if that is before the last price.
    pub to: Option<NaiveDate>,
    pub base_level: f64,
    /// The methodology's level rules, unless the caller asks for another currency or decrement.
    pub level_rules: LevelRules,
    pub waivers: Waivers,
    /// Whether each review keeps its lists of current members. Only opening the review again needs them.
    pub keeps_members: bool,
}

impl Backtest {
    /// A back-test over all the data, from a level of 1000, with nothing waived.
    pub fn new(methodology: Methodology, data: Arc<MarketData>) -> Self {
        Self {
            level_rules: methodology.level_rules(),
            methodology,
            data,
            from: None,
            to: None,
            base_level: 1000.0,
            waivers: Waivers::default(),
            keeps_members: true,
        }
    }

    fn start(&self) -> (HistoryRun, Vec<ReviewDates>) {
        let feed = Feed::new(self.data.clone(), self.level_rules.clone());
        (
            HistoryRun::new(feed, self.base_level),
            plan::from_first_reconstitution(&self.methodology, &self.data, self.from),
        )
    }

    /// Runs every review that is due, and returns the whole history.
    pub fn run(&self, progress: Progress<'_>) -> Result<History, HistoryError> {
        let (run, schedule) = self.start();
        let last = last_day(run.feed())?.min(self.to.unwrap_or(NaiveDate::MAX));
        let due = &schedule[..schedule.partition_point(|review| review.effective.day <= last)];
        if due.is_empty() {
            return Err(plan::no_start(&self.methodology, &self.data, &schedule, last));
        }
        let inputs = inputs::prepare(run.feed(), due, &|done| progress(done * PREPARING))?;
        let mut backtester = Backtester::new(self, run, &schedule, &inputs);
        backtester.run_until(inputs, last, &|done| progress(PREPARING + done * (1.0 - PREPARING)))?;
        backtester.finish()
    }

    /// The first of [`scheduled_reviews`] of this kind that takes effect on or after `day`, or else the latest.
    pub fn review_for(&self, kind: Option<ReviewKind>, day: Option<NaiveDate>) -> Result<ReviewDates, HistoryError> {
        let mut served = scheduled_reviews(&self.methodology, &self.data);
        served.retain(|review| kind.is_none_or(|kind| review.kind == kind));
        let first = day.and_then(|day| served.iter().find(|review| review.effective.day >= day));
        first
            .or(served.last())
            .cloned()
            .ok_or_else(|| match self.methodology.schedule() {
                Some(_) => HistoryError::NoReview(kind.map_or("review".into(), |kind| kind.to_string())),
                None => plan::no_start(&self.methodology, &self.data, &[], NaiveDate::MAX),
            })
    }

    /// The request for one of [`scheduled_reviews`], with the members that the index had at its
    /// selection close, and the warnings about its data. No levels are kept on the way.
    pub fn request(
        &self,
        review: &ReviewDates,
        progress: Progress<'_>,
    ) -> Result<(Request, Vec<Notice>), HistoryError> {
        let (mut run, schedule) = self.start();
        run.keep_baskets_only();
        let unserved =
            || HistoryError::NoStart(format!("The data has none by the review of {}.", review.effective.day));
        let position = schedule
            .iter()
            .position(|dates| dates.effective == review.effective)
            .ok_or_else(unserved)?;
        let mut inputs = inputs::prepare(run.feed(), &schedule[..=position], &|done| progress(done * PREPARING))?;
        let mut backtester = Backtester::new(self, run, &schedule, &inputs);
        let mut wanted = inputs.pop().ok_or_else(unserved)?;
        backtester
            .run_until(inputs, wanted.dates.selection.day, &|done| progress(PREPARING + done * (1.0 - PREPARING)))?;
        let last_proforma = backtester.last_proforma(wanted.dates.selection.day);
        Ok((Request { last_proforma, ..backtester.request(&mut wanted)? }, wanted.warnings))
    }
}

/// The share of a progress bar that making the reviews' inputs takes.
const PREPARING: f64 = 0.3;
