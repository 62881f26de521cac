//! One thing about a security that looks wrong, and its words.

use rust_decimal::Decimal;

use crate::market::{CellEdit, OwnedValue, Row, Unit, Universe, Value, field, split, to_f64, words};

#[derive(Clone, Debug, PartialEq)]
pub enum Sign {
    /// A cell against what it held last time.
    Changed {
        column: String,
        was: OwnedValue,
    },
    /// The price fell, or rose, as in a split that the share count does not show.
    HalfSplit {
        ratio: f64,
        was: Decimal,
    },
    /// The price, the shares and the stated market cap do not agree.
    StatedCap {
        stated: Decimal,
    },
    /// `usual` is the rate of the others in its currency, or of none.
    Rate {
        usual: Option<Decimal>,
    },
    Came,
    Went,
}

impl Sign {
    /// The word in the `check` column.
    pub fn name(&self) -> &'static str {
        self.names()[0]
    }

    pub fn label(&self) -> &'static str {
        self.names()[1]
    }

    fn names(&self) -> [&'static str; 2] {
        match self {
            Self::Changed { column, .. } if column == field::SHARES => ["shares_jump", "Shares jumped"],
            Self::Changed { column, .. } if column == field::PRICE => ["price_jump", "Price jumped"],
            Self::Changed { column, .. } if column == field::FREE_FLOAT_PCT => ["float_jump", "Float jumped"],
            Self::Changed { column, .. } if column == field::CURRENCY => ["currency_change", "Currency changed"],
            Self::Changed { was: OwnedValue::Number(_), .. } => ["value_jump", "Value jumped"],
            Self::Changed { .. } => ["reclassified", "Reclassified"],
            Self::HalfSplit { .. } => ["half_split", "Split in the price only"],
            Self::StatedCap { .. } => ["stated_cap", "Market cap disagrees"],
            Self::Rate { .. } => ["odd_rate", "Odd exchange rate"],
            Self::Came => ["came", "New in the snapshot"],
            Self::Went => ["went", "Gone from the snapshot"],
        }
    }

    /// The cell in doubt, with the value that would explain the sign away.
    pub fn remedy(&self, universe: &Universe, row: Row) -> Option<CellEdit> {
        let shares = |count: Option<Decimal>| Some(CellEdit::number(row, field::SHARES, Some(count?.round())));
        match self {
            Self::Changed { column, was } => Some(CellEdit { row, column: column.clone(), value: was.clone() }),
            Self::HalfSplit { ratio, .. } => shares(
                universe
                    .number(field::SHARES, row)?
                    .checked_mul(crate::market::to_decimal(*ratio)),
            ),
            Self::StatedCap { stated } => shares(stated.checked_div(universe.usd_price(row)?.0)),
            Self::Rate { usual } => Some(CellEdit::number(row, field::USD_RATE, Some((*usual)?))),
            Self::Came | Self::Went => None,
        }
    }

    /// What it rests on. A mark of "checked" lapses when this changes.
    pub fn evidence(&self, universe: &Universe, row: Option<Row>) -> String {
        let cell = row.and_then(|row| Some(universe.value(&self.remedy(universe, row)?.column, row).to_string()));
        let column = if let Self::Changed { column, .. } = self { column } else { self.name() };
        format!("{column}={}", cell.unwrap_or_default())
    }

    pub fn describe(&self, universe: &Universe, row: Option<Row>) -> String {
        let Some(row) = row else { return "It was there last time, and is not in this snapshot.".into() };
        let cell = |column: &str, value: Value| match (value, universe.column(column)) {
            (Value::Blank, _) | (_, None) => "blank".to_owned(),
            (value, Some(column)) => words::value(value, column.kind()),
        };
        let now = |column: &str| cell(column, universe.value(column, row));
        match self {
            Self::Changed { column, was } => {
                let ratio = match (was, universe.number(column, row)) {
                    (OwnedValue::Number(was), Some(now)) if [field::SHARES, field::PRICE].contains(&&**column) => {
                        Some(to_f64(now) / to_f64(*was))
                    }
                    _ => None,
                };
                let times = ratio.map(|ratio| format!(" ({})", by_how_much(ratio))).unwrap_or_default();
                let terms = ratio
                    .filter(|_| column == field::SHARES)
                    .and_then(|ratio| split::nearest_usual(ratio, 0.015));
                let hint = terms.filter(|ratio| (2.0..10.0).contains(ratio)).map(|ratio| {
                    format!(" A {} split would do that, but the price does not bear it out.", split::terms(ratio))
                });
                let hint = hint.unwrap_or_default();
                format!(
                    "{} went from {} to {}{times}.{hint}",
                    field::label(column),
                    cell(column, was.as_value()),
                    now(column)
                )
            }
            Self::HalfSplit { ratio, was } => format!(
                "Price went from {} to {} on the same share count. If that is a {} split, the shares are out of date.",
                cell(field::PRICE, Value::Number(*was)),
                now(field::PRICE),
                split::terms(*ratio)
            ),
            Self::StatedCap { stated } => format!(
                "Price × shares is {}, but its market cap is given as {}.",
                words::number(universe.market_cap(row).unwrap_or_default(), Unit::Usd),
                words::number(*stated, Unit::Usd)
            ),
            Self::Rate { usual } => {
                let currency = universe.currency(row).major();
                let own = universe.usd_rate(row).unwrap_or_default().normalize();
                match usual {
                    Some(usual) => {
                        format!("Its usd_rate is {own}, where others in {currency} have {}.", usual.normalize())
                    }
                    None => format!("Its usd_rate of {own} is far from any that {currency} has had."),
                }
            }
            Self::Came | Self::Went => "It was not in the last snapshot.".into(),
        }
    }
}

/// "+35%", or "100 times" from a doubling on.
fn by_how_much(ratio: f64) -> String {
    let number =
        |number: f64| words::number(crate::market::to_decimal(number).round_sf(2).unwrap_or_default(), Unit::Plain);
    match ratio {
        2.0.. => format!("{} times", number(ratio)),
        1.0.. => format!("+{}%", number(100.0 * (ratio - 1.0))),
        0.2.. => format!("−{}%", number(100.0 * (1.0 - ratio))),
        _ => format!("÷{}", number(ratio.recip().min(1e12))),
    }
}
