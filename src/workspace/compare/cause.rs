//! The step that makes a security differ between two baskets.

use rust_decimal::Decimal;

use super::{Basket, Held};
use crate::market::words;
use crate::review::Trail;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cause {
    /// A step's title.
    pub step: String,
    pub reason: String,
}

/// `id` is None for a security that the first side does not know. There is no cause without a review.
pub fn of(a: &Basket, b: &Basket, id: Option<&str>, held: Held, active_pct: Option<Decimal>) -> Option<Cause> {
    let (ours, theirs) = (a.trail.as_deref()?, b.trail.as_deref());
    match (held, theirs) {
        (Held::OnlyB, _) => Some(why_out(ours, id)),
        (Held::OnlyA, Some(theirs)) => Some(why_out(theirs, id)),
        // A file does not say why it lacks a security, so we say why we have it.
        (Held::OnlyA, None) => {
            Some(Cause { step: "Selected by us".into(), reason: ours.reason(ours.universe().find(id?)?) })
        }
        (Held::Both, _) => by_weighting([(&a.name, ours), (&b.name, theirs?)], id?, active_pct?),
    }
}

fn why_out(trail: &Trail, id: Option<&str>) -> Cause {
    let row = id.and_then(|id| trail.universe().find(id));
    match row.and_then(|row| Some((row, trail.excluded_at(row)?))) {
        Some((row, screen)) => Cause { step: screen.at.title(), reason: screen.why(row) },
        None => Cause {
            step: "Not in the snapshot".into(),
            reason: "No single row matches it by id, ISIN or ticker".into(),
        },
    }
}

/// What one weighting step gave a security on each side, in points.
struct Part {
    /// None for the first step, which sets the weights that the others move.
    id: Option<String>,
    title: String,
    points: [Decimal; 2],
}

/// A weight is its first weight plus what each later step moved, so an active weight splits exactly
/// by step. The cause is the step with the largest part in it.
fn by_weighting(sides: [(&str, &Trail); 2], id: &str, active_pct: Decimal) -> Option<Cause> {
    let mut parts: Vec<Part> = Vec::new();
    for (side, (_, trail)) in sides.into_iter().enumerate().filter(|_| !active_pct.is_zero()) {
        let weighting = trail.weighting.as_ref()?;
        let (member, mut before) = (weighting.member(trail.universe().find(id)?)?, Decimal::ZERO);
        for (place, step) in weighting.steps.iter().enumerate() {
            let id = (place > 0).then(|| step.at.id().to_owned());
            let known = parts.iter().position(|part| part.id == id).unwrap_or_else(|| {
                parts.push(Part { id, title: step.at.title(), points: [Decimal::ZERO; 2] });
                parts.len() - 1
            });
            parts[known].points[side] += step.weights[member] - std::mem::replace(&mut before, step.weights[member]);
        }
    }
    let share = |part: &Part| {
        (part.points[0] - part.points[1]) * if active_pct < Decimal::ZERO { -Decimal::ONE } else { Decimal::ONE }
    };
    let largest = parts.into_iter().max_by_key(share)?;
    let on_side = |(points, (name, _)): (Decimal, (&str, _))| {
        let sign = if largest.id.is_some() && points > Decimal::ZERO { "+" } else { "" };
        (!points.round_dp(10).is_zero()).then(|| format!("{sign}{} in {name}", words::weight(points)))
    };
    let amounts = words::list(largest.points.into_iter().zip(sides).filter_map(on_side), "and");
    let verb = if largest.id.is_some() { "Moved" } else { "Starts at" };
    Some(Cause { reason: format!("{verb} {amounts}"), step: largest.title })
}
