//! Numbers as people write them: `1.234,5`, `$1,234`, `(12)`, `64.8%`, `1.2bn`, `8.95E+11`.

use rust_decimal::Decimal;

use crate::import::DecimalMark;
use crate::market::{LARGEST_NUMBER, to_f64};

const MINUS: [char; 3] = ['-', '−', '–'];
const GROUP_MARKS: [char; 8] = [',', '.', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
const CURRENCY_SIGNS: [(&str, &str); 12] = [
    ("$", "USD"),
    ("US$", "USD"),
    ("€", "EUR"),
    ("£", "GBP"),
    ("¥", "JPY"),
    ("₹", "INR"),
    ("₩", "KRW"),
    ("C$", "CAD"),
    ("CA$", "CAD"),
    ("A$", "AUD"),
    ("HK$", "HKD"),
    ("R$", "BRL"),
];
const CURRENCY_CODES: [&str; 16] =
    ["USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "HKD", "CNY", "INR", "KRW", "TWD", "SEK", "NOK", "DKK", "MXN"];
/// A decimal holds this many digits.
const MOST_DIGITS: u32 = 28;

/// The power of ten that a word such as `bn` stands for.
pub fn magnitude(word: &str) -> Option<i32> {
    Some(match word.trim_end_matches('.').to_ascii_lowercase().as_str() {
        "k" | "thousand" | "thousands" | "tsd" => 3,
        "m" | "mn" | "mm" | "mln" | "mil" | "mio" | "million" | "millions" => 6,
        "b" | "bn" | "bln" | "mrd" | "billion" | "billions" => 9,
        "t" | "tn" | "trn" | "trillion" | "trillions" => 12,
        _ => return None,
    })
}

/// What a number says about the file's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkEvidence {
    Nothing,
    For(DecimalMark),
    /// `1,234` is a thousand times larger one way than the other.
    Ambiguous,
}

/// A number taken apart, whose value awaits the decimal mark.
#[derive(Clone, Copy, Debug, Default)]
pub struct NumberText<'a> {
    pub digits: &'a str,
    negative: bool,
    power: i32,
    /// Whether the number has `%` or a word such as `bn`, so that its column's unit does not apply.
    pub has_own_unit: bool,
    pub percent: bool,
    /// The code that its currency sign stands for.
    pub currency: Option<&'static str>,
}

impl<'a> NumberText<'a> {
    pub fn new(text: &'a str) -> Option<Self> {
        let mut start = text.bytes().position(|byte| byte.is_ascii_digit())?;
        let end = text.bytes().rposition(|byte| byte.is_ascii_digit())? + 1;
        if text[..start].ends_with(['.', ',']) {
            start -= 1;
        }
        let (digits, power) = match text[start..end].split_once(['e', 'E']) {
            Some((digits, exponent)) => (digits, i32::from(exponent.parse::<i8>().ok()?)),
            None => (&text[start..end], 0),
        };
        let written = Self { digits, power, ..Self::default() };
        match (&text[..start], &text[end..]) {
            ("", "" | ".") => Some(written),
            ("-", "") => Some(Self { negative: true, ..written }),
            (head, tail) => written.between(head, tail),
        }
    }

    /// Reads the signs and units on either side of the digits.
    fn between(mut self, head: &str, tail: &str) -> Option<Self> {
        let count = |marks: &[char]| head.matches(marks).count() + tail.matches(marks).count();
        let open = head.matches('(').count();
        let minus = count(&MINUS);
        if open != tail.matches(')').count() || count(&['(', ')']) != 2 * open || open + minus + count(&['+']) > 1 {
            return None;
        }
        self.negative = open + minus == 1;
        let is_sign = |c: char| c.is_whitespace() || MINUS.contains(&c) || matches!(c, '(' | ')' | '+');
        for word in head.split(is_sign).filter(|word| !word.is_empty()) {
            self.take_currency(word)?;
        }
        for word in tail.split(is_sign).filter(|word| !word.is_empty()) {
            match magnitude(word) {
                Some(power) if !self.has_own_unit => {
                    self.power += power;
                    self.has_own_unit = true;
                }
                None if word == "%" && !self.has_own_unit => {
                    self.percent = true;
                    self.has_own_unit = true;
                }
                _ => self.take_currency(word)?,
            }
        }
        Some(self)
    }

