//! The entries of the tab's step list: each weighting step, and then the result.

use rust_decimal::Decimal;

use crate::market::{StepId, to_f64, words};
use crate::review::{LimitCheck, StepAt, Trail, WeightFacts, Weighting};
use crate::ui::theme::Tone;

/// The id of the last entry. It cannot clash with a step's id, which never holds a space.
const FINAL_ID: &str = "final weights";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SummaryKind {
    /// The weighting step at this position, both in the trail and in the list.
    Step(usize),
    /// A cap that cannot hold.
    Failed,
    Final,
}

pub struct StepSummary {
    pub kind: SummaryKind,
    pub id: StepId,
    pub title: String,
    /// What happened here, in a sentence or two.
    pub story: String,
    /// The short result beside the title, such as "moves 9.80%".
    pub figure: (String, Tone),
    /// The lengths of the entry's bar, as in `StepEntry`.
    pub(super) bar: (f32, f32),
    /// The weight that the step moved, in percentage points.
    pub(super) moved: Decimal,
}

#[derive(Default)]
pub struct StepSummaries {
    pub list: Vec<StepSummary>,
    pub(super) checks: Vec<LimitCheck>,
}

impl StepSummaries {
    /// The list is empty if the review did not get as far as weights.
    pub fn of(trail: &Trail) -> Self {
        let Some(weighting) = &trail.weighting else { return Self::default() };
        let checks = trail.checklist();
        let last = weighting
            .failed
            .as_ref()
            .map_or_else(|| StepSummary::result(weighting, &checks), StepSummary::failed);
        let steps = (0..weighting.steps.len()).map(|position| StepSummary::step(weighting, position));
        Self { list: steps.chain([last]).collect(), checks }
    }

    /// Returns the position of the summary with this id, or else of the cap that failed, or else of the first.
    pub(super) fn find(&self, id: Option<&str>) -> Option<usize> {
        let summaries = || self.list.iter();
        let chosen = summaries().position(|summary| Some(summary.id.as_str()) == id);
        chosen
            .or(summaries().position(|summary| summary.kind == SummaryKind::Failed))
            .or(summaries().next().map(|_| 0))
    }

    /// Returns whether any step takes the weights away from float cap.
    pub(super) fn any_moves(&self) -> bool {
        self.list.iter().any(StepSummary::moves)
    }
}

impl StepSummary {
    pub(super) fn moves(&self) -> bool {
        !self.moved.is_zero()
    }

    pub(super) fn at<'a>(&self, weighting: &'a Weighting) -> Option<&'a StepAt> {
        match self.kind {
            SummaryKind::Step(position) => Some(&weighting.steps[position].at),
            SummaryKind::Failed => weighting.failed.as_ref(),
            SummaryKind::Final => None,
        }
    }

    fn step(weighting: &Weighting, position: usize) -> Self {
        let step = &weighting.steps[position];
        let moved = weighting.moved(position);
        let figure = match step.facts {
            WeightFacts::Off => ("off".into(), Tone::Caution),
            _ if !moved.is_zero() => (format!("moves {}", words::weight(moved)), Tone::Muted),
            WeightFacts::First { .. } => ("start".into(), Tone::Muted),
            _ => ("no change".into(), Tone::Muted),
        };
        Self {
            kind: SummaryKind::Step(position),
            id: step.at.id().to_owned(),
            title: step.at.title(),
            story: weighting.story(position),
            figure,
            bar: (to_f64(moved) as f32 / 100.0, 0.0),
            moved,
        }
    }

    fn failed(at: &StepAt) -> Self {
        Self {
            kind: SummaryKind::Failed,
            id: at.id().to_owned(),
            title: at.title(),
            story: "The charts show the weights that this step started from.".into(),
            figure: ("cannot hold".into(), Tone::Bad),
            bar: (0.0, 1.0),
            moved: Decimal::ZERO,
        }
    }

    fn result(weighting: &Weighting, checks: &[LimitCheck]) -> Self {
        let broken: Vec<_> = checks
            .iter()
            .filter(|check| !check.passes())
            .map(|check| format!("{check}."))
            .collect();
        let (verdict, figure) = if broken.is_empty() {
            ("Every limit holds.".to_owned(), ("✓ limits hold".to_owned(), Tone::Good))
        } else {
            (broken.join(" "), (format!("✗ {} broken", words::count(broken.len())), Tone::Bad))
        };
        Self {
            kind: SummaryKind::Final,
            id: FINAL_ID.into(),
            title: "Final weights".into(),
            story: format!("{verdict} {}", weighting.whole_story()),
            figure,
            bar: (to_f64(weighting.moved_in_all()) as f32 / 100.0, 0.0),
            moved: Decimal::ZERO,
        }
    }
}
