//! A user's corrections to the cells of a review's data. The source is never changed.

use rust_decimal::Decimal;

use super::Request;
use crate::market::{
    CellEdit, Column, OwnedValue, Row, SecurityId, Universe, UniverseError, Value, field, split, to_f64, words,
};

/// A new value for one cell of the snapshot, with the reason for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Correction {
    pub id: SecurityId,
    pub column: String,
    pub value: OwnedValue,
    pub reason: String,
}

/// A correction with the value that it replaced. `was` is none where the data has no such cell, or cannot take the
/// value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AppliedCorrection {
    pub correction: Correction,
    pub was: Option<OwnedValue>,
}

/// Returns a cell's value in words, with enough digits to tell it from its correction.
pub fn cell_words(universe: &Universe, column: &str, value: &OwnedValue) -> String {
    match (value.as_value(), universe.column(column)) {
        (Value::Blank, _) => "blank".into(),
        (Value::Number(number), _) => words::grouped(
            number
                .round_dp(if number.abs() < Decimal::from(100_000) { 8 } else { 0 })
                .normalize(),
        ),
        (value, Some(column)) => words::value(value, column.kind()),
        (value, None) => value.to_string(),
    }
}

impl AppliedCorrection {
    /// Returns the correction in words: "Shares corrected from 1,000 to 10: …".
    pub fn words(&self, universe: &Universe) -> String {
        let Correction { column, value, reason, .. } = &self.correction;
        let label = field::label(column);
        let to = cell_words(universe, column, value);
        match &self.was {
            Some(was) => format!("{label} corrected from {} to {to}: {reason}", cell_words(universe, column, was)),
            None => format!("{label} could not be corrected to {to}, as the data has no such cell or cannot take it"),
        }
    }
}

impl Request {
    /// Returns the column of this name from the selection day's snapshot, or else from another data day's.
    pub fn column(&self, name: &str) -> Option<&Column> {
        [&self.universe]
            .into_iter()
            .chain(self.dated.values())
            .find_map(|day| day.column(name))
    }

    /// Returns the request with these corrections applied to its data.
    #[must_use]
    pub fn with_corrections(self, corrections: &[Correction]) -> Self {
        let cell = |each: &Correction| {
            let row = self.universe.find(&each.id)?;
            let holder = self.column(&each.column)?;
            let fits =
                holder.cells.holding([each.value.as_value()].into_iter()).get(Row::new(0)) == each.value.as_value();
            fits.then(|| (row, OwnedValue::from(holder.cells.get(row))))
        };
        let cells: Vec<_> = corrections.iter().map(cell).collect();
        let edits = corrections.iter().zip(&cells).filter_map(|(each, cell)| {
            Some(CellEdit { row: cell.as_ref()?.0, column: each.column.clone(), value: each.value.clone() })
        });
        let edited = self
            .universe
            .with_derived_edits(edits.collect())
            .and_then(|edits| self.with_cells(&edits));
        let applied = |(correction, cell): (&Correction, Option<(Row, OwnedValue)>)| AppliedCorrection {
            correction: correction.clone(),
            was: cell.filter(|_| edited.is_ok()).map(|(_, was)| was),
        };
        let corrections = corrections.iter().zip(cells).map(applied).collect();
        Self { corrections, ..edited.unwrap_or(self) }
    }

    /// Returns the request with these cells changed in the snapshot, and on each other data day that shares their
    /// fault.
    pub fn with_cells(&self, edits: &[CellEdit]) -> Result<Self, UniverseError> {
        let mut edited = Self { universe: self.universe.with_cells(edits)?, ..self.clone() };
        let dates = if edits.is_empty() || self.dated.is_empty() { None } else { self.next_scheduled() };
        for (name, day) in &mut edited.dated {
            let has_our_shares = dates.as_ref().is_some_and(|dates| dates.gives_only_prices(name));
            let carried: Vec<_> = edits
                .iter()
                .filter_map(|edit| self.carried(edit, day, has_our_shares))
                .collect();
            *day = day.with_cells(&carried)?;
        }
        Ok(edited)
    }

    /// Returns the edit as it applies to another data day, if it does. That day keeps its own price, rate and market
    /// cap. Its share count is scaled too if it is near the snapshot's, or was copied from it.
    fn carried(&self, edit: &CellEdit, day: &Universe, has_our_shares: bool) -> Option<CellEdit> {
        let ours = self.universe.value(&edit.column, edit.row);
        let theirs = day.value(&edit.column, edit.row);
        let is_of_the_day = [field::PRICE, field::USD_RATE, field::SHARES, field::MARKET_CAP].contains(&&*edit.column);
        if ours == theirs || !is_of_the_day {
            return Some(edit.clone());
        }
        let Value::Number(ours) = ours else { return None };
        let Value::Number(theirs) = theirs else { return None };
        let OwnedValue::Number(right) = &edit.value else { return None };
        let is_alike = has_our_shares || !split::is_visible(to_f64(theirs) / to_f64(ours));
        let scaled = theirs.checked_div(ours).and_then(|ratio: Decimal| ratio.checked_mul(*right));
        (edit.column == field::SHARES && is_alike).then(|| CellEdit::number(edit.row, field::SHARES, scaled))
    }
}
