//! The Weights tab: who gave up weight at each step, who received it, and why.

mod binding;
mod charts;
mod page;
mod passes;
mod shown;
mod summaries;
mod tiles;
mod transfers;
mod treemap;
mod tween;

use egui::Ui;

pub use page::WeightsPage;
pub use summaries::{StepSummaries, StepSummary};
pub use treemap::Treemap;

use super::job::Memo;
use super::kit::{self, StepEntry};
use super::{Command, Cx};
use crate::market::words;
use crate::ui::failure::failure;
use summaries::SummaryKind;

#[derive(Default)]
pub struct WeightsView {
    summaries: Memo<u64, StepSummaries>,
    page: WeightsPage,
}

impl WeightsView {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let trail = cx.trail();
        let summaries = self.summaries.get(cx.revision, || StepSummaries::of(trail));
        let Some(current) = summaries.find(cx.location.weight_step.as_deref()) else {
            return kit::page(ui, |ui| failure(ui, cx));
        };
        let entry = |summary: &StepSummary| StepEntry {
            part: (summary.kind == SummaryKind::Step(0)).then(|| "Steps, and the weight each moves".into()),
            title: summary.title.clone(),
            figure: if summary.moves() { words::weight(summary.moved) } else { summary.figure.0.clone() },
            figure_tone: summary.figure.1,
            bar: summary.bar,
            ticked: cx.workspace.decisions().reviewed.contains(&summary.id),
        };
        let entries = summaries.list.iter().map(entry).collect::<Vec<_>>();
        let mut chosen = None;
        kit::left_panel(ui, |ui| chosen = kit::step_list(ui, &entries, current, "a full bar is 100%"));
        kit::page(ui, |ui| chosen = self.page.ui(ui, cx, summaries, current).or(chosen));
        // Once shown, the step stays, whatever an edit does to the others.
        let id = &summaries.list[chosen.unwrap_or(current)].id;
        if chosen.is_some() || cx.location.weight_step.is_none() {
            cx.send(Command::ShowWeightStep(id.clone()));
        }
    }
}
