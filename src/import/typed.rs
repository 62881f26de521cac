//! A number that a user types into a rule.

use rust_decimal::Decimal;

use super::DecimalMark;
use super::cell::number::NumberText;
use crate::market::Unit;

/// The text is not a number in this unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("Type {}.", example(*.0))]
pub struct InvalidNumber(Unit);

fn example(unit: Unit) -> &'static str {
    match unit {
        Unit::Usd => "an amount in US dollars, such as 2.5m or $300m",
        Unit::Percent | Unit::Fraction => "a percentage, such as 4.5%",
        Unit::Days => "a number of days",
        Unit::Months => "a number of months",
        Unit::Local | Unit::Shares | Unit::Plain => "a number, such as 50, 0.5 or 2.5m",
    }
}

/// Reads `2.5m`, `$300m`, `4.5%` or `10 days`. A sign of another unit is refused, never ignored.
pub fn read_typed(text: &str, unit: Unit) -> Result<Decimal, InvalidNumber> {
    let noun = match unit {
        Unit::Days => "day",
        Unit::Months => "month",
        _ => "",
    };
    let text = text.trim();
    let bare = text
        .trim_end_matches('s')
        .strip_suffix(noun)
        .filter(|_| !noun.is_empty())
        .unwrap_or(text);
    let fits = |written: &NumberText<'_>| match unit {
        Unit::Usd => !written.percent && written.currency.is_none_or(|code| code == "USD"),
        _ if written.currency.is_some() => false,
        Unit::Percent | Unit::Fraction => written.percent || !written.has_own_unit,
        Unit::Days | Unit::Months => !written.has_own_unit,
        Unit::Local | Unit::Shares | Unit::Plain => !written.percent,
    };
    // A fraction is shown as a percentage, and so is typed as one.
    let power = if unit == Unit::Fraction { -2 } else { 0 };
    let number = NumberText::new(bare.trim())
        .filter(fits)
        .and_then(|written| written.value(DecimalMark::Point, power));
    number.map(|number| number.normalize()).ok_or(InvalidNumber(unit))
}

#[cfg(test)]
mod tests {
    use rust_decimal::dec;

    use super::*;
    use crate::market::words;

    #[test]
    fn what_is_shown_is_read_back() {
        use Unit::{Days, Fraction, Local, Months, Percent, Plain, Shares, Usd};
        for unit in [Usd, Local, Shares, Percent, Fraction, Days, Months, Plain] {
            for number in [dec!(0), dec!(1), dec!(0.001), dec!(-4.49), dec!(20_000), dec!(2_000_500)] {
                assert_eq!(read_typed(&words::exact(number, unit), unit), Ok(number), "{unit:?}");
            }
        }
    }

    #[test]
    fn another_unit_is_refused() {
        assert_eq!(read_typed("2.5m", Unit::Usd), Ok(dec!(2_500_000)));
        for (text, unit) in
            [("€2m", Unit::Usd), ("5%", Unit::Usd), ("2,5m", Unit::Usd), ("2m", Unit::Percent), ("3m", Unit::Months)]
        {
            assert!(read_typed(text, unit).is_err(), "{text}");
        }
    }
}
