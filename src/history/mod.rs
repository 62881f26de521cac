//! Baskets, actions, the divisor, the back-test and statistics. No index is known here by name.
//!
//! A [`feed`] arranges the market for a daily loop. The [`calculator`] takes one [`basket`] through
//! each day's actions and closes, and a [`run`] writes down what it does. Baskets come from a
//! [`holdings`] file, or from the reviews of a [`backtest`].

mod backtest;
mod basket;
mod calculator;
mod error;
mod event;
mod feed;
mod holdings;
#[cfg(test)]
mod paper;
mod record;
mod run;
mod statistics;
mod suspect;
mod tape;
#[cfg(test)]
mod tests;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use rust_decimal::prelude::FromPrimitive;

pub use backtest::{Backtest, Review, scheduled_reviews};
pub use calculator::Series;
pub use error::HistoryError;
pub use event::{Cause, Event, Moment};
pub use holdings::levels;
pub use record::{Constituent, Day, History, top_contributors};
pub use run::{Progress, unwatched};
pub use statistics::{Drawdown, Track, YearReturn};
pub use suspect::Warning;

use crate::market::{days_back, is_weekday};

/// Zero where no decimal is near.
pub fn decimal(number: f64) -> Decimal {
    Decimal::from_f64(number).unwrap_or_default()
}

/// `day`, or the Monday after a weekend.
fn next_weekday(day: NaiveDate) -> NaiveDate {
    day.iter_days().find(|day| is_weekday(*day)).unwrap_or(day)
}

/// `day`, or the Friday before a weekend.
fn previous_weekday(day: NaiveDate) -> NaiveDate {
    days_back(day).find(|day| is_weekday(*day)).unwrap_or(day)
}
