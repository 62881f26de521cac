//! Special dividends lower the price, and leave index shares alone.

use crate::history::basket::Basket;

use super::{Context, Effect};

pub struct SpecialDividend {
    pub amount: f64,
}

impl Effect for SpecialDividend {
    fn apply(&self, _: &mut Basket, _: &Context<'_>) {}

    fn describe(&self, basket: &Basket, cx: &Context<'_>) -> Option<String> {
        Some(cx.with_outcome(&format!("Special dividend of {}", cx.money(self.amount)), basket))
    }
}
