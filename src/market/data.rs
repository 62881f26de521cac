//! Everything that a data folder holds.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::{Action, Calendar, Currency, Prices, Rates, Snapshots, Universe};

/// A market through time.
#[derive(Clone, Default)]
pub struct MarketData {
    pub snapshots: Snapshots,
    pub prices: Prices,
    /// In file order, which is the order they apply in within a day.
    pub actions: Vec<Action>,
    pub rates: Rates,
    /// Withholding tax in per cent by country code, over and above the built-in table.
    pub withholding_pct: BTreeMap<String, f64>,
    /// New listings: the candidates for fast-track entry.
    pub listings: Option<Universe>,
    /// The exchange's calendar, with any closures that the user added.
    pub calendar: Calendar,
}

/// A row of a holdings file. The rows of one date replace the whole basket after that close.
#[derive(Clone, Debug, PartialEq)]
pub struct Position {
    pub date: NaiveDate,
    pub id: String,
    pub index_shares: Option<f64>,
    pub weight_pct: Option<f64>,
    pub currency: Currency,
    pub country: String,
}
