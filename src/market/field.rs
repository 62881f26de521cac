//! The catalogue of snapshot columns that we know: their types and an analyst's words for them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use rust_decimal::Decimal;
use serde::Deserialize;

// The columns that the code itself reads. A rulebook's own columns are named only in its file.
pub const ID: &str = "id";
pub const NAME: &str = "name";
pub const TICKER: &str = "ticker";
pub const ISIN: &str = "isin";
pub const CUSIP: &str = "cusip";
pub const SEDOL: &str = "sedol";
pub const ISSUER: &str = "issuer";
pub const CURRENCY: &str = "currency";
pub const USD_RATE: &str = "usd_rate";
pub const PRICE: &str = "price";
pub const SHARES: &str = "shares";
pub const FREE_FLOAT_PCT: &str = "free_float_pct";
pub const COUNTRY: &str = "country";
pub const EXCHANGE: &str = "exchange";
pub const FIRST_TRADE_DATE: &str = "first_trade_date";
pub const MARKET_CAP: &str = "market_cap";

/// What a number measures, which decides how it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Unit {
    /// An amount in US dollars.
    Usd,
    /// An amount per share in the security's own currency.
    Local,
    Shares,
    /// A percentage, from 0 to 100.
    Percent,
    /// A fraction from 0 to 1, shown as a percentage: 0.001 is "0.1%".
    Fraction,
    Days,
    Months,
    Plain,
}

/// The type of a column's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Text,
    /// Digits kept as text and matched by prefix.
    Code,
    /// Held as an ISO 3166 two-letter code.
    Country,
    /// Items joined by `;`.
    List,
    Flag,
    Date,
    Number(Unit),
}

/// A known column.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub struct Field {
    pub name: String,
    pub label: String,
    pub kind: Kind,
    blank_means: Option<Decimal>,
}

/// Every known column, from `assets/fields.toml`.
pub fn all() -> &'static [Field] {
    static FIELDS: LazyLock<Vec<Field>> = LazyLock::new(|| {
        let file: Result<BTreeMap<String, _>, _> = toml::from_str(include_str!("../../assets/fields.toml"));
        file.ok().and_then(|mut file| file.remove("fields")).unwrap_or_default()
    });
    &FIELDS
}

/// The known column of this name.
pub fn known(name: &str) -> Option<&'static Field> {
    all().iter().find(|field| field.name == name)
}

/// An analyst's words for a column; a user's own column keeps its name, spaced and capitalised.
pub fn label(name: &str) -> String {
    known(name).map_or_else(|| super::words::capitalised(&name.replace('_', " ")), |field| field.label.clone())
}

/// The number that a blank cell stands for, where it stands for one.
pub fn blank_means(name: &str) -> Option<Decimal> {
    known(name)?.blank_means
}
