//! Every change of basket or divisor, with its cause and its arithmetic.

use chrono::NaiveDate;

use super::basket::{Adjustment, Basket, Line};
use super::feed::Feed;
use crate::market::{ActionKind, ActionSource, Unit, to_decimal, words};

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub date: NaiveDate,
    pub moment: Moment,
    /// None where the whole basket changes.
    pub id: Option<String>,
    pub cause: Cause,
    /// What it did, in a sentence or two.
    pub what: String,
    pub change: DivisorChange,
    /// The index points gained by it: zero but for a member that leaves at a price of its own.
    pub points: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Moment {
    /// Before the day's trading, at the last close's prices.
    Open,
    /// After the day's level is struck.
    Close,
}

impl Moment {
    pub fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Close => "close",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A basket of a holdings file.
    Holdings,
    Reconstitution,
    Rebalance,
    /// One security that the new basket just before this event brought in.
    Addition,
    /// One that it left out.
    Deletion,
    /// The cure of a breach of the daily check.
    DailyCap,
    FastTrack,
    /// A corporate action, by its word in the `type` column.
    Action(&'static str),
}

impl Cause {
    /// The word in the `type` column.
    pub fn name(self) -> &'static str {
        match self {
            Self::Holdings => "holdings",
            Self::Reconstitution => "reconstitution",
            Self::Rebalance => "rebalance",
            Self::Addition => "addition",
            Self::Deletion => "deletion",
            Self::DailyCap => "daily_cap",
            Self::FastTrack => "fast_track",
            Self::Action(name) => name,
        }
    }

    /// "Special dividend".
    pub fn label(self) -> String {
        words::capitalised(&self.name().replace("spin_off", "spin-off").replace('_', " "))
    }
}

/// The basket's value in US dollars, and the divisor, on either side of an event.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DivisorChange {
    pub value_before: f64,
    pub value_after: f64,
    /// Zero where the index was empty or had not begun.
    pub divisor_before: f64,
    pub divisor_after: f64,
}

impl DivisorChange {
    /// No change, at this value and divisor.
    pub(super) fn none(value: f64, divisor: f64) -> Self {
        Self { value_before: value, value_after: value, divisor_before: divisor, divisor_after: divisor }
    }

    pub fn moves_divisor(&self) -> bool {
        self.divisor_before.to_bits() != self.divisor_after.to_bits()
    }

    /// The sum, written out: "divisor 300.000000 × $291,000.00 / $300,000.00 = 291.000000".
    pub fn arithmetic(&self) -> String {
        let usd = |value| format!("${}", words::fixed(to_decimal(value), 2));
        let [before, after] =
            [self.divisor_before, self.divisor_after].map(|divisor| words::fixed(to_decimal(divisor), 6));
        if !self.moves_divisor() {
            format!("The divisor stays {before}.")
        } else if self.divisor_after <= 0.0 {
            "The index is empty and keeps its level.".to_owned()
        } else if self.divisor_before <= 0.0 {
            let level = words::fixed(to_decimal(self.value_after / self.divisor_after), 2);
            format!("Divisor = value {} / level {level} = {after}.", usd(self.value_after))
        } else {
            let (new, old) = (usd(self.value_after), usd(self.value_before));
            format!("Divisor = {before} × value after {new} / value before {old} = {after}.")
        }
    }
}

pub fn shares_words(shares: f64) -> String {
    words::grouped(to_decimal(shares).round_dp(if shares < 1000.0 { 4 } else { 0 }).normalize())
}

/// What an action did to the member that was `old`; None where it did nothing.
pub fn action_words(feed: &Feed, adjustment: Adjustment, old: &Line, basket: &Basket) -> Option<String> {
    let Adjustment { due, before, after, .. } = adjustment;
    let money = |amount| words::price(to_decimal(amount).round_dp(4), old.profile.currency);
    let plain = |ratio| words::number(to_decimal(ratio), Unit::Plain);
    let other = due.other.map_or("", |key| feed.id(key));
    let other_is_member = due.other.is_some_and(|key| basket.holds(key));
    let terms = match *feed.kind(due) {
        ActionKind::Split { ratio } if feed.action(due).source == ActionSource::Snapshots => {
            format!(
                "Split of {} for 1 since the last snapshot, on a day that adjusted closes do not show",
                plain(ratio)
            )
        }
        ActionKind::Split { ratio } if ratio < 1.0 => format!("Reverse split, 1 for {}", plain(1.0 / ratio)),
        ActionKind::Split { ratio } => format!("Split, {} for 1", plain(ratio)),
        ActionKind::StockDividend { ratio } => format!("Stock dividend of {} a share", plain(ratio)),
        ActionKind::SpecialDividend { amount } => format!("Special dividend of {}", money(amount)),
        ActionKind::Rights { ratio, price } if price < before => {
            format!("Rights to {} new shares a share at {}", plain(ratio), money(price))
        }
        ActionKind::SpinOff { ratio, price, .. } => {
            let fate = if other_is_member { "which joins" } else { "which is not added" };
            format!("Spin-off of {} a share of {other} at {}, {fate}", plain(ratio), money(price))
        }
        ActionKind::Acquisition { ratio, cash, .. } => {
            let buyer = if other.is_empty() { String::new() } else { format!(" by {other}") };
            let paid = [(ratio > 0.0).then(|| format!("{} shares", plain(ratio))), (cash > 0.0).then(|| money(cash))];
            let paid = words::list(paid.into_iter().flatten(), "and");
            let paid = if paid.is_empty() { paid } else { format!(" for {paid} a share") };
            let gain = format!(
                "; {other} gains {} index shares",
                shares_words(gained(adjustment, basket).unwrap_or(old.shares * ratio))
            );
            format!("Acquired{buyer}{paid}{}", if other_is_member && ratio > 0.0 { &gain } else { "" })
        }
        ActionKind::Delisting { .. } => "Delisted".to_owned(),
        ActionKind::IdChange { ratio, .. } => {
            return Some(format!("Becomes {other}, with {} index shares.", shares_words(old.shares * ratio)));
        }
        ActionKind::ParentDeletion { .. } if !basket.holds(due.key) => "Deleted from the parent index".to_owned(),
        _ => return None,
    };
    let Some(new) = basket.get(due.key) else { return Some(format!("{terms}. Leaves at {}.", money(before))) };
    let (was, is) = (shares_words(old.shares), shares_words(new.shares));
    let shares = if was == is { String::new() } else { format!(", index shares {was} to {is}") };
    Some(format!("{terms}. Price {} to {}{shares}.", money(before), money(after)))
}

/// The index shares that the other company gained by following the first index of its family.
fn gained(adjustment: Adjustment, basket: &Basket) -> Option<f64> {
    Some(basket.get(adjustment.due.other?)?.shares * (1.0 - adjustment.other_growth?.recip()))
}

/// What an action of a company outside the index did to a member; None where it did nothing.
pub fn gain_words(feed: &Feed, adjustment: Adjustment, basket: &Basket) -> Option<String> {
    let shares = shares_words(gained(adjustment, basket).filter(|shares| *shares > 0.0)?);
    Some(format!("Gains {shares} index shares from {}, as in the base index.", feed.id(adjustment.due.key)))
}
