//! The forms of the index's name and base, and of how its level is kept.

use egui::Ui;

use super::form::{self, Form, row};
use crate::market::{IndexId, Kind, words};
use crate::methodology::{Definition, ReviewKind, SharesSetOn, SpinOffs, Treatment, catalogue};
use crate::ui::kit::{self, text};
use crate::ui::theme::Tone;
use crate::ui::what_if::picker;

const WIDE: f32 = 340.0;
const NUMBER_WIDTH: f32 = 20.0;
const NO_BASE: &str = "Every security in the data";

/// `opened_as` is the id that the rules had when they were opened.
pub fn index(ui: &mut Ui, form: Form<'_>, draft: &mut Definition, opened_as: &str) {
    kit::heading(ui, "Name and base", "");
    text::lead(ui, "What the index is called, and which securities its steps start from.");
    ui.add_space(6.0);
    row(ui, "Name", |ui| form::words(ui, "Name", WIDE, &mut draft.name, |_| Ok(())));
    let is_free = |id: &str| match id {
        _ if id != opened_as && catalogue::has(id) => Err("A built-in index has this id.".into()),
        _ => Ok(()),
    };
    let mut id = draft.id.to_string();
    row(ui, "Id", |ui| form::words(ui, "Id", 180.0, &mut id, is_free));
    draft.id = id.into();
    row(ui, "", |ui| form::hint(ui, "Names the index in files: lower-case letters, digits and hyphens."));
    row(ui, "What it holds", |ui| {
        form::optional_words(ui, "What it holds", ui.available_width() - 4.0, &mut draft.about)
    });
    row(ui, "Starts from", |ui| {
        let name = draft.base.as_ref().map(|id| form.rules.index(id).map_or(id.as_str(), |base| base.name()));
        let button = kit::dropdown(ui, "Starts from", name.unwrap_or(NO_BASE), WIDE);
        let choices = || {
            let bases = built_in_indices().into_iter().filter(|(id, _)| *id != draft.id);
            [(None, NO_BASE.to_owned())].into_iter().chain(bases.map(|(id, name)| (Some(id), name))).collect()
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
    in_words(ui, form);
}

/// The rules in force, read through as a committee would.
fn in_words(ui: &mut Ui, form: Form<'_>) {
    kit::section(ui, "In words");
    let rules = form.rules;
    if let Some((base, selection)) = rules.base().and_then(|base| Some((base, form.trail.selections.get(base.id())?))) {
        let count = words::count(selection.screens.last().map_or(0, |screen| screen.counts.still_in()));
        ui.label(format!("Starts from the {count} securities of the {}.", base.name()));
    }
    let own = rules.definition().steps.iter().filter(|step| !step.rule.is_weighting()).map(|step| (rules, step));
    let steps = own.chain(rules.weighting(ReviewKind::Reconstitution));
    let applied = steps.filter(|(_, step)| !step.off && step.runs_on(ReviewKind::Reconstitution));
    for (number, (index, step)) in (1..).zip(applied) {
        ui.horizontal_top(|ui| {
            let width = text::toned(ui, Tone::Muted, format!("{number}.")).rect.width();
            ui.add_space((NUMBER_WIDTH - width).max(0.0));
            ui.add(egui::Label::new(index.sentence(step)).wrap());
        });
    }
}

/// Each id, with words to find it by.
pub fn built_in_indices() -> Vec<(IndexId, String)> {
    catalogue::all().map(|index| (index.id.clone(), format!("{} · {}", index.name, index.id))).collect()
}

pub fn levels(ui: &mut Ui, form: Form<'_>, draft: &mut Definition) {
    kit::heading(ui, "Levels", if draft.levels.is_none() && draft.base.is_some() { "as in its base" } else { "" });
    text::lead(ui, "How the index is kept between its reviews. These change a back-test, and not the pro-forma.");
    ui.add_space(6.0);
    let was = draft.levels.clone().unwrap_or_else(|| form.rules.level_rules());
    let mut levels = was.clone();
    let treatments = [(Treatment::MarketCap, "Market-cap"), (Treatment::NonMarketCap, "Non-market-cap")];
    row(ui, "Treatment", |ui| kit::pills(ui, &mut levels.treatment, treatments));
    let effect = match levels.treatment {
        Treatment::MarketCap => "The index takes up a rights issue, so the member's weight grows.",
        Treatment::NonMarketCap => "A member keeps its weight through a rights issue. Usual with equal weights.",
    };
    row(ui, "", |ui| form::hint(ui, effect));
    let spin_offs = [(SpinOffs::Added, "Join the index"), (SpinOffs::Reinvested, "Are reinvested in the parent")];
    row(ui, "Spin-offs", |ui| kit::pills(ui, &mut levels.spin_offs, spin_offs));
    let closes = [(SharesSetOn::Weighting, "The weighting day"), (SharesSetOn::Effective, "The effective close")];
    row(ui, "Shares are set at", |ui| kit::pills(ui, &mut levels.shares_set_on, closes));
    row(ui, "Follows deletions", |ui| {
        form.field_or(ui, "Follows deletions", &mut levels.follows, "Of no parent index", |kind| kind == Kind::Flag);
    });
    row(ui, "", |ui| ui.checkbox(&mut levels.drop_suspended_additions, "A suspended security is not added"));
    if levels.daily_check.is_some() && row(ui, "Daily check", |ui| ui.button("Remove the daily check").clicked()) {
        levels.daily_check = None;
    }
    if levels.fast_track.is_some() && row(ui, "New listings", |ui| ui.button("Remove the fast track").clicked()) {
        levels.fast_track = None;
    }
    if levels != was {
        draft.levels = Some(levels);
    }
}
