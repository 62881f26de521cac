//! The form of `cap`.

use egui::Ui;
use rust_decimal::Decimal;

use crate::market::{Kind, Unit};
use crate::methodology::{CapLevel, Num, Rule, Step, WeightingRule, measure};
use crate::ui::rules::form::{self, Form, row};

use super::{for_each_group, method};

pub fn form(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    let Rule::Weighting(WeightingRule::Cap(cap)) = &mut step.rule else { return };
    let (was, is_text) = (cap.of.clone(), |kind| matches!(kind, Kind::Text | Kind::Code | Kind::Country));
    row(ui, "Caps each", |ui| form.field_or(ui, "Caps each", &mut cap.of, "Security", is_text));
    let level = match &cap.pct {
        CapLevel::All(pct) => *pct,
        CapLevel::Named(levels) => levels.values().copied().max().unwrap_or(Num(Decimal::TEN)),
    };
    let (of_groups, mut is_named) = (cap.of.as_deref() == Some(measure::GROUP), matches!(cap.pct, CapLevel::Named(_)));
    if form.rules.groups().is_some() {
        row(ui, "Groups", |ui| {
            if (cap.of.is_none() || of_groups) && ui.checkbox(&mut is_named, "each has its own cap").changed() {
                cap.pct = if is_named { CapLevel::Named(for_each_group(form, &level)) } else { CapLevel::All(level) };
            }
            if !of_groups {
                ui.checkbox(&mut cap.per_group, "each keeps its total");
            }
        });
    }
    if cap.of != was {
        (cap.pct, cap.per_group) = (CapLevel::All(level), cap.per_group && !of_groups);
    }
    form.parameters(ui, step, &["pct", "largest."]);
    let Rule::Weighting(WeightingRule::Cap(cap)) = &mut step.rule else { return };
    if cap.largest.is_none() && cap.floor_pct.is_none() && (cap.per_group || matches!(cap.pct, CapLevel::All(_))) {
        method(ui, &mut cap.method);
    }
    row(ui, "Floor", |ui| {
        form::optional_number(ui, "Floor", &mut cap.floor_pct, Unit::Percent);
        form::hint(ui, "Blank for none");
    });
    row(ui, "May rise in steps of", |ui| {
        form::optional_number(ui, "Raised in steps of", &mut cap.raise_by_pct, Unit::Percent);
        form::hint(ui, "If blank, a cap that cannot hold stops the review");
    });
    form::hint(ui, "Caps run in order, so a later one can lift a weight above an earlier one.");
}
