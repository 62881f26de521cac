//! A review from end to end: its checks, its selection and its weighting.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use super::Trail;
use crate::market::Row;
use crate::methodology::{BuiltInStep, FilterMode, ReviewDates};
use crate::review::engine_correction::EngineCorrection;
use crate::review::failure::{EmptyCause, Failure, OverrideProblem};
use crate::review::figure::NoFigure;
use crate::review::missing::Missing;
use crate::review::needs;
use crate::review::plan::{self, StepAt};
use crate::review::proforma::Proforma;
use crate::review::request::{Override, OverrideAction, Request};
use crate::review::selection::rules::Facts;
use crate::review::selection::screen::Verdict;
use crate::review::selection::{Selection, Selector};
use crate::review::weighting::rules::Sizes;
use crate::review::weighting::{Weighting, publish};

/// Runs a review.
pub fn run(request: Request) -> Trail {
    let needs = needs::needs(&request);
    let (waived, unwaived): (Vec<_>, Vec<_>) = needs::missing(&needs)
        .into_iter()
        .partition(|missing| !missing.essential && request.waivers.covers(&missing.column));
    let shadow_to = needs::shadowed(&request).pop().map(|at| at.step.id);
    let mut selector = Selector::new(&request, &waived, shadow_to);
    let mut screens = Vec::new();
    let mut weighting = None;
    let result = check(&request, unwaived)
        .and_then(|()| needs::check_types(&needs, &request.universe))
        .and_then(|()| {
            let mut selection = selector.run();
            let result =
                check_screens(&selector).and_then(|()| weigh(&request, &mut selector, &mut selection, &mut weighting));
            screens.clone_from(&selection.screens);
            selector.done.insert(request.methodology.id().to_owned(), Arc::new(selection));
            result
        });
    let selections = selector.done;
    let members = selector.members;
    let mut overrides_by_row: HashMap<Row, Vec<usize>> = HashMap::default();
    for (position, each) in request.overrides.iter().enumerate() {
        if let Some(row) = request.universe.find(&each.id) {
            overrides_by_row.entry(row).or_default().push(position);
        }
    }
    let mut trail = Trail {
        overrides_by_row,
        request,
        screens,
        selections,
        weighting,
        result,
        waived,
        shortfalls: Vec::new(),
        warnings: Vec::new(),
        before: None,
        by_overrides: OnceLock::new(),
        members,
    };
    trail.before = trail.find_before();
    trail.shortfalls = trail.find_shortfalls();
    trail.warnings = trail.find_warnings();
    trail
}

/// Fails where the request cannot be run at all: for its rules, columns, members or overrides.
fn check(request: &Request, unwaived: Vec<Missing>) -> Result<(), Failure> {
    let refused = request.methodology.tolerated_faults();
    if let Some(faults) = refused.filter(|_| request.is_corrected(EngineCorrection::MisreadRulesAreRefused)) {
        return Err(Failure::RefusedRules(faults));
    }
    if !request.methodology.has(request.kind) {
        return Err(Failure::NoRebalance { index: request.methodology.name().to_owned() });
    }
    if !unwaived.is_empty() {
        return Err(Failure::MissingColumns(unwaived));
    }
    let steps = plan::all_steps(request);
    if let Some(at) = steps
        .iter()
        .find(|at| at.step.rule.is_built_in(BuiltInStep::Members) && request.members_of(&at.index).next().is_none())
    {
        return Err(Failure::NoMembers { index: at.index.id().to_string() });
    }
    for each @ Override { id, action, reason, .. } in &request.overrides {
        let own = &request.methodology;
        let Some(index) = own.index(each.made_in(own.id())) else {
            let known = [own]
                .into_iter()
                .chain(own.built_on())
                .map(|index| index.id().clone())
                .collect();
            let problem = OverrideProblem::UnknownIndex { index: each.made_in(own.id()).clone(), known };
            return Err(Failure::BadOverride { id: id.clone(), problem });
        };
        let reaches = |at: &&StepAt| {
            index.chain().any(|link| link.id() == at.index.id())
                || !request.is_corrected(EngineCorrection::OverridesSpareBases)
        };
        let screens = steps.iter().filter(|at| at.can_be_passed()).filter(reaches);
        let problem = match action {
            _ if request.universe.find(id).is_none() => OverrideProblem::UnknownSecurity,
            _ if reason.trim().is_empty() => OverrideProblem::NoReason,
            OverrideAction::Pass { step } if !screens.clone().any(|at| at.id() == step) => {
                OverrideProblem::UnknownScreen {
                    step: step.clone(),
                    known: screens.map(|at| at.id().clone()).collect(),
                }
            }
            OverrideAction::Pass { .. } | OverrideAction::Exclude => continue,
        };
        return Err(Failure::BadOverride { id: id.clone(), problem });
    }
    Ok(())
}

