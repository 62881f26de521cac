//! Splits: `ratio` new shares replace each old one.

use crate::history::basket::Basket;
use crate::market::ActionSource;

use super::{Context, Effect, plain};

pub struct Split {
    pub ratio: f64,
}

impl Effect for Split {
    fn apply(&self, basket: &mut Basket, cx: &Context<'_>) {
        basket.set_shares(cx.line.key, cx.line.shares * self.ratio);
    }

    fn describe(&self, basket: &Basket, cx: &Context<'_>) -> Option<String> {
        let ratio = plain(self.ratio);
        let terms = if cx.feed.action(cx.adjustment.scheduled).source == ActionSource::Snapshots {
            format!("Split of {ratio} for 1 since the last snapshot, on a day that adjusted closes do not show")
        } else if self.ratio < 1.0 {
            format!("Reverse split, 1 for {}", plain(1.0 / self.ratio))
        } else {
            format!("Split, {ratio} for 1")
        };
        Some(cx.with_outcome(&terms, basket))
    }
}
