//! Detects dividend-adjusted closes: they are in whole cents only after their last dividend.

use crate::market::Prices;

/// How many securities are sampled.
const SAMPLED: usize = 60;
/// So many closes in a row must be in whole cents, and so many before them must not.
const RUN: usize = 12;
/// Below this, shares trade in parts of a cent.
const LEAST_PRICE: f64 = 5.0;

pub fn show_dividends(prices: &Prices) -> bool {
    let sample: Vec<_> = (0..prices.ids.len()).step_by(prices.ids.len() / SAMPLED + 1).collect();
    let showing = sample
        .iter()
        .filter(|security| shows_a_dividend(&prices.closes(**security)))
        .count();
    showing > 0 && showing * 5 >= sample.len()
}

/// Whether `multiple` times a close is whole cents, within single precision and four decimals.
fn is_in_cents(close: f64, multiple: f64) -> bool {
    let cents = close * multiple * 100.0;
    (cents - cents.round()).abs() <= cents * 1.3e-7 + if multiple > 1.0 { multiple * 0.005 } else { 1e-4 }
}

fn shows_a_dividend(closes: &[(usize, f64)]) -> bool {
    let latest = closes.iter().rev().take_while(|(_, close)| is_in_cents(*close, 1.0)).count();
    let before = &closes[..closes.len() - latest];
    let Some(before) = before.last_chunk::<RUN>().filter(|_| latest >= RUN) else { return false };
    // A split leaves closes that are whole cents once multiplied, as do the fractions of old.
    let is_split = |halves: u32| before.iter().all(|(_, close)| is_in_cents(*close, f64::from(halves) / 2.0));
    before.iter().all(|(_, close)| *close >= LEAST_PRICE)
        && before.iter().filter(|(_, close)| is_in_cents(*close, 1.0)).count() <= 1
        && !(3..=100).any(is_split)
}
