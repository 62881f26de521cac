//! An index's levels through time: baskets, corporate actions, the divisor, the back-test and statistics.
//!
//! A [`feed`] arranges the market for a daily loop. The [`calculator`] takes one [`basket`] through
//! each day's actions and closes, and a [`run`] writes down what it does. Baskets come from a
//! [`holdings`] file, or from the reviews of a [`backtest`]. A [`replay`] takes a finished history
//! through its days again, for each day's holdings and points.
//!
//! An index may be built on a base, and that on another. The *root* is the index at the bottom of that
//! chain. An index *follows the root* where both are in float shares: it then holds a part of the root's
//! shares of each member, so that the indices of a family add up.

mod actions;
mod backtest;
mod basket;
mod calculator;
mod error;
mod event;
mod feed;
#[cfg(test)]
pub mod fixtures;
mod holdings;
mod last_prices;
mod price_statistics;
mod quotation;
mod record;
mod replay;
mod run;
mod statistics;
#[cfg(test)]
mod tests;

pub use backtest::{Backtest, members_on, reviewed_snapshots, scheduled_reviews};
pub use calculator::Series;
pub use error::{HistoryError, review_failed};
pub use event::{Event, EventCause, Moment};
pub use holdings::levels;
pub use price_statistics::add_price_statistics;
pub use record::{History, IndexDay, ReviewRecord};
pub use replay::Contribution;
pub use run::{Progress, unwatched};
pub use statistics::{Drawdown, LevelSeries, YearReturn};
