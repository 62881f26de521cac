//! From the last weights to a pro-forma: rounded weights, index shares and tilts.

use rust_decimal::{Decimal, dec};

use super::Weighting;
use super::rounding::published;
use crate::market::{Row, Universe, field};
use crate::methodology::{IndexShares, Weight, measure};
use crate::review::plan;
use crate::review::proforma::{Proforma, ProformaLine};

/// What one percentage point of a notional basket is worth: it starts at $1bn.
const NOTIONAL_POINT_USD: Decimal = dec!(10_000_000);
const SHARE_DECIMALS: u32 = 6;
const TILT_DIGITS: u32 = 14;

/// Returns the pro-forma of a finished weighting. `later` has the prices of the schedule's `shares` day, where there is
/// one.
pub fn proforma(
    weighting: &Weighting,
    rule: &Weight,
    tilts: Option<&[Option<Decimal>]>,
    later: Option<&Universe>,
) -> Proforma {
    let frame = &weighting.frame;
    let later = later.and_then(|later| frame.universe.with_quotes_of(later).ok());
    let universe = later.as_ref().unwrap_or(&frame.universe);
    let free_floats = frame.cells(field::FREE_FLOAT_PCT);
    let float_caps = frame.cells(measure::FLOAT_CAP);
    let shares = universe.numbers(field::SHARES);
    let uncapped = &weighting.steps[0].weights;
    let exact = weighting.last();
    let rounded = published(weighting);
    let tilt = |row: Row| tilts.filter(|_| rule.tilted).and_then(|tilts| tilts[row]);
    let tilted = |number: Decimal, row: Row| tilt(row).map_or(number, |tilt| number.saturating_mul(tilt));
    let is_plain = rule.by.as_deref() == Some(measure::FLOAT_CAP) && rule.times.is_empty() && rule.group_pct.is_empty();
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
    let keeps_tilts = plan::is_tilted(&frame.index);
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
            weight_pct: rounded[member],
            index_shares: index_shares.round_dp(SHARE_DECIMALS),
            tilt: if keeps_tilts { held() } else { None },
        }
    };
    let mut members: Vec<_> = weighting.rows.iter().enumerate().collect();
    members.sort_unstable_by_key(|(member, _)| (-rounded[*member].mantissa(), *member));
    Proforma::new(members.into_iter().map(line).collect(), frame.clone(), universe.clone())
}
