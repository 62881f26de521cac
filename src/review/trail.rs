//! A review from end to end, and the record that it leaves.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};

use super::failure::OverrideProblem;
use super::figure::NoFigure;
use super::selection::Selector;
use super::weighting::rules::Sizes;
use super::{
    Before, Difference, EmptyCause, EngineCorrection, Facts, Failure, Missing, Override, OverrideAction, Proforma,
    Request, Screen, Selection, Shortfall, Verdict, Weighting, needs, plan,
};
use crate::market::{IndexId, Row, Universe, field, words};
use crate::methodology::{BuiltInStep, CapMethod, FilterMode, Methodology, ReviewDates, Rule};
use crate::review::Frame;

/// Every view and export is a reading of this. A failed review keeps the steps that it got through.
#[derive(Clone, Debug)]
pub struct Trail {
    pub request: Request,
    /// In order, from `data` through every base.
    pub screens: Vec<Arc<Screen>>,
    /// What this index and each one under it selected, by id.
    pub selections: BTreeMap<IndexId, Arc<Selection>>,
    pub weighting: Option<Weighting>,
    pub result: Result<Proforma, Failure>,
    /// The missing columns that the review went on without.
    pub waived: Vec<Missing>,
    pub shortfalls: Vec<Shortfall>,
    /// The shortfalls' sentences among them.
    pub warnings: Vec<String>,
    before: Option<Before>,
    /// What the overrides changed, where there are any and both reviews have a pro-forma.
    by_overrides: OnceLock<Option<OverrideEffect>>,
    /// By row: the positions of its overrides among the request's.
    overrides_by_row: HashMap<Row, Vec<usize>>,
    members: Arc<[bool]>,
}

/// A review against the same review without its overrides.
#[derive(Clone, Debug)]
struct OverrideEffect {
    difference: Difference,
    /// The rows that the difference adds or drops, for looking one up.
    changed: HashSet<Row>,
}

