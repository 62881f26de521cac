//! A snapshot of securities: one row each, in typed columns.

use std::mem::discriminant;
use std::sync::{Arc, OnceLock};

use foldhash::HashSet;
use rust_decimal::{Decimal, dec};

use super::keys::Keys;
use super::{
    AsId, Cells, Column, Currency, Kind, Origin, Row, Rows, SecurityId, SharePrice, Texts, UsdPrice, Value, field,
};

/// No cell or market cap may be larger, so that a sum over millions of rows cannot overflow.
pub const LARGEST_NUMBER: Decimal = dec!(100_000_000_000_000_000_000);

pub(super) const TRADING_DAYS_A_YEAR: Decimal = dec!(252);

/// Why columns do not make a universe. Rows count from 0; a reader turns them into lines.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum UniverseError {
    #[error("there is no id column")]
    NoIds,
    #[error("a row has no id")]
    BlankId { row: Row },
    #[error("the id {id} is on two rows")]
    RepeatedId { id: String, first: Row, second: Row },
    #[error("the column {column} is repeated, or has the wrong type or length")]
    Misshapen { column: String },
    #[error("{code} is not a three-letter currency code")]
    UnknownCurrency { row: Row, code: String },
    #[error("a price in {currency} has no positive usd_rate")]
    NoRate { row: Row, currency: Currency },
    #[error("a value of {column} is beyond 10^20")]
    TooLarge { row: Row, column: String },
}

/// The securities of one day. Cloning is cheap.
///
/// Ids are present and distinct, known columns have their catalogue type, and every positive
/// price has a rate to US dollars.
#[derive(Clone, Debug)]
pub struct Universe {
    columns: Vec<Column>,
    keys: Arc<Keys>,
    sizes: Arc<OnceLock<Sizes>>,
}

/// Each row's currency, and the US dollar amounts that are computed from its price, rate and shares.
#[derive(Debug, Default)]
struct Sizes {
    currency: Vec<Currency>,
    usd_rate: Vec<Option<Decimal>>,
    usd_price: Vec<Option<Decimal>>,
    market_cap: Vec<Option<Decimal>>,
}

impl PartialEq for Universe {
    fn eq(&self, other: &Self) -> bool {
        self.columns == other.columns
    }
}

impl Eq for Universe {}

impl Universe {
    /// Checks the columns, and derives `shares` from `market_cap` and `adtv_3m` from `atv_3m`
    /// where they are absent.
    pub fn new(columns: Vec<Column>) -> Result<Self, UniverseError> {
        let ids = columns
            .iter()
            .find(|column| column.name == field::ID)
            .map(|column| &*column.cells);
        let Some(cells @ Cells::Text(ids)) = ids else { return Err(UniverseError::NoIds) };
        check_shapes(&columns, cells.len())?;
        let issuers = columns
            .iter()
            .find(|column| column.name == field::ISSUER)
            .map(|column| column.cells.clone());
        let keys = Arc::new(Keys::new(ids, cells.len(), issuers)?);
        Self::with_keys(columns, keys)
    }

    fn with_keys(columns: Vec<Column>, keys: Arc<Keys>) -> Result<Self, UniverseError> {
        check_shapes(&columns, keys.ids.len())?;
        let mut universe = Self { columns, keys, sizes: Arc::default() };
        let mut sizes = universe.usd_prices()?;
        universe.derive(field::SHARES, field::MARKET_CAP, |row, cap| cap.checked_div(sizes.usd_price[row]?));
        universe.derive("adtv_3m", "atv_3m", |_, traded| Some(traded / TRADING_DAYS_A_YEAR));
        universe.check_magnitudes()?;
        sizes.market_cap = universe.market_caps(&sizes.usd_price)?;
        universe.sizes = Arc::new(sizes.into());
        Ok(universe)
    }

    /// This universe without its cached dollar prices and market caps, to save memory. They are computed again when
    /// needed.
    #[must_use]
    pub fn compacted(self) -> Self {
        Self { sizes: Arc::default(), ..self }
    }

    #[inline]
    fn sizes(&self) -> &Sizes {
        self.sizes.get_or_init(|| {
            // Neither fails: both ran on these columns when the universe was made.
            let sizes = self.usd_prices().unwrap_or_default();
            Sizes { market_cap: self.market_caps(&sizes.usd_price).unwrap_or_default(), ..sizes }
        })
    }

    /// This universe with some columns replaced or added.
    pub fn with_columns(&self, changed: Vec<Column>) -> Result<Self, UniverseError> {
        let keys_change = changed
            .iter()
            .any(|column| column.name == field::ID || column.name == field::ISSUER);
        let mut columns = self.columns.clone();
        for column in changed {
            match columns.iter_mut().find(|old| old.name == column.name) {
                Some(old) => *old = column,
                None => columns.push(column),
            }
        }
        if keys_change { Self::new(columns) } else { Self::with_keys(columns, self.keys.clone()) }
    }

