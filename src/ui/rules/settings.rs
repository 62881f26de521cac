//! The form of the index's name, base and float limit.

use egui::Ui;

use super::conditions;
use super::form::{self, Form, row};
use crate::market::{IndexId, Unit, words};
use crate::methodology::{Definition, FloatLimit, Num, ReviewKind, Test, catalogue};
use crate::ui::kit::{self, picker, text};
use crate::ui::theme::Tone;

const WIDE: f32 = 340.0;
const NUMBER_WIDTH: f32 = 20.0;
const NO_BASE: &str = "Every security in the data";

/// The form of the name, id and base. `opened_as` is the id that the rules had when they were opened.
pub fn index(ui: &mut Ui, form: Form<'_>, draft: &mut Definition, opened_as: &str) {
    kit::heading(ui, "Name and base", "");
    text::lead(ui, "What the index is called, and which securities its steps start from.");
    ui.add_space(6.0);
    row(ui, "Name", |ui| form::required_text(ui, "Name", WIDE, &mut draft.name, |_| Ok(())));
    let is_free = |id: &str| match id {
        _ if id != opened_as && catalogue::has(id) => Err("A built-in index has this id.".into()),
        _ => Ok(()),
    };
    let mut id = draft.id.to_string();
    row(ui, "Id", |ui| form::required_text(ui, "Id", 180.0, &mut id, is_free));
    draft.id = id.into();
    row(ui, "", |ui| form::hint(ui, "Names the index in files: lower-case letters, digits and hyphens."));
    row(ui, "What it holds", |ui| {
        form::optional_text(ui, "What it holds", ui.available_width() - 4.0, &mut draft.about)
    });
    row(ui, "Starts from", |ui| {
        let name = draft
            .base
            .as_ref()
            .map(|id| form.rules.index(id).map_or(id.as_str(), |base| base.name()));
        let button = kit::dropdown(ui, "Starts from", name.unwrap_or(NO_BASE), WIDE);
        let choices = || {
            let bases = built_in_indices().into_iter().filter(|(id, _)| *id != draft.id);
            [(None, NO_BASE.to_owned())]
                .into_iter()
                .chain(bases.map(|(id, name)| (Some(id), name)))
                .collect()
        };
        if let Some(base) = picker::under(&button, choices, None) {
            draft.base = base;
        }
    });
    if draft.base.is_some() {
        row(ui, "", |ui| {
            form::hint(ui, "It takes its base's schedule, groups, weights and levels unless it has its own.")
        });
    }
    if draft.base.is_some() && form.rules.has(ReviewKind::Rebalance) {
        use crate::methodology::Rebalance::{Base, Members, MembersOrBase};
        let starts = vec![
            (Members, "Keeps its members"),
            (Base, "Runs its steps again on the base"),
            (MembersOrBase, "Keeps its members, or starts from the base"),
        ];
        row(ui, "A rebalance", |ui| form::choice(ui, "A rebalance", WIDE, &mut draft.rebalance, starts));
    }
    float_limit(ui, form, &mut draft.float_limit);
    in_words(ui, form);
}

fn float_limit(ui: &mut Ui, form: Form<'_>, limit: &mut Option<FloatLimit>) {
    let usual = || FloatLimit {
        at_most_pct: Num(49.into()),
        when: Test::Check(conditions::default_check(form, crate::market::field::COUNTRY.into())),
        reading: None,
    };
    let Some(limit) = form::optional_section(ui, "Limit the free float of some securities", limit, usual) else {
        return;
    };
    row(ui, "To at most", |ui| form::number(ui, "Free float limit", &mut limit.at_most_pct, Unit::Percent));
    conditions::test(ui, form, "Float limit condition", &mut limit.when);
}

/// Lists the steps in force at a reconstitution, each as a numbered sentence.
fn in_words(ui: &mut Ui, form: Form<'_>) {
    kit::section(ui, "In words");
    let rules = form.rules;
    if let Some((base, selection)) = rules
        .base()
        .and_then(|base| Some((base, form.trail.selections.get(base.id())?)))
    {
        let count = words::count(selection.screens.last().map_or(0, |screen| screen.counts.still_in()));
        ui.label(format!("Starts from the {count} securities of the {}.", base.name()));
    }
    let own = rules
        .definition()
        .steps
        .iter()
        .filter(|step| !step.rule.is_weighting())
        .map(|step| (rules, step));
    let steps = own.chain(rules.weighting(ReviewKind::Reconstitution));
    let applied = steps.filter(|(_, step)| {
        !step.off && step.is_in_force(form.trail.request.effective_day()) && step.runs_on(ReviewKind::Reconstitution)
    });
    for (number, (index, step)) in (1..).zip(applied) {
        ui.horizontal_top(|ui| {
            let width = text::toned(ui, Tone::Muted, format!("{number}.")).rect.width();
            ui.add_space((NUMBER_WIDTH - width).max(0.0));
            ui.add(egui::Label::new(index.sentence(step)).wrap());
        });
    }
}

/// Each built-in index's id, with a label that holds its name and id for a search.
pub fn built_in_indices() -> Vec<(IndexId, String)> {
    catalogue::all()
        .map(|index| (index.id.clone(), format!("{} · {}", index.name, index.id)))
        .collect()
}
