//! Exchange rates that are stale, or quoted the other way round.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use chrono::NaiveDate;

use super::Finding;
use super::effect::{Impact, Suspect};
use super::finding::Evidence;
use crate::history::History;
use crate::market::split::gap;
use crate::market::{Currency, MarketData, to_f64};

/// A rate is stale on a day of prices this long after it.
const STALE_DAYS: i64 = 10;
/// A currency's usual move in a year, for the effect of a rate that never comes.
const YEARLY_MOVE: f64 = 0.1;

pub fn suspects(history: &History, currencies: &BTreeSet<Currency>) -> Vec<Suspect> {
    let (data, Some((first, last))) = (history.market(), history.days.first().zip(history.days.last())) else {
        return Vec::new();
    };
    let of = |&currency: &Currency| {
        let rates: Vec<_> = data
            .rates
            .of(currency, last.date)
            .map(|(day, rate)| (day, to_f64(rate)))
            .collect();
        // From the one in force on the first day.
        let rates = &rates[rates.partition_point(|(day, _)| *day <= first.date).saturating_sub(1)..];
        let span = (first.date, last.date);
        [stale(data, currency, rates, span), inverted(history, currency, rates, first.date)]
    };
    currencies.iter().flat_map(of).flatten().collect()
}

/// The longest that a rate was carried.
fn stale(
    data: &MarketData,
    currency: Currency,
    rates: &[(NaiveDate, f64)],
    (first, last): (NaiveDate, NaiveDate),
) -> Option<Suspect> {
    let carried = rates.iter().enumerate().filter_map(|(at, &(since, rate))| {
        let next = rates.get(at + 1);
        let end = next.map_or(last, |(day, _)| day.pred_opt().unwrap_or(*day));
        let used = *data.prices.days[..data.prices.days.partition_point(|day| *day <= end)].last()?;
        let days = (used - since).num_days();
        let missed = next.map_or(YEARLY_MOVE * (days as f64 / 365.0).sqrt(), |(_, next)| next / rate - 1.0);
        (days > STALE_DAYS).then_some((days, since, missed))
    });
    let (days, since, missed) = carried.max_by_key(|(days, ..)| *days)?;
    Some(Suspect::new(
        Finding::new(currency.code(), since.max(first), Evidence::StaleRate { since, days }),
        Impact::Rate(missed),
    ))
}

/// The US dollars that a unit of the currency has been worth.
pub fn usual_range(currency: Currency) -> RangeInclusive<f64> {
    let range = include_str!("../../assets/rate-ranges.csv").lines().find_map(|line| {
        let (least, most) = line.strip_prefix(currency.code())?.strip_prefix(',')?.split_once(',')?;
        Some(least.parse().ok()?..=most.parse().ok()?)
    });
    // No currency is worth more than four dollars.
    range.unwrap_or(0.0..=4.0)
}

/// The first rate that is out of the currency's range, or the inverse of the one before or of a snapshot's.
fn inverted(history: &History, currency: Currency, rates: &[(NaiveDate, f64)], first: NaiveDate) -> Option<Suspect> {
    let range = usual_range(currency);
    let is_inverse = |rate: f64, other: f64| gap(rate, other) > 0.08 && gap(rate * other, 1.0) < gap(rate, other) / 4.0;
    let stated = history.reviews.iter().filter_map(|review| {
        let universe = review.trail.universe();
        let row = universe.rows().find(|row| universe.currency(*row).major() == currency)?;
        Some((review.dates.selection.day, to_f64(universe.usd_rate(row)?)))
    });
    let stated: Vec<_> = stated.collect();
    let is_inverted = |at: &usize| {
        let (day, rate) = rates[*at];
        let beside = stated
            .iter()
            .filter(|(other, _)| (day - *other).num_days().abs() <= 60)
            .map(|(_, rate)| *rate);
        (!range.contains(&rate) && range.contains(&rate.recip()))
            || beside
                .chain(at.checked_sub(1).map(|at| rates[at].1))
                .any(|other| is_inverse(rate, other))
    };
    let at = (0..rates.len()).find(is_inverted)?;
    let (day, rate) = rates[at];
    // A rate that turns over is one jump. One that is so throughout has every move the wrong way round.
    let error = if at > 0 { rate / rates[at - 1].1 - 1.0 } else { 2.0 * gap(rates[rates.len() - 1].1, rate) };
    Some(Suspect::new(
        Finding::new(currency.code(), day.max(first), Evidence::InvertedRate { rate }),
        Impact::Rate(error),
    ))
}
