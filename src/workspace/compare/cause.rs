//! The step that makes a security differ between two baskets.

use rust_decimal::Decimal;

use super::{ComparedBasket, Held};
use crate::market::{StepId, Unit, field, words};
use crate::methodology::BuiltInStep;
use crate::review::{Attribution, Cause, Trail};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GapCause {
    /// Whose step it is: 0 for the first basket and 1 for the second. None for a weighting step.
    pub side: Option<usize>,
    /// The title of the step that makes the difference.
    pub step: String,
    pub reason: String,
}

/// `id` is None for a security that the first side does not know. There is no cause without a review.
pub fn of(
    a: &ComparedBasket,
    b: &ComparedBasket,
    id: Option<&str>,
    held: Held,
    active_pct: Option<Decimal>,
) -> Option<GapCause> {
    let ours = a.trail.as_deref()?;
    let theirs = b.trail.as_deref();
    match held {
        Held::OnlyB => why_out(0, ours, id).or_else(|| {
            let reason = "A rebalance takes in no new members".into();
            Some(GapCause { side: Some(0), step: "Not a member".into(), reason })
        }),
        // A file does not say why it lacks a security, nor does a rebalance, so we say why we have it.
        Held::OnlyA => theirs.and_then(|theirs| why_out(1, theirs, id)).or_else(|| {
            Some(GapCause { side: Some(0), step: "Selected".into(), reason: ours.reason(ours.universe().find(id?)?) })
        }),
        // On one day's data, only the rules can differ.
        Held::Both => by_weighting(
            [(&a.name, ours), (&b.name, theirs.filter(|theirs| theirs.request.date == ours.request.date)?)],
            id?,
            active_pct?,
        ),
    }
}

/// The cause for a security that both sides hold, where they are not reviews of one day.
pub fn by_parts(a: &ComparedBasket, parts: &Attribution) -> Option<GapCause> {
    let leading = *parts.leading().first()?;
    let lacks_floats = a
        .trail
        .as_ref()
        .is_some_and(|trail| trail.universe().column(field::FREE_FLOAT_PCT).is_none());
    let hint = if leading == Cause::Unknown && lacks_floats { ". Our data has no free floats" } else { "" };
    Some(GapCause { side: None, step: leading.label().to_owned(), reason: parts.words() + hint })
}

/// None where the review only kept its members, and so never judged this security.
fn why_out(side: usize, trail: &Trail, id: Option<&str>) -> Option<GapCause> {
    let row = id.and_then(|id| trail.universe().find(id));
    let (step, reason) = match row.and_then(|row| Some((row, trail.excluded_at(row)?))) {
        Some((_, screen)) if screen.at.step.rule.is_built_in(BuiltInStep::Members) => return None,
        Some((row, screen)) => (screen.at.title(), screen.why(row)),
        None => ("Not in the snapshot".into(), "No single row matches it by id, ISIN or ticker".into()),
    };
    Some(GapCause { side: Some(side), step, reason })
}

/// What one weighting step gave a security on each side, in points.
struct StepPoints {
    /// The step's id; none for the first step, which sets the weights that the others move.
    id: Option<StepId>,
    title: String,
    points: [Decimal; 2],
}

/// A weight is its first weight plus what each later step moved, so an active weight splits exactly
/// by step. The cause is the step with the largest part in it.
fn by_weighting(sides: [(&str, &Trail); 2], id: &str, active_pct: Decimal) -> Option<GapCause> {
    let mut parts: Vec<StepPoints> = Vec::new();
    for (side, (_, trail)) in sides.into_iter().enumerate().filter(|_| !active_pct.is_zero()) {
        let weighting = trail.weighting.as_ref()?;
        let member = weighting.member(trail.universe().find(id)?)?;
        let mut before = Decimal::ZERO;
        for (position, step) in weighting.steps.iter().enumerate() {
            let id = (position > 0).then(|| step.at.id().to_owned());
            let known = parts.iter().position(|part| part.id == id).unwrap_or_else(|| {
                parts.push(StepPoints { id, title: step.at.title(), points: [Decimal::ZERO; 2] });
                parts.len() - 1
            });
            parts[known].points[side] += step.weights[member] - std::mem::replace(&mut before, step.weights[member]);
        }
    }
    let share = |part: &StepPoints| {
        (part.points[0] - part.points[1]) * if active_pct < Decimal::ZERO { -Decimal::ONE } else { Decimal::ONE }
    };
    let largest = parts.into_iter().max_by_key(share)?;
    let mut amounts = largest.points.map(words::weight);
    if amounts[0] == amounts[1] {
        amounts = words::apart(largest.points[0].round_dp(10), largest.points[1].round_dp(10), Unit::Percent).into();
    }
    let on_side = |side: usize| {
        let points = largest.points[side].round_dp(10);
        let sign = if largest.id.is_some() && points > Decimal::ZERO { "+" } else { "" };
        (!points.is_zero()).then(|| format!("{sign}{} in {}", amounts[side], sides[side].0))
    };
    let verb = if largest.id.is_some() { "Moved" } else { "Starts at" };
    let reason = format!("{verb} {}", words::list((0..2).filter_map(on_side), "and"));
    Some(GapCause { side: None, step: largest.title, reason })
}
