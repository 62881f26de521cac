//! Runs the selection steps of an index and of those under it.

pub mod ranking;
mod reason;
pub mod rules;
pub mod screen;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use self::rules::{Facts, StepRun};
use self::screen::{Counts, Screen, Verdict};
use crate::market::{IndexId, Row, StepId};
use crate::methodology::{BuiltInStep, Finds, Methodology, ReviewKind, Step};
use crate::review::engine_correction::EngineCorrection;
use crate::review::frame::condition::FoundThreshold;
use crate::review::frame::groups::Grouping;
use crate::review::frame::{Frame, Passed};
use crate::review::missing::{Missing, waived_at};
use crate::review::plan::{self, StepAt};
use crate::review::request::{Override, OverrideAction, Request};

/// An index's securities after its last screen, and how they got there.
#[derive(Clone, Debug)]
pub struct Selection {
    pub index: Methodology,
    /// The screens in order, from `data` on and through every base.
    pub screens: Vec<Arc<Screen>>,
    pub groups: Option<Arc<Grouping>>,
    pub is_in: Arc<[bool]>,
    pub tilts: Option<Arc<[Option<Decimal>]>>,
    scope: Arc<[bool]>,
    pub found: Vec<FoundThreshold>,
    /// The securities that the committee passed, and for which no group could be found.
    pub ungrouped: BTreeSet<Row>,
}

impl Selection {
    pub fn has(&self, row: Row) -> bool {
        self.is_in[row]
    }

    /// The screen at which the row went out.
    pub fn excluded_at(&self, row: Row) -> Option<&Arc<Screen>> {
        self.screens.iter().find(|screen| screen.excludes(row))
    }

    /// Puts a security that the committee passed, if it is in no group, in the group that it misses most narrowly.
    fn give_a_group(&mut self, row: Row) {
        let Some(groups) = self.groups.as_mut().filter(|groups| groups.of(row).is_none()) else { return };
        match groups.nearest(row) {
            Some(group) => Arc::make_mut(groups).place(row, group),
            None => {
                self.ungrouped.insert(row);
            }
        }
    }
}

/// Runs the selection of each index in a review once, bases first.
pub struct Selector<'a> {
    request: &'a Request,
    waived: &'a [Missing],
    /// By row: whether the security is a member of the index under review.
    pub members: Arc<[bool]>,
    pub done: BTreeMap<IndexId, Arc<Selection>>,
    /// At a rebalance: the selections that were worked out only for their populations.
    pub shadowed: Vec<Arc<Selection>>,
    /// The frame of each index on each data day, with the day's name; none names the selection day.
    frames: Vec<(Option<String>, Frame)>,
    passed: Arc<Passed>,
    /// The last step to run, where only the populations up to it are wanted.
    last: Option<StepId>,
}

impl<'a> Selector<'a> {
    /// At a rebalance, the steps of a reconstitution up to `shadow_to` are first worked out for their populations.
    pub fn new(request: &'a Request, waived: &'a [Missing], shadow_to: Option<StepId>) -> Self {
        let members = membership(request, &request.methodology);
        let universe = &request.universe;
        // Groups are formed before any step has run.
        let usable = universe.rows().map(|row| universe.market_cap(row).is_some()).collect();
        let mut passed = Arc::new(Passed::from([(Step::data().id, usable)]));
        let mut shadowed = Vec::new();
        if shadow_to.is_some() {
            let whole = request.as_reconstitution();
            let mut shadow = Selector { last: shadow_to, ..Selector::new(&whole, waived, None) };
            shadow.run();
            passed = shadow.passed;
            shadowed.extend(shadow.done.into_values());
        }
        Self { request, waived, members, done: BTreeMap::new(), shadowed, frames: Vec::new(), passed, last: None }
    }

    /// Runs every selection step, and returns the selection of the index under review.
    pub fn run(&mut self) -> Selection {
        (*self.select(&self.request.methodology)).clone()
    }

    fn select(&mut self, index: &Methodology) -> Arc<Selection> {
        if let Some(done) = self.done.get(index.id()) {
            return done.clone();
        }
        let mut selection = self.start(index);
        // A rebalance from the index's own members does not run its base, so it forms the base's groups itself.
        let forms_inherited =
            selection.groups.is_none() && self.request.is_corrected(EngineCorrection::RebalancesInheritGroups);
        let groups = if forms_inherited { index.groups() } else { index.definition().groups.as_ref() };
        if let Some(groups) = groups {
            let frame = self.frame(&selection, &Step::data());
            selection.groups = Some(Arc::new(Grouping::new(groups, &frame, &selection.found)));
        }
        if let Some(groups) = selection.groups.as_mut().filter(|_| self.request.holds_groups(index)) {
            for (row, group) in held_groups(self.request, index, groups) {
                Arc::make_mut(groups).place(row, group);
            }
        }
        self.apply_passes_to_bases(&mut selection);
        for at in plan::screens(self.request, index) {
            if self.last.as_ref().is_some_and(|last| self.passed.contains_key(last)) {
                break;
            }
            if at.step.rule.chooses() {
                self.apply_exclusions(&mut selection);
            }
            let frame = self.frame(&selection, &at.step);
            let outcome = self.run_step(&at, &frame, &mut selection);
            let (facts, verdicts) =
                outcome.unwrap_or_else(|| (Facts::Skipped, vec![Verdict::Skipped; frame.universe.len()]));
            self.record(&mut selection, at, facts, verdicts);
        }
        if self.request.is_corrected(EngineCorrection::OverridesSpareBases)
            || index.id() == self.request.methodology.id()
        {
            self.apply_exclusions(&mut selection);
        }
        let selection = Arc::new(selection);
        self.done.insert(index.id().to_owned(), selection.clone());
        selection
    }

