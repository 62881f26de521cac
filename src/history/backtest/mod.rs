//! An index taken through its scheduled reviews, and kept between them.

mod chain;
mod daily_check;
mod fast_track;
mod forward;
mod inputs;
mod kept;
mod lines;
mod parent;
mod plan;
mod session;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use chrono::NaiveDate;

pub use forward::members_on;
pub use plan::{reviewed_snapshots, scheduled_reviews};
use session::Backtester;

use super::feed::Feed;
use super::run::{HistoryRun, Progress, last_day};
use super::{History, HistoryError, Warning};
use crate::market::MarketData;
use crate::methodology::{LevelRules, Methodology, ReviewDates, ReviewKind};
use crate::review::{Request, Waivers};

/// A back-test to run.
#[derive(Clone)]
pub struct Backtest {
    pub methodology: Methodology,
    pub data: Arc<MarketData>,
    /// It starts at the first reconstitution that takes effect on or after this day.
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
    pub base_level: f64,
    /// The methodology's, unless it is to be stated otherwise.
    pub level_rules: LevelRules,
    pub waivers: Waivers,
    /// Whether each review keeps its lists of members, which only opening it again needs.
    pub keeps_members: bool,
}

impl Backtest {
    /// Over all the data, from a level of 1000, with nothing waived.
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

    /// The whole history.
    pub fn run(&self, progress: Progress<'_>) -> Result<History, HistoryError> {
        let (run, schedule) = self.start();
        let last = last_day(run.feed())?.min(self.to.unwrap_or(NaiveDate::MAX));
        let due = &schedule[..schedule.partition_point(|review| review.effective.day <= last)];
        if due.is_empty() {
            return Err(plan::no_start(&self.methodology, &self.data, &schedule, last));
        }
        let inputs = inputs::prepare(run.feed(), due, &|done| progress(done * PREPARING))?;
        let mut session = Backtester::new(self, run, &schedule, &inputs);
        session.go_through(inputs, last, &|done| progress(PREPARING + done * (1.0 - PREPARING)))?;
        session.finish()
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

    /// One of [`scheduled_reviews`], ready to run with the members that the index had at its
    /// selection close, and the warnings about its data. No levels are kept on the way.
    pub fn request(
        &self,
        review: &ReviewDates,
        progress: Progress<'_>,
    ) -> Result<(Request, Vec<Warning>), HistoryError> {
        let (mut run, schedule) = self.start();
        run.keep_baskets_only();
        let unserved =
            || HistoryError::NoStart(format!("The data has none by the review of {}.", review.effective.day));
        let position = schedule
            .iter()
            .position(|dates| dates.effective == review.effective)
            .ok_or_else(unserved)?;
        let mut inputs = inputs::prepare(run.feed(), &schedule[..=position], &|done| progress(done * PREPARING))?;
        let mut session = Backtester::new(self, run, &schedule, &inputs);
        let mut wanted = inputs.pop().ok_or_else(unserved)?;
        session
            .go_through(inputs, wanted.dates.selection.day, &|done| progress(PREPARING + done * (1.0 - PREPARING)))?;
        let last_proforma = session.last_proforma(wanted.dates.selection.day);
        Ok((Request { last_proforma, ..session.request(&mut wanted)? }, wanted.warnings))
    }
}

/// The share of a progress bar that making the reviews' inputs takes.
const PREPARING: f64 = 0.3;
