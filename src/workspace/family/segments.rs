//! Checks that the segments of one base neither overlap nor leave gaps.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Family;
use crate::market::{IndexId, SecurityId, Value, words};
use crate::methodology::{BuiltInStep, Methodology, Step};
use crate::review::{Screen, Selection, Trail};

/// Something that segments of one base must do, and the securities for which they do not.
pub struct SegmentCheck {
    pub claim: String,
    pub exceptions: Vec<SecurityId>,
}

impl std::fmt::Display for SegmentCheck {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.exceptions.len() {
            0 => write!(f, "{}.", self.claim),
            count => write!(f, "{}, but for {}.", self.claim, words::first_few(&self.exceptions, count)),
        }
    }
}

fn ids<'a>(trail: &'a Trail, selection: Option<&Arc<Selection>>) -> BTreeSet<&'a SecurityId> {
    let universe = trail.universe();
    universe
        .rows()
        .filter(|row| selection.is_some_and(|selection| selection.has(*row)))
        .map(|row| universe.id(row))
        .collect()
}

fn members(trail: &Trail) -> BTreeSet<&SecurityId> {
    ids(trail, trail.selections.get(trail.methodology().id()))
}

/// The one screen by which an index is a segment of its base, if it has no other.
fn only_screen(index: &Methodology) -> Option<&Step> {
    let mut screens = index
        .definition()
        .steps
        .iter()
        .filter(|step| !step.rule.is_weighting() && !step.off);
    screens.next().filter(|_| screens.next().is_none() && index.base().is_some())
}

/// The column by whose values an index is cut from its base.
fn dividing_column(index: &Methodology) -> Option<&str> {
    let checks = only_screen(index)?.rule.filter()?.test.checks();
    let [check] = checks[..] else { return None };
    (!matches!(check.compare, crate::methodology::Compare::Number { .. })).then_some(&check.field)
}

impl Family {
    /// Segments are an index and one that it is `less`, and indices that one column cuts from one base.
    pub fn segment_checks(&self) -> Vec<SegmentCheck> {
        let mut checks = Vec::new();
        let mut check = |claim, exceptions: Vec<&SecurityId>| {
            checks.push(SegmentCheck { claim, exceptions: exceptions.into_iter().cloned().collect() })
        };
        let of_base = |trail| {
            ids(
                trail,
                Trail::methodology(trail)
                    .base()
                    .and_then(|base| trail.selections.get(base.id())),
            )
        };
        let mut cut_by: BTreeMap<(&IndexId, &str), Vec<&Trail>> = BTreeMap::new();
        for trail in self.trails() {
            let index = trail.methodology();
            let own = members(trail);
            let subtracted = index
                .chain()
                .flat_map(|link| &link.definition().steps)
                .filter(|step| !step.off)
                .filter_map(|step| step.rule.subtracts());
            for other in subtracted.filter_map(|id| self.trails().find(|other| other.methodology().id() == id)) {
                let theirs = members(other);
                let names = format!("{} and {}", other.methodology().name(), index.name());
                check(format!("{names} share no member"), own.intersection(&theirs).copied().collect());
                // At a rebalance nothing is subtracted, so there is no whole to make up.
                let last = trail
                    .screens
                    .iter()
                    .rfind(|screen| !screen.at.step.rule.is_built_in(BuiltInStep::Committee));
                if last.is_some_and(|last| last.at.step.rule.subtracts() == Some(other.methodology().id())) {
                    let is_left_to_it = |screen: &Screen| {
                        screen.at.step.rule.subtracts().is_some()
                            || screen.at.step.rule.is_built_in(BuiltInStep::Committee)
                                && screen.at.index.id() == index.id()
                    };
                    let left = trail
                        .universe()
                        .rows()
                        .filter(|row| trail.excluded_at(*row).is_some_and(is_left_to_it));
                    let gaps = left.map(|row| trail.universe().id(row)).filter(|id| !theirs.contains(id));
                    check(format!("{names} leave no gap between them"), gaps.collect());
                }
            }
            if let Some((base, column)) = index.base().zip(dividing_column(index)) {
                cut_by.entry((base.id(), column)).or_default().push(trail);
            }
        }
        for ((_, column), segments) in cut_by.into_iter().filter(|(_, segments)| segments.len() > 1) {
            let first = segments[0];
            let lists: Vec<_> = segments.iter().map(|trail| members(trail)).collect();
            let value = |id: &SecurityId| {
                first
                    .universe()
                    .find(id)
                    .map_or(Value::Blank, |row| first.universe().value(column, row))
            };
            let covered: foldhash::HashSet<_> =
                lists.iter().flatten().map(|id| value(id)).chain([Value::Blank]).collect();
            let holders = |id: &&SecurityId| lists.iter().filter(|list| list.contains(id)).count();
            let base = of_base(first);
            let names = words::first_few(segments.iter().map(|trail| trail.methodology().name()), segments.len());
            check(format!("{names} share no member"), base.iter().copied().filter(|id| holders(id) > 1).collect());
            let gaps = base
                .iter()
                .copied()
                .filter(|id| holders(id) == 0 && covered.contains(&value(id)));
            let noun = first.methodology().noun(column);
            check(format!("They hold every member of their base that has their {noun}, or none"), gaps.collect());
        }
        checks
    }
}
