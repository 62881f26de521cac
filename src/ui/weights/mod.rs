//! The Weights tab: who gave up weight at each step, who received it, and why.

mod bands;
mod bars;
mod curve;
mod flow;
mod glide;
mod limits;
mod line;
mod page;
mod painting;
mod passes;
mod scene;
mod stacks;
mod stops;
mod tiles;
mod transfers;
mod treemap;

use egui::Ui;

pub use page::WeightsPage;
pub use stops::{Stop, Stops};
pub use treemap::Treemap;

use super::job::Memo;
use super::kit::{self, StepEntry};
use super::{Command, Cx, shell};
use crate::market::words;
use stops::StopKind;

#[derive(Default)]
pub struct WeightsView {
    stops: Memo<u64, Stops>,
    page: WeightsPage,
}

impl WeightsView {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let trail = cx.trail();
        let stops = self.stops.get(cx.revision, || Stops::of(trail));
        let Some(current) = stops.find(cx.place.weight_step.as_deref()) else {
            return kit::page(ui, |ui| shell::failure(ui, cx));
        };
        let entry = |stop: &Stop| StepEntry {
            part: (stop.kind == StopKind::Step(0)).then(|| "Steps, and the weight each moves".into()),
            title: stop.title.clone(),
            figure: if stop.moves() { words::weight(stop.moved) } else { stop.figure.0.clone() },
            figure_tone: stop.figure.1,
            bar: stop.bar,
            ticked: cx.workspace.decisions.reviewed.contains(&stop.id),
        };
        let (entries, mut chosen) = (stops.list.iter().map(entry).collect::<Vec<_>>(), None);
        kit::left_panel(ui, |ui| chosen = kit::step_list(ui, &entries, current, "a full bar is 100%"));
        kit::page(ui, |ui| chosen = self.page.ui(ui, cx, stops, current).or(chosen));
        // Once shown, the step stays, whatever an edit does to the others.
        let id = &stops.list[chosen.unwrap_or(current)].id;
        if chosen.is_some() || cx.place.weight_step.is_none() {
            cx.send(Command::ShowWeightStep(id.clone()));
        }
    }
}