    fn take_currency(&mut self, word: &str) -> Option<()> {
        let by_sign = CURRENCY_SIGNS.iter().find(|(sign, _)| *sign == word).map(|(_, code)| *code);
        let code = by_sign.or_else(|| CURRENCY_CODES.into_iter().find(|code| *code == word))?;
        self.currency.replace(code).is_none().then_some(())
    }

    pub fn evidence(&self) -> MarkEvidence {
        if !self.digits.contains(['.', ',']) {
            return MarkEvidence::Nothing;
        }
        match (self.split(DecimalMark::Point).is_some(), self.split(DecimalMark::Comma).is_some()) {
            (true, true) => MarkEvidence::Ambiguous,
            (true, false) => MarkEvidence::For(DecimalMark::Point),
            (false, true) => MarkEvidence::For(DecimalMark::Comma),
            (false, false) => MarkEvidence::Nothing,
        }
    }

    /// The whole part and the fraction, if the digits are well formed with this mark.
    fn split(&self, mark: DecimalMark) -> Option<(&'a str, &'a str)> {
        let mark = if mark == DecimalMark::Point { '.' } else { ',' };
        let (whole, fraction) = self.digits.split_once(mark).unwrap_or((self.digits, ""));
        let has_digits = !whole.is_empty() || !fraction.is_empty();
        (has_digits && all_digits(fraction) && (all_digits(whole) || is_grouped(whole))).then_some((whole, fraction))
    }

