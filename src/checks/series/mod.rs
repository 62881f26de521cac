//! What looks wrong in each security's run of closes.

mod ends;
mod jumps;
mod records;
mod scan;

use chrono::NaiveDate;
use foldhash::HashMap;
use rayon::prelude::*;

use self::records::SecurityRecords;
use self::scan::Scan;
use super::Finding;
use super::effect::{Impact, Suspect};
use super::finding::Evidence;
use crate::history::History;
use crate::market::{
    Action, ActionKind, ActionSource, MarketData, PriceKind, SecurityId, Snapshots, field, split, to_f64,
};

/// A snapshot's price may be this far from the day's close before that is a finding.
const SAME_PRICE: f64 = 0.2;
const SCANNED_AT_ONCE: usize = 16;

/// The market, arranged for looking at one security at a time.
pub struct PriceSeries<'a> {
    data: &'a MarketData,
    /// By security, oldest first.
    actions: Vec<Vec<&'a Action>>,
    scans: Vec<Scan>,
    records: SecurityRecords<'a>,
    /// The securities whose prices begin, or begin again, on each line.
    newcomers: HashMap<usize, Vec<usize>>,
}

impl<'a> PriceSeries<'a> {
    pub fn new(data: &'a MarketData, records: &'a Snapshots) -> Self {
        let columns: HashMap<_, usize> = data.prices.ids.iter().zip(0..).collect();
        let mut actions: Vec<Vec<&Action>> = vec![Vec::new(); data.prices.ids.len()];
        for (action, column) in data
            .actions
            .iter()
            .filter_map(|action| Some((action, *columns.get(&action.id)?)))
        {
            actions[column].push(action);
        }
        for own in &mut actions {
            own.sort_by_key(|action| action.date);
        }
        let scan = |first: usize| {
            let securities = first..(first + SCANNED_AT_ONCE).min(actions.len());
            let closes = securities.clone().zip(data.prices.closes_of(securities));
            closes.map(|(security, closes)| Scan::of(data, &closes, &actions[security]))
        };
        let mut scans: Vec<_> = (0..actions.len())
            .into_par_iter()
            .step_by(SCANNED_AT_ONCE)
            .flat_map_iter(scan)
            .collect();
        for (line, closes) in data.prices.grids.get(&PriceKind::Close).into_iter().flatten().enumerate() {
            for (scan, close) in scans.iter_mut().zip(closes.iter()).filter(|(_, close)| **close <= 0.0) {
                scan.not_positive.push((line, *close));
            }
        }
        let mut newcomers: HashMap<usize, Vec<usize>> = HashMap::default();
        for (security, scan) in scans.iter().enumerate() {
            scan.starts
                .iter()
                .for_each(|line| newcomers.entry(*line).or_default().push(security));
        }
        Self { data, actions, scans, records: SecurityRecords::new(records), newcomers }
    }

    fn id(&self, security: usize) -> &'a SecurityId {
        &self.data.prices.ids[security]
    }

    fn day(&self, line: usize) -> NaiveDate {
        self.data.prices.days[line]
    }

    /// The securities that start on these lines, each with its line and first close.
    fn starting(&self, lines: std::ops::RangeInclusive<usize>) -> impl Iterator<Item = (usize, usize, f64)> {
        let on = move |line| {
            self.newcomers
                .get(&line)
                .into_iter()
                .flatten()
                .map(move |security| (*security, line))
        };
        lines.flat_map(on).filter_map(|(security, line)| {
            Some((security, line, self.data.prices.get(PriceKind::Close, line, security)?))
        })
    }

    fn proposal(&self, security: usize, date: NaiveDate, kind: ActionKind) -> Action {
        Action::new(date, self.id(security), kind, ActionSource::Proposal)
    }

    /// Everything suspect in the securities that were ever held, and the splits that a review's
    /// snapshot was brought forward over: one of those can keep a security out.
    pub fn suspects(&self, history: &History, is_held: impl Fn(&SecurityId) -> bool + Sync) -> Vec<Suspect> {
        let data_days = history
            .reviews
            .iter()
            .flat_map(|review| review.dates.data_days().map(|(_, day)| day));
        let spans = data_days.filter_map(|day| Some((self.data.snapshots.latest_day(day)?, day)));
        let spans: Vec<_> = spans.filter(|(taken, day)| taken < day).collect();
        let is_crossed = |day: NaiveDate| spans.iter().any(|(taken, used)| *taken < day && day <= *used);
        let held: Vec<_> = (0..self.scans.len()).filter(|security| is_held(self.id(*security))).collect();
        let of = |security: usize| {
            if held.binary_search(&security).is_ok() {
                return [self.jumps(security, |_| true), self.oddities(security)]
                    .into_iter()
                    .flatten()
                    .collect();
            }
            let splits = self
                .jumps(security, is_crossed)
                .into_iter()
                .filter(|suspect| suspect.finding.proposes_actions());
            splits
                .map(|suspect| Suspect { matters_unheld: true, ..suspect })
                .collect::<Vec<_>>()
        };
        let mut suspects: Vec<_> = (0..self.scans.len()).flat_map(of).collect();
        suspects.extend(self.ends(&held, history));
        suspects.extend(self.snapshot_prices(history));
        suspects
    }

    fn oddities(&self, security: usize) -> Vec<Suspect> {
        let scan = &self.scans[security];
        let id = self.id(security);
        let not_positive = scan.not_positive.first().map(|&(line, close)| {
            let finding =
                Finding::new(id, self.day(line), Evidence::PriceNotPositive { close, days: scan.not_positive.len() });
            Suspect { matters_unheld: true, ..Suspect::new(finding, Impact::Return(0.0)) }
        });
        let dividends = scan.large_dividends.iter().map(|&(day, amount, price)| {
            Suspect::new(
                Finding::new(id, day, Evidence::LargeDividend { amount, price }),
                Impact::Return(amount / price),
            )
        });
        not_positive.into_iter().chain(dividends).collect()
    }

    /// Index shares come from a snapshot's prices and levels from the closes, so the two must agree.
    fn snapshot_prices(&self, history: &History) -> Vec<Suspect> {
        let prices = &self.data.prices;
        let columns: HashMap<_, _> = prices.ids.iter().zip(0..).collect();
        let mut suspects = Vec::new();
        for review in &history.reviews {
            let universe = review.trail.universe();
            let day = review.dates.selection.day;
            let (Some(proforma), Ok(line)) = (review.trail.proforma(), prices.days.binary_search(&day)) else {
                continue;
            };
            let Some(stated) = universe.numbers(field::PRICE) else { continue };
            suspects.extend(proforma.lines.iter().filter_map(|member| {
                let id = universe.id(member.row);
                let stated = to_f64(stated[member.row]?);
                let close = prices
                    .get(PriceKind::Close, line, *columns.get(id)?)
                    .filter(|close| *close > 0.0)?;
                let finding = || Finding::new(id, day, Evidence::SnapshotPrice { stated, close });
                (split::gap(stated, close) > SAME_PRICE)
                    .then(|| Suspect::new(finding(), Impact::Weight(stated / close - 1.0)))
            }));
        }
        suspects
    }
}
