//! Numbers and dates as an analyst writes them: "$1.55m", "5,396", "28 Nov 2025".

use chrono::NaiveDate;
use rust_decimal::{Decimal, RoundingStrategy, dec};

use super::{Currency, Kind, Unit, Value, country};

const SCALES: [(Decimal, &str); 4] =
    [(dec!(1_000_000_000_000), "tn"), (dec!(1_000_000_000), "bn"), (dec!(1_000_000), "m"), (dec!(1_000), "k")];

/// The significant digits that a number is shown with, unless more are needed.
const DIGITS: u32 = 3;

fn rounded(number: Decimal, decimals: u32) -> Decimal {
    number.round_dp_with_strategy(decimals, RoundingStrategy::MidpointAwayFromZero)
}

/// Rounds the fraction, and never the whole part, to `digits` significant digits.
fn significant(number: Decimal, digits: u32) -> Decimal {
    let length = number.mantissa().unsigned_abs().checked_ilog10().map_or(0, |log| log + 1);
    rounded(number, (digits + number.scale()).saturating_sub(length)).normalize()
}

/// A number with its thousands grouped and every decimal that it has: "1,234,567.5".
pub fn grouped(number: Decimal) -> String {
    let text = number.abs().to_string();
    let whole = text.find('.').unwrap_or(text.len());
    let mut out = String::from(if number < Decimal::ZERO { "−" } else { "" });
    for (place, digit) in text.char_indices() {
        if place > 0 && place < whole && (whole - place).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out
}

/// A number with exactly this many decimals: "1,234.50".
pub fn fixed(number: Decimal, decimals: u32) -> String {
    let mut number = rounded(number, decimals);
    number.rescale(decimals);
    grouped(number)
}

/// A count with its thousands grouped: "5,396".
pub fn count(count: usize) -> String {
    grouped(count.into())
}

/// A count with its noun: "1 security", "3 securities".
pub fn counted(n: usize, one: &str, many: &str) -> String {
    format!("{} {}", count(n), if n == 1 { one } else { many })
}

/// A weight given in per cent: "6.00%", or "0.0042%" where two decimals would hide it.
pub fn weight(pct: Decimal) -> String {
    let tiny = !pct.is_zero() && pct.abs() < dec!(0.095);
    format!("{}%", fixed(pct, if tiny { 4 } else { 2 }))
}

/// A rank: "1st", "22nd", "1,013th".
pub fn ordinal(n: usize) -> String {
    let suffix = match (n % 10, n % 100) {
        (_, 11..=13) => "th",
        (1, _) => "st",
        (2, _) => "nd",
        (3, _) => "rd",
        _ => "th",
    };
    count(n) + suffix
}

/// A date with its month in letters: "28 Nov 2025".
pub fn date(day: NaiveDate) -> String {
    day.format("%-d %b %Y").to_string()
}

fn compact(number: Decimal, digits: u32) -> String {
    // Rounding comes first, so that 999,999 is "1m" and not "1,000k".
    let size = number.round_sf(digits.min(12)).unwrap_or(number).abs();
    match SCALES.iter().find(|(scale, _)| size >= *scale) {
        Some((scale, suffix)) => grouped(significant(number / scale, digits)) + suffix,
        None => grouped(significant(number, digits.max(4))),
    }
}

fn with_digits(number: Decimal, unit: Unit, digits: u32) -> String {
    let plain = |number: Decimal| grouped(significant(number, digits));
    match unit {
        Unit::Usd if number < Decimal::ZERO => format!("−${}", compact(-number, digits)),
        Unit::Usd => format!("${}", compact(number, digits)),
        Unit::Shares => compact(number, digits),
        Unit::Local => grouped(significant(number, digits + 3)),
        Unit::Percent => plain(number) + "%",
        Unit::Fraction => plain(number.saturating_mul(Decimal::ONE_HUNDRED)) + "%",
        Unit::Days => plain(number) + if number == Decimal::ONE { " day" } else { " days" },
        Unit::Months => plain(number) + if number == Decimal::ONE { " month" } else { " months" },
        Unit::Plain => grouped(significant(number, digits + 1)),
    }
}

/// A number in its unit: "$1.55m", "61.2m", "4.9%".
pub fn number(number: Decimal, unit: Unit) -> String {
    with_digits(number, unit, DIGITS)
}

/// A threshold, with every digit that it has: "$1.6m", "$2.0005m".
pub fn exact(number: Decimal, unit: Unit) -> String {
    with_digits(number, unit, 24)
}

/// A limit in per cent, with every digit that it has: "4.5%".
pub fn percent(pct: Decimal) -> String {
    exact(pct, Unit::Percent)
}

/// Two numbers with as many digits as it takes to tell them apart: never "$2m is below $2m".
pub fn apart(a: Decimal, b: Decimal, unit: Unit) -> (String, String) {
    let written = |digits| (with_digits(a, unit, digits), with_digits(b, unit, digits));
    (DIGITS..=24)
        .map(written)
        .find(|(x, y)| a == b || x != y)
        .unwrap_or_else(|| written(DIGITS))
}

/// A price with its currency: "$107.62", "JPY 1,842".
pub fn price(amount: Decimal, currency: Currency) -> String {
    let amount = if amount.abs() < Decimal::TEN { significant(amount, 4) } else { rounded(amount, 2).normalize() };
    let cents = amount.scale() == 1 || (amount.scale() == 0 && currency == Currency::USD);
    let text = if cents { fixed(amount, 2) } else { grouped(amount) };
    if currency == Currency::USD { format!("${text}") } else { format!("{currency} {text}") }
}

/// A cell as it is shown in a column of this kind. A blank gives an empty string.
pub fn value(value: Value<'_>, kind: Kind) -> String {
    match (value, kind) {
        (Value::Blank, _) => String::new(),
        (Value::Number(n), Kind::Number(unit)) => number(n, unit),
        (Value::Number(n), _) => number(n, Unit::Plain),
        (Value::Text(code), Kind::Country) => country::name(code).to_owned(),
        (Value::Text(items), Kind::List) => items.split(';').map(str::trim).collect::<Vec<_>>().join(", "),
        (Value::Text(text), _) => text.to_owned(),
        (Value::Flag(flag), _) => if flag { "Yes" } else { "No" }.to_owned(),
        (Value::Date(day), _) => date(day),
    }
}

/// The items joined by commas, and by the word `last` before the final one: "a, b and c".
pub fn list<S: AsRef<str>>(items: impl IntoIterator<Item = S>, last: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.as_ref().to_owned()).collect();
    match items.split_last() {
        Some((end, rest)) if !rest.is_empty() => format!("{} {last} {end}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// Each item in words.
pub fn each(items: &[impl std::fmt::Display]) -> Vec<String> {
    items.iter().map(ToString::to_string).collect()
}

/// How many items of a long list are named.
pub const MOST_NAMED: usize = 8;

/// A list of `total` items that names only the first few: "a, b, c and 12 more".
pub fn first_few<T: std::fmt::Display>(items: impl IntoIterator<Item = T>, total: usize) -> String {
    let named = items.into_iter().take(MOST_NAMED).map(|item| item.to_string());
    list(named.chain((total > MOST_NAMED).then(|| format!("{} more", count(total - MOST_NAMED)))), "and")
}

/// A sentence that counts and names the items: "2 members are gone: A and B." None if there are no items.
pub fn named<T: std::fmt::Display>(items: &[T], one: &str, many: &str) -> Option<String> {
    (!items.is_empty()).then(|| format!("{}: {}.", counted(items.len(), one, many), first_few(items, items.len())))
}

/// The plural of a regular noun: "issuers", "countries".
pub fn plural(noun: &str) -> String {
    noun.strip_suffix('y')
        .map_or_else(|| format!("{noun}s"), |stem| format!("{stem}ies"))
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A label for the middle of a sentence: "Float cap" becomes "float cap", and "AI tier" stays.
pub fn in_sentence(label: &str) -> String {
    let mut letters = label.chars();
    if label.chars().nth(1).is_some_and(char::is_uppercase) {
        return label.to_owned();
    }
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

/// A multiplier: "×0.8123", "×0.000012", "×389k".
pub fn factor(factor: f64) -> String {
    match factor {
        ..0.001 => format!("×{factor:.*}", (1.0 - factor.log10().floor()).min(10.0) as usize),
        100.0..1e15 => format!("×{}", compact(super::to_decimal(factor), 3)),
        // A decimal cannot hold every factor that a limit at its edge gives.
        1e15.. => format!("×{factor:.1e}"),
        _ => format!("×{factor:.4}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_too_large_for_a_decimal_is_not_shown_as_zero() {
        assert_eq!([389_000.0, 2.5e40].map(factor), ["×389k", "×2.5e40"]);
    }

    #[test]
    fn amounts_are_short() {
        assert_eq!(number(dec!(1_550_000), Unit::Usd), "$1.55m");
        assert_eq!(number(dec!(999_999), Unit::Usd), "$1m");
        assert_eq!([0.000_012, 0.8123, 389_304.035].map(factor), ["×0.000012", "×0.8123", "×389k"]);
        assert_eq!(number(dec!(0.001), Unit::Fraction), "0.1%");
        assert_eq!(fixed(dec!(-1234.5), 2), "−1,234.50");
        assert_eq!(ordinal(1013), "1,013th");
    }

    #[test]
    fn a_near_miss_never_reads_like_its_limit() {
        assert_eq!(apart(dec!(1_999_999), dec!(2_000_000), Unit::Usd), ("$1.999999m".into(), "$2m".into()));
    }
}
