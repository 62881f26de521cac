//! A snapshot at another day's prices.

use rust_decimal::Decimal;

use super::{Cells, Column, Origin, Row, Universe, UniverseError, UsdPrice, field, split, to_f64};

/// A security's price in US dollars and its shares outstanding, on one day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Quote {
    pub price: UsdPrice,
    pub shares: Decimal,
}

impl Universe {
    /// The row's dollar price and shares outstanding, if both are positive.
    pub fn quote(&self, row: Row) -> Option<Quote> {
        self.market_cap(row)?;
        Some(Quote { price: self.usd_price(row)?, shares: self.number(field::SHARES, row)? })
    }

    /// These securities at the prices and rates of `later`, which has the same rows. Where the two show a split, the
    /// share count is multiplied by its ratio. The list names those splits: "ALD (2-for-1)".
    pub fn at_prices_of(&self, later: &Self) -> Result<(Self, Vec<String>), UniverseError> {
        let ratio = |row| split::between(self.quote(row)?, later.quote(row)?);
        let shares = |row| self.number(field::SHARES, row)?.checked_mul(ratio(row).unwrap_or(Decimal::ONE));
        let named = |row| Some(format!("{} ({})", self.id(row), split::terms(to_f64(ratio(row)?))));
        Ok((self.repriced(|_| later, shares)?, self.rows().filter_map(named).collect()))
    }

    /// These securities with the prices, rates and shares of `other`, which has the same rows, where it has a price.
    pub fn with_quotes_of(&self, other: &Self) -> Result<Self, UniverseError> {
        let source = |row| if other.quote(row).is_some() { other } else { self };
        self.repriced(source, |row| source(row).number(field::SHARES, row))
    }

    fn repriced<'a>(
        &'a self,
        source: impl Fn(Row) -> &'a Self,
        shares: impl Fn(Row) -> Option<Decimal>,
    ) -> Result<Self, UniverseError> {
        let numbers = |name, cell: &dyn Fn(Row) -> _| Column::new(name, Cells::Number(self.rows().map(cell).collect()));
        // A source with no currency or rate column is taken to have this universe's currencies and rates.
        let has_rates = |other: &&Self| other.column(field::CURRENCY).or(other.column(field::USD_RATE)).is_some();
        let rated = |row| Some(source(row)).filter(has_rates).unwrap_or(self);
        let currencies = self.rows().map(|row| rated(row).text(field::CURRENCY, row));
        self.with_columns(vec![
            numbers(field::PRICE, &|row| source(row).number(field::PRICE, row)),
            numbers(field::USD_RATE, &|row| rated(row).usd_rate(row)),
            numbers(field::SHARES, &shares),
            Column::new(field::CURRENCY, Cells::Text(currencies.collect())),
        ])?
        .with_market_caps()
    }

    /// This universe with its `market_cap` column, if it has one, computed again from prices and shares.
    pub fn with_market_caps(self) -> Result<Self, UniverseError> {
        if self.column(field::MARKET_CAP).is_none() {
            return Ok(self);
        }
        let caps = Cells::Number(self.rows().map(|row| self.market_cap(row)).collect());
        self.with_columns(vec![Column::new(field::MARKET_CAP, caps).with_origin(Origin::Derived)])
    }
}
