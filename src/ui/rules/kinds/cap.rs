//! The form of `cap`.

use egui::Ui;
use rust_decimal::Decimal;

use crate::methodology::{CapLevel, Largest, Num, Rule, Step, WeightingRule, measure};
use crate::ui::rules::form::{self, Form, row};
use crate::ui::rules::kinds::CapMethod;

use super::{for_each_group, method};

pub fn form(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    let Rule::Weighting(WeightingRule::Cap(cap)) = &mut step.rule else { return };
    let was = cap.of.clone();
    form.grouping_row(ui, "Caps each", &mut cap.of);
    let level = match &cap.pct {
        CapLevel::All(pct) => *pct,
        CapLevel::Named(levels) => levels.values().copied().max().unwrap_or(Num(Decimal::TEN)),
    };
    let of_groups = cap.of.as_deref() == Some(measure::GROUP);
    let mut is_named = matches!(cap.pct, CapLevel::Named(_));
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
        cap.pct = CapLevel::All(level);
        cap.per_group &= !of_groups;
    }
    form.parameters(ui, step, &["pct", "largest."]);
    let Rule::Weighting(WeightingRule::Cap(cap)) = &mut step.rule else { return };
    if cap.largest.is_none() && cap.floor_pct.is_none() && (cap.per_group || matches!(cap.pct, CapLevel::All(_))) {
        method(ui, &mut cap.method);
    }
    form::optional_pct_row(ui, "Only if one is above", &mut cap.trigger_pct, "Blank for always");
    form::optional_pct_row(ui, "Floor", &mut cap.floor_pct, "Blank for none");
    form::optional_pct_row(
        ui,
        "May rise in steps of",
        &mut cap.raise_by_pct,
        "If blank, a cap that cannot hold stops the review",
    );
    if let CapLevel::All(pct) = cap.pct
        && cap.method == CapMethod::ProRata
    {
        form::optional_section(ui, "The largest few have a cap of their own", &mut cap.largest, || Largest {
            count: 5,
            by: form.size_measure().into(),
            pct,
        });
    }
    form::hint(ui, "Caps run in order, so a later one can lift a weight above an earlier one.");
}
