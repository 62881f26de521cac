//! Reading only those columns of a snapshot that one calculation needs.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::ColumnMatch;
use crate::market::field;

/// What every calculation or its results read, whatever the rules.
const ALWAYS: [&str; 17] = [
    field::ID,
    field::NAME,
    field::TICKER,
    field::ISIN,
    field::ISSUER,
    field::PRICE,
    field::CURRENCY,
    field::USD_RATE,
    field::SHARES,
    field::MARKET_CAP,
    field::FREE_FLOAT_PCT,
    field::COUNTRY,
    field::EXCHANGE,
    "incorporation",
    "bics_sector",
    "gics_code",
    "atv_3m",
];

/// The columns that the rules read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WantedColumns(pub Arc<BTreeSet<String>>);

impl WantedColumns {
    /// A column that only reading knows, such as a local market cap, gives others and is never skipped.
    pub(super) fn can_skip(&self, name: &str, basis: ColumnMatch) -> bool {
        (field::known(name).is_some() || basis == ColumnMatch::Own) && !ALWAYS.contains(&name) && !self.0.contains(name)
    }
}
