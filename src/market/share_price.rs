//! The price of one share, with its currency in its type.

use rust_decimal::Decimal;

/// US dollars a share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UsdPrice(pub Decimal);

/// A price as a file gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SharePrice {
    Usd(UsdPrice),
    /// In the units that the security is quoted in, which only a universe can convert.
    Local(Decimal),
}

impl SharePrice {
    pub fn usd(self) -> Option<UsdPrice> {
        if let Self::Usd(price) = self { Some(price) } else { None }
    }

    /// The price once each share has become `factor` shares.
    pub fn after_split(self, factor: Decimal) -> Option<Self> {
        Some(match self {
            Self::Usd(UsdPrice(price)) => Self::Usd(UsdPrice(price.checked_div(factor)?)),
            Self::Local(price) => Self::Local(price.checked_div(factor)?),
        })
    }
}
