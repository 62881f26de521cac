//! Which steps a review runs, through the whole chain of bases.

use crate::market::{IndexId, StepId};
use crate::methodology::{BuiltInStep, Methodology, Rebalance, ReviewKind, SelectionRule, Step};
use crate::review::request::Request;

/// A step with the index that states it.
#[derive(Clone, Debug)]
pub struct StepAt {
    pub index: Methodology,
    pub step: Step,
    /// The step's position among that index's steps; none for a step that the engine adds.
    pub position: Option<usize>,
    /// The review takes effect outside the step's dates, so `step` is off.
    pub is_out_of_dates: bool,
}

impl StepAt {
    pub fn new(index: &Methodology, step: &Step) -> Self {
        let position = index.definition().steps.iter().position(|own| std::ptr::eq(own, step));
        Self { index: index.clone(), step: step.clone(), position, is_out_of_dates: false }
    }

    /// Returns the step as it stands at this review: off, if the review is outside its dates.
    fn in_review(request: &Request, index: &Methodology, step: &Step) -> Self {
        let mut at = Self::new(index, step);

        at.is_out_of_dates = step.from.or(step.until).is_some() && !step.is_in_force(request.effective_day());
        at.step.off |= at.is_out_of_dates;
        at
    }

    /// Returns why the step did not run, if it is off.
    pub fn off_words(&self) -> Option<&'static str> {
        self.step
            .off
            .then_some(if self.is_out_of_dates { "out of its dates" } else { "switched off" })
    }

    pub fn id(&self) -> &StepId {
        &self.step.id
    }

    pub fn title(&self) -> String {
        self.index.title(&self.step)
    }

    /// The rule in a plain sentence.
    pub fn sentence(&self) -> String {
        self.index.sentence(&self.step)
    }

    /// Whether a committee can let a security through. Without data, or a tilt, it could not be weighted.
    pub fn can_be_passed(&self) -> bool {
        let cannot = |rule: &SelectionRule| {
            matches!(rule, SelectionRule::BuiltIn(BuiltInStep::Data | BuiltInStep::Committee) | SelectionRule::Style(_))
        };
        self.step.rule.selection().is_some_and(|rule| !cannot(rule))
    }

    /// Returns what we decided for this step where the rulebook is silent.
    pub fn reading(&self) -> Option<&str> {
        if self.step.rule.is_built_in(BuiltInStep::Data) {
            self.index.float_limit()?.reading.as_deref()
        } else {
            self.step.reading.as_deref()
        }
    }
}

/// The base whose selection `index` starts from, if it does not start from the snapshot.
pub fn starts_from<'a>(request: &Request, index: &'a Methodology) -> Option<&'a Methodology> {
    let has_own = || request.members_of(index).next().is_some() && (!is_tilted(index) || has_tilts(request, index));
    index.base().filter(|_| match (request.kind, index.definition().rebalance) {
        (ReviewKind::Reconstitution, _) | (_, Rebalance::Base) => true,
        (_, Rebalance::MembersOrBase) => !has_own(),
        (_, Rebalance::Members) => false,
    })
}

/// The selection steps that `index` adds to its start.
pub fn screens(request: &Request, index: &Methodology) -> Vec<StepAt> {
    let from_base = starts_from(request, index).is_some();
    let kind = if from_base { ReviewKind::Reconstitution } else { request.kind };
    let opening = [(!from_base).then(Step::data), (kind == ReviewKind::Rebalance).then(Step::members)];
    let own = index
        .definition()
        .steps
        .iter()
        .filter(|step| !step.rule.is_weighting() && step.runs_on(kind));
    opening
        .iter()
        .flatten()
        .chain(own)
        .map(|step| StepAt::in_review(request, index, step))
        .collect()
}

/// The weighting steps. A rebalance that lacks its members' tilts weights as a reconstitution does.
pub fn weighting(request: &Request) -> Vec<StepAt> {
    let kind = if lacks_tilts(request) { ReviewKind::Reconstitution } else { request.kind };
    let steps = request
        .methodology
        .weighting(kind)
        .into_iter()
        .map(|(index, step)| StepAt::in_review(request, index, step));
    steps
        .filter(|at| !(at.is_out_of_dates && at.step.rule.weight().is_some()))
        .collect()
}

/// Whether this is a rebalance that should keep its members' tilts, and the members came without any.
pub fn lacks_tilts(request: &Request) -> bool {
    let index = &request.methodology;
    request.kind == ReviewKind::Rebalance && is_tilted(index) && !has_tilts(request, index)
}

/// Whether the index's rebalance keeps its members' tilts.
pub fn is_tilted(index: &Methodology) -> bool {
    let steps = index.weighting(ReviewKind::Rebalance);
    steps
        .iter()
        .any(|(_, step)| step.rule.weight().is_some_and(|weight| weight.tilted))
}

fn has_tilts(request: &Request, index: &Methodology) -> bool {
    request.members_of(index).any(|holding| holding.tilt.is_some())
}

/// Returns every step of the review once, with those of its bases and of the indices that `less` subtracts.
pub fn all_steps(request: &Request) -> Vec<StepAt> {
    fn visit(request: &Request, index: &Methodology, seen: &mut Vec<IndexId>, steps: &mut Vec<StepAt>) {
        if seen.iter().any(|id| id == index.id()) {
            return;
        }
        seen.push(index.id().to_owned());
        if let Some(base) = starts_from(request, index) {
            visit(request, base, seen, steps);
        }
        for at in screens(request, index) {
            if let Some(other) = at.step.rule.subtracts()
                && let Some(other) = index.index(other).filter(|_| !at.step.off)
            {
                visit(request, other, seen, steps);
            }
            steps.push(at);
        }
    }
    let mut steps = Vec::new();
    visit(request, &request.methodology, &mut Vec::new(), &mut steps);
    steps.extend(weighting(request));
    steps
}
