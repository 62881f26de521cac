//! The form of one step.

use egui::{Button, Ui};

use super::form::{self, Form, row};
use super::{kinds, outline};
use crate::methodology::{Definition, ReviewDates, ReviewKind, RunsOn, Step, TomlDate};
use crate::ui::kit::{self, text};
use crate::ui::theme::Tone;

/// Shows the step at `position`. Returns the position of the step to show next; none if there are no steps.
pub fn step(ui: &mut Ui, form: Form<'_>, draft: &mut Definition, position: usize) -> Option<usize> {
    let count = draft.steps.len();
    let position = position.min(count.checked_sub(1)?);
    let step = &draft.steps[position];
    let note = format!("Step {} of {count} · {}", position + 1, outline::figure(form.trail, step).0);
    kit::heading(ui, &form.rules.title(step), &note);
    let next = order(ui, &mut draft.steps, position)?;
    let step = &mut draft.steps[next];
    let was = step.rule.clone();
    ui.add_space(6.0);
    kinds::form(ui, form, step);
    if step.rule != was {
        form.rules.retitle(step, &was);
    }
    // The sentence grows and shrinks as the rule changes, so it goes below the inputs.
    ui.add_space(6.0);
    kit::callout(ui, Tone::Accent, |ui| text::lead(ui, form.rules.sentence(step)));
    kit::section(ui, "About this step");
    row(ui, "Title", |ui| {
        form::required_text(ui, "Title", 280.0, &mut step.title, |_| Ok(()));
        if step.title.contains('{') {
            form::hint(ui, "A word in braces follows its number");
        }
    });
    row(ui, "Rulebook section", |ui| form::optional_text(ui, "Rulebook section", 280.0, &mut step.clause));
    timing(ui, form, step);
    row(ui, "In force", |ui| {
        for (word, day) in [("from", &mut step.from), ("until", &mut step.until)] {
            let mut typed = day.map(|day| day.0);
            form::hint(ui, word);
            form::optional_date(ui, &format!("In force {word}"), &mut typed);
            *day = typed.map(TomlDate);
        }
        form::hint(ui, "Blank for always");
    });
    Some(next)
}

/// The buttons that move, remove or switch off a step. Returns its new position, or its neighbour's once it is removed.
fn order(ui: &mut Ui, steps: &mut Vec<Step>, position: usize) -> Option<usize> {
    // Selection comes before the weights, and the weights before their caps.
    let kind = |step: &Step| (step.rule.is_weighting(), step.rule.weight().is_some());
    let alike = |other: &usize| steps.get(*other).is_some_and(|other| kind(other) == kind(&steps[position]));
    let moves =
        [("↑ Move up", position.checked_sub(1).filter(alike)), ("↓ Move down", Some(position + 1).filter(alike))];
    let row = ui.horizontal(|ui| {
        let mut next = position;
        for (label, other) in moves {
            if ui.add_enabled(other.is_some(), Button::new(label)).clicked() {
                next = other.unwrap_or(position);
                steps.swap(position, next);
            }
        }
        let is_removed = ui.button("Remove").accessible_name("Remove this step").clicked();
        let step = &steps[next];
        let mut is_on = !steps[next].off;
        if step.rule.weight().is_none() && ui.checkbox(&mut is_on, "Apply this step").changed() {
            steps[next].off = !is_on;
        }
        if is_removed {
            steps.remove(next);
        }
        Some(next.min(steps.len().checked_sub(1)?))
    });
    row.inner
}

/// The rows for which reviews run the step, and which day's data it reads, where the schedule leaves a choice.
fn timing(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    if form.rules.has(ReviewKind::Rebalance) || step.on.is_some() {
        let usual = if step.rule.is_weighting() { RunsOn::Both } else { RunsOn::Reconstitution };
        let kinds =
            [(RunsOn::Reconstitution, "Reconstitutions"), (RunsOn::Rebalance, "Rebalances"), (RunsOn::Both, "Both")];
        let mut on = step.on.unwrap_or(usual);
        row(ui, "Runs at", |ui| kit::pills(ui, &mut on, kinds));
        if on != step.on.unwrap_or(usual) {
            step.on = (on != usual).then_some(on);
        }
    }
    let schedule = form.rules.schedule();
    let weighting = schedule
        .and_then(|schedule| schedule.weighting.as_ref())
        .map(|_| ReviewDates::WEIGHTING);
    let others = schedule
        .into_iter()
        .flat_map(|schedule| schedule.other.keys())
        .map(String::as_str);
    let days: std::collections::BTreeSet<_> = others.chain(weighting).chain(step.as_of.as_deref()).collect();
    if !days.is_empty() {
        let days = [None].into_iter().chain(days.into_iter().map(|day| Some(day.to_owned())));
        let label = |day: Option<&str>| format!("The {} day", day.unwrap_or("selection").replace('_', " "));
        let days = days.map(|day| (day.clone(), label(day.as_deref()))).collect();
        row(ui, "Reads the data of", |ui| form::choice(ui, "Data day", form::FIELD_WIDTH, &mut step.as_of, days));
    }
}
