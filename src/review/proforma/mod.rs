//! The basket that a review publishes.

pub mod before;
pub mod holdings;

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use crate::market::{Row, Universe};
use crate::methodology::measure;
use crate::review::frame::Frame;

/// The members that a review ends with, and their weights and index shares.
#[derive(Clone, Debug)]
pub struct Proforma {
    /// The members, heaviest first.
    pub lines: Vec<ProformaLine>,
    /// The weighting day's values.
    pub frame: Frame,
    struck: Universe,
    line_of: Vec<Option<u32>>,
}

/// One member of a pro-forma. Weights are in per cent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProformaLine {
    pub row: Row,
    /// The security was not a member before this review.
    pub is_addition: bool,
    /// The free float after any limit on foreign ownership.
    pub free_float_pct: Decimal,
    /// The weight after the `weight` step, unrounded.
    pub uncapped_pct: Decimal,
    /// The weight after the last step, unrounded.
    pub exact_pct: Decimal,
    /// The published weight, with ten decimals. These sum to exactly 100.
    pub weight_pct: Decimal,
    pub index_shares: Decimal,
    /// Index shares over float shares, in an index whose rebalance keeps that ratio.
    pub tilt: Option<Decimal>,
}

impl ProformaLine {
    /// The final weight over the uncapped one.
    pub fn capping_factor(&self) -> Decimal {
        self.exact_pct.checked_div(self.uncapped_pct).unwrap_or(Decimal::ONE)
    }
}

impl Proforma {
    /// `lines` are heaviest first. `struck` is the snapshot at the prices that the index shares are struck at.
    pub(super) fn new(lines: Vec<ProformaLine>, frame: Frame, struck: Universe) -> Self {
        let mut line_of = vec![None; struck.len()];
        for (position, line) in (0..).zip(&lines) {
            line_of[line.row] = Some(position);
        }
        Self { lines, frame, struck, line_of }
    }

    /// The weighting day's snapshot, at the prices that the index shares are struck at.
    pub fn universe(&self) -> &Universe {
        &self.struck
    }

    pub fn line(&self, row: Row) -> Option<&ProformaLine> {
        self.line_of[row].map(|position| &self.lines[position as usize])
    }

    pub fn group(&self, row: Row) -> Option<&str> {
        self.frame.groups.as_ref()?.name_of(row)
    }

    /// Returns the published weights, summed under the keys that [`Self::key_by`] gives.
    pub fn weights_by(&self, of: Option<&str>) -> BTreeMap<String, Decimal> {
        let mut sums = BTreeMap::new();
        let key = self.key_by(of);
        for line in &self.lines {
            *sums.entry(key(line.row)).or_default() += line.weight_pct;
        }
        sums
    }

    /// Returns a function that gives a row's issuer, or its value of the column `of` in lower case, or without `of` its
    /// id.
    pub fn key_by<'a>(&'a self, of: Option<&'a str>) -> impl Fn(Row) -> String + 'a {
        let universe = self.universe();
        let cells = of.map(|of| self.frame.cells(of));
        move |row| match (of, &cells) {
            (Some(measure::ISSUER), _) => universe.issuer(row).to_owned(),
            (_, Some(cells)) => cells.get(row).to_string().to_lowercase(),
            _ => universe.id(row).to_string(),
        }
    }
}
