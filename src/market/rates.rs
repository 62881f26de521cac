//! Exchange rates through time.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::{Currency, to_f64};

/// US dollars per major unit, by currency and day.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rates(BTreeMap<(Currency, NaiveDate), Decimal>);

impl Rates {
    /// Records a rate, and returns the one that it replaces.
    pub fn insert(&mut self, currency: Currency, day: NaiveDate, usd_rate: Decimal) -> Option<Decimal> {
        self.0.insert((currency.major(), day), usd_rate)
    }

    /// The last rate on or before `day`, in US dollars per major unit.
    pub fn on(&self, currency: Currency, day: NaiveDate) -> Option<Decimal> {
        if currency == Currency::USD {
            return Some(Decimal::ONE);
        }
        self.of(currency, day).next_back().map(|(_, rate)| rate)
    }

    /// A currency's rates up to `last`, oldest first.
    pub fn of(&self, currency: Currency, last: NaiveDate) -> impl DoubleEndedIterator<Item = (NaiveDate, Decimal)> {
        let major = currency.major();
        self.0
            .range((major, NaiveDate::MIN)..=(major, last))
            .map(|(&(_, day), &rate)| (day, rate))
    }

    /// Quoted units of `to` per quoted unit of `from`. Pence and pounds need no rate.
    pub fn cross(&self, from: Currency, to: Currency, day: NaiveDate) -> Option<f64> {
        let units = to_f64(from.scale() / to.scale());
        if from.major() == to.major() {
            return Some(units);
        }
        Some(units * to_f64(self.on(from, day)?) / to_f64(self.on(to, day)?))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Currency, NaiveDate, Decimal)> {
        self.0.iter().map(|(&(currency, day), &rate)| (currency, day, rate))
    }
}
