//! Currencies, including those quoted in hundredths.

use rust_decimal::Decimal;

/// The unit that a price is quoted in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Currency {
    /// The ISO code of the major unit, whose exchange rate applies.
    major: [u8; 3],
    in_hundredths: bool,
}

/// The code of each currency that is quoted in hundredths, with the code of its major unit.
const MINOR: [(&str, &[u8; 3]); 3] = [("GBX", b"GBP"), ("ZAC", b"ZAR"), ("ILA", b"ILS")];

impl Currency {
    pub const USD: Self = Self { major: *b"USD", in_hundredths: false };

    /// Reads a three-letter code in any case, except that a small third letter marks a hundredth: `GBp`, `ZAr`, `ILs`.
    pub fn parse(code: &str) -> Option<Self> {
        let code = match code {
            "GBp" => "GBX",
            "ZAr" => "ZAC",
            "ILs" => "ILA",
            _ => code,
        };
        if let Some((_, major)) = MINOR.iter().find(|(minor, _)| minor.eq_ignore_ascii_case(code)) {
            return Some(Self { major: **major, in_hundredths: true });
        }
        let letters: [u8; 3] = code.as_bytes().try_into().ok()?;
        letters
            .iter()
            .all(u8::is_ascii_alphabetic)
            .then(|| Self { major: letters.map(|letter| letter.to_ascii_uppercase()), in_hundredths: false })
    }

    /// The currency whose rate converts this one: pounds for pence.
    #[must_use]
    pub fn major(self) -> Self {
        Self { in_hundredths: false, ..self }
    }

    /// Major units per quoted unit: 0.01 for pence, else 1.
    pub fn scale(self) -> Decimal {
        if self.in_hundredths { Decimal::new(1, 2) } else { Decimal::ONE }
    }

    pub fn code(&self) -> &str {
        match MINOR.iter().find(|(_, major)| self.in_hundredths && **major == self.major) {
            Some((minor, _)) => minor,
            None => std::str::from_utf8(&self.major).unwrap_or_default(),
        }
    }
}

impl std::fmt::Display for Currency {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.code())
    }
}

impl std::str::FromStr for Currency {
    type Err = &'static str;

    /// Reads a code as its major unit, since no index is calculated in pence.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(&text.to_uppercase())
            .map(Self::major)
            .ok_or("expected a three-letter currency code, such as EUR")
    }
}

impl serde::Serialize for Currency {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Currency {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pence_are_not_pounds() {
        let pence = Currency::parse("GBp").unwrap();
        let pounds = Currency::parse("gbp").unwrap();
        assert_eq!((pence.code(), pence.scale()), ("GBX", Decimal::new(1, 2)));
        assert_eq!((pounds.code(), pounds.scale()), ("GBP", Decimal::ONE));
        assert_eq!(pence.major(), pounds);
        assert_eq!(["ZAr", "ILs", "zar"].map(|code| Currency::parse(code).unwrap().to_string()), ["ZAC", "ILA", "ZAR"]);
        assert_eq!(Currency::parse("US$"), None);
    }
}
