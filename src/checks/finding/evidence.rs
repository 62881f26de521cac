//! What a check saw, as figures and in words. Evidence holds all that its words need, so it outlives its data.

use std::fmt::{self, Display, Formatter};

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::FindingKind;
use crate::checks::thresholds::snapshot::{SPLIT_HINT_FACTORS, SPLIT_HINT_GAP};
use crate::market::{Currency, Kind, OwnedValue, SecurityId, Unit, field, split, to_decimal, to_f64, words};

/// One thing that a check saw. A split's ratio is new shares for each old one, a price is in the security's own
/// currency, and a rate is in US dollars for one unit of a currency.
#[derive(Clone, Debug, PartialEq)]
pub enum Evidence {
    /// The close and the share count moved by one ratio, and no split is listed.
    MissingSplit { ratio: f64, close: CloseMove, shares_before: f64, shares_after: f64 },
    /// The close moved by a split's ratio, and there is no share count to tell that from a crash.
    PossibleSplit { ratio: f64, close: CloseMove },
    /// One split is listed twice.
    DoubledSplit { ratio: f64 },
    /// The close moved by the inverse of a listed split.
    UpsideDownSplit { listed_ratio: f64, close: CloseMove },
    /// The close moved by a listed split's ratio, but on another day.
    MisdatedSplit { ratio: f64, listed_on: NaiveDate, moves_on: NaiveDate },
    /// The close did not move as a listed split would move it.
    UnseenSplit { listed_ratio: f64, close: CloseMove },
    /// The close moved about a hundredfold.
    UnitChange { close: CloseMove },
    /// The close fell as `child` began to trade.
    SpinOff { child: SecurityId, close: CloseMove },
    /// The close moved far, and was back on the next day.
    PriceSpike { close: CloseMove },
    /// The close moved far, and nothing explains it.
    LargeMove { close: CloseMove, has_same_shares: bool },
    /// The security's prices end as those of `new_id` begin. `close` goes from the old id's last to the new one's
    /// first.
    IdChange { new_id: SecurityId, matched_by: IdMatch, close: CloseMove },
    /// The prices stop, for good or until `resumes`. `is_still_listed` if the next snapshot has the security.
    PricesEnd { last_close: f64, resumes: Option<NaiveDate>, is_still_listed: bool },
    /// The close is the same for this many trading days.
    FrozenPrice { close: f64, days: usize },
    /// The close is zero or negative on this many days; `close` is the first of them.
    PriceNotPositive { close: f64, days: usize },
    /// A regular dividend is a large part of the price.
    LargeDividend { amount: f64, price: f64 },
    /// A snapshot's price is far from that day's close.
    SnapshotPrice { stated: f64, close: f64 },
    /// The rate of `since` is carried for this many calendar days.
    StaleRate { since: NaiveDate, days: i64 },
    /// The rate seems to be quoted the other way round.
    InvertedRate { rate: f64 },
    /// A cell is far from what it held in the previous snapshot.
    CellChanged(CellChange),
    /// Since the previous snapshot the price fell by a split's ratio, and the share count did not rise.
    HalfSplit { ratio: f64, price: CellChange },
    /// Price × shares is far from the market cap that the snapshot states.
    StatedCap { stated_usd: Decimal, computed_usd: Decimal },
    /// A row's rate is far from the currency's `usual` one, which is `None` if no row has a plausible rate.
    OddRate { currency: Currency, rate: Decimal, usual: Option<Decimal> },
    /// The previous snapshot did not have the security.
    NewInSnapshot,
    /// The previous snapshot had the security, and this one does not.
    GoneFromSnapshot,
}

/// A move from one close to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CloseMove {
    pub before: f64,
    pub after: f64,
}

/// A cell in the previous snapshot and in this one.
#[derive(Clone, Debug, PartialEq)]
pub struct CellChange {
    pub column: String,
    /// The type of the column's cells; `None` if this snapshot lacks the column.
    pub kind: Option<Kind>,
    pub was: OwnedValue,
    pub now: OwnedValue,
}

/// What shows that an old id and a new one are the same security, the strongest evidence first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum IdMatch {
    Isin,
    NameAndShares,
    Shares,
    /// A like price alone, which is too little for a proposal.
    Price,
}

