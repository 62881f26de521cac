//! Conversions between decimals and floats.

use rust_decimal::Decimal;
use rust_decimal::prelude::FromPrimitive;

/// The nearest decimal, or zero for NaN, an infinity or a number beyond a decimal's range.
pub fn to_decimal(number: f64) -> Decimal {
    Decimal::from_f64(number).unwrap_or_default()
}

/// The number as a float. It is the nearest float if the number has at most 15 digits and 22 decimals.
pub fn to_f64(number: Decimal) -> f64 {
    const POWERS: [f64; 29] = {
        let mut powers = [1.0; 29];
        let mut position = 1;
        while position < powers.len() {
            powers[position] = powers[position - 1] * 10.0;
            position += 1;
        }
        powers
    };
    // Going through the 128-bit mantissa would cost a library call.
    let parts = number.unpack();
    let digits = f64::from(parts.hi) * 2_f64.powi(64) + (u64::from(parts.mid) << 32 | u64::from(parts.lo)) as f64;
    let size = digits / POWERS[parts.scale as usize];
    if parts.negative && digits > 0.0 { -size } else { size }
}

/// The number times ten to the `decimals`, rounded half away from zero: 1.235 at 2 decimals is 124.
pub fn fixed_point(number: Decimal, decimals: u32) -> i128 {
    match number.scale().checked_sub(decimals) {
        Some(extra @ 1..) => {
            let unit = 10_i128.pow(extra);
            (number.mantissa() + number.mantissa().signum() * (unit / 2)) / unit
        }
        _ => number.mantissa().saturating_mul(10_i128.pow(decimals - number.scale())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_becomes_the_float_that_its_digits_parse_to() {
        for text in ["0", "107.62", "-0.116", "0.000000123456789", "36893488147419103232"] {
            assert_eq!(to_f64(text.parse().unwrap()).to_bits(), text.parse::<f64>().unwrap().to_bits(), "{text}");
        }
    }
}
