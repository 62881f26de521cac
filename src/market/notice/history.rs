//! The reasons for a notice about a history of levels.

use std::mem::discriminant;

use chrono::NaiveDate;
use derive_more::Display;

use super::Listed;
use crate::market::words;

#[derive(Clone, Debug, Display, PartialEq)]
pub enum HistoryReason {
    // The data of the reviews.
    #[display(
        "The latest snapshot is of {taken}, {age_days} days old. Its prices, rates and actions are brought forward, \
         and all else is as it was."
    )]
    SnapshotOld { taken: NaiveDate, age_days: i64 },
    #[display(
        "{} no free float in the snapshot; the earliest known is used.",
        words::counted(*count, "security has", "securities have")
    )]
    EarliestFloatUsed { count: usize },
    #[display(
        "{}",
        ids.sentence(
            "member has no price in the snapshot, and keeps its index shares",
            "members have no price in the snapshot, and keep their index shares"
        )
    )]
    MembersUnpriced { ids: Listed },
    #[display(
        "The snapshot shows that it has left the parent ({parent}), but it stays until a review. Add its \
         parent_deletion to actions.csv."
    )]
    LeftParent { parent: String },

    // The baskets.
    #[display("The index has no members to rebalance, and keeps its level.")]
    NothingToRebalance,
    #[display("The index will be empty and keep its level. {cause}")]
    IndexEmptied { cause: String },
    #[display("{breach}Too few members are left to take up the excess at {cap_pct}%.")]
    DailyCapCannotHold { breach: String, cap_pct: f64 },
    #[display("The weights sum to {total_pct:.2}%, and are scaled to 100%.")]
    WeightsScaled { total_pct: f64 },
    #[display("Baskets from this day on are after the last price, and are not used.")]
    BasketsAfterPrices,

    // Dividends and their tax.
    #[display("No withholding rate for {country}, so no tax is taken. Add it to withholding.csv.")]
    NoWithholdingRate { country: String },
    #[display("No country of incorporation is given, so no withholding tax is taken.")]
    NoCountry,
    #[display("The closes hold dividends that the data does not list, so all three series are total return.")]
    DividendsInCloses,
    #[display("The data has no dividends, so total and net return hold none.")]
    NoDividends,
    #[display("Total and net return hold no dividends of members whose files have none: {ids}.")]
    MembersWithoutDividends { ids: Listed },
}

impl HistoryReason {
    pub(super) fn is_like(&self, other: &Self) -> bool {
        // Each country and each cause has a cure of its own.
        if matches!(self, Self::NoWithholdingRate { .. } | Self::IndexEmptied { .. }) {
            return self == other;
        }
        discriminant(self) == discriminant(other)
    }
}