    fn start(&mut self, index: &Methodology) -> Selection {
        let universe = &self.request.universe;
        let Some(base) = plan::starts_from(self.request, index) else {
            return Selection {
                index: index.clone(),
                screens: Vec::new(),
                groups: None,
                is_in: universe.rows().map(|_| true).collect(),
                tilts: None,
                scope: universe.rows().map(|row| universe.market_cap(row).is_some()).collect(),
                found: Vec::new(),
                ungrouped: BTreeSet::new(),
            };
        };
        let from = self.select(base);
        // Above the first index of a chain, an issuer is the sum of its securities in that index.
        let scope = if base.base().is_none() { from.is_in.clone() } else { from.scope.clone() };
        Selection { index: index.clone(), scope, ..(*from).clone() }
    }

    /// The values that `step` reads, at this point of the selection.
    pub fn frame(&mut self, selection: &Selection, step: &Step) -> Frame {
        let request = self.request;
        let index = &selection.index;
        let day = step.as_of.clone().filter(|day| request.dated.contains_key(day));
        let mut same_day = self.frames.iter().filter(|(other, _)| *other == day).map(|(_, frame)| frame);
        if let Some(known) = same_day.clone().find(|frame| frame.index.id() == index.id()) {
            return Frame { groups: selection.groups.clone(), passed: self.passed.clone(), ..known.clone() };
        }
        let shared = same_day.find(|frame| frame.index.float_limit() == index.float_limit());
        let shared = shared
            .into_iter()
            .flat_map(|frame| Frame::SHAREABLE.map(|name| (name.to_owned(), frame.cells(name).into())));
        let frame = Frame {
            universe: request.universe_for(step).clone(),
            index: index.clone(),
            groups: selection.groups.clone(),
            date: request.date,
            calendar: request.calendar.clone(),
            uncorrected: request.uncorrected.clone(),
            members: if index.id() == request.methodology.id() {
                self.members.clone()
            } else {
                membership(request, index)
            },
            scope: selection.scope.clone(),
            passed: self.passed.clone(),
            kind: request.kind,
            computed: Arc::new(shared.collect::<HashMap<_, _>>().into()),
        };
        self.frames.push((day, frame.clone()));
        frame
    }

    /// The overrides that are made in this index.
    fn overrides_in(&self, index: &Methodology) -> Vec<(Row, &'a Override)> {
        let request = self.request;
        let everywhere = !request.is_corrected(EngineCorrection::OverridesSpareBases);
        let own = request
            .overrides
            .iter()
            .filter(|each| everywhere || each.made_in(request.methodology.id()) == index.id());
        own.filter_map(|each| Some((request.universe.find(&each.id)?, each))).collect()
    }

    /// Adds the step `committee`, once for an index, if the committee excluded anybody from it.
    fn apply_exclusions(&mut self, selection: &mut Selection) {
        let mut excluded = self.overrides_in(&selection.index);
        excluded.retain(|(_, each)| each.action == OverrideAction::Exclude);
        let is_applied = |screen: &Arc<Screen>| {
            screen.at.step.rule.is_built_in(BuiltInStep::Committee) && {
                let applied: HashSet<_> = screen.overrides.iter().collect();
                excluded.iter().all(|(_, each)| applied.contains(each))
            }
        };
        if !excluded.is_empty() && !selection.screens.iter().any(is_applied) {
            let mut verdicts = vec![Verdict::Pass; self.request.universe.len()];
            for (row, _) in &excluded {
                verdicts[*row] = Verdict::Fail;
            }
            let at = StepAt::new(&selection.index, &Step::committee());
            self.record(selection, at, Facts::Committee, verdicts);
        }
    }

    /// Lets securities through the screens of a base, for this index alone: they take no seat in the base.
    fn apply_passes_to_bases(&self, selection: &mut Selection) {
        let overrides = self.overrides_in(&selection.index);
        if overrides.is_empty() || selection.screens.is_empty() {
            return;
        }
        let mut is_in: Arc<[bool]> = self.request.universe.rows().map(|_| true).collect();
        for position in 0..selection.screens.len() {
            let mut screen = Screen { entered: is_in, ..(*selection.screens[position]).clone() };
            self.apply_passes(&mut screen, &overrides, selection);
            is_in = screen.still_in();
            selection.screens[position] = Arc::new(screen);
        }
        selection.is_in = is_in;
    }

