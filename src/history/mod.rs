//! Baskets, actions, the divisor, the back-test and statistics. No index is known here by name.
//!
//! A [`feed`] arranges the market for a daily loop. The [`calculator`] takes one [`basket`] through
//! each day's actions and closes, and a [`run`] writes down what it does. Baskets come from a
//! [`holdings`] file, or from the reviews of a [`backtest`].

mod actions;
mod backtest;
mod basket;
mod calculator;
mod error;
mod event;
mod feed;
mod holdings;
#[cfg(test)]
pub mod paper;
mod record;
mod run;
mod statistics;
mod tape;
#[cfg(test)]
mod tests;
mod warning;

pub use backtest::{Backtest, members_on, scheduled_reviews};
pub use calculator::Series;
pub use error::HistoryError;
pub use event::{Cause, Event, Moment};
pub use holdings::levels;
pub use record::{Constituent, Day, History, Review, top_contributors};
pub use run::{Progress, unwatched};
pub use statistics::{Drawdown, Track, YearReturn};
pub use warning::Warning;
