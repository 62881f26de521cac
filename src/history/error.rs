//! Why a history could not be calculated or replayed.

use chrono::NaiveDate;

use crate::market::{Currency, UniverseError};
use crate::review::Failure;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum HistoryError {
    #[error("The calculation was cancelled.")]
    Cancelled,
    #[error("The index is stated in {currency}, which has no rate by {day}. Add its rates to fx.csv.")]
    NoIndexRate { currency: Currency, day: NaiveDate },
    #[error("There are no prices. Put daily closes in prices.csv.")]
    NoPrices,
    #[error("No basket starts on or before the last price, of {last}. Add an earlier basket or later prices.")]
    NoBasket { last: NaiveDate },
    #[error("The basket of {day} needs index_shares on every row or weight_pct on every row: see {id}.")]
    MixedSizes { day: NaiveDate, id: String },
    #[error("The basket of {day} has no value. Give its members positive index shares or weights.")]
    Worthless { day: NaiveDate },
    #[error("Members on {day} have had no price: {ids}. Add their closes to prices.csv, under the same ids.")]
    NeverPriced { day: NaiveDate, ids: String },
    #[error("{id} is held, and its data has a flaw. {problem}")]
    SecurityDataError { id: String, problem: String },
    #[error("{id} is a member on {day}, but {currency} has had no rate by then. Add its usd_rate to fx.csv.")]
    NoRate { day: NaiveDate, id: String, currency: Currency },
    #[error(
        "The {action} of {id} on {day} is worth all of its last price, {price}, or more. Correct it in actions.csv."
    )]
    ActionTooLarge { day: NaiveDate, id: String, action: &'static str, price: f64 },
    #[error("The level of {day} is beyond calculation. Look for a price, share count or dividend in the wrong unit.")]
    OutOfRange { day: NaiveDate },
    #[error("The history has no level on {day}. Choose a weekday within its dates.")]
    NoLevel { day: NaiveDate },
    #[error("In the snapshot of {day}, {cause}.")]
    Snapshot { day: NaiveDate, cause: UniverseError },
    #[error("No reconstitution can start the history. {0}")]
    NoStart(String),
    #[error(
        "The data serves no scheduled {0}: each needs a snapshot by its first data day, and data up to its last. \
         Add to the folder, or review one snapshot on its own."
    )]
    NoReview(String),
    #[error("{}", review_failed(*effective, &cause.to_string()))]
    Review { effective: NaiveDate, cause: Failure },
    #[error("The fast track cannot screen listings.csv. {0}")]
    FastTrack(String),
}

/// The message for a failed review. The caller words `cause`, since its cure differs between window and command line.
pub fn review_failed(effective: NaiveDate, cause: &str) -> String {
    format!("The review effective {effective} failed. {cause}")
}