impl Evidence {
    /// The check that this evidence is listed under.
    pub fn check(&self) -> FindingKind {
        match self {
            Self::MissingSplit { .. } => FindingKind::MissingSplit,
            Self::PossibleSplit { .. } => FindingKind::PossibleSplit,
            Self::DoubledSplit { .. } => FindingKind::DoubledSplit,
            Self::UpsideDownSplit { .. } => FindingKind::UpsideDownSplit,
            Self::MisdatedSplit { .. } => FindingKind::MisdatedSplit,
            Self::UnseenSplit { .. } => FindingKind::UnseenSplit,
            Self::UnitChange { .. } => FindingKind::UnitChange,
            Self::SpinOff { .. } => FindingKind::SpinOff,
            Self::PriceSpike { .. } => FindingKind::PriceSpike,
            Self::LargeMove { .. } => FindingKind::LargeMove,
            Self::IdChange { .. } => FindingKind::IdChange,
            Self::PricesEnd { .. } => FindingKind::PricesEnd,
            Self::FrozenPrice { .. } => FindingKind::FrozenPrice,
            Self::PriceNotPositive { .. } => FindingKind::PriceNotPositive,
            Self::LargeDividend { .. } => FindingKind::LargeDividend,
            Self::SnapshotPrice { .. } => FindingKind::SnapshotPrice,
            Self::StaleRate { .. } => FindingKind::StaleRate,
            Self::InvertedRate { .. } => FindingKind::InvertedRate,
            Self::CellChanged(change) => change.check(),
            Self::HalfSplit { .. } => FindingKind::HalfSplit,
            Self::StatedCap { .. } => FindingKind::StatedCap,
            Self::OddRate { .. } => FindingKind::OddRate,
            Self::NewInSnapshot => FindingKind::NewInSnapshot,
            Self::GoneFromSnapshot => FindingKind::GoneFromSnapshot,
        }
    }

    /// The second security that the evidence names: a spun-off company, or a new id.
    pub(super) fn other_security(&self) -> Option<&SecurityId> {
        let (Self::SpinOff { child: other, .. } | Self::IdChange { new_id: other, .. }) = self else { return None };
        Some(other)
    }

    /// The evidence in a sentence or two.
    pub fn description(&self) -> String {
        match self {
            Self::MissingSplit { ratio, close, shares_before, shares_after } => format!(
                "The close goes {close} and the share count from {} to {}, as in a {} split.",
                words::number(to_decimal(*shares_before), Unit::Shares),
                words::number(to_decimal(*shares_after), Unit::Shares),
                split::terms(*ratio)
            ),
            Self::PossibleSplit { ratio, close } => format!(
                "The close goes {close}, as in a {} split, but the data has no share count to bear that out.",
                split::terms(*ratio)
            ),
            Self::DoubledSplit { ratio } => {
                format!("Its {} split is listed twice, and is applied once. Remove the repeat.", split::terms(*ratio))
            }
            Self::UpsideDownSplit { listed_ratio, close } => format!(
                "A {} split is listed, but the close goes {close}, as in a {}. A ratio is new shares for each old one.",
                split::terms(*listed_ratio),
                split::terms(listed_ratio.recip())
            ),
            Self::MisdatedSplit { ratio, listed_on, moves_on } => format!(
                "Its {} split is listed on {listed_on}, but the close moves on {moves_on}.",
                split::terms(*ratio)
            ),
            Self::UnseenSplit { listed_ratio, close } => {
                format!("A {} split is listed, but the close goes {close}.", split::terms(*listed_ratio))
            }
            Self::UnitChange { close } => {
                format!("The close goes {close}, about a hundredfold. Has its unit changed, as pence to pounds?")
            }
            Self::SpinOff { child, close } => format!(
                "The close goes {close} as {child} starts trading. If that is a spin-off, add it with its terms."
            ),
            Self::PriceSpike { close } => {
                format!("The close goes {close}, and is back the next day. Is it a wrong price?")
            }
            Self::LargeMove { close, has_same_shares: true } => format!(
                "The close goes {close} on an unchanged share count, so it is no split. It is real, or an action is \
                 missing."
            ),
            Self::LargeMove { close, .. } => format!("The close goes {close} with no action to explain it."),
            Self::IdChange { new_id, matched_by, close } => format!(
                "Its prices end at {}, and those of {new_id} begin at {}, {}.",
                money(close.before),
                money(close.after),
                matched_by.words()
            ),
            Self::PricesEnd { last_close, resumes: Some(day), .. } => {
                format!("It has no price from this day until {day}, so its last of {} is carried.", money(*last_close))
            }
            Self::PricesEnd { last_close, is_still_listed, .. } => {
                let why = if *is_still_listed {
                    "It is still listed later, so prices are missing"
                } else {
                    "It seems to have left"
                };
                format!("Its prices end, and its last of {} is carried. {why}.", money(*last_close))
            }
            Self::FrozenPrice { close, days } => format!(
                "Its close stays at {} for {} days while others move. Has it stopped trading?",
                money(*close),
                words::count(*days)
            ),
            Self::PriceNotPositive { close, days } => format!(
                "A close of {close} is taken as missing, on {}, and the last price is carried.",
                words::counted(*days, "day", "days")
            ),
            Self::LargeDividend { amount, price } => format!(
                "A regular dividend of {} is over a quarter of the price, {}. Is its unit right?",
                money(*amount),
                money(*price)
            ),
            Self::SnapshotPrice { stated, close } => {
                format!("The snapshot prices it at {}, but that day's close is {}.", money(*stated), money(*close))
            }
            Self::StaleRate { since, days } => format!(
                "The rate of {since} is carried until it is {} days old. Add later rates to fx.csv.",
                words::count(*days as usize)
            ),
            Self::InvertedRate { rate } => {
                format!("A rate of {} seems to be units per dollar. It must be dollars per unit.", money(*rate))
            }
            Self::CellChanged(change) => change.description(),
            Self::HalfSplit { ratio, price } => format!(
                "Price went {price} on the same share count. If that is a {} split, the shares are out of date.",
                split::terms(*ratio)
            ),
            Self::StatedCap { stated_usd, computed_usd } => format!(
                "Price × shares is {}, but its market cap is given as {}.",
                words::number(*computed_usd, Unit::Usd),
                words::number(*stated_usd, Unit::Usd)
            ),
            Self::OddRate { currency, rate, usual: Some(usual) } => {
                format!("Its usd_rate is {}, where others in {currency} have {}.", rate.normalize(), usual.normalize())
            }
            Self::OddRate { currency, rate, usual: None } => {
                format!("Its usd_rate of {} is far from any that {currency} has had.", rate.normalize())
            }
            Self::NewInSnapshot => "It was not in the last snapshot.".into(),
            Self::GoneFromSnapshot => "It was there last time, and is not in this snapshot.".into(),
        }
    }
}

