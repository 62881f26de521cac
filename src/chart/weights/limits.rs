//! The caps and the floor of a step, as lines over the bars that they bind.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::before_after::BeforeAfter;
use super::stacks::{Stack, Stacks};
use crate::market::{Unit, words};
use crate::methodology::Bounding;
use crate::review::Capping;

#[derive(Clone)]
pub struct LimitLine {
    pub pct: Decimal,
    /// The x values of the line's ends, in bar slots.
    pub span: [f64; 2],
    pub label: String,
}

/// Returns the step's lines, the longest first, so that their labels are placed first.
pub fn limits(weights: &BeforeAfter<'_>, stacks: &Stacks) -> Vec<LimitLine> {
    let across = |pct: Decimal, what: &str| LimitLine { pct, span: [0.0, stacks.width()], label: label(pct, what) };
    let mut limits = Vec::new();
    let step_in_force = weights.step.map(|step| &step.at.step).filter(|step| !step.off);
    match (weights.capping(), step_in_force) {
        (Some(capping), _) => {
            limits.extend(caps(capping, stacks));
            limits.extend(capping.floor.map(|floor| across(floor, "floor")));
        }
        (None, Some(step)) if let Some(rule) = step.rule.concentration() => {
            limits.push(across(rule.large_pct.0, "counts as large"));
        }
        (None, Some(step)) if let Some(rule) = step.rule.limits() => {
            let on_each = rule.0.iter().filter(|limit| limit.of.is_none() && limit.only.is_empty());
            for (bound, what) in on_each.flat_map(|limit| [(&limit.at_most_pct, "cap"), (&limit.at_least_pct, "floor")])
            {
                if let Some(Bounding::Fixed(pct)) = bound {
                    limits.push(across(pct.0, what));
                }
            }
        }
        _ => {}
    }
    limits.sort_by(|a, b| (b.span[1] - b.span[0]).total_cmp(&(a.span[1] - a.span[0])));
    limits
}

fn label(pct: Decimal, what: &str) -> String {
    format!("{} {what}", words::exact(pct, Unit::Percent))
}

/// Returns a line over each run of neighbouring bars that have the same cap.
fn caps(capping: &Capping, stacks: &Stacks) -> Vec<LimitLine> {
    let cap_of: BTreeMap<_, _> = capping
        .units
        .iter()
        .filter_map(|unit| Some((*unit.members.first()?, (unit.members.len(), unit.cap?))))
        .collect();
    // A cap on a whole tier or country is no line over any one bar.
    let cap = |stack: &Stack| {
        cap_of
            .get(stack.members.iter().min()?)
            .filter(|(count, _)| *count == stack.members.len())
            .map(|(_, cap)| *cap)
    };
    let line = |run: &[Stack]| {
        let pct = cap(run.first()?)?;
        let what = capping
            .raised
            .iter()
            .find(|raised| raised.to == pct)
            .map_or("cap".into(), |raised| format!("cap, raised from {}", words::exact(raised.from, Unit::Percent)));
        Some(LimitLine { pct, span: [run.first()?.x, run.last()?.x + 1.0], label: label(pct, &what) })
    };
    stacks.list.chunk_by(|a, b| cap(a) == cap(b)).filter_map(line).collect()
}

/// Returns "10% cap" if exactly these members, and more than one, are capped together.
pub fn joint_cap(weights: &BeforeAfter<'_>, members: &[usize]) -> Option<String> {
    let unit = weights
        .capping()?
        .units
        .iter()
        .find(|unit| members.len() > 1 && unit.members == members)?;
    Some(label(unit.cap?, "cap"))
}
