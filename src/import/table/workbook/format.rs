//! What a number format does to the number that it shows.

use foldhash::HashMap;
use rust_decimal::Decimal;

/// The suffix for each count of scaling commas.
const MULTIPLES: [&str; 5] = ["", "k", "m", "bn", "tn"];
const WIDEST_CODE: usize = 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NumberFormat {
    is_percent: bool,
    /// The commas after the format's last digit. Each divides the number shown by 1,000.
    scaling_commas: usize,
    /// The digits of a format of zeros alone, which pads codes such as 005930.
    width: usize,
}

impl NumberFormat {
    pub const PERCENT: Self = Self { is_percent: true, scaling_commas: 0, width: 0 };

    /// The format with this id in a binary workbook: one of the workbook's own `codes`, or else a built-in one.
    pub fn of_id(id: u16, codes: &HashMap<u16, String>) -> Self {
        const BUILT_IN_PERCENT: [u16; 2] = [9, 10];
        let built_in = if BUILT_IN_PERCENT.contains(&id) { Self::PERCENT } else { Self::default() };
        codes.get(&id).map_or(built_in, |code| Self::parse(code))
    }

    /// Reads a format code. Only its first section counts, which is that of positive numbers.
    pub fn parse(code: &str) -> Self {
        let mut format = Self::default();
        let mut follows_digit = false;
        let mut letters = code.chars();
        while let Some(letter) = letters.next() {
            match letter {
                ';' => break,
                // Labels, colours, conditions and padding scale nothing.
                '"' => drop(letters.find(|letter| *letter == '"')),
                '[' => drop(letters.find(|letter| *letter == ']')),
                '\\' | '_' | '*' => drop(letters.next()),
                '%' => format.is_percent = true,
                '0' | '#' | '?' if format.scaling_commas == 0 || follows_digit => format.scaling_commas = 0,
                ',' if follows_digit => format.scaling_commas += 1,
                _ => {}
            }
            follows_digit = matches!(letter, '0' | '#' | '?') || (follows_digit && letter == ',');
        }
        if code.bytes().all(|byte| byte == b'0') {
            format.width = code.len().min(WIDEST_CODE);
        }
        format
    }

    /// The number as text, to Excel's 15 digits. A scaled number gets a suffix such as `m`, so that it keeps its value.
    pub fn show(self, number: f64) -> String {
        let scaled = if self.is_percent { number * 100.0 } else { number };
        let rounded: f64 = format!("{scaled:.14e}").parse().unwrap_or(scaled);
        let in_multiples = || {
            let suffix = MULTIPLES
                .get(self.scaling_commas)
                .filter(|suffix| !suffix.is_empty() && !self.is_percent)?;
            let divisor = Decimal::from(1000_u64.pow(self.scaling_commas as u32));
            Some(format!("{}{suffix}", rounded.to_string().parse::<Decimal>().ok()?.checked_div(divisor)?.normalize()))
        };
        let width = self.width;
        let sign = if self.is_percent { "%" } else { "" };
        in_multiples().unwrap_or_else(|| format!("{rounded:0width$}{sign}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_live_signs_scale_a_number() {
        for (code, number, shown) in [
            ("0.0%", 0.62, "62%"),
            ("0.0_%", 0.62, "0.62"),
            ("0.0\\%", 62.0, "62"),
            ("0.0\" %\"", 62.0, "62"),
            ("[$%-409]0", 62.0, "62"),
            ("#,##0.00", 1234.5, "1234.5"),
            ("#,##0.0,,", 300_000.0, "0.3m"),
            ("#,##0,\" k\";(#,##0,)", 2500.0, "2.5k"),
            ("000000", 5930.0, "005930"),
        ] {
            assert_eq!(NumberFormat::parse(code).show(number), shown, "{code}");
        }
    }
}
