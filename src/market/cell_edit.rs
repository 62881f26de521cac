//! A snapshot with some of its cells changed.

use std::collections::BTreeMap;

use foldhash::HashMap;
use rust_decimal::Decimal;

use super::{Column, Origin, OwnedValue, Row, Universe, UniverseError, field};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellEdit {
    pub row: Row,
    pub column: String,
    pub value: OwnedValue,
}

impl CellEdit {
    pub fn number(row: Row, column: &str, number: Option<Decimal>) -> Self {
        Self { row, column: column.to_owned(), value: number.map_or(OwnedValue::Blank, OwnedValue::Number) }
    }
}

type Formula = fn(&Universe, Row, Decimal) -> Option<Decimal>;

/// Each column that may be derived: its name, its source column, the other columns that it depends on, and its formula.
const DERIVED: [(&str, &str, &[&str], Formula); 4] = [
    (field::SHARES, "local_market_cap", &[field::PRICE, field::CURRENCY], |universe, row, cap| {
        cap.checked_div(universe.number(field::PRICE, row)? * universe.currency(row).scale())
    }),
    (field::SHARES, field::MARKET_CAP, &[field::PRICE, field::CURRENCY, field::USD_RATE], |universe, row, cap| {
        cap.checked_div(universe.usd_price(row)?.0)
    }),
    (field::FREE_FLOAT_PCT, "float_shares", &[field::SHARES], |universe, row, float| {
        super::float_pct(float, universe.number(field::SHARES, row)?)
    }),
    ("adtv_3m", "atv_3m", &[], |_, _, traded| Some(traded / super::universe::TRADING_DAYS_A_YEAR)),
];

impl Universe {
    /// This universe with exactly these cells changed. An edit of a column that the universe lacks does nothing.
    pub fn with_cells(&self, edits: &[CellEdit]) -> Result<Self, UniverseError> {
        let mut by_column: BTreeMap<&str, HashMap<Row, &OwnedValue>> = BTreeMap::new();
        for edit in edits {
            by_column.entry(&edit.column).or_default().insert(edit.row, &edit.value);
        }
        let edited = by_column.into_iter().filter_map(|(name, values)| {
            let column = self.column(name)?;
            let cell = |row| values.get(&row).map_or_else(|| column.cells.get(row), |value| value.as_value());
            Some(Column::new(name, column.cells.holding(self.rows().map(cell))).with_origin(column.origin))
        });
        if edits.is_empty() { Ok(self.clone()) } else { self.with_columns(edited.collect()) }
    }

    /// `edits`, followed by an edit of each derived cell that depends on them. A corrected market cap, for one, changes
    /// the shares that were derived from it.
    pub fn with_derived_edits(&self, mut edits: Vec<CellEdit>) -> Result<Vec<CellEdit>, UniverseError> {
        let mut settled = None;
        for (name, source, others, formula) in DERIVED {
            let is_derived = self.column(name).is_some_and(|column| column.origin == Origin::Derived);
            if !is_derived || self.column(source).is_none() || settled.replace(name) == Some(name) {
                continue;
            }
            let edited = self.with_cells(&edits)?;
            let is_set = |row| edits.iter().any(|edit| edit.row == row && edit.column == name);
            let moved = edits
                .iter()
                .filter(|edit| edit.column == source || others.contains(&&*edit.column));
            let derived = moved.filter(|edit| !is_set(edit.row)).map(|&CellEdit { row, .. }| {
                CellEdit::number(row, name, edited.number(source, row).and_then(|cell| formula(&edited, row, cell)))
            });
            edits.extend(derived.collect::<Vec<_>>());
        }
        Ok(edits)
    }
}
