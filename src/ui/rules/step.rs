//! The form of one step.

use egui::{Button, Ui};

use super::form::{self, Form, row};
use super::{conditions, outline, weighting};
use crate::methodology::{
    Check, Compare, Definition, Entity, Key, Order, Rank, ReviewDates, ReviewKind, Rule, RunsOn, Step, Test, measure,
};
use crate::ui::kit::{self, text};
use crate::ui::theme::Tone;

type MakeScreen = fn(Test) -> Rule;

const ENTITIES: [(Entity, &str); 2] = [(Entity::Security, "Securities"), (Entity::Issuer, "Companies")];

/// Returns the place of the step to show next; none if there are no steps.
pub fn step(ui: &mut Ui, form: Form<'_>, draft: &mut Definition, place: usize) -> Option<usize> {
    let count = draft.steps.len();
    let place = place.min(count.checked_sub(1)?);
    let step = &draft.steps[place];
    let note = format!("Step {} of {count} · {}", place + 1, outline::figure(form.trail, step).0);
    kit::heading(ui, &form.rules.title(step), &note);
    let next = order(ui, &mut draft.steps, place)?;
    let step = &mut draft.steps[next];
    let was = step.rule.clone();
    ui.add_space(6.0);
    rule(ui, form, step);
    if step.rule != was {
        form.rules.retitle(step, &was);
    }
    // The sentence grows and shrinks as the rule changes, so it goes below the inputs.
    ui.add_space(6.0);
    kit::callout(ui, Tone::Accent, |ui| text::lead(ui, form.rules.sentence(step)));
    kit::section(ui, "About this step");
    row(ui, "Title", |ui| {
        form::words(ui, "Title", 280.0, &mut step.title, |_| Ok(()));
        if step.title.contains('{') {
            form::hint(ui, "A word in braces follows its number");
        }
    });
    row(ui, "Rulebook section", |ui| form::optional_words(ui, "Rulebook section", 280.0, &mut step.clause));
    timing(ui, form, step);
    Some(next)
}

/// Moves, removes or switches off. Returns the step's new place, or its neighbour's.
fn order(ui: &mut Ui, steps: &mut Vec<Step>, place: usize) -> Option<usize> {
    // Selection comes before the weights, and the weights before their caps.
    let kind = |step: &Step| (step.rule.is_weighting(), matches!(step.rule, Rule::Weight(_)));
    let alike = |other: &usize| steps.get(*other).is_some_and(|other| kind(other) == kind(&steps[place]));
    let moves = [("↑ Move up", place.checked_sub(1).filter(alike)), ("↓ Move down", Some(place + 1).filter(alike))];
    let row = ui.horizontal(|ui| {
        let mut next = place;
        for (label, other) in moves {
            if ui.add_enabled(other.is_some(), Button::new(label)).clicked() {
                next = other.unwrap_or(place);
                steps.swap(place, next);
            }
        }
        let is_removed = ui.button("Remove").accessible_name("Remove this step").clicked();
        let (step, mut is_on) = (&steps[next], !steps[next].off);
        if !matches!(step.rule, Rule::Weight(_)) && ui.checkbox(&mut is_on, "Apply this step").changed() {
            steps[next].off = !is_on;
        }
        if is_removed {
            steps.remove(next);
        }
        Some(next.min(steps.len().checked_sub(1)?))
    });
    row.inner
}

fn rule(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    match &mut step.rule {
        Rule::Keep(_) | Rule::Drop(_) | Rule::KeepIssuer(_) => screen(ui, form, step),
        Rule::Classify(rule) => row(ui, "Sorts into groups", |ui| kit::pills(ui, &mut rule.of, ENTITIES)),
        Rule::OnePerIssuer(rule) => keys(ui, form, "Prefers", &mut rule.by),
        Rule::Rank(rule) => rank(ui, form, rule),
        Rule::Weight(_) => weighting::weight(ui, form, step),
        Rule::Cap(_) => weighting::cap(ui, form, step),
        Rule::Concentration(_) => weighting::concentration(ui, form, step),
        _ => form.parameters(ui, step, &[""]),
    }
}

