//! Quick ways out of a decimal, for inner loops.

use rust_decimal::Decimal;

/// The nearest float, exactly so for the up to 15 digits that a cell has.
pub fn to_f64(number: Decimal) -> f64 {
    let digits = i64::try_from(number.mantissa()).map_or_else(|_| number.mantissa() as f64, |digits| digits as f64);
    digits / 10_f64.powi(number.scale() as i32)
}

/// The number as a count of units of its `decimals`th decimal, rounded half up in size.
pub fn fixed_point(number: Decimal, decimals: u32) -> i128 {
    match number.scale().checked_sub(decimals) {
        Some(extra @ 1..) => {
            let unit = 10_i128.pow(extra);
            (number.mantissa() + number.mantissa().signum() * (unit / 2)) / unit
        }
        _ => number.mantissa().saturating_mul(10_i128.pow(decimals - number.scale())),
    }
}
