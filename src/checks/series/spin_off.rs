//! The detector of a spin-off that is not listed.

use super::jumps::Jump;
use super::scan::PriceMove;
use super::{Newcomer, PriceSeries};
use crate::checks::effect::Detection;
use crate::checks::finding::Evidence;
use crate::checks::thresholds::spin_off::{
    DISTRIBUTED_FRACTIONS, MAX_PARENT_SHARES, MIN_FALL_BY_SHARES, MIN_FALL_WITHOUT_SHARES, START_LINES, TERMS_GAP,
    VALUE_GAP,
};
use crate::market::split::gap;
use crate::market::{are_related, field};

/// The close falls as a new security starts to trade that looks like the company's child. Nothing is proposed, since
/// the terms are not in the prices.
pub fn spin_off(jump: &Jump<'_>) -> Option<Detection> {
    let series = jump.series;
    let loss = jump.step.expected - jump.step.close.after;
    let misfit = |child: Newcomer| match &jump.counts {
        Some(counts) => value_misfit(jump, child, counts.before, loss),
        None => is_only_newcomer_of_a_steep_fall(jump, child).then_some(0.0),
    };
    let (child, _) = candidates(series, jump.step)
        .filter(|child| child.security != jump.security && loss > 0.0)
        .filter_map(|child| Some((child, misfit(child)?)))
        .filter(|(child, _)| !is_brought_by_an_action(series, *child))
        .min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(jump.in_doubt(Evidence::SpinOff { child: series.id(child.security).clone(), close: jump.step.close }))
}

/// The securities whose prices begin near enough to a move to have been spun off by it.
pub fn candidates(series: &PriceSeries<'_>, step: &PriceMove) -> impl Iterator<Item = Newcomer> {
    series.newcomers(step.to_line.saturating_sub(START_LINES)..=step.to_line + START_LINES)
}

/// The gap between the child's market cap and the value that the parent lost, at `loss` a share. Returns `None` if
/// that is too wide, or if the child has neither the parent's name nor a simple fraction of its share count. Without
/// that last test, any new listing on a bad day would do.
fn value_misfit(jump: &Jump<'_>, child: Newcomer, parent_shares: f64, loss: f64) -> Option<f64> {
    let series = jump.series;
    let child_record = series.records.since(series.id(child.security), series.day(child.line)).next()?;
    let child_shares = child_record.shares()?;
    let parent_record = series.records.before(series.id(jump.security), jump.day())?;
    let names = child_record.text(field::NAME).zip(parent_record.text(field::NAME));
    let has_like_name = names.is_some_and(|(child, parent)| are_related(child, parent));
    let has_like_shares = child.line == jump.step.to_line
        && jump.step.fall() > MIN_FALL_BY_SHARES
        && are_simple_terms(child_shares / parent_shares);
    let misfit = gap(child.close * child_shares, loss * parent_shares);
    ((has_like_name || has_like_shares) && misfit < VALUE_GAP).then_some(misfit)
}

/// Whether the child's share count over the parent's is that of one new share for a few old ones.
fn are_simple_terms(shares_ratio: f64) -> bool {
    (1..=MAX_PARENT_SHARES)
        .flat_map(|old| DISTRIBUTED_FRACTIONS.map(|distributed| 1.0 / f64::from(old) / distributed))
        .any(|terms| gap(shares_ratio, terms) < TERMS_GAP)
}

/// The test for data without share counts, where only the day can link a child to its parent.
fn is_only_newcomer_of_a_steep_fall(jump: &Jump<'_>, child: Newcomer) -> bool {
    child.line == jump.step.to_line
        && jump.step.fall() > MIN_FALL_WITHOUT_SHARES
        && jump.series.newcomers(child.line..=child.line).count() == 1
}

/// Whether a listed spin-off or id change already says where the newcomer came from.
fn is_brought_by_an_action(series: &PriceSeries<'_>, newcomer: Newcomer) -> bool {
    let id = series.id(newcomer.security);
    series.data.actions.iter().any(|action| action.kind.new_id() == Some(id))
}
