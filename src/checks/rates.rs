//! The detectors of exchange rates that are stale, or quoted the other way round.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use chrono::NaiveDate;

use super::effect::{Detection, Impact};
use super::finding::{Evidence, Finding};
use super::thresholds::effect::YEARLY_RATE_MOVE;
use super::thresholds::rates::{ANY_CURRENCY_USD, INVERSE_MIN_GAP, INVERSE_SLACK_FRACTION, SNAPSHOT_DAYS, STALE_DAYS};
use crate::history::History;
use crate::market::split::gap;
use crate::market::{Currency, to_f64};

const DAYS_IN_YEAR: f64 = 365.0;

/// One currency's rates during a history.
struct RateSeries<'a> {
    history: &'a History,
    currency: Currency,
    /// US dollars for one unit, oldest first, from the rate in force on `first_day`.
    rates: Vec<(NaiveDate, f64)>,
    first_day: NaiveDate,
    last_day: NaiveDate,
}

/// Runs both detectors on each of these currencies.
pub fn detect(history: &History, currencies: &BTreeSet<Currency>) -> Vec<Detection> {
    currencies
        .iter()
        .filter_map(|currency| RateSeries::new(history, *currency))
        .flat_map(|series| [series.stale_rate(), series.inverted_rate()])
        .flatten()
        .collect()
}

impl<'a> RateSeries<'a> {
    /// Returns `None` for a history without days.
    fn new(history: &'a History, currency: Currency) -> Option<Self> {
        let first_day = history.days.first()?.date;
        let last_day = history.days.last()?.date;
        let rates = history.market().rates.of(currency, last_day);
        let mut rates: Vec<_> = rates.map(|(day, rate)| (day, to_f64(rate))).collect();
        let in_force = rates.partition_point(|(day, _)| *day <= first_day).saturating_sub(1);
        rates.drain(..in_force);
        Some(Self { history, currency, rates, first_day, last_day })
    }

    /// The rate that was carried the longest, if that is too long.
    fn stale_rate(&self) -> Option<Detection> {
        let price_days = &self.history.market().prices.days;
        let carried = self.rates.iter().enumerate().filter_map(|(position, &(since, rate))| {
            let next = self.rates.get(position + 1);
            let until = next.map_or(self.last_day, |(day, _)| day.pred_opt().unwrap_or(*day));
            let last_used = *price_days[..price_days.partition_point(|day| *day <= until)].last()?;
            let days = (last_used - since).num_days();
            let usual_move = YEARLY_RATE_MOVE * (days as f64 / DAYS_IN_YEAR).sqrt();
            let missed_move = next.map_or(usual_move, |(_, next)| next / rate - 1.0);
            (days > STALE_DAYS).then_some((days, since, missed_move))
        });
        let (days, since, missed_move) = carried.max_by_key(|(days, ..)| *days)?;
        Some(self.detection(since, Evidence::StaleRate { since, days }, missed_move))
    }

    /// The first rate that is plausible only when inverted, or is the inverse of the rate before it or of a snapshot's.
    fn inverted_rate(&self) -> Option<Detection> {
        let rates = &self.rates;
        let range = usual_range(self.currency);
        let in_snapshots = self.rates_in_snapshots();
        let is_inverted = |position: &usize| {
            let (day, rate) = rates[*position];
            let mut neighbours = in_snapshots
                .iter()
                .filter(|(other_day, _)| (day - *other_day).num_days().abs() <= SNAPSHOT_DAYS)
                .chain(rates[..*position].last());
            (!range.contains(&rate) && range.contains(&rate.recip()))
                || neighbours.any(|(_, other)| are_inverses(rate, *other))
        };
        let position = (0..rates.len()).find(is_inverted)?;
        let (day, rate) = rates[position];
        let error = match rates[..position].last() {
            // A rate that turns over midway makes one false jump.
            Some((_, previous)) => rate / previous - 1.0,
            // A rate that is inverted throughout has every move the wrong way round, so the error is twice the move.
            None => 2.0 * gap(rates[rates.len() - 1].1, rate),
        };
        Some(self.detection(day, Evidence::InvertedRate { rate }, error))
    }

    /// The currency's rate in each review's snapshot, with the review's selection day.
    fn rates_in_snapshots(&self) -> Vec<(NaiveDate, f64)> {
        let stated = self.history.reviews.iter().filter_map(|review| {
            let universe = review.trail.universe();
            let row = universe.rows().find(|row| universe.currency(*row).major() == self.currency)?;
            Some((review.dates.selection.day, to_f64(universe.usd_rate(row)?)))
        });
        stated.collect()
    }

    fn detection(&self, day: NaiveDate, evidence: Evidence, error: f64) -> Detection {
        let finding = Finding::new(self.currency.code(), day.max(self.first_day), evidence);
        Detection::new(finding, Impact::WrongRate(error))
    }
}

fn are_inverses(rate: f64, other: f64) -> bool {
    let apart = gap(rate, other);
    apart > INVERSE_MIN_GAP && gap(rate * other, 1.0) < apart * INVERSE_SLACK_FRACTION
}

/// The least and the most US dollars that a unit of the currency can plausibly be worth.
pub fn usual_range(currency: Currency) -> RangeInclusive<f64> {
    let range = include_str!("../../assets/rate-ranges.csv").lines().find_map(|line| {
        let (least, most) = line.strip_prefix(currency.code())?.strip_prefix(',')?.split_once(',')?;
        Some(least.parse().ok()?..=most.parse().ok()?)
    });
    range.unwrap_or(ANY_CURRENCY_USD)
}
