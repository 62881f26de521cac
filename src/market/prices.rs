//! Daily prices in local currency. The engine takes them as raw, with adjustments apart in the actions.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::{Currency, SecurityId};

/// The kinds of price that a security can have on one day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PriceKind {
    Close,
    CompositeClose,
    Last,
    CompositeLast,
    Open,
}

impl PriceKind {
    /// The name of this kind's column in a price file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Close => "close",
            Self::CompositeClose => "composite_close",
            Self::Last => "last",
            Self::CompositeLast => "composite_last",
            Self::Open => "open",
        }
    }
}

/// What a source's closes have been adjusted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum CloseAdjustment {
    /// The prices as they traded, with no adjustment.
    Raw,
    /// Divided by every later split.
    SplitAdjusted,
    /// Also lowered by every later dividend.
    TotalReturn,
}

impl CloseAdjustment {
    pub const ALL: [Self; 3] = [Self::Raw, Self::SplitAdjusted, Self::TotalReturn];

    /// Completes "The closes are".
    pub fn label(self) -> &'static str {
        match self {
            Self::Raw => "raw",
            Self::SplitAdjusted => "adjusted for splits",
            Self::TotalReturn => "adjusted for splits and dividends",
        }
    }
}

/// Prices by day and then by security. A missing price is NaN, or lies past the end of its day's vector.
pub type PriceGrid = Vec<Vec<f64>>;

/// What a price file says of a security besides its prices.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Listing {
    /// The security's other identifiers, from its latest row.
    pub aliases: Vec<String>,
    /// Each currency that the security is priced in, with the first and the last day of such a price.
    pub currencies: Vec<(Currency, NaiveDate, NaiveDate)>,
    /// What the file's headers say that the closes are adjusted for.
    pub closes: Option<CloseAdjustment>,
    /// Whether the file has a column that shows dividends, so that finding none means that none were paid.
    pub shows_dividends: bool,
}

/// The daily prices of every security.
#[derive(Clone, Debug, Default)]
pub struct Prices {
    /// The days with prices, ascending and distinct.
    pub days: Vec<NaiveDate>,
    /// The securities, each once. A security has the same position here and in each day of a grid.
    pub ids: Vec<SecurityId>,
    /// A grid for each kind of price that the source has. Each grid has every one of `days`.
    pub grids: BTreeMap<PriceKind, PriceGrid>,
    /// Each security's listing, in the order of `ids`. Empty if the prices come from no file.
    pub listings: Vec<Listing>,
}

impl Prices {
    /// The price on `days[day]` of `ids[security]`, as the source gave it, even if it is 0 or less.
    pub fn get(&self, kind: PriceKind, day: usize, security: usize) -> Option<f64> {
        self.grids
            .get(&kind)?
            .get(day)?
            .get(security)
            .copied()
            .filter(|price| !price.is_nan())
    }

    /// A security's positive closes, each with its position among the days. Another of the day's last
    /// prices stands in for a close that is missing.
    pub fn closes(&self, security: usize) -> Vec<(usize, f64)> {
        self.closes_of(security..security + 1).pop().unwrap_or_default()
    }

    /// The [`Self::closes`] of each security in a range. This is faster than one by one, as neighbours share cache
    /// lines.
    pub fn closes_of(&self, securities: std::ops::Range<usize>) -> Vec<Vec<(usize, f64)>> {
        // The days lie far apart in memory. A loop that only copies lets the processor fetch many at once.
        let gather = |grid: &PriceGrid| {
            let mut block = vec![f64::NAN; self.days.len() * securities.len()];
            for (to, line) in block.chunks_exact_mut(securities.len().max(1)).zip(grid) {
                let from = line.get(securities.start..securities.end.min(line.len())).unwrap_or_default();
                to[..from.len()].copy_from_slice(from);
            }
            block
        };
        let blocks = self.grids.range(..PriceKind::Open).map(|(_, grid)| gather(grid));
        let first_of = |mut block: Vec<f64>, later: Vec<f64>| {
            block
                .iter_mut()
                .zip(later)
                .for_each(|(price, later)| *price = if *price > 0.0 { *price } else { later });
            block
        };
        let block = blocks.reduce(first_of).unwrap_or_default();
        let closes = |security| {
            let mut closes = Vec::with_capacity(self.days.len());
            closes.extend(
                block
                    .iter()
                    .copied()
                    .skip(security)
                    .step_by(securities.len())
                    .enumerate()
                    .filter(|(_, price)| *price > 0.0),
            );
            closes
        };
        (0..securities.len()).map(closes).collect()
    }

    /// Multiplies every price of a security on these days.
    pub fn rescale(&mut self, security: usize, days: std::ops::Range<usize>, factor: f64) {
        let lines = self.grids.values_mut().flat_map(|grid| &mut grid[days.clone()]);
        lines
            .filter_map(|line| line.get_mut(security))
            .for_each(|price| *price *= factor);
    }

    /// How many of the days are before `day`.
    pub fn days_before(&self, day: NaiveDate) -> usize {
        self.days.partition_point(|other| *other < day)
    }
}
