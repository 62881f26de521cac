//! Stock dividends: `ratio` new shares come on top of each old one.

use crate::history::basket::Basket;

use super::{Context, Effect, plain};

pub struct StockDividend {
    pub ratio: f64,
}

impl Effect for StockDividend {
    fn apply(&self, basket: &mut Basket, cx: &Context<'_>) {
        basket.set_shares(cx.line.key, cx.line.shares * (1.0 + self.ratio));
    }

    fn describe(&self, basket: &Basket, cx: &Context<'_>) -> Option<String> {
        Some(cx.with_outcome(&format!("Stock dividend of {} a share", plain(self.ratio)), basket))
    }
}
