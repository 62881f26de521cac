//! One cell of the snapshot, changed.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::market::{Cells, Column, Row, Universe};
use crate::review::request::Request;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellChange {
    pub column: String,
    pub to: NewValue,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NewValue {
    Number(Decimal),
    /// A factor on the cell's value. A price differs between the review's data days, so each day's is scaled.
    Times(Decimal),
    Flag(bool),
    /// A new text; an empty one makes the cell blank.
    Text(String),
    Date(NaiveDate),
}

impl CellChange {
    /// The request with this value on every day that it reads.
    pub fn applied(&self, request: &Request, row: Row) -> Option<Request> {
        let mut request = request.clone();
        for universe in request.dated.values_mut().chain([&mut request.universe]) {
            if let Some(column) = universe.column(&self.column) {
                *universe = self.in_universe(universe, column, row)?;
            }
        }
        Some(request)
    }

    fn in_universe(&self, universe: &Universe, column: &Column, row: Row) -> Option<Universe> {
        let mut cells = (*column.cells).clone();
        match (&mut cells, &self.to) {
            (Cells::Number(cells), NewValue::Number(number)) => cells[row] = Some(*number),
            (Cells::Number(cells), NewValue::Times(times)) => {
                cells[row] = cells[row].and_then(|was| was.checked_mul(*times))
            }
            (Cells::Flag(cells), NewValue::Flag(flag)) => cells[row] = Some(*flag),
            (Cells::Date(cells), NewValue::Date(day)) => cells[row] = Some(*day),
            (Cells::Text(cells), NewValue::Text(text)) => {
                let cell = |other| if other == row { Some(text.as_str()) } else { cells.get(other) };
                *cells = universe.rows().map(cell).collect();
            }
            _ => return None,
        }
        universe
            .with_columns(vec![Column::new(&self.column, cells).with_origin(column.origin)])
            .ok()
    }
}