fn screen(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    let Some(mut test) = step.rule.test().cloned() else { return };
    let kinds: [(MakeScreen, _); 3] =
        [(Rule::Keep, "Keep where"), (Rule::Drop, "Exclude where"), (Rule::KeepIssuer, "Keep whole companies where")];
    let mut kind = kinds.iter().position(|(make, _)| make(test.clone()) == step.rule).unwrap_or(0);
    ui.horizontal_wrapped(|ui| kit::pills(ui, &mut kind, kinds.iter().map(|(_, label)| label).enumerate()));
    conditions::test(ui, form, "Condition", &mut test);
    step.rule = kinds[kind].0(test);
    let blanks = if matches!(step.rule, Rule::Drop(_)) { "is let through" } else { "is out" };
    form::hint(ui, &format!("A security with no data for a condition {blanks}, unless another condition decides."));
    let mut has_exemption = step.unless.is_some();
    if ui.checkbox(&mut has_exemption, "Some securities are exempt").changed() {
        let members = Test::Check(Check { field: measure::MEMBER.into(), compare: Compare::Is(true) });
        step.unless = has_exemption.then_some(members);
    }
    if let Some(unless) = &mut step.unless {
        conditions::test(ui, form, "Exemption", unless);
    }
    form.parameters(ui, step, &["percentile"]);
}

fn rank(ui: &mut Ui, form: Form<'_>, rank: &mut Rank) {
    row(ui, "Ranks", |ui| {
        kit::pills(ui, &mut rank.of, ENTITIES);
        if form.rules.groups().is_some() || rank.per_group {
            ui.checkbox(&mut rank.per_group, "within each group");
        }
    });
    keys(ui, form, "By", &mut rank.by);
    row(ui, "Keeps the top", |ui| form::optional_count(ui, "Last rank", &mut rank.to));
    row(ui, "From rank", |ui| {
        form::optional_count(ui, "First rank", &mut rank.from);
        form::hint(ui, "Blank for the very top");
    });
    row(ui, "Members stay to", |ui| {
        form::optional_count(ui, "Last rank for members", &mut rank.members_to);
        if rank.members_to.is_some() {
            ui.checkbox(&mut rank.hold_count, "in place of the last newcomers");
        } else {
            form::hint(ui, "A rank buffer; blank for none");
        }
    });
}

fn keys(ui: &mut Ui, form: Form<'_>, label: &str, keys: &mut Vec<Key>) {
    let (can_go, mut number) = (keys.len() > 1, 0);
    keys.retain_mut(|key| {
        number += 1;
        row(ui, if number == 1 { label } else { "then" }, |ui| {
            form.field(ui, &format!("Key {number}"), &mut key.field, |_| true);
            let [down, up] = match form.kind(&key.field) {
                crate::market::Kind::Flag => ["yes first", "no first"],
                _ if key.field == measure::GROUP => ["last first", "as listed"],
                _ => ["highest first", "lowest first"],
            };
            let orders = vec![(Order::Descending, down), (Order::Ascending, up)];
            form::choice(ui, &format!("Order of key {number}"), 124.0, &mut key.order, orders);
            !(can_go && form::sign(ui, "×", &format!("Remove key {number}")))
        })
    });
    if row(ui, "", |ui| ui.button("Add a tie-break").clicked()) {
        keys.push(Key { field: form.size().into(), order: Order::Descending });
    }
}

/// Which reviews run the step, and which day's data it reads, where the schedule leaves a choice.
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
    let weighting = schedule.and_then(|schedule| schedule.weighting.as_ref()).map(|_| ReviewDates::WEIGHTING);
    let others = schedule.into_iter().flat_map(|schedule| schedule.other.keys()).map(String::as_str);
    let days: std::collections::BTreeSet<_> = others.chain(weighting).chain(step.as_of.as_deref()).collect();
    if !days.is_empty() {
        let days = [None].into_iter().chain(days.into_iter().map(|day| Some(day.to_owned())));
        let label = |day: Option<&str>| format!("The {} day", day.unwrap_or("selection").replace('_', " "));
        let days = days.map(|day| (day.clone(), label(day.as_deref()))).collect();
        row(ui, "Reads the data of", |ui| form::choice(ui, "Data day", form::FIELD_WIDTH, &mut step.as_of, days));
    }
}
