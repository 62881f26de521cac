//! Values that a rule can read besides the snapshot's own columns.

use serde::{Deserialize, Serialize};

use super::Formula;

use crate::market::{Kind, StepId, Unit, field};

pub const MARKET_CAP: &str = field::MARKET_CAP;
pub const FLOAT_CAP: &str = "float_cap";
pub const ISSUER_MARKET_CAP: &str = "issuer_market_cap";
pub const ISSUER_FLOAT_CAP: &str = "issuer_float_cap";
pub const VOLUME_TO_FLOAT: &str = "volume_to_float";
pub const DIVIDEND_YIELD: &str = "dividend_yield";
pub const DIVIDEND_AMOUNT: &str = "dividend_amount";
pub const MONTHS_LISTED: &str = "months_listed";
pub const TRADING_DAYS: &str = "trading_days";
pub const MEMBER: &str = "member";
/// The name of a security's group. As a sort key, groups come in the order that they are listed.
pub const GROUP: &str = "group";
/// What a cap can be `of` even where the snapshot has no such column.
pub const ISSUER: &str = field::ISSUER;

/// A measure that the engine computes.
pub struct BuiltIn {
    pub name: &'static str,
    pub label: &'static str,
    pub kind: Kind,
    /// The columns that it reads besides price, rate and shares.
    pub reads: &'static [&'static str],
}

const fn number(name: &'static str, label: &'static str, unit: Unit, reads: &'static [&'static str]) -> BuiltIn {
    BuiltIn { name, label, kind: Kind::Number(unit), reads }
}

pub const BUILT_IN: &[BuiltIn] = &[
    number(MARKET_CAP, "Market cap", Unit::Usd, &[]),
    number(FLOAT_CAP, "Float cap", Unit::Usd, &[field::FREE_FLOAT_PCT]),
    number(ISSUER_MARKET_CAP, "Company market cap", Unit::Usd, &[]),
    number(ISSUER_FLOAT_CAP, "Company float cap", Unit::Usd, &[field::FREE_FLOAT_PCT]),
    number(VOLUME_TO_FLOAT, "Float traded a day", Unit::Fraction, &["volume_100d", field::FREE_FLOAT_PCT]),
    number(DIVIDEND_YIELD, "Dividend yield", Unit::Fraction, &["indicated_dividend"]),
    number(DIVIDEND_AMOUNT, "Yearly dividends", Unit::Usd, &["indicated_dividend"]),
    number(MONTHS_LISTED, "Time listed", Unit::Months, &[field::FIRST_TRADE_DATE]),
    number(TRADING_DAYS, "Trading record", Unit::Days, &[field::FIRST_TRADE_DATE]),
    BuiltIn { name: MEMBER, label: "Current member", kind: Kind::Flag, reads: &[] },
    BuiltIn { name: GROUP, label: "Group", kind: Kind::Text, reads: &[] },
];

pub fn built_in(name: &str) -> Option<&'static BuiltIn> {
    BUILT_IN.iter().find(|measure| measure.name == name)
}

/// A measure that a methodology defines for itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Measure {
    pub name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub label: String,
    pub formula: Formula,
    /// The population of functions across securities is the securities that passed this step.
    pub among: Option<StepId>,
    /// Each value of this column is a population of its own.
    pub per: Option<String>,
}

/// The type that a column must have for a rule or a formula to read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadAs {
    Number,
    Flag,
}

impl Measure {
    /// Returns the columns and measures that it reads directly.
    pub fn parts(&self) -> Vec<&str> {
        self.reads().map(|(name, _)| name).collect()
    }

    /// Returns the columns and measures that it reads directly, each with the type that it needs. `per` takes any.
    pub(super) fn reads(&self) -> impl Iterator<Item = (&str, Option<ReadAs>)> {
        let numbers = self.formula.numbers().into_iter().map(|name| (name, Some(ReadAs::Number)));
        let flags = self.formula.flags().into_iter().map(|name| (name, Some(ReadAs::Flag)));
        let per = self.per.as_deref().filter(|per| *per != ISSUER);
        numbers.chain(flags).chain(per.map(|name| (name, None)))
    }
}
