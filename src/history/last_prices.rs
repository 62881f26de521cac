//! Every security's latest price, and every currency's latest rate, as the days go by.

use std::sync::Arc;

use chrono::NaiveDate;

use super::feed::{Feed, QuoteTerms, SecurityKey};
use crate::market::PriceKind;

/// A price that is missing carries the last one, adjusted for any action since.
/// Cloning shares the prices until one of the copies changes.
#[derive(Clone, Default)]
pub struct LastPrices {
    /// By key, in each security's own currency. NaN until a security has had a price.
    prices: Arc<Vec<f64>>,
    /// US dollars per quoted unit, in the order of [`Feed::currencies`].
    rates: Vec<f64>,
}

impl LastPrices {
    pub fn price(&self, key: SecurityKey) -> f64 {
        self.prices.get(key.index()).copied().unwrap_or(f64::NAN)
    }

    pub fn set_price(&mut self, key: SecurityKey, price: f64) {
        self.prices_mut(key.index() + 1)[key.index()] = price;
    }

    /// US dollars per quoted unit; NaN until the currency has had a rate.
    pub fn rate(&self, quote_terms: &QuoteTerms) -> f64 {
        self.rates.get(quote_terms.currency_position).copied().unwrap_or(f64::NAN)
    }

    pub fn read_rates(&mut self, feed: &Feed, day: NaiveDate) {
        self.rates = feed.currencies.iter().map(|currency| feed.rate(*currency, day)).collect();
    }

    pub fn read_closes(&mut self, feed: &Feed, day: NaiveDate) {
        self.read_rates(feed, day);
        if let Ok(line) = feed.data.prices.days.binary_search(&day) {
            // The first choice is read last, so that it prevails.
            for prices in feed.waterfall(day).into_iter().rev().filter_map(|grid| grid.get(line)) {
                self.read(prices);
            }
        }
    }

    /// A copy with the opening prices and the rates of `day`; none where the data has no opening prices at all.
    pub fn at_opening(&self, feed: &Feed, day: NaiveDate) -> Option<Self> {
        let opens = feed.data.prices.grids.get(&PriceKind::Open)?;
        let mut last_prices = self.clone();
        last_prices.read_rates(feed, day);
        if let Some(prices) = feed.data.prices.days.binary_search(&day).ok().and_then(|line| opens.get(line)) {
            last_prices.read(prices);
        }
        Some(last_prices)
    }

    fn read(&mut self, prices: &[f64]) {
        for (last, &price) in self.prices_mut(prices.len()).iter_mut().zip(prices) {
            *last = if price > 0.0 { price } else { *last };
        }
    }

    /// This copy's own prices, with room for at least this many securities.
    fn prices_mut(&mut self, securities: usize) -> &mut [f64] {
        let prices = Arc::make_mut(&mut self.prices);
        if prices.len() < securities {
            prices.resize(securities, f64::NAN);
        }
        prices
    }
}