    /// The value times ten to the `power`, unless it is malformed or beyond the largest number.
    pub fn value(&self, mark: DecimalMark, power: i32) -> Option<Decimal> {
        let (whole, fraction) = self.split(mark)?;
        let digit = |byte: u8| i128::from(byte - b'0');
        let mut whole = whole.bytes().filter(u8::is_ascii_digit);
        let full = 10_i128.pow(MOST_DIGITS - 1);
        let mut mantissa = whole.try_fold(0, |sum, byte| (sum < full).then(|| sum * 10 + digit(byte)))?;
        let mut scale = -self.power - power;
        for byte in fraction.bytes().take(2 * MOST_DIGITS as usize) {
            if mantissa < full {
                mantissa = mantissa * 10 + digit(byte);
                scale += 1;
            }
        }
        if scale < 0 {
            mantissa = mantissa.checked_mul(10_i128.checked_pow(scale.unsigned_abs())?)?;
            scale = 0;
        }
        while scale > MOST_DIGITS as i32 {
            mantissa /= 10;
            scale -= 1;
        }
        let signed = if self.negative { -mantissa } else { mantissa };
        let number = Decimal::try_from_i128_with_scale(signed, scale as u32).ok()?;
        (mantissa <= LARGEST_NUMBER.mantissa() || number.abs() <= LARGEST_NUMBER).then_some(number)
    }
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether digits are grouped in threes or, as in India, in twos before the last three.
fn is_grouped(whole: &str) -> bool {
    let Some(mark) = whole.chars().find(|c| GROUP_MARKS.contains(c)) else { return false };
    let mut groups = whole.split(mark);
    let Some(first) = groups.next() else { return false };
    let Some(last) = groups.next_back() else { return false };
    let all_of = |size: usize| first.len() <= size && groups.clone().all(|group| group.len() == size);
    last.len() == 3
        && !first.is_empty()
        && !first.starts_with('0')
        && (all_of(3) || all_of(2))
        && whole.split(mark).all(all_digits)
}

/// The digits at the start of `bytes`, with at most one `mark` among them: as a whole number, its count of
/// decimals, and how many bytes it took. None without a digit, or with more than a float holds exactly.
#[inline]
pub fn leading_digits(bytes: &[u8], mark: u8) -> Option<(u64, usize, usize)> {
    let mut digits = 0_u64;
    let mut length = 0;
    let mut run = |length: &mut usize| {
        while let Some(digit @ 0..10) = bytes.get(*length).map(|byte| byte.wrapping_sub(b'0')) {
            digits = digits.wrapping_mul(10).wrapping_add(digit.into());
            *length += 1;
        }
    };
    run(&mut length);
    let whole = length;
    if bytes.get(length) == Some(&mark) {
        length += 1;
        run(&mut length);
    }
    let decimals = (length - whole).saturating_sub(1);
    (whole > 0 && whole + decimals <= f64::DIGITS as usize).then_some((digits, decimals, length))
}

/// New shares per old, from terms such as `4:1`, `3/2` or `1-for-10`.
pub fn ratio(text: &str) -> Option<Decimal> {
    let lower = text.to_lowercase();
    // A spreadsheet takes 4:1 for a time, and saves it as 04:01:00.
    let lower = lower.strip_suffix(":00").filter(|rest| rest.contains(':')).unwrap_or(&lower);
    let (new, old) = ["for", ":", "/"].iter().find_map(|joint| lower.split_once(joint))?;
    let shares = |side: &str| side.trim_matches([' ', '-']).parse::<Decimal>().ok();
    shares(new)?.checked_div(shares(old)?).filter(|ratio| *ratio <= LARGEST_NUMBER)
}

/// The nearest `f64`: the very one that parsing the same digits gives.
pub fn float(number: Decimal) -> f64 {
    // Both terms are exact up to here, so the one division rounds correctly.
    if number.mantissa().unsigned_abs() < 1 << f64::MANTISSA_DIGITS && number.scale() <= 22 {
        return to_f64(number);
    }
    number.to_string().parse().unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    fn read(text: &str, mark: DecimalMark) -> Option<String> {
        Some(NumberText::new(text)?.value(mark, 0)?.normalize().to_string())
    }

    #[test]
    fn every_usual_spelling_has_its_value() {
        let spellings = [
            ("1,234,567.5", Point, "1234567.5"),
            ("1.234.567,5", Comma, "1234567.5"),
            ("1\u{202f}234,5 €", Comma, "1234.5"),
            ("CHF 1'234.50", Point, "1234.5"),
            ("12,34,567", Point, "1234567"),
            ("($1,234)", Point, "-1234"),
            ("-$.5", Point, "-0.5"),
            ("12.5-", Point, "-12.5"),
            ("−3", Point, "-3"),
            ("64.8 %", Point, "64.8"),
            ("$1.2bn", Point, "1200000000"),
            ("1,5 Mio. €", Comma, "1500000"),
            ("8.95E+11", Point, "895000000000"),
            ("1,5e-3", Comma, "0.0015"),
        ];
        for (text, mark, value) in spellings {
            assert_eq!(read(text, mark).as_deref(), Some(value), "{text}");
        }
    }

    #[test]
    fn junk_is_never_a_number() {
        for junk in ["$", "12..5", "1,23", "12,345,67", "--5", "(5", "5 apples", "1-2", "<5", "1e30", "1 2", "5m%"] {
            assert_eq!(read(junk, Point), None, "{junk}");
        }
    }

    #[test]
    fn only_a_lone_group_of_three_is_ambiguous() {
        let evidence =
            ["1,234", "0,234", "1234.567", "1.234.567", "12"].map(|n| NumberText::new(n).unwrap().evidence());
        let point = MarkEvidence::For(Point);
        let comma = MarkEvidence::For(Comma);
        assert_eq!(evidence, [MarkEvidence::Ambiguous, comma, point, comma, MarkEvidence::Nothing]);
    }
}
