//! The detectors of splits that are missing, or listed wrongly.

use chrono::NaiveDate;

use super::PriceSeries;
use super::jumps::Jump;
use super::scan::PriceMove;
use super::share_counts::{SplitFit, price_fits};
use crate::checks::effect::{Detection, Impact};
use crate::checks::finding::{Evidence, Finding};
use crate::checks::thresholds::ROUNDING_ERROR_GAP;
use crate::checks::thresholds::splits::{POSSIBLE_GAP, POSSIBLE_GAP_IF_LARGE, UNSEEN_FACTOR};
use crate::market::ActionKind;
use crate::market::split::{self, gap};

/// The ratio of the split that is listed on a jump's day, if it is large enough to show in the close.
fn listed_ratio(jump: &Jump<'_>) -> Option<f64> {
    jump.step.listed_ratio.filter(|ratio| split::is_visible(*ratio))
}

/// The close moves by the inverse of the listed split. The proposal undoes that split, and applies the inverse.
pub fn upside_down_split(jump: &Jump<'_>) -> Option<Detection> {
    let listed_ratio = listed_ratio(jump)?;
    let correction = listed_ratio.powi(-2);
    let evidence = Evidence::UpsideDownSplit { listed_ratio, close: jump.step.close };
    price_fits(jump.step.fall(), correction).then(|| jump.proposing_split(evidence, correction))
}

/// The close does not move as the listed split would move it. If the close stood still, the proposal undoes the split;
/// if the share count shows another ratio, the proposal makes up the difference.
pub fn unseen_split(jump: &Jump<'_>) -> Option<Detection> {
    let listed_ratio = listed_ratio(jump)?;
    let fall = jump.step.fall();
    let evidence = Evidence::UnseenSplit { listed_ratio, close: jump.step.close };
    if price_fits(fall, listed_ratio.recip()) {
        Some(jump.proposing_split(evidence, listed_ratio.recip()))
    } else if let Some(fit) = jump.confirmed_split {
        Some(jump.proposing_split(evidence, fit.ratio))
    } else {
        (gap(fall, 1.0) > UNSEEN_FACTOR.ln()).then(|| jump.in_doubt(evidence))
    }
}

/// The close and the share count move by one usual ratio, and no split is listed.
pub fn missing_split(jump: &Jump<'_>) -> Option<Detection> {
    let SplitFit { ratio, shares_before, shares_after, .. } = jump.confirmed_split?;
    let evidence = Evidence::MissingSplit { ratio, close: jump.step.close, shares_before, shares_after };
    listed_ratio(jump).is_none().then(|| jump.proposing_split(evidence, ratio))
}

/// The close moves by a common split's ratio, and there is no share count to confirm it. Nothing is proposed.
pub fn possible_split(jump: &Jump<'_>) -> Option<Detection> {
    if jump.counts.is_some() {
        return None;
    }
    let tolerance = if jump.step.is_large() { POSSIBLE_GAP_IF_LARGE } else { POSSIBLE_GAP };
    let ratio = split::nearest_usual(jump.step.fall(), tolerance).filter(|ratio| is_common(*ratio))?;
    // A crash is often followed by an exit, and a split is not.
    let id = jump.series.id(jump.security);
    let has_left = jump.series.records.is_in_next(id, jump.day(), NaiveDate::MAX) == Some(false);
    (!has_left).then(|| jump.in_doubt(Evidence::PossibleSplit { ratio, close: jump.step.close }))
}

/// Whether a usual ratio is 3-for-2, or a whole number of shares for one, either way.
fn is_common(ratio: f64) -> bool {
    gap(ratio, 1.5) < ROUNDING_ERROR_GAP || ratio.max(ratio.recip()).fract() < ROUNDING_ERROR_GAP
}

/// Of two moves that undo each other, one is on the day of a listed split and the other has that split's ratio. The
/// proposal undoes the split on the listed day, and applies it on the day that the close moved.
pub fn misdated_split(
    series: &PriceSeries<'_>,
    security: usize,
    first: &PriceMove,
    second: &PriceMove,
) -> Option<Detection> {
    let (ratio, listed, real) = match (first.listed_ratio, second.listed_ratio) {
        (Some(ratio), None) => (ratio, first, second),
        (None, Some(ratio)) => (ratio, second, first),
        (None, None) | (Some(_), Some(_)) => return None,
    };
    if !price_fits(real.fall(), ratio) {
        return None;
    }
    let listed_on = series.day(listed.to_line);
    let moves_on = series.day(real.to_line);
    let split = |day, ratio| series.proposed_action(security, day, ActionKind::Split { ratio });
    let evidence = Evidence::MisdatedSplit { ratio, listed_on, moves_on };
    let finding = Finding::new(series.id(security), series.day(first.to_line), evidence)
        .proposing([split(listed_on, ratio.recip()), split(moves_on, ratio)]);
    Some(Detection::new(finding, Impact::WrongReturn(first.unexplained_return())))
}
