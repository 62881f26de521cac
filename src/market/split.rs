//! The ratios that companies split their shares by.

use rust_decimal::Decimal;

use super::{Quote, to_decimal, to_f64};

/// The usual splits, as (new shares, old shares). The first is the smallest that can be told from a day's price move.
const TERMS: [(u32, u32); 31] = [
    (5, 4),
    (4, 3),
    (3, 2),
    (5, 3),
    (2, 1),
    (5, 2),
    (3, 1),
    (4, 1),
    (5, 1),
    (6, 1),
    (7, 1),
    (8, 1),
    (9, 1),
    (10, 1),
    (12, 1),
    (15, 1),
    (16, 1),
    (20, 1),
    (25, 1),
    (30, 1),
    (35, 1),
    (40, 1),
    (50, 1),
    (60, 1),
    (75, 1),
    (80, 1),
    (100, 1),
    (150, 1),
    (200, 1),
    (250, 1),
    (1000, 1),
];

/// A split with a smaller ratio than this cannot be told from a day's price move.
pub const SMALLEST_VISIBLE: f64 = 1.2;

/// How far apart two positive numbers are: 0.01 is about 1%, whichever is the larger.
pub fn gap(a: f64, b: f64) -> f64 {
    (a / b).ln().abs()
}

pub fn is_visible(ratio: f64) -> bool {
    gap(ratio, 1.0) >= SMALLEST_VISIBLE.ln()
}

/// Every usual ratio, forward and reverse.
pub fn usual_ratios() -> impl Iterator<Item = f64> {
    TERMS
        .into_iter()
        .flat_map(|(new, old)| [f64::from(new) / f64::from(old), f64::from(old) / f64::from(new)])
}

/// The usual ratio nearest to `ratio`, if its [`gap`] is within `tolerance`.
pub fn nearest_usual(ratio: f64, tolerance: f64) -> Option<f64> {
    let nearest = usual_ratios().min_by(|a, b| gap(*a, ratio).total_cmp(&gap(*b, ratio)));
    nearest.filter(|usual| gap(*usual, ratio) <= tolerance)
}

/// The split that two quotes show: the share count moved by about a usual ratio, and the price by about its inverse.
pub fn between(then: Quote, now: Quote) -> Option<Decimal> {
    // A quarter's buybacks move a share count by a few per cent.
    const SHARES_TOLERANCE: f64 = 0.04;
    if then.shares == now.shares {
        return None;
    }
    let ratio = nearest_usual(to_f64(now.shares) / to_f64(then.shares), SHARES_TOLERANCE)?;
    // A large buyback in a rising market looks like 4-for-5, which no company does.
    let ratio = Some(ratio).filter(|ratio| !(0.51..1.0).contains(ratio))?;
    let fall = to_f64(then.price.0) / to_f64(now.price.0);
    // The new price must be nearer to the split-adjusted price than to the old price, and within a factor of 2 of it.
    (gap(fall, ratio) < gap(fall, 1.0).min(2.0_f64.ln())).then(|| to_decimal(ratio))
}

/// A split's ratio in words: "3-for-2", "1-for-10", or "1.324-for-1" if no small whole numbers give it.
pub fn terms(ratio: f64) -> String {
    let is_whole = |number: f64| (number - number.round()).abs() < 1e-6 * number;
    let (large, is_reverse) = if ratio < 1.0 { (ratio.recip(), true) } else { (ratio, false) };
    let small = (1..=10).map(f64::from).find(|small| is_whole(large * small)).unwrap_or(1.0);
    let large = (large * small * 1000.0).round() / 1000.0;
    if is_reverse { format!("{small}-for-{large}") } else { format!("{large}-for-{small}") }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::UsdPrice;

    #[test]
    fn a_ratio_is_said_in_whole_shares() {
        let said = [1.5, 0.1, 20.0, 2.0 / 3.0, 1.3241].map(terms);
        assert_eq!(said, ["3-for-2", "1-for-10", "20-for-1", "2-for-3", "1.324-for-1"]);
        let quote = |price: u32, shares: u32| Quote { price: UsdPrice(price.into()), shares: shares.into() };
        let shown =
            [quote(11, 990), quote(95, 1000), quote(10, 100), quote(120, 81)].map(|now| between(quote(100, 100), now));
        assert_eq!(shown, [Some(Decimal::TEN), None, None, None]);
        assert_eq!([nearest_usual(19.6, 0.03), nearest_usual(1.8, 0.03)], [Some(20.0), None]);
    }
}
