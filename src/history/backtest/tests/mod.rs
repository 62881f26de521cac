//! Back-tests worked on paper. In 2025 the US family selects on 29 January, 30 April and 30 July,
//! for 12 March, 11 June (a share update) and 10 September.

mod own_index;
mod us_family;

use std::sync::Arc;

use super::Backtest;
use crate::history::{History, unwatched};
use crate::market::MarketData;
use crate::methodology::Methodology;

/// Runs a back-test. Every one is also replayed, which covers reviews, families, fast tracks and daily caps.
fn history(methodology: Methodology, data: &MarketData) -> History {
    let backtest = Backtest::new(methodology, Arc::new(data.clone()));
    let history = backtest.run(&unwatched).unwrap_or_else(|error| panic!("{error}"));
    history.assert_replay_adds_up();
    history
}
