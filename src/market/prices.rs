//! Raw daily prices in local currency. Adjustments live apart, in the actions.

use std::collections::BTreeMap;

use chrono::NaiveDate;

/// Which of a day's prices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PriceKind {
    Close,
    CompositeClose,
    Last,
    CompositeLast,
    Open,
}

/// A line per day with a cell per security. A missing price is NaN, or lies past the line's end.
pub type PriceGrid = Vec<Vec<f64>>;

/// The price panel.
#[derive(Clone, Debug, Default)]
pub struct Prices {
    /// Ascending and distinct.
    pub days: Vec<NaiveDate>,
    /// Distinct; a security's place here is its place in every line.
    pub ids: Vec<String>,
    /// The kinds that the source has, each with a line for every one of `days`.
    pub grids: BTreeMap<PriceKind, PriceGrid>,
}

impl Prices {
    /// The price on `days[day]` of `ids[security]`, as the source gave it, be it 0 or less.
    pub fn get(&self, kind: PriceKind, day: usize, security: usize) -> Option<f64> {
        self.grids.get(&kind)?.get(day)?.get(security).copied().filter(|price| !price.is_nan())
    }
}
