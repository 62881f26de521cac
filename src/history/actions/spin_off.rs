//! Spin-offs: the new company joins, or its value is reinvested in its parent.

use crate::history::basket::{Basket, BasketLine};
use crate::methodology::SpinOffs;

use super::{Context, Effect, plain};

pub struct SpinOff {
    pub ratio: f64,
    pub price: f64,
}

impl Effect for SpinOff {
    fn apply(&self, basket: &mut Basket, cx: &Context<'_>) {
        let Some(child) = cx.adjustment.scheduled.other else { return };
        let line = cx.line;
        match cx.rules.spin_offs {
            SpinOffs::Added if cx.other_follows_root(basket) => {}
            SpinOffs::Added => {
                let quote_terms = cx
                    .feed
                    .spin_off_terms
                    .get(&child)
                    .copied()
                    .flatten()
                    .unwrap_or(line.quote_terms);
                basket.add(BasketLine { key: child, shares: line.shares * self.ratio, quote_terms, ..line });
            }
            SpinOffs::Reinvested => basket.set_shares(line.key, cx.shares_of_the_same_value()),
        }
    }

    fn describe(&self, basket: &Basket, cx: &Context<'_>) -> Option<String> {
        let outcome = if cx.other_in(basket).is_some() { "which joins" } else { "which is not added" };
        let terms = format!(
            "Spin-off of {} a share of {} at {}, {outcome}",
            plain(self.ratio),
            cx.other_id(),
            cx.money(self.price)
        );
        Some(cx.with_outcome(&terms, basket))
    }
}
