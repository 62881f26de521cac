//! The detectors of what looks wrong in a security's closes, and the prices arranged for them.

mod id_change;
mod jumps;
mod records;
mod scan;
mod share_counts;
mod spin_off;
mod splits;
mod stops;
mod values;

use std::ops::RangeInclusive;

use chrono::NaiveDate;
use foldhash::HashMap;
use rayon::prelude::*;

use self::records::SecurityRecords;
use self::scan::Scan;
use super::effect::Detection;
use crate::history::History;
use crate::market::{Action, ActionKind, ActionSource, MarketData, PriceKind, SecurityId, Snapshots, next_weekday};

/// One task scans this many neighbouring securities, whose closes lie together in memory.
const SECURITIES_PER_TASK: usize = 16;

/// The market, arranged for looking at one security at a time.
pub struct PriceSeries<'a> {
    data: &'a MarketData,
    /// Each security's actions, oldest first.
    actions: Vec<Vec<&'a Action>>,
    /// What stands out in each security's closes.
    scans: Vec<Scan>,
    records: SecurityRecords<'a>,
    /// By line, the securities whose prices begin on it, or begin again.
    starts: HashMap<usize, Vec<usize>>,
}

/// A security's first close: later than the price file's first day, or after its prices had stopped.
#[derive(Clone, Copy)]
struct Newcomer {
    security: usize,
    line: usize,
    close: f64,
}

impl<'a> PriceSeries<'a> {
    /// Scans every security's closes. `records` give share counts and names through time.
    pub fn new(data: &'a MarketData, records: &'a Snapshots) -> Self {
        let securities: HashMap<_, usize> = data.prices.ids.iter().zip(0..).collect();
        let mut actions: Vec<Vec<&Action>> = vec![Vec::new(); data.prices.ids.len()];
        for action in &data.actions {
            if let Some(&security) = securities.get(&action.id) {
                actions[security].push(action);
            }
        }
        for own in &mut actions {
            own.sort_by_key(|action| action.date);
        }
        let scan = |first: usize| {
            let securities = first..(first + SECURITIES_PER_TASK).min(actions.len());
            let closes = securities.clone().zip(data.prices.closes_of(securities));
            closes.map(|(security, closes)| Scan::of(data, &closes, &actions[security]))
        };
        let mut scans: Vec<_> = (0..actions.len())
            .into_par_iter()
            .step_by(SECURITIES_PER_TASK)
            .flat_map_iter(scan)
            .collect();
        // A scan is not given the closes of zero or less, so those are read from the price file's own lines.
        for (line, closes) in data.prices.grids.get(&PriceKind::Close).into_iter().flatten().enumerate() {
            for (scan, close) in scans.iter_mut().zip(closes.iter()).filter(|(_, close)| **close <= 0.0) {
                scan.not_positive.push((line, *close));
            }
        }
        let mut starts: HashMap<usize, Vec<usize>> = HashMap::default();
        for (security, scan) in scans.iter().enumerate() {
            for line in &scan.starts {
                starts.entry(*line).or_default().push(security);
            }
        }
        Self { data, actions, scans, records: SecurityRecords::new(records), starts }
    }

    /// Runs every detector on the securities that were ever held. Any other security is checked only for splits
    /// between a snapshot and a review that used it, since such a split can keep the security out of the index.
    pub fn detect(&self, history: &History, is_held: impl Fn(&SecurityId) -> bool) -> Vec<Detection> {
        let carried = self.spans_of_carried_snapshots(history);
        let is_carried_over = |day: NaiveDate| carried.iter().any(|(taken, used)| *taken < day && day <= *used);
        let mut held = Vec::new();
        let mut detections = Vec::new();
        for security in 0..self.scans.len() {
            if is_held(self.id(security)) {
                held.push(security);
                detections.extend(jumps::detect(self, security, |_| true));
                detections.extend(values::price_not_positive(self, security));
                detections.extend(values::large_dividends(self, security));
            } else {
                let splits = jumps::detect(self, security, is_carried_over)
                    .into_iter()
                    .filter(|detection| detection.finding.proposes_actions());
                detections.extend(splits.map(Detection::always_listed));
            }
        }
        detections.extend(stops::detect(self, &held, history));
        detections.extend(values::snapshot_prices(self, history));
        detections
    }

    /// For each data day of a review that has no snapshot of its own: the day of the snapshot used, and the data day.
    fn spans_of_carried_snapshots(&self, history: &History) -> Vec<(NaiveDate, NaiveDate)> {
        history
            .reviews
            .iter()
            .flat_map(|review| review.dates.data_days().map(|(_, day)| day))
            .filter_map(|day| Some((self.data.snapshots.latest_day(day)?, day)))
            .filter(|(taken, used)| taken < used)
            .collect()
    }

    fn id(&self, security: usize) -> &'a SecurityId {
        &self.data.prices.ids[security]
    }

    fn day(&self, line: usize) -> NaiveDate {
        self.data.prices.days[line]
    }

    /// The first weekday after a line's day.
    fn weekday_after(&self, line: usize) -> NaiveDate {
        next_weekday(self.day(line).succ_opt().unwrap_or(NaiveDate::MAX))
    }

    /// The securities whose prices begin on these lines.
    fn newcomers(&self, lines: RangeInclusive<usize>) -> impl Iterator<Item = Newcomer> {
        lines.flat_map(move |line| {
            self.starts.get(&line).into_iter().flatten().filter_map(move |&security| {
                Some(Newcomer { security, line, close: self.data.prices.get(PriceKind::Close, line, security)? })
            })
        })
    }

    fn proposed_action(&self, security: usize, date: NaiveDate, kind: ActionKind) -> Action {
        Action::new(date, self.id(security), kind, ActionSource::Proposal)
    }
}
