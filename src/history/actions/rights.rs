//! Rights issues, which do nothing unless the new shares cost less than the old.

use crate::history::basket::Basket;
use crate::methodology::Treatment;

use super::{Context, Effect, plain};

pub struct Rights {
    pub ratio: f64,
    pub price: f64,
}

impl Effect for Rights {
    fn apply(&self, basket: &mut Basket, cx: &Context<'_>) {
        if self.price < cx.adjustment.before {
            let shares = match cx.rules.treatment {
                Treatment::MarketCap => cx.line.shares * (1.0 + self.ratio),
                Treatment::NonMarketCap => cx.shares_of_the_same_value(),
            };
            basket.set_shares(cx.line.key, shares);
        }
    }

    fn describe(&self, basket: &Basket, cx: &Context<'_>) -> Option<String> {
        let terms = format!("Rights to {} new shares a share at {}", plain(self.ratio), cx.money(self.price));
        (self.price < cx.adjustment.before).then(|| cx.with_outcome(&terms, basket))
    }
}
