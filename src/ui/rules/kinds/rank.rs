//! The form of `rank`.

use egui::Ui;

use crate::methodology::Rank;
use crate::ui::kit;
use crate::ui::rules::form::{self, Form, row};

use super::{ENTITIES, keys};

pub fn form(ui: &mut Ui, form: Form<'_>, rank: &mut Rank) {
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
    row(ui, "Anyone enters to", |ui| {
        form::optional_count(ui, "Entry rank", &mut rank.enter_to);
        form::hint(ui, "With one, members in the buffer have the other seats first");
    });
    row(ui, "Members stay to", |ui| {
        form::optional_count(ui, "Last rank for members", &mut rank.members_to);
        if rank.members_to.is_some() && rank.enter_to.is_none() {
            ui.checkbox(&mut rank.hold_count, "in place of the last newcomers");
        } else if rank.members_to.is_none() {
            form::hint(ui, "A rank buffer; blank for none");
        }
    });
}
