//! The reasons for a notice about how several files fit together: those that were read, and those that are written.

use std::path::PathBuf;

use chrono::NaiveDate;
use derive_more::Display;
use rust_decimal::Decimal;

use super::Listed;
use crate::market::{IndexId, words};

#[derive(Clone, Debug, Display, PartialEq)]
pub enum MarketReason {
    // A data folder.
    #[display("Not read in the data folder: {names}.")]
    FilesUnread { names: Listed },
    #[display("Not every snapshot could be read to check the prices. {problem}")]
    SnapshotsUnreadable { problem: String },
    #[display("The snapshot of {day} is of a weekend, and stands for {friday}. The earlier one is not used.")]
    WeekendSnapshot { day: NaiveDate, friday: NaiveDate },
    /// The closes are not raw. This says what they were taken for, and why.
    ClosesAdjusted(String),
    #[display("Matched to prices by ticker without its punctuation: {ids}.")]
    PricesMatchedLoosely { ids: Listed },
    #[display("Some corporate actions are for ids that have no prices: {ids}.")]
    ActionsWithoutPrices { ids: Listed },
    #[display("An action that repeats an earlier row is applied once: {actions}.")]
    ActionsRepeated { actions: Listed },
    #[display("The price file gives another currency than the holdings, and its own is used: {ids}.")]
    CurrencyOverruled { ids: Listed },
    #[display("Prices were converted into another currency: {ids}.")]
    PricesConverted { ids: Listed },
    #[display("Flawed data stops a calculation only if its security is held: {ids}. {first_problem}")]
    FlawedData { ids: Listed, first_problem: String },

    // The days of a lone snapshot's files.
    #[display("The snapshot names no day, so it is taken as of today, {}.", words::date(*today))]
    TakenAsOfToday { today: NaiveDate },
    #[display("The snapshot names no day, so it is taken as of {}.", words::date(*day))]
    TakenAsOfNextSelection { day: NaiveDate },
    #[display(
        "{file} is dated {}, {} days {} the day that it serves, {}.",
        words::date(*dated),
        (*dated - *serves).num_days().abs(),
        if dated < serves { "before" } else { "after" },
        words::date(*serves)
    )]
    FarFromItsDay { file: String, dated: NaiveDate, serves: NaiveDate },
    #[display("{} to have split by the {data_day} day: {ids}.", ids.counted("security seems", "securities seem"))]
    SplitByDataDay { ids: Listed, data_day: String },
    #[display("{}", files.sentence("file is last quarter's", "files are last quarter's"))]
    LastQuartersFiles { files: Listed },

    // Matching a list to a snapshot, or to another list.
    #[display("{} matched by ticker without its punctuation: {pairs}.", pairs.counted("member is", "members are"))]
    MembersMatchedLoosely { pairs: Listed },
    #[display("Matched by ticker without its punctuation: {pairs}.")]
    MatchedLoosely { pairs: Listed },
    #[display("Not matched, as the ticker is another company's in another country: {ids}.")]
    TickerOfAnotherCompany { ids: Listed },
    #[display("Matched by ticker, though the sources give two countries: {ids}. Check that each is one company.")]
    MatchedAcrossCountries { ids: Listed },
    #[display(
        "{} matched to a company of another name: {pairs}. Check that each is only a change of name.",
        pairs.counted("security is", "securities are")
    )]
    NamesClash { pairs: Listed },
    #[display("{file} lists {indices}, and none of the indices of this review.")]
    MembersOfOtherIndices { file: String, indices: Listed },
    #[display("{earlier} and {later} differ on the members of {index}. The later file stands.")]
    MembersFilesDiffer { earlier: String, later: String, index: IndexId },

    // A basket that is compared.
    #[display("{basket} has no weights, so only membership is compared.")]
    NoWeights { basket: String },
    #[display("{basket} has weights that sum to {}, which are scaled to 100%.", words::weight(*total_pct))]
    WeightsScaled { basket: String, total_pct: Decimal },
    #[display("{basket} has {}, taken as 0.", words::counted(*count, "blank or negative weight", "blank or negative weights"))]
    WeightsUnusable { basket: String, count: usize },

    // A folder that was written to.
    #[display("{} was an input, and is replaced. The old one is kept as {}.", input.display(), copy.display())]
    InputReplaced { input: PathBuf, copy: PathBuf },
    #[display(
        "{}",
        files.sentence("file in the folder is left from another run", "files in the folder are left from another run")
    )]
    FilesLeftOver { files: Listed },
}
