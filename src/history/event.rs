//! Every change of basket or divisor, with its cause and its arithmetic.

use chrono::NaiveDate;

use crate::market::{SecurityId, to_decimal, words};

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub date: NaiveDate,
    pub moment: Moment,
    /// The security that it concerns; none where the whole basket changes.
    pub id: Option<SecurityId>,
    pub cause: EventCause,
    /// What happened, in a sentence or two.
    pub what: String,
    pub change: DivisorChange,
    /// The points that the price level gained, in the index's currency. Only a delisting at a stated price has any.
    pub points: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Moment {
    /// Before the day's trading, at the last close's prices.
    Open,
    /// After the day's closing level is calculated.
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
pub enum EventCause {
    /// A new basket from a holdings file.
    Holdings,
    Reconstitution,
    Rebalance,
    /// A security that a new basket brought in. The basket's own event comes first, and has the divisor's change.
    Addition,
    /// A security that a new basket left out.
    Deletion,
    /// New index shares that end a breach of the daily concentration check.
    DailyCap,
    /// A large new listing that joins between reviews.
    FastTrack,
    /// A corporate action, by its word in the `type` column.
    Action(&'static str),
}

impl EventCause {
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

    /// The name as a label, such as "Special dividend".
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

    /// The change as a sentence: "Divisor = 2.000000 × value after $1,800.00 / value before $2,000.00 = 1.800000."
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
            let new = usd(self.value_after);
            let old = usd(self.value_before);
            format!("Divisor = {before} × value after {new} / value before {old} = {after}.")
        }
    }
}

/// A number of index shares for a sentence: whole from 1,000 up, and to four decimals below that.
pub fn shares_words(shares: f64) -> String {
    words::grouped(to_decimal(shares).round_dp(if shares < 1000.0 { 4 } else { 0 }).normalize())
}
