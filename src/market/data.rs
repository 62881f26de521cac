//! Everything that a data folder holds.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;

use super::{Action, Calendar, Currency, Identifiers, Prices, Rates, SecurityId, SharedCodes, Snapshots, Universe};

/// Withholding tax in per cent, by country code and then by the day from which it applies.
pub type Withholding = BTreeMap<String, BTreeMap<NaiveDate, f64>>;

/// A market through time.
#[derive(Clone, Default)]
pub struct MarketData {
    pub snapshots: Snapshots,
    pub prices: Arc<Prices>,
    /// Corporate actions in file order, which is the order in which those of one day apply.
    pub actions: Vec<Action>,
    pub rates: Rates,
    /// The user's withholding rates, which take precedence over the built-in table.
    pub withholding_pct: Withholding,
    /// New listings: the candidates for fast-track entry.
    pub listings: Option<Universe>,
    /// The exchange's calendar, with any closures that the user added.
    pub calendar: Calendar,
    pub flaws: Vec<SecurityDataError>,
}

/// An error in one security's prices or actions. It stops a calculation only if the security is held.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SecurityDataError {
    pub id: SecurityId,
    /// The error's message, with its file, line and cure.
    pub problem: String,
}

/// A row of a holdings file. The rows of one date replace the whole basket after that close.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Position {
    pub date: NaiveDate,
    pub id: SecurityId,
    pub name: Option<String>,
    pub codes: SharedCodes,
    pub index_shares: Option<f64>,
    pub weight_pct: Option<f64>,
    /// The currency of the security's prices, used if the price file states none. Without either, the snapshots'
    /// currency applies, and then US dollars.
    pub currency: Option<Currency>,
}

impl Position {
    /// The code of the country whose withholding tax applies: the US unless the row states another.
    pub fn country(&self) -> &str {
        self.codes.country.as_deref().unwrap_or("US")
    }

    pub fn identifiers(&self) -> Identifiers<'_> {
        self.codes.identifiers(&self.id, self.name.as_deref())
    }
}
