//! An exact number in a methodology file.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::market::LARGEST_NUMBER;

/// A decimal written as a TOML number: `0.1` is exactly one tenth.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Num(pub Decimal);

impl Serialize for Num {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let float = self.0.to_string().parse::<f64>().unwrap_or_default();
        match self.0.to_i64() {
            Some(whole) if self.0.is_integer() => serializer.serialize_i64(whole),
            _ if float.to_string().parse() == Ok(self.0) => serializer.serialize_f64(float),
            // More digits than a TOML float holds.
            _ => serializer.serialize_str(&self.0.to_string()),
        }
    }
}

impl<'de> Deserialize<'de> for Num {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NumVisitor)
    }
}

struct NumVisitor;

impl de::Visitor<'_> for NumVisitor {
    type Value = Num;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a number such as 2_000_000 or 4.5, up to 10^20")
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Num, E> {
        Ok(Num(number.into()))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Num, E> {
        Ok(Num(number.into()))
    }

    /// A float prints as the shortest digits that give it back, which are those that were typed.
    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Num, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Num, E> {
        let number = text.parse::<Decimal>().ok().filter(|number| number.abs() <= LARGEST_NUMBER);
        number
            .map(Num)
            .ok_or_else(|| E::invalid_value(de::Unexpected::Other(text), &self))
    }
}
