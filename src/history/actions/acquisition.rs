//! Takeovers: the target leaves, and a buyer that is a member gains the shares that it pays with.

use crate::history::basket::Basket;
use crate::history::event::shares_words;
use crate::market::words;

use super::{Context, Effect, plain};

pub struct Acquisition {
    pub ratio: f64,
    pub cash: f64,
}

impl Effect for Acquisition {
    fn apply(&self, basket: &mut Basket, cx: &Context<'_>) {
        basket.remove(cx.line.key);
        if let Some(buyer) = cx.other_in(basket).filter(|_| !cx.other_follows_root(basket)) {
            basket.set_shares(buyer.key, buyer.shares + cx.line.shares * self.ratio);
        }
    }

    fn describe(&self, basket: &Basket, cx: &Context<'_>) -> Option<String> {
        let ratio = self.ratio;
        let cash = self.cash;
        let other = cx.other_id();
        let buyer = if other.is_empty() { String::new() } else { format!(" by {other}") };
        let paid = [(ratio > 0.0).then(|| format!("{} shares", plain(ratio))), (cash > 0.0).then(|| cx.money(cash))];
        let paid = words::list(paid.into_iter().flatten(), "and");
        let paid = if paid.is_empty() { paid } else { format!(" for {paid} a share") };
        let gained = super::gained_from_root(cx.adjustment, basket).unwrap_or(cx.line.shares * ratio);
        let gain = cx
            .other_in(basket)
            .filter(|_| ratio > 0.0)
            .map(|_| format!("; {other} gains {} index shares", shares_words(gained)));
        Some(cx.with_outcome(&format!("Acquired{buyer}{paid}{}", gain.unwrap_or_default()), basket))
    }
}
