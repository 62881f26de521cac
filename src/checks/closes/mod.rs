//! Works out whether the closes are raw or adjusted, and makes them raw.
//!
//! Share counts go with raw closes. A vendor's adjusted closes are multiplied back up before each
//! action that they already hold, and the action is then applied as any other. No return changes,
//! and no action counts twice.

mod listed;
mod snapshots;
mod whole_cents;

use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

use chrono::NaiveDate;

use crate::market::{Action, CloseAdjustment, MarketData, SecurityId, Universe, words};

/// What the closes are taken to be, why, and what was done to make them raw.
#[derive(Clone, Debug)]
pub struct CloseBasis {
    pub closes: CloseAdjustment,
    grounds: Grounds,
    /// The securities whose closes were rescaled.
    rescaled: BTreeSet<SecurityId>,
    /// How many listed splits moved the close, as they do in raw closes.
    raw_splits: usize,
    /// The closes hold dividends that nothing lists or shows, so they could not be taken out.
    pub keeps_dividends: bool,
    /// Some dividends are known only from the snapshots, and are dated on their days.
    dates_dividends: bool,
}

/// The evidence that decided what the closes are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Grounds {
    Stated,
    Headers,
    Splits,
    Snapshots,
    Decimals,
    Nothing,
}

impl Default for CloseBasis {
    fn default() -> Self {
        Self {
            closes: CloseAdjustment::Raw,
            grounds: Grounds::Nothing,
            rescaled: BTreeSet::new(),
            raw_splits: 0,
            keeps_dividends: false,
            dates_dividends: false,
        }
    }
}

impl CloseBasis {
    pub fn is_stated(&self) -> bool {
        self.grounds == Grounds::Stated
    }
}

/// Makes the closes raw, and returns what they were. `stated` is what the user says that they are. A split that is
/// listed on two days is taken out of the actions once, and added to `doubled`.
pub fn make_raw(
    data: &mut MarketData,
    universes: &[(NaiveDate, Universe)],
    stated: Option<CloseAdjustment>,
    doubled: &mut Vec<Action>,
) -> CloseBasis {
    let mut ratios = snapshots::SnapshotRatios::new(&data.prices, universes);
    let splits = listed::ListedSplits::classify(data, &ratios, doubled);
    let by_headers = data.prices.listings.iter().filter_map(|listing| listing.closes).max();
    // Headers that call the closes raw or split-adjusted outrank any sign of dividends in them.
    let headers_deny_dividends = by_headers.is_some_and(|closes| closes != CloseAdjustment::TotalReturn);
    let (closes, grounds) = match (stated, by_headers) {
        (Some(closes), _) => (closes, Grounds::Stated),
        (_, Some(CloseAdjustment::TotalReturn)) => (CloseAdjustment::TotalReturn, Grounds::Headers),
        _ if !headers_deny_dividends && ratios.show_dividends() => (CloseAdjustment::TotalReturn, Grounds::Snapshots),
        _ if !headers_deny_dividends && !ratios.all_agree() && whole_cents::show_dividends(&data.prices) => {
            (CloseAdjustment::TotalReturn, Grounds::Decimals)
        }
        _ if splits.already_adjusted > 0 => (CloseAdjustment::SplitAdjusted, Grounds::Splits),
        _ if ratios.show_splits() => (CloseAdjustment::SplitAdjusted, Grounds::Snapshots),
        _ if splits.moved > 0 => (CloseAdjustment::Raw, Grounds::Splits),
        _ if ratios.all_agree() => (CloseAdjustment::Raw, Grounds::Snapshots),
        (_, Some(closes)) => (closes, Grounds::Headers),
        _ => (CloseAdjustment::Raw, Grounds::Nothing),
    };
    let mut basis = CloseBasis { closes, grounds, raw_splits: splits.moved, ..CloseBasis::default() };
    if closes == CloseAdjustment::Raw {
        return basis;
    }
    // In a folder of several vendors' files, a security's closes are what its own file's headers say.
    let own = |security: usize| data.prices.listings.get(security).and_then(|listing| listing.closes);
    let holds_dividends = |security| {
        closes == CloseAdjustment::TotalReturn && (grounds != Grounds::Headers || own(security) == Some(closes))
    };
    let holds_dividends: Vec<_> = (0..data.prices.ids.len()).map(holds_dividends).collect();
    let lists_dividends = listed::unadjust(data, &splits, stated.is_some(), &holds_dividends, &mut basis.rescaled);
    if !basis.rescaled.is_empty() {
        ratios = snapshots::SnapshotRatios::new(&data.prices, universes);
    }
    basis.dates_dividends =
        ratios.rescale_closes(data, &holds_dividends, splits.moved == 0 || stated.is_some(), &mut basis.rescaled);
    let shows_dividends = data.prices.listings.iter().any(|listing| listing.shows_dividends);
    basis.keeps_dividends =
        closes == CloseAdjustment::TotalReturn && !(lists_dividends || shows_dividends || basis.dates_dividends);
    basis
}

impl Display for CloseBasis {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let why = match (self.grounds, self.closes) {
            (Grounds::Stated, _) => "as you stated",
            (Grounds::Headers, _) => "going by the headers",
            (Grounds::Splits, CloseAdjustment::Raw) => "since they move on their splits",
            (Grounds::Splits, _) => "since they do not move on their splits",
            (Grounds::Snapshots, CloseAdjustment::Raw) => "since they agree with the snapshots' prices",
            (Grounds::Snapshots, CloseAdjustment::SplitAdjusted) => "since some snapshot prices are multiples of them",
            (Grounds::Snapshots, CloseAdjustment::TotalReturn) => {
                "since they fall further below the snapshots' prices the older they are"
            }
            (Grounds::Decimals, _) => "since only the latest are in whole cents",
            (Grounds::Nothing, _) => "as nothing shows otherwise",
        };
        write!(f, "The closes are taken as {}, {why}.", self.closes.label())?;
        if !self.rescaled.is_empty() {
            let ids = words::first_few(&self.rescaled, self.rescaled.len());
            write!(f, " Rescaled to the prices that traded, which go with share counts: {ids}.")?;
        }
        if self.closes != CloseAdjustment::Raw && self.raw_splits > 0 && !self.is_stated() {
            let splits = words::counted(self.raw_splits, "split does", "splits do");
            write!(f, " {splits} move the close, and there it was left alone.")?;
        }
        if self.dates_dividends {
            write!(f, " Dividends known only from the snapshots are dated on the snapshots' days.")?;
        }
        Ok(())
    }
}
