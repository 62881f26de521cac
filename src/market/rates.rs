//! Exchange rates through time.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::Currency;

/// US dollars per major unit, by currency and day.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rates(BTreeMap<(Currency, NaiveDate), Decimal>);

impl Rates {
    /// Records a rate, and returns the one that it replaces.
    pub fn insert(&mut self, currency: Currency, day: NaiveDate, usd_rate: Decimal) -> Option<Decimal> {
        self.0.insert((currency.major(), day), usd_rate)
    }

    /// The last rate on or before `day`.
    pub fn on(&self, currency: Currency, day: NaiveDate) -> Option<Decimal> {
        if currency == Currency::USD {
            return Some(Decimal::ONE);
        }
        let major = currency.major();
        self.0.range((major, NaiveDate::MIN)..=(major, day)).next_back().map(|(_, rate)| *rate)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Currency, NaiveDate, Decimal)> {
        self.0.iter().map(|(&(currency, day), &rate)| (currency, day, rate))
    }
}
