//! A pro-forma as the members file of the next review.

use super::{Proforma, ProformaLine};
use crate::market::{Codes, Holding, Row, SharePrice, Universe, field};

/// Returns a security as a holding with its name and codes, and no size.
pub fn holding(universe: &Universe, row: Row) -> Holding {
    let text = |column| universe.text(column, row).map(str::to_owned);
    Holding {
        name: text(field::NAME),
        codes: Codes { isin: text(field::ISIN), ticker: text(field::TICKER), ..Codes::default() }.into(),
        ..Holding::new(universe.id(row))
    }
}

impl Proforma {
    /// The members as the next review wants them, heaviest first.
    pub fn holdings(&self) -> Vec<Holding> {
        let universe = self.universe();
        let sized = |line: &ProformaLine| Holding {
            group: self.group(line.row).map(str::to_owned),
            weight_pct: Some(line.weight_pct),
            index_shares: Some(line.index_shares),
            tilt: line.tilt,
            free_float_pct: Some(line.free_float_pct),
            capping_factor: Some(line.capping_factor().round_dp(14).normalize()),
            price: universe.usd_price(line.row).map(SharePrice::Usd),
            shares: universe.number(field::SHARES, line.row).map(|shares| shares.round_dp(6)),
            ..holding(universe, line.row)
        };
        self.lines.iter().map(sized).collect()
    }
}