    /// This universe with a new last row for each of `ids`, in place of any row with that id. `cell` gives the new
    /// cells, by position in `ids` and column name.
    pub fn with_rows<'a>(
        &'a self,
        ids: &[&'a SecurityId],
        cell: impl Fn(usize, &str) -> Value<'a>,
    ) -> Result<Self, UniverseError> {
        let others: Vec<_> = self.rows().filter(|row| !ids.contains(&self.id(*row))).collect();
        let column = |column: &'a Column| {
            let new = |position: usize| {
                if column.name == field::ID {
                    Value::Text(ids[position].as_str())
                } else {
                    cell(position, &column.name)
                }
            };
            let values = others.iter().map(|row| column.cells.get(*row)).chain((0..ids.len()).map(new));
            Column::new(&column.name, column.cells.holding(values)).with_origin(column.origin)
        };
        Self::new(self.columns.iter().map(column).collect())
    }

    /// A universe of only these rows, in this order.
    pub fn pick(&self, rows: impl IntoIterator<Item = Row>) -> Result<Self, UniverseError> {
        let rows: Vec<_> = rows.into_iter().map(Some).collect();
        Self::new(self.picked_columns(&rows))
    }

    /// This day's cells on the rows, ids and issuers of `other`; blank where a security is absent.
    pub fn aligned_to(&self, other: &Self) -> Result<Self, UniverseError> {
        if Arc::ptr_eq(&self.keys, &other.keys) {
            return Ok(self.clone());
        }
        let is_key = |column: &Column| column.name == field::ID || column.name == field::ISSUER;
        let rows: Vec<_> = other.rows().map(|row| self.find(other.id(row))).collect();
        let keys = other.columns.iter().filter(|column| is_key(column)).cloned();
        let rest = self.picked_columns(&rows).into_iter().filter(|column| !is_key(column));
        Self::with_keys(keys.chain(rest).collect(), other.keys.clone())
    }

    fn picked_columns(&self, rows: &[Option<Row>]) -> Vec<Column> {
        let pick = |column: &Column| Column::new(&column.name, column.cells.pick(rows)).with_origin(column.origin);
        self.columns.iter().map(pick).collect()
    }

    pub fn len(&self) -> usize {
        self.keys.ids.len()
    }

    pub fn rows(&self) -> Rows {
        Row::all(self.len())
    }

    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// The cell in the column `name`, or a blank if there is no such column.
    pub fn value(&self, name: &str, row: Row) -> Value<'_> {
        self.column(name).map_or(Value::Blank, |column| column.cells.get(row))
    }

    pub fn numbers(&self, name: &str) -> Option<&[Option<Decimal>]> {
        match &*self.column(name)?.cells {
            Cells::Number(cells) => Some(cells),
            Cells::Text(_) | Cells::Flag(_) | Cells::Date(_) => None,
        }
    }

    pub fn texts(&self, name: &str) -> Option<&Texts> {
        texts(&self.columns, name)
    }

    pub fn number(&self, name: &str, row: Row) -> Option<Decimal> {
        self.numbers(name)?[row]
    }

    pub fn text(&self, name: &str, row: Row) -> Option<&str> {
        self.texts(name)?.get(row)
    }

    pub fn find(&self, id: impl AsId<SecurityId>) -> Option<Row> {
        self.keys.find(id.as_id())
    }

    pub fn id(&self, row: Row) -> &SecurityId {
        &self.keys.ids[row]
    }

    /// The security's name, or its id where it has none.
    pub fn name(&self, row: Row) -> &str {
        self.text(field::NAME, row).unwrap_or_else(|| self.id(row))
    }

    /// What an analyst would call the security for short: its ticker, or else its id.
    pub fn code(&self, row: Row) -> &str {
        self.text(field::TICKER, row).unwrap_or_else(|| self.id(row))
    }

    /// The row's position among the sorted ids.
    pub fn id_order(&self, row: Row) -> usize {
        self.keys.id_order()[row] as usize
    }

    /// Sorts the ids and the issuers now, and not when a ranking first asks.
    pub fn make_orders(&self) {
        self.keys.id_order();
        self.keys.issuers();
    }

    pub fn issuer(&self, row: Row) -> &str {
        &self.keys.issuers().names[self.issuer_number(row)]
    }

    /// A number below [`Self::issuer_count`] that orders issuers as their names are ordered.
    pub fn issuer_number(&self, row: Row) -> usize {
        self.keys.issuers().of_row[row] as usize
    }

    pub fn issuer_count(&self) -> usize {
        self.keys.issuers().names.len()
    }

    pub fn currency(&self, row: Row) -> Currency {
        self.sizes().currency[row]
    }

    /// US dollars per major unit of the price's currency.
    pub fn usd_rate(&self, row: Row) -> Option<Decimal> {
        self.sizes().usd_rate[row]
    }

    /// The price in US dollars, where it is positive.
    pub fn usd_price(&self, row: Row) -> Option<UsdPrice> {
        self.sizes().usd_price[row].map(UsdPrice)
    }

    /// A price of this security in US dollars, at this universe's rate.
    pub fn in_usd(&self, price: SharePrice, row: Row) -> Option<UsdPrice> {
        match price {
            SharePrice::Usd(price) => Some(price),
            SharePrice::Local(price) => price
                .checked_mul(self.usd_rate(row)? * self.currency(row).scale())
                .map(UsdPrice),
        }
    }

    /// Price × shares × rate, where price and shares are both positive.
    pub fn market_cap(&self, row: Row) -> Option<Decimal> {
        self.sizes().market_cap[row]
    }

    fn usd_prices(&self) -> Result<Sizes, UniverseError> {
        let codes = self.texts(field::CURRENCY);
        let rates = self.numbers(field::USD_RATE);
        let prices = self.numbers(field::PRICE);
        let positive =
            |cells: Option<&[Option<Decimal>]>, row: Row| cells?[row].filter(|n| n.is_sign_positive() && !n.is_zero());
        let currencies: Vec<_> = codes
            .into_iter()
            .flat_map(Texts::distinct)
            .map(|code| Currency::parse(code).ok_or(code))
            .collect();
        let mut sizes = Sizes {
            currency: Vec::with_capacity(self.len()),
            usd_rate: Vec::with_capacity(self.len()),
            usd_price: Vec::with_capacity(self.len()),
            market_cap: Vec::new(),
        };
        for row in self.rows() {
            let currency = match codes.and_then(|codes| codes.code(row)) {
                None => Currency::USD,
                Some(code) => {
                    currencies[code].map_err(|code| UniverseError::UnknownCurrency { row, code: code.to_string() })?
                }
            };
            // A rate beside no currency is still a rate: only a stated USD is always 1.
            let stated_usd = currency == Currency::USD && codes.is_some_and(|codes| codes.get(row).is_some());
            let rate = positive(rates, row)
                .filter(|_| !stated_usd)
                .or((currency == Currency::USD).then_some(Decimal::ONE));
            let usd_price = match (positive(prices, row), rate) {
                (None, _) => None,
                (Some(_), None) => return Err(UniverseError::NoRate { row, currency: currency.major() }),
                (Some(price), Some(rate)) => Some(if stated_usd {
                    price
                } else {
                    bounded_product(price * currency.scale(), rate, row, field::PRICE)?
                }),
            };
            sizes.currency.push(currency);
            sizes.usd_rate.push(rate);
            sizes.usd_price.push(usd_price.filter(|price| !price.is_zero()));
        }
        Ok(sizes)
    }

    fn derive(&mut self, name: &str, from: &str, formula: impl Fn(Row, Decimal) -> Option<Decimal>) {
        if self.column(name).is_none()
            && let Some(source) = self.numbers(from)
        {
            let cells = Row::enumerate(source).map(|(row, cell)| formula(row, (*cell)?)).collect();
            self.columns
                .push(Column::new(name, Cells::Number(cells)).with_origin(Origin::Derived));
        }
    }

    fn check_magnitudes(&self) -> Result<(), UniverseError> {
        for column in &self.columns {
            if let Cells::Number(cells) = &*column.cells
                && let Some(row) = cells.iter().position(|cell| cell.is_some_and(is_too_large)).map(Row::new)
            {
                return Err(UniverseError::TooLarge { row, column: column.name.clone() });
            }
        }
        Ok(())
    }

    fn market_caps(&self, usd_prices: &[Option<Decimal>]) -> Result<Vec<Option<Decimal>>, UniverseError> {
        let shares = self.numbers(field::SHARES);
        let from_caps = self
            .column(field::SHARES)
            .is_some_and(|column| column.origin == Origin::Derived);
        let market_cap = |row: Row| {
            let count = shares
                .and_then(|shares| shares[row])
                .filter(|count| count.is_sign_positive() && !count.is_zero());
            let Some((price, count)) = usd_prices[row].zip(count) else { return Ok(None) };
            let cap = bounded_product(price, count, row, field::SHARES)?;
            // Shares from a cap are a repeating fraction: rounding gives the exact cap back.
            Ok(Some(if from_caps { cap.round_dp(6).normalize() } else { cap }))
        };
        let mut caps = Vec::with_capacity(self.len());
        for row in self.rows() {
            caps.push(market_cap(row)?);
        }
        Ok(caps)
    }
}

