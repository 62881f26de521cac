//! One thing that looks wrong in one row of a snapshot.

use rust_decimal::Decimal;

use crate::checks::finding::{CellChange, Evidence};
use crate::market::{CellEdit, Column, OwnedValue, Row, Universe, field, to_decimal};

/// What a detector of a snapshot returns. The anomalies of one row become one finding.
#[derive(Clone, Debug)]
pub struct Anomaly {
    pub row: Row,
    pub evidence: Evidence,
    /// The cell in doubt, with the value that would explain the evidence away; `None` if there is no such value.
    pub correction: Option<CellEdit>,
}

impl Anomaly {
    /// A cell that is far from what it `was`. The correction puts the old value back.
    pub fn cell_changed(universe: &Universe, row: Row, column: &str, was: OwnedValue) -> Self {
        let correction = CellEdit { row, column: column.to_owned(), value: was.clone() };
        let evidence = Evidence::CellChanged(cell_change(universe, row, column, was));
        Self { row, evidence, correction: Some(correction) }
    }

    /// A price that fell from `was` by a split's `ratio`. The correction splits the share count too.
    pub fn half_split(universe: &Universe, row: Row, ratio: f64, was: Decimal) -> Self {
        let price = cell_change(universe, row, field::PRICE, OwnedValue::Number(was));
        let shares = universe
            .number(field::SHARES, row)
            .and_then(|shares| shares.checked_mul(to_decimal(ratio)));
        Self { row, evidence: Evidence::HalfSplit { ratio, price }, correction: whole_shares(row, shares) }
    }

    /// A stated market cap that is not price × shares. The correction is the share count that it implies.
    pub fn stated_cap(universe: &Universe, row: Row, stated_usd: Decimal) -> Self {
        let computed_usd = universe.market_cap(row).unwrap_or_default();
        let shares = universe.usd_price(row).and_then(|price| stated_usd.checked_div(price.0));
        Self { row, evidence: Evidence::StatedCap { stated_usd, computed_usd }, correction: whole_shares(row, shares) }
    }

    /// An exchange rate that is not its currency's `usual` one. The correction is the usual rate.
    pub fn odd_rate(universe: &Universe, row: Row, usual: Option<Decimal>) -> Self {
        let currency = universe.currency(row).major();
        let rate = universe.usd_rate(row).unwrap_or_default();
        let correction = usual.map(|usual| CellEdit::number(row, field::USD_RATE, Some(usual)));
        Self { row, evidence: Evidence::OddRate { currency, rate, usual }, correction }
    }

    /// The text that a mark of "checked" is stored as: the changed column or else the check, and what the cell in
    /// doubt holds now, as in `shares=10000` or `half_split=100`. Saved reviews hold this text, so it must not change.
    pub fn marked_cell(&self, universe: &Universe) -> String {
        let subject = if let Evidence::CellChanged(change) = &self.evidence {
            &change.column
        } else {
            self.evidence.check().name()
        };
        let cell = self
            .correction
            .as_ref()
            .map(|correction| universe.value(&correction.column, self.row).to_string());
        format!("{subject}={}", cell.unwrap_or_default())
    }
}

fn cell_change(universe: &Universe, row: Row, column: &str, was: OwnedValue) -> CellChange {
    CellChange {
        column: column.to_owned(),
        kind: universe.column(column).map(Column::kind),
        was,
        now: universe.value(column, row).into(),
    }
}

/// The correction of a row's share count to the nearest whole number, if there is a count.
fn whole_shares(row: Row, shares: Option<Decimal>) -> Option<CellEdit> {
    shares.map(|shares| CellEdit::number(row, field::SHARES, Some(shares.round())))
}
