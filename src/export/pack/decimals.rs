//! Weights in a table, which line up only if they share a count of decimals.

use rust_decimal::{Decimal, dec};

use crate::chart::Colour;
use crate::export::document::table::{TableCell, muted, tinted};
use crate::market::words;

/// A weight under this, in per cent, would have one digit or none at two decimals.
const TINY: Decimal = dec!(0.095);

/// The number of decimals in a table's weights.
#[derive(Clone, Copy)]
pub struct Decimals(u32);

impl Decimals {
    /// Returns two decimals, or four if any of these weights needs them.
    pub fn to_suit(weights: impl IntoIterator<Item = Decimal>) -> Self {
        let is_tiny = |pct: Decimal| !pct.round_dp(6).is_zero() && pct.abs() < TINY;
        Self(if weights.into_iter().any(is_tiny) { 4 } else { 2 })
    }

    pub fn weight(self, pct: Decimal) -> String {
        words::fixed(pct, self.0) + "%"
    }

    /// Returns a change of weight, with its sign as well as its colour.
    pub fn change(self, pct: Decimal) -> TableCell {
        match pct.round_dp(self.0) {
            rounded if rounded.is_zero() => muted(self.weight(Decimal::ZERO)),
            _ if pct.is_sign_positive() => tinted(format!("+{}", self.weight(pct)), Colour::Good),
            _ => tinted(self.weight(pct), Colour::Bad),
        }
    }
}