/// Float shares as a percentage of shares outstanding, from 0 to 100.
pub fn float_pct(float: Decimal, shares: Decimal) -> Option<Decimal> {
    let pct = float.checked_mul(Decimal::ONE_HUNDRED)?.checked_div(shares)?;
    Some(pct.round_dp(10).clamp(Decimal::ZERO, Decimal::ONE_HUNDRED))
}

/// The mantissa alone clears nearly every number without a decimal comparison.
#[inline]
fn is_too_large(number: Decimal) -> bool {
    number.mantissa().abs() > LARGEST_NUMBER.mantissa() && number.abs() > LARGEST_NUMBER
}

fn bounded_product(a: Decimal, b: Decimal, row: Row, column: &str) -> Result<Decimal, UniverseError> {
    a.checked_mul(b)
        .filter(|product| !is_too_large(*product))
        .ok_or_else(|| UniverseError::TooLarge { row, column: column.to_owned() })
}

fn texts<'a>(columns: &'a [Column], name: &str) -> Option<&'a Texts> {
    match &*columns.iter().find(|column| column.name == name)?.cells {
        Cells::Text(cells) => Some(cells),
        Cells::Number(_) | Cells::Flag(_) | Cells::Date(_) => None,
    }
}

fn check_shapes(columns: &[Column], rows: usize) -> Result<(), UniverseError> {
    let mut names = HashSet::default();
    for column in columns {
        let typed = field::known(&column.name).is_none_or(|field| match field.kind {
            Kind::Code | Kind::Country | Kind::List => column.stored_kind() == Kind::Text,
            kind @ (Kind::Text | Kind::Flag | Kind::Date | Kind::Number(_)) => {
                discriminant(&kind) == discriminant(&column.stored_kind())
            }
        });
        let repeated = !names.insert(&column.name);
        if !typed || repeated || column.cells.len() != rows {
            return Err(UniverseError::Misshapen { column: column.name.clone() });
        }
    }
    Ok(())
}

