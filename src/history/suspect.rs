//! Data that looks wrong. It is reported and used as given, never repaired.

use std::ops::RangeInclusive;

use chrono::NaiveDate;

use super::basket::{Basket, Line};
use super::decimal;
use super::feed::Feed;
use super::tape::{Tape, split_factor};
use crate::market::{ActionKind, is_weekday, words};

/// A close over the last one. A missed two-for-one split, at 0.5, falls outside with room to spare.
const ORDINARY_MOVE: RangeInclusive<f64> = 0.6..=1.0 / 0.6;
const HUNDREDFOLD: RangeInclusive<f64> = 80.0..=125.0;
/// A split smaller than this cannot be told from a day's move.
const VISIBLE_SPLIT: f64 = 1.2;
/// Trading days without a price before a member is reported.
const LONG_SILENCE: u32 = 10;

/// Something to check, which did not stop the calculation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub date: NaiveDate,
    pub id: Option<String>,
    pub text: String,
}

impl std::fmt::Display for Warning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.id {
            Some(id) => write!(f, "{}, {id}: {}", self.date, self.text),
            None => write!(f, "{}: {}", self.date, self.text),
        }
    }
}

/// Looks over members' prices as they come.
#[derive(Default)]
pub struct Watch {
    /// By key: the trading days since a price.
    silence: Vec<u32>,
}

impl Watch {
    /// Compares the day's prices with the last ones, which `tape` holds adjusted for the day's actions.
    pub fn inspect(&mut self, feed: &Feed, day: NaiveDate, basket: &Basket, tape: &Tape) -> Vec<Warning> {
        let place = feed.data.prices.days.binary_search(&day).ok();
        let sources: Vec<_> = feed.waterfall(day).into_iter().filter_map(|grid| grid.get(place?)).collect();
        let trading = u32::from(feed.data.calendar.is_trading_day(day));
        self.silence.resize(feed.len(), 0);
        let mut found = Vec::new();
        let mut warn = |line: &Line, text| found.push(Warning { date: day, id: Some(feed.id(line.key).into()), text });
        for line in basket.lines() {
            let quotes = || sources.iter().filter_map(|prices| prices.get(line.key).copied());
            let silence = &mut self.silence[line.key];
            if let Some(close) = quotes().find(|price| *price > 0.0) {
                *silence = 0;
                let last = tape.price(line.key);
                if !ORDINARY_MOVE.contains(&(close / last)) && !last.is_nan() && split_today(feed, day, line).is_none()
                {
                    warn(line, jump_words(line, last, close));
                }
                continue;
            }
            if let Some(close) = quotes().find(|price| *price <= 0.0) {
                warn(line, format!("A close of {close} is taken as missing, and the last price is carried."));
            }
            *silence += trading;
            if *silence == LONG_SILENCE && trading > 0 {
                let cure = "its last price is carried. If it has left, add its delisting or acquisition";
                warn(line, format!("No price for {LONG_SILENCE} trading days; {cure}."));
            }
        }
        for due in feed.due_on(day) {
            let Some(line) = basket.get(due.key) else { continue };
            let close = sources.iter().filter_map(|prices| prices.get(line.key).copied()).find(|price| *price > 0.0);
            if let Some(text) = action_doubt(feed.kind(*due), line, tape.price(line.key), close) {
                warn(line, text);
            }
        }
        found
    }
}

fn split_today(feed: &Feed, day: NaiveDate, line: &Line) -> Option<f64> {
    feed.due_on(day).iter().filter(|due| due.key == line.key).find_map(|due| split_factor(feed.kind(*due)))
}

fn jump_words(line: &Line, last: f64, close: f64) -> String {
    let [from, to] = [last, close].map(|price| words::price(decimal(price).round_dp(4), line.profile.currency));
    if HUNDREDFOLD.contains(&(close / last).max(last / close)) {
        format!("The price goes from {from} to {to}, about a hundredfold. Has its unit changed, as pence to pounds?")
    } else {
        let pct = (close / last - 1.0) * 100.0;
        format!("The price jumps from {from} to {to} ({pct:+.0}%) with no action to explain it. Is a split missing?")
    }
}

/// `last` is already adjusted for the action.
fn action_doubt(action: &ActionKind, line: &Line, last: f64, close: Option<f64>) -> Option<String> {
    if let ActionKind::Dividend { amount } = *action {
        let text = || format!("A regular dividend of {amount} is over a quarter of the price. Is its unit right?");
        return (amount > last / 4.0).then(text);
    }
    let (factor, close) = (split_factor(action)?, close?);
    // Adjusted prices do not move on the ex-date, so our own adjustment shows as a jump of the split's size.
    let (size, miss) = (factor.ln().abs(), (close / last / factor).ln().abs());
    if size >= VISIBLE_SPLIT.ln() && miss < (size / 3.0).min(VISIBLE_SPLIT.ln()) {
        return Some("The price hardly moves on its split, so it looks already adjusted. Use raw closes.".to_owned());
    }
    (!ORDINARY_MOVE.contains(&(close / last)) && !last.is_nan()).then(|| jump_words(line, last, close))
}

/// Levels are for weekdays, so a weekend's prices are passed over.
pub fn weekend_prices(feed: &Feed) -> Option<Warning> {
    let mut weekends = feed.data.prices.days.iter().filter(|day| !is_weekday(**day));
    let date = *weekends.next()?;
    let days = words::counted(weekends.count() + 1, "weekend day", "weekend days");
    Some(Warning { date, id: None, text: format!("Prices on {days}, from this one on, are not used.") })
}
