//! Every screen, with how many it excluded and how many were left.

use egui::Ui;

use crate::chart::Funnel;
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
        let starts_index = index.replace(screen.at.index.id()) != Some(screen.at.index.id());
        let (figure, figure_tone) = figure(screen);
        StepEntry {
            part: (is_chain && starts_index).then(|| screen.at.index.name().to_owned()),
            title: screen.at.title(),
            figure,
            figure_tone,
            bar: bar(trail, screen),
            ticked: reviewed.contains(screen.at.id()),
        }
    });
    let scale = if Funnel::of(trail).is_log { "bars on a log scale" } else { "a full bar is all" };
    if let Some(position) = kit::step_list(ui, &entries.collect::<Vec<_>>(), current, scale) {
        cx.send(Command::ShowScreen(trail.screens[position].at.id().to_owned()));
    }
}

/// Returns the lengths of a screen's bar, as [`Funnel::bar`] does.
pub fn bar(trail: &Trail, screen: &Screen) -> (f32, f32) {
    Funnel::of(trail).bar(screen)
}

/// Returns "−31 → 301": how many the screen excluded, and how many are left.
pub fn figure(screen: &Screen) -> (String, Tone) {
    let left = words::count(screen.counts.still_in());
    let departs_from_rulebook = !screen.waived.is_empty() || !screen.overrides.is_empty();
    let tone = if departs_from_rulebook { Tone::Caution } else { Tone::Muted };
    match (&screen.facts, screen.counts.excluded) {
        (Facts::Skipped, _) => (if screen.at.step.off { "off" } else { "waived" }.into(), Tone::Caution),
        (_, 0) => (left, tone),
        (_, excluded) => (format!("−{} → {left}", words::count(excluded)), tone),
    }
}