/// A price, a dividend or a rate in words, to six significant figures.
fn money(number: f64) -> String {
    words::number(to_decimal(number).round_sf(6).unwrap_or_default(), Unit::Local)
}

/// Reads like "from 100 to 50 (−50%)".
impl Display for CloseMove {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let pct = words::fixed(to_decimal((self.after / self.before - 1.0) * 100.0), 0);
        let sign = if self.after > self.before { "+" } else { "" };
        write!(f, "from {} to {} ({sign}{pct}%)", money(self.before), money(self.after))
    }
}

impl IdMatch {
    fn words(self) -> &'static str {
        match self {
            Self::Isin => "with the same ISIN",
            Self::NameAndShares => "with a like name and share count",
            Self::Shares => "with the same share count",
            Self::Price => "but nothing else shows that they are one",
        }
    }
}

impl CellChange {
    fn check(&self) -> FindingKind {
        match self.column.as_str() {
            field::SHARES => FindingKind::SharesJump,
            field::PRICE => FindingKind::PriceJump,
            field::FREE_FLOAT_PCT => FindingKind::FloatJump,
            field::CURRENCY => FindingKind::CurrencyChange,
            _ if matches!(self.was, OwnedValue::Number(_)) => FindingKind::ValueJump,
            _ => FindingKind::Reclassified,
        }
    }

    /// The new share count or price over the old one; `None` for any other column, and for a blank.
    fn growth(&self) -> Option<f64> {
        let OwnedValue::Number(was) = self.was else { return None };
        let OwnedValue::Number(now) = self.now else { return None };
        (self.column == field::SHARES || self.column == field::PRICE).then(|| to_f64(now) / to_f64(was))
    }

    fn description(&self) -> String {
        let growth = self.growth();
        let size = growth.map(|growth| format!(" ({})", growth_words(growth)));
        let hint = growth
            .filter(|_| self.column == field::SHARES)
            .and_then(|growth| split::nearest_usual(growth, SPLIT_HINT_GAP))
            .filter(|ratio| SPLIT_HINT_FACTORS.contains(ratio))
            .map(|ratio| {
                format!(" A {} split would do that, but the price does not bear it out.", split::terms(ratio))
            });
        format!("{} went {self}{}.{}", field::label(&self.column), size.unwrap_or_default(), hint.unwrap_or_default())
    }
}

/// Reads like "from 80% to blank".
impl Display for CellChange {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let cell = |value: &OwnedValue| match self.kind {
            Some(kind) if *value != OwnedValue::Blank => words::value(value.as_value(), kind),
            Some(_) | None => "blank".to_owned(),
        };
        write!(f, "from {} to {}", cell(&self.was), cell(&self.now))
    }
}

/// A new value over an old one, in words: "100 times", "+35%", "−20%" or "÷100".
fn growth_words(growth: f64) -> String {
    let number = |number: f64| words::number(to_decimal(number).round_sf(2).unwrap_or_default(), Unit::Plain);
    match growth {
        2.0.. => format!("{} times", number(growth)),
        1.0.. => format!("+{}%", number(100.0 * (growth - 1.0))),
        0.2.. => format!("−{}%", number(100.0 * (1.0 - growth))),
        _ => format!("÷{}", number(growth.recip().min(1e12))),
    }
}
