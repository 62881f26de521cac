//! The basket that a review publishes.

pub mod before;
pub mod changes;
pub mod checklist;
mod handover;
mod rounding;
pub mod trades;

use rust_decimal::{Decimal, dec};

use crate::market::{Row, Universe, field};
use crate::methodology::{IndexShares, Weight, measure};
use crate::review::{Frame, Weighting};

/// What one percentage point of a notional basket is worth: it starts at $1bn.
const NOTIONAL_POINT_USD: Decimal = dec!(10_000_000);
const SHARE_DECIMALS: u32 = 6;
const TILT_DIGITS: u32 = 14;

#[derive(Clone, Debug)]
pub struct Proforma {
    /// Heaviest first.
    pub lines: Vec<ProformaLine>,
    /// The weighting day's values.
    pub frame: Frame,
    struck: Universe,
    line_of: Vec<Option<u32>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProformaLine {
    pub row: Row,
    /// Not a member before this review.
    pub is_addition: bool,
    /// After any limit on foreign ownership.
    pub free_float_pct: Decimal,
    /// After the `weight` step, unrounded.
    pub uncapped_pct: Decimal,
    /// After the last step, unrounded.
    pub exact_pct: Decimal,
    /// With ten decimals; these sum to exactly 100.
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
    /// `later` has the prices of the schedule's `shares` day, where there is one.
    pub fn new(
        weighting: &Weighting,
        rule: &Weight,
        tilts: Option<&[Option<Decimal>]>,
        later: Option<&Universe>,
    ) -> Self {
        let frame = &weighting.frame;
        let later = later.and_then(|later| frame.universe.with_quotes_of(later).ok());
        let universe = later.as_ref().unwrap_or(&frame.universe);
        let free_floats = frame.cells(field::FREE_FLOAT_PCT);
        let float_caps = frame.cells(measure::FLOAT_CAP);
        let shares = universe.numbers(field::SHARES);
        let uncapped = &weighting.steps[0].weights;
        let exact = weighting.last();
        let published = rounding::published(weighting);
        let tilt = |row: Row| tilts.filter(|_| rule.tilted).and_then(|tilts| tilts[row]);
        let tilted = |number: Decimal, row: Row| tilt(row).map_or(number, |tilt| number.saturating_mul(tilt));
        let is_plain =
            rule.by.as_deref() == Some(measure::FLOAT_CAP) && rule.times.is_empty() && rule.group_pct.is_empty();
        let as_float = rule.index_shares == IndexShares::Float
            && is_plain
            && rule.rank_pct.is_empty()
            && uncapped == exact
            && later.is_none();
        // A float basket that a cap has reshaped keeps its value, so that shares and weights agree.
        let point_usd = match rule.index_shares {
            IndexShares::Float if !as_float => {
                let caps = weighting
                    .rows
                    .iter()
                    .filter_map(|row| Some(tilted(float_caps.number(*row)?, *row)));
                caps.fold(Decimal::ZERO, Decimal::saturating_add) / Decimal::ONE_HUNDRED
            }
            IndexShares::Notional | IndexShares::Float => NOTIONAL_POINT_USD,
        };
        let keeps_tilts = crate::review::plan::is_tilted(&frame.index);
        let line = |(member, &row): (usize, &Row)| {
            let free_float_pct = free_floats.number(row).unwrap_or_default();
            let float_shares = shares
                .and_then(|shares| shares[row])
                .unwrap_or_default()
                .saturating_mul(free_float_pct * dec!(0.01));
            let by_weight = || exact[member].checked_mul(point_usd)?.checked_div(universe.usd_price(row)?.0);
            let index_shares = if as_float { tilted(float_shares, row) } else { by_weight().unwrap_or_default() };
            let held = || tilt(row).or_else(|| index_shares.checked_div(float_shares)?.round_sf(TILT_DIGITS));
            ProformaLine {
                row,
                is_addition: !frame.is_member(row),
                free_float_pct,
                uncapped_pct: uncapped[member],
                exact_pct: exact[member],
                weight_pct: published[member],
                index_shares: index_shares.round_dp(SHARE_DECIMALS),
                tilt: if keeps_tilts { held() } else { None },
            }
        };
        let mut members: Vec<_> = weighting.rows.iter().enumerate().collect();
        members.sort_unstable_by_key(|(member, _)| (-published[*member].mantissa(), *member));
        let lines: Vec<_> = members.into_iter().map(line).collect();
        let mut line_of = vec![None; universe.len()];
        (0..)
            .zip(&lines)
            .for_each(|(position, line)| line_of[line.row] = Some(position));
        Self { lines, frame: frame.clone(), struck: universe.clone(), line_of }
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
}
