//! Delistings: the member leaves. The calculator first sets any stated price, so that the index bears the gain or loss.

use crate::history::basket::Basket;

use super::{Context, Effect};

pub struct Delisting;

impl Effect for Delisting {
    fn apply(&self, basket: &mut Basket, cx: &Context<'_>) {
        basket.remove(cx.line.key);
    }

    fn describe(&self, basket: &Basket, cx: &Context<'_>) -> Option<String> {
        Some(cx.with_outcome("Delisted", basket))
    }
}