#[cfg(test)]
impl Universe {
    /// A universe from comma-separated lines under our column names, for examples worked on paper.
    pub fn from_lines(text: &str) -> Self {
        let mut lines = text
            .trim()
            .lines()
            .map(|line| line.split(',').map(str::trim).collect::<Vec<_>>());
        let header = lines.next().unwrap();
        let lines: Vec<_> = lines.collect();
        let column = |(position, name): (usize, &&str)| {
            let cells = lines.iter().map(|line| Some(line[position]).filter(|cell| !cell.is_empty()));
            let numeric = cells.clone().flatten().all(|cell| cell.parse::<Decimal>().is_ok());
            let own = if numeric { Kind::Number(super::Unit::Plain) } else { Kind::Text };
            let cells = match field::known(name).map_or(own, |field| field.kind) {
                Kind::Number(_) => Cells::Number(cells.map(|cell| cell.map(|n| n.parse().unwrap())).collect()),
                Kind::Flag => Cells::Flag(cells.map(|cell| cell.map(|flag| flag == "Y")).collect()),
                Kind::Date => Cells::Date(cells.map(|cell| cell.map(|day| day.parse().unwrap())).collect()),
                Kind::Text | Kind::Code | Kind::Country | Kind::List => Cells::Text(cells.collect()),
            };
            Column::new(*name, cells)
        };
        Self::new(header.iter().enumerate().map(column).collect()).unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pence_convert_at_the_rate_of_the_pound() {
        let universe = Universe::from_lines("id,price,currency,usd_rate,shares\nA,250,GBp,1.2,1000");
        assert_eq!(universe.market_cap(Row::new(0)), Some(dec!(3000)));
    }

    #[test]
    fn a_market_cap_survives_the_trip_through_shares() {
        let universe = Universe::from_lines("id,price,market_cap\nA,7,300000000");
        assert_eq!(universe.market_cap(Row::new(0)), Some(dec!(300_000_000)));
        assert_eq!(universe.compacted().market_cap(Row::new(0)), Some(dec!(300_000_000)));
    }

    #[test]
    fn aligning_leaves_absent_securities_blank() {
        let today = Universe::from_lines("id,price\nA,1\nB,2");
        let aligned = Universe::from_lines("id,price\nC,5\nB,3").aligned_to(&today).unwrap();
        assert_eq!(aligned.numbers("price").unwrap(), [None, Some(dec!(3))]);
        assert_eq!(aligned.id(Row::new(0)), "A");
    }
}