    /// Applies the passes among `overrides`, and counts the verdicts.
    fn apply_passes(&self, screen: &mut Screen, overrides: &[(Row, &Override)], selection: &mut Selection) {
        for &(row, each) in overrides {
            match &each.action {
                _ if screen.verdicts[row] != Verdict::Fail => continue,
                OverrideAction::Pass { step } if step == screen.at.id() => {
                    screen.verdicts[row] = Verdict::Overridden;
                    if self.request.is_corrected(EngineCorrection::PassedAreWeighted) {
                        selection.give_a_group(row);
                    }
                }
                OverrideAction::Exclude
                    if screen.at.index.id() == selection.index.id()
                        && screen.at.step.rule.is_built_in(BuiltInStep::Committee) => {}
                OverrideAction::Exclude | OverrideAction::Pass { .. } => continue,
            }
            screen.first_override.entry(row).or_insert(screen.overrides.len());
            screen.overrides.push(each.clone());
        }
        let mut counts = Counts::default();
        for (row, verdict) in screen.verdicts.iter().enumerate().filter(|(row, _)| screen.entered[*row]) {
            counts.came_in += 1;
            counts.excluded += usize::from(*verdict == Verdict::Fail);
            counts.members_lost += usize::from(*verdict == Verdict::Fail && self.members[row]);
            counts.buffered += usize::from(matches!(verdict, Verdict::Buffered | Verdict::Exempt));
            counts.overridden += usize::from(*verdict == Verdict::Overridden);
        }
        screen.counts = counts;
    }

    /// Returns a step's facts and verdicts; none where it is off, or waivers left it nothing to test.
    fn run_step(&mut self, at: &StepAt, frame: &Frame, selection: &mut Selection) -> Option<(Facts, Vec<Verdict>)> {
        let rule = at.step.rule.selection().filter(|_| !at.step.off)?;
        let subtracted = at
            .step
            .rule
            .subtracts()
            .and_then(|other| at.index.index(other))
            .map(|other| self.select(other));
        let entered = &selection.is_in.clone();
        rule.engine()
            .run(&mut StepRun { request: self.request, step: &at.step, frame, entered, selection, subtracted })
    }

    /// Applies the committee's passes, and moves the selection on.
    pub fn record(&mut self, selection: &mut Selection, at: StepAt, facts: Facts, verdicts: Vec<Verdict>) {
        let frame = self.frame(selection, &at.step);
        let entered = selection.is_in.clone();
        let waived = waived_at(self.waived, at.id());
        let counts = Counts::default();
        let mut screen = Screen {
            at,
            frame,
            facts,
            counts,
            waived,
            found: None,
            overrides: Vec::new(),
            first_override: HashMap::default(),
            entered,
            verdicts,
        };
        self.apply_passes(&mut screen, &self.overrides_in(&selection.index), selection);
        selection.is_in = screen.still_in();
        if self.request.kind == ReviewKind::Reconstitution {
            Arc::make_mut(&mut self.passed).insert(screen.at.id().clone(), selection.is_in.clone());
        }
        screen.found = screen
            .at
            .step
            .finds
            .as_ref()
            .map(|finds| find(finds, &screen.frame, &selection.is_in));
        selection.found.extend(screen.found.clone());
        selection.screens.push(Arc::new(screen));
    }
}

/// Returns the group that each current member's file gives it, as a position among the index's groups.
fn held_groups(request: &Request, index: &Methodology, groups: &Grouping) -> Vec<(Row, usize)> {
    let position = |name: &str| groups.names.iter().position(|own| own.eq_ignore_ascii_case(name));
    let holdings = request.members_of(index);
    holdings
        .filter_map(|holding| Some((request.universe.find(&holding.id)?, position(holding.group.as_ref()?)?)))
        .collect()
}

fn membership(request: &Request, index: &Methodology) -> Arc<[bool]> {
    let mut members = vec![false; request.universe.len()];
    request
        .members_within(index)
        .filter_map(|holding| request.universe.find(&holding.id))
        .for_each(|row| members[row] = true);
    members.into()
}

/// Returns a percentile of the securities still in, counted from the largest.
/// With 4,038 values, the 99th percentile is at rank 0.99 × 4,037 + 1 = 3,997.63: the 3,997th
/// largest, and 0.63 of the way on to the next.
fn find(finds: &Finds, frame: &Frame, is_in: &[bool]) -> FoundThreshold {
    let cells = frame.cells(&finds.of);
    let mut values: Vec<_> = frame
        .universe
        .rows()
        .filter(|row| is_in[*row])
        .filter_map(|row| cells.number(row))
        .collect();
    let value = values.len().checked_sub(1).and_then(|last| {
        let position = finds.percentile.0 / Decimal::ONE_HUNDRED * Decimal::from(last);
        let (_, at, smaller) = values.select_nth_unstable_by(position.to_usize()?, |a, b| b.cmp(a));
        let next = *smaller.iter().max().unwrap_or(at);
        let way = position.fract();
        // Two values of opposite signs may be further apart than a decimal can hold.
        Some(
            next.checked_sub(*at)
                .map_or_else(|| *at * (Decimal::ONE - way) + next * way, |gap| *at + way * gap),
        )
    });
    FoundThreshold { name: finds.name.clone(), value }
}
