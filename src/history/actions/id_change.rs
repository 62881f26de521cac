//! A security goes on under a new id, with `ratio` new shares for each old one.

use crate::history::basket::Basket;
use crate::history::event::shares_words;

use super::{Context, Effect};

pub struct IdChange {
    pub ratio: f64,
}

impl Effect for IdChange {
    fn apply(&self, basket: &mut Basket, cx: &Context<'_>) {
        if let Some(new) = cx.adjustment.scheduled.other {
            basket.rename(cx.line.key, new, self.ratio);
        }
    }

    fn describe(&self, _: &Basket, cx: &Context<'_>) -> Option<String> {
        Some(format!("Becomes {}, with {} index shares.", cx.other_id(), shares_words(cx.line.shares * self.ratio)))
    }
}