/// Fails where a screen took a value that is too large to hold for a blank.
fn check_screens(selector: &Selector<'_>) -> Result<(), Failure> {
    let selections = selector.done.values().chain(&selector.shadowed);
    selections.flat_map(|selection| &selection.screens).try_for_each(|screen| {
        // `keep_issuer` also asks the classes that are already out.
        let asks_all = screen
            .at
            .step
            .rule
            .filter()
            .is_some_and(|filter| filter.mode == FilterMode::KeepIssuer);
        needs::check_sizes(&screen.at, &screen.frame, |row| asks_all || screen.entered(row))
    })
}

/// Runs the weighting steps on a selection. `record` keeps the weighting, even if a later step fails.
fn weigh(
    request: &Request,
    selector: &mut Selector<'_>,
    selection: &mut Selection,
    record: &mut Option<Weighting>,
) -> Result<Proforma, Failure> {
    let mut steps = plan::weighting(request).into_iter();
    let Some((rule, at)) = steps.next().and_then(|at| Some((at.step.rule.weight()?.clone(), at))) else {
        return Err(Failure::NothingToWeigh { cause: EmptyCause::NoWeightStep });
    };
    let frame = selector.frame(selection, &at.step);
    let tilts = selection.tilts.clone();
    let sizes = Sizes::new(&rule, &frame, tilts.as_deref());
    let selected = frame.universe.rows().filter(|row| selection.has(*row));
    needs::check_sizes(&at, &frame, |row| selection.has(row))?;
    let too_large = selected
        .clone()
        .filter(|row| matches!(sizes.of(*row), Err(NoFigure::TooLarge(_))));
    if let Some(id) = too_large.map(|row| frame.universe.id(row)).min() {
        return Err(Failure::TooLarge {
            step: at.title(),
            value: "a value times its multiplier".into(),
            id: id.clone(),
        });
    }
    // Without a group, a passed security would escape the multipliers that all the others bear.
    let size = |row| {
        sizes
            .of(row)
            .ok()
            .filter(|_| rule.times.is_empty() || !selection.ungrouped.contains(&row))
    };
    let members: Vec<_> = selected.clone().filter_map(|row| Some((row, size(row)?))).collect();
    if members.len() < selected.count() {
        let verdicts = frame.universe.rows().map(|row| Verdict::of(size(row).is_some())).collect();
        selector.record(selection, at.clone(), Facts::Unweighable, verdicts);
    }
    if members.is_empty() {
        let emptied = selection
            .screens
            .iter()
            .find(|screen| screen.counts.came_in > 0 && screen.counts.still_in() == 0);
        let cause = emptied.map_or(EmptyCause::NoRows, |screen| EmptyCause::AllExcluded {
            step: screen.at.title(),
            count: screen.counts.came_in,
        });
        return Err(Failure::NothingToWeigh { cause });
    }
    let mut weighting = Weighting::new(frame.clone(), members);
    weighting.apply(at)?;
    let weighting = record.insert(weighting);
    for at in steps {
        needs::check_sizes(&at, &frame, |row| weighting.member(row).is_some())?;
        weighting.apply(at)?;
    }
    let has_day = request.methodology.schedule().is_some_and(|schedule| schedule.shares.is_some());
    let later = request.dated.get(ReviewDates::SHARES).filter(|_| has_day);
    Ok(publish::proforma(weighting, &rule, tilts.as_deref(), later))
}