/// Runs a review.
pub fn run(request: Request) -> Trail {
    let needs = needs(&request);
    let (waived, unwaived): (Vec<_>, Vec<_>) = needs::missing(&needs)
        .into_iter()
        .partition(|missing| !missing.essential && request.waivers.covers(&missing.column));
    let mut selector = Selector::new(&request, &waived);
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
        let reaches = |at: &&super::StepAt| {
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
    Ok(Proforma::new(weighting, &rule, tilts.as_deref(), later))
}

impl Trail {
    /// The values as the last step that ran saw them.
    pub fn last_frame(&self) -> Option<&Frame> {
        self.weighting
            .as_ref()
            .map(|weighting| &weighting.frame)
            .or(self.screens.last().map(|screen| &screen.frame))
    }

    pub fn universe(&self) -> &Universe {
        &self.request.universe
    }

    pub fn methodology(&self) -> &Methodology {
        &self.request.methodology
    }

    pub fn proforma(&self) -> Option<&Proforma> {
        self.result.as_ref().ok()
    }

    /// The basket that the review replaces; none where the members came without weights or index shares.
    pub fn before(&self) -> Option<&Before> {
        self.before.as_ref()
    }

    fn find_before(&self) -> Option<Before> {
        let as_of = self
            .weighting
            .as_ref()
            .and_then(|weighting| weighting.steps.first()?.at.step.as_of.as_deref());
        let priced = self.proforma().map_or(self.universe(), Proforma::universe);
        Before::new(&self.request, priced, as_of.is_none_or(|day| day == ReviewDates::WEIGHTING))
    }

    /// Whether the security was in the index before this review.
    pub fn is_member(&self, row: Row) -> bool {
        self.members[row]
    }

    /// Whether the security passed every screen.
    pub fn is_in(&self, row: Row) -> bool {
        self.screens
            .last()
            .is_some_and(|last| last.entered(row) && last.verdict(row).passes())
    }

    /// The first screen that the security failed.
    pub fn excluded_at(&self, row: Row) -> Option<&Screen> {
        self.screens.iter().map(Arc::as_ref).find(|screen| screen.excludes(row))
    }

    /// The later screens that it would have failed too.
    pub fn also_fails(&self, row: Row) -> impl Iterator<Item = &Screen> {
        self.screens
            .iter()
            .map(Arc::as_ref)
            .filter(move |screen| !screen.entered(row) && !screen.verdict(row).passes())
    }

    /// The committee's decisions on one security.
    pub fn overrides_of(&self, row: Row) -> impl Iterator<Item = &Override> {
        let positions = self.overrides_by_row.get(&row).into_iter().flatten();
        positions.filter_map(|position| self.request.overrides.get(*position))
    }

    /// Returns what the overrides changed. The first call runs the review again without them.
    pub fn by_overrides(&self) -> Option<&Difference> {
        self.effect_of_overrides().map(|effect| &effect.difference)
    }

    /// Spares [`Self::by_overrides`] its run, given the same review without the overrides.
    pub fn note_plain(&self, plain: &Self) {
        if !self.request.overrides.is_empty() {
            self.by_overrides.get_or_init(|| self.effect_against(plain));
        }
    }

    fn effect_of_overrides(&self) -> Option<&OverrideEffect> {
        if self.request.overrides.is_empty() {
            return None;
        }
        let plain = || run(Request { overrides: Vec::new(), ..self.request.clone() });
        self.by_overrides.get_or_init(|| self.effect_against(&plain())).as_ref()
    }

    fn effect_against(&self, plain: &Self) -> Option<OverrideEffect> {
        let difference = Difference::between(plain, self)?;
        let changed = difference.added.iter().chain(&difference.dropped).copied().collect();
        Some(OverrideEffect { difference, changed })
    }

    /// Says so where an override on another security is why this one is in or out.
    pub fn knock_on(&self, row: Row) -> Option<&'static str> {
        if !self.effect_of_overrides()?.changed.contains(&row) || self.overrides_of(row).next().is_some() {
            return None;
        }
        let is_in = self.proforma()?.line(row).is_some();
        Some(if is_in { "In only because of an override" } else { "Out only because of an override" })
    }

    /// Whom the overrides bring in and push out, in a sentence.
    pub fn override_effect(&self) -> Option<String> {
        self.by_overrides().map(|effect| effect.story(self.universe()))
    }

    fn find_warnings(&self) -> Vec<String> {
        let request = &self.request;
        let universe = self.universe();
        let some_of = |ids: Vec<&str>, one: &str, many: &str| words::named(&ids, one, many);
        let floats = universe.numbers(field::FREE_FLOAT_PCT);
        let blank_floats = universe
            .rows()
            .filter(|row| floats.is_some_and(|cells| cells[*row].is_none()) && universe.market_cap(*row).is_some());
        let all_found =
            self.members.iter().filter(|member| **member).count() == request.members_of(self.methodology()).count();
        let absent = request
            .members_of(self.methodology())
            .filter(|_| !all_found)
            .map(|holding| holding.id.as_str())
            .filter(|id| universe.find(id).is_none());
        let mut applied = HashSet::default();
        for screen in self.selections.values().flat_map(|selection| &selection.screens) {
            let came_in = |each: &&Override| universe.find(&each.id).is_some_and(|row| screen.entered(row));
            applied.extend(screen.overrides.iter().filter(came_in));
        }
        let idle = request
            .overrides
            .iter()
            .filter(|each| !self.screens.is_empty() && !applied.contains(each))
            .map(|each| each.id.as_str());
        let warnings = [
            some_of(blank_floats.map(|row| universe.id(row).as_str()).collect(), "blank free float is taken as 100%", "blank free floats are taken as 100%"),
            some_of(absent.collect(), "member is not in the snapshot, and so is deleted", "members are not in the snapshot, and so are deleted"),
            some_of(request.corrections.iter().filter(|each| each.was.is_none()).map(|each| each.correction.id.as_str()).collect(), "correction cannot be applied", "corrections cannot be applied"),
 some_of(idle.collect(), "override changes nothing", "overrides change nothing"),
            some_of(self.methodology().definition().measures.iter().map(|own| &*own.name).filter(|name| universe.column(name).is_some()).collect(), "measure hides the snapshot's column of its name", "measures hide the snapshot's columns of their names"),
 plan::lacks_tilts(request).then(|| {
                "The members have no tilts to keep, so they are set afresh from this snapshot. Give the last proforma.csv as members to keep them.".into()
            }),
            (request.members.is_empty() && !plan::buffered(request).is_empty()).then(|| {
                "No current members were given, so the buffers favour nobody. That is right only for a launch.".into()
            }),
            plan::weighting(request).iter().find(|at| has_idle_keys(&at.step.rule)).map(|at| {
                format!("In “{}”, count and rest_pct have no effect under the two-part linear method.", at.title())
            }),
        ];
        let shortfalls = self.shortfalls.iter().map(|shortfall| shortfall.sentence.clone());
        let of_members = self.before.iter().flat_map(|before| before.warnings.clone());
        shortfalls.chain(warnings.into_iter().flatten()).chain(of_members).collect()
    }
}

fn has_idle_keys(rule: &Rule) -> bool {
    rule.concentration().is_some_and(|rule| {
        rule.method == CapMethod::TwoPartLinear && (rule.count.is_some() || rule.rest_pct.is_some())
    })
}
