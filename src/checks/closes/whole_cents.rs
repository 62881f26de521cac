//! Detects dividend-adjusted closes: they are in whole cents only after their last dividend.

use crate::checks::thresholds::whole_cents::{
    CHANCE_CLOSES, FOUR_DECIMALS_CENTS, MAX_SPLIT_FACTOR, MIN_PRICE, RUN_CLOSES, SAMPLED_SECURITIES, SHOWING_PCT,
    SINGLE_PRECISION_FRACTION, UNADJUSTED_CENTS,
};
use crate::market::Prices;

/// Whether enough of an even sample of the securities show a dividend in the decimals of their closes.
pub fn show_dividends(prices: &Prices) -> bool {
    let count = prices.ids.len();
    let sample: Vec<_> = (0..count).step_by(count / SAMPLED_SECURITIES + 1).collect();
    let showing = sample
        .iter()
        .filter(|security| shows_a_dividend(&prices.closes(**security)))
        .count();
    showing > 0 && showing * 100 >= sample.len() * SHOWING_PCT
}

/// Whether `multiple` times a close is a whole number of cents, within the error of storing the close.
fn is_in_cents(close: f64, multiple: f64) -> bool {
    let cents = close * multiple * 100.0;
    let rounding = if multiple > 1.0 { multiple * FOUR_DECIMALS_CENTS } else { UNADJUSTED_CENTS };
    (cents - cents.round()).abs() <= cents * SINGLE_PRECISION_FRACTION + rounding
}

/// Whether a security's closes end in a run of whole cents, after a run that neither is nor comes from whole cents.
fn shows_a_dividend(closes: &[(usize, f64)]) -> bool {
    let latest = closes.iter().rev().take_while(|(_, close)| is_in_cents(*close, 1.0)).count();
    let before = &closes[..closes.len() - latest];
    let Some(before) = before.last_chunk::<RUN_CLOSES>().filter(|_| latest >= RUN_CLOSES) else { return false };
    // Closes that were adjusted for a split are whole cents once multiplied. So are old prices in eighths of a dollar.
    let is_split = |halves: u32| before.iter().all(|(_, close)| is_in_cents(*close, f64::from(halves) / 2.0));
    before.iter().all(|(_, close)| *close >= MIN_PRICE)
        && before.iter().filter(|(_, close)| is_in_cents(*close, 1.0)).count() <= CHANCE_CLOSES
        && !(3..=2 * MAX_SPLIT_FACTOR).any(is_split)
}
