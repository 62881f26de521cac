//! Every screen, with how many it excluded and how many were left.

use egui::Ui;

use crate::market::words;
use crate::review::{Facts, Screen, Trail};
use crate::ui::kit::{self, StepEntry};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};

pub fn funnel(ui: &mut Ui, cx: &mut Cx<'_>, current: usize) {
    let trail = cx.trail();
    let reviewed = &cx.workspace.decisions().reviewed;
    let is_chain = trail
        .screens
        .first()
        .is_some_and(|first| first.at.index.id() != trail.methodology().id());
    let mut index = None;
    let entries = trail.screens.iter().map(|screen| {
        let starts_part = index.replace(screen.at.index.id()) != Some(screen.at.index.id());
        let (figure, figure_tone) = figure(screen);
        StepEntry {
            part: (is_chain && starts_part).then(|| screen.at.index.name().to_owned()),
            title: screen.at.title(),
            figure,
            figure_tone,
            bar: bar(trail, screen),
            ticked: reviewed.contains(screen.at.id()),
        }
    });
    if let Some(position) = kit::step_list(ui, &entries.collect::<Vec<_>>(), current, "bars on a log scale") {
        cx.send(Command::ShowScreen(trail.screens[position].at.id().to_owned()));
    }
}

/// Those left and those lost. On a straight scale, the last fifty of five thousand would have no bar at all.
pub fn bar(trail: &Trail, screen: &Screen) -> (f32, f32) {
    let length = |count: usize| (count as f32).ln_1p() / (trail.universe().len().max(1) as f32).ln_1p();
    (length(screen.counts.still_in()), length(screen.counts.came_in) - length(screen.counts.still_in()))
}

pub fn figure(screen: &Screen) -> (String, Tone) {
    let left = words::count(screen.counts.still_in());
    let is_bent = !screen.waived.is_empty() || !screen.overrides.is_empty();
    let tone = if is_bent { Tone::Caution } else { Tone::Muted };
    match (&screen.facts, screen.counts.excluded) {
        (Facts::Skipped, _) => (if screen.at.step.off { "off" } else { "waived" }.into(), Tone::Caution),
        (_, 0) => (left, tone),
        (_, excluded) => (format!("−{} → {left}", words::count(excluded)), tone),
    }
}
