//! The checks, and what each is called.

use crate::market::words;

/// The check that a finding comes from. Its [`super::Evidence`] says what the check saw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FindingKind {
    MissingSplit,
    PossibleSplit,
    DoubledSplit,
    UpsideDownSplit,
    MisdatedSplit,
    UnseenSplit,
    UnitChange,
    SpinOff,
    PriceSpike,
    LargeMove,
    IdChange,
    PricesEnd,
    FrozenPrice,
    PriceNotPositive,
    LargeDividend,
    SnapshotPrice,
    StaleRate,
    InvertedRate,
    SharesJump,
    PriceJump,
    FloatJump,
    CurrencyChange,
    ValueJump,
    Reclassified,
    HalfSplit,
    StatedCap,
    OddRate,
    NewInSnapshot,
    GoneFromSnapshot,
}

struct Names {
    in_csv: &'static str,
    singular: &'static str,
    plural: &'static str,
    /// Only where the heading is not simply the singular.
    heading: Option<&'static str>,
}

impl FindingKind {
    fn names(self) -> Names {
        let names = |in_csv, singular, plural| Names { in_csv, singular, plural, heading: None };
        let headed = |in_csv, singular, plural, heading| Names { in_csv, singular, plural, heading: Some(heading) };
        match self {
            Self::MissingSplit => names("missing_split", "missing split", "missing splits"),
            Self::PossibleSplit => names("possible_split", "possible split", "possible splits"),
            Self::DoubledSplit => names("doubled_split", "doubled split", "doubled splits"),
            Self::UpsideDownSplit => names("upside_down_split", "upside-down split", "upside-down splits"),
            Self::MisdatedSplit => names("misdated_split", "misdated split", "misdated splits"),
            Self::UnseenSplit => names("unseen_split", "split not in the prices", "splits not in the prices"),
            Self::UnitChange => names("unit_change", "change of unit", "changes of unit"),
            Self::SpinOff => names("spin_off", "likely spin-off", "likely spin-offs"),
            Self::PriceSpike => names("price_spike", "price spike", "price spikes"),
            Self::LargeMove => names("large_move", "large move", "large moves"),
            Self::IdChange => names("id_change", "ticker change", "ticker changes"),
            Self::PricesEnd => names("prices_end", "price that stops", "prices that stop"),
            Self::FrozenPrice => names("frozen_price", "frozen price", "frozen prices"),
            Self::PriceNotPositive => names("price_not_positive", "close of 0 or less", "closes of 0 or less"),
            Self::LargeDividend => names("large_dividend", "very large dividend", "very large dividends"),
            Self::SnapshotPrice => {
                names("snapshot_price", "snapshot price off the close", "snapshot prices off the close")
            }
            Self::StaleRate => names("stale_rate", "stale rate", "stale rates"),
            Self::InvertedRate => names("inverted_rate", "inverted rate", "inverted rates"),
            Self::SharesJump => headed("shares_jump", "jump in shares", "jumps in shares", "Shares jumped"),
            Self::PriceJump => headed("price_jump", "jump in price", "jumps in price", "Price jumped"),
            Self::FloatJump => headed("float_jump", "jump in float", "jumps in float", "Float jumped"),
            Self::CurrencyChange => {
                headed("currency_change", "change of currency", "changes of currency", "Currency changed")
            }
            Self::ValueJump => headed("value_jump", "jump in a value", "jumps in values", "Value jumped"),
            Self::Reclassified => headed("reclassified", "reclassification", "reclassifications", "Reclassified"),
            Self::HalfSplit => names("half_split", "split in the price only", "splits in the price only"),
            Self::StatedCap => {
                headed("stated_cap", "market cap that disagrees", "market caps that disagree", "Market cap disagrees")
            }
            Self::OddRate => names("odd_rate", "odd exchange rate", "odd exchange rates"),
            Self::NewInSnapshot => headed("came", "new security", "new securities", "New in the snapshot"),
            Self::GoneFromSnapshot => {
                headed("went", "missing security", "missing securities", "Gone from the snapshot")
            }
        }
    }

    /// The word in the `check` column of `findings.csv`, such as `missing_split`.
    pub fn name(self) -> &'static str {
        self.names().in_csv
    }

    /// A number of such findings in words: "1 missing split", "31 missing splits".
    pub fn counted(self, count: usize) -> String {
        let names = self.names();
        words::counted(count, names.singular, names.plural)
    }

    /// The heading of one such finding: "Missing split", "Shares jumped".
    pub fn label(self) -> String {
        let names = self.names();
        words::capitalised(names.heading.unwrap_or(names.singular))
    }

    /// Whether such a finding has a currency's code in place of a security's id.
    pub fn is_of_a_currency(self) -> bool {
        matches!(self, Self::StaleRate | Self::InvertedRate)
    }
}
