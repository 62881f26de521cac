//! The forms of weights and caps.

use std::collections::BTreeMap;

use egui::Ui;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::form::{self, Form, is_number, row};
use crate::market::{Kind, Unit, words};
use crate::methodology::{CapLevel, CapMethod, Factor, Num, Rule, Step, measure};
use crate::ui::kit;

/// The same value for each of the index's groups.
fn for_each_group<T: Clone>(form: Form<'_>, value: &T) -> BTreeMap<String, T> {
    form.rules
        .groups()
        .into_iter()
        .flat_map(|groups| &groups.list)
        .map(|group| (group.name.clone(), value.clone()))
        .collect()
}

/// A box that fills a table with a value for each group, or empties it.
fn by_group<T: Clone>(ui: &mut Ui, form: Form<'_>, label: &str, table: &mut BTreeMap<String, T>, value: &T) {
    let mut is_used = !table.is_empty();
    if ui.checkbox(&mut is_used, label).changed() {
        *table = if is_used { for_each_group(form, value) } else { BTreeMap::new() };
    }
}

pub fn weight(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    let Rule::Weight(weight) = &mut step.rule else { return };
    row(ui, "Weights by", |ui| form.field_or(ui, "Weights by", &mut weight.by, "Equal weights", is_number));
    if weight.by.is_some() || !weight.rank_pct.is_empty() {
        by_rank(ui, &mut weight.rank_pct);
    }
    if let Some(groups) = form.rules.groups() {
        let share = Decimal::ONE_HUNDRED.checked_div(groups.list.len().into()).unwrap_or_default().round_dp(2);
        row(ui, "Each group has", |ui| {
            by_group(ui, form, "a fixed total", &mut weight.group_pct, &Num(share));
            by_group(ui, form, "a multiplier", &mut weight.times, &Factor::Fixed(Num(Decimal::ONE)));
        });
    }
    form.parameters(ui, step, &["group_pct.", "times."]);
}

fn by_rank(ui: &mut Ui, weights: &mut Vec<Num>) {
    let mut rank = 0;
    weights.retain_mut(|pct| {
        rank += 1;
        let name = format!("Weight of the {}", words::ordinal(rank));
        row(ui, &name, |ui| {
            form::number(ui, &name, pct, Unit::Percent);
            !form::sign(ui, "×", &format!("Remove the weight of the {}", words::ordinal(rank)))
        })
    });
    let label = format!("Fix the weight of the {}", words::ordinal(weights.len() + 1));
    if row(ui, "", |ui| ui.button(label).clicked()) {
        weights.push(weights.last().copied().unwrap_or(Num(Decimal::TEN)));
    }
}

pub fn cap(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    let Rule::Cap(cap) = &mut step.rule else { return };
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
    let Rule::Cap(cap) = &mut step.rule else { return };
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

fn method(ui: &mut Ui, method: &mut CapMethod) {
    let methods = [(CapMethod::ProRata, "Pro rata"), (CapMethod::TwoPartLinear, "Two-part linear")];
    row(ui, "Shares the excess", |ui| kit::pills(ui, method, methods));
}

pub fn concentration(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    let Rule::Concentration(rule) = &mut step.rule else { return };
    let was = rule.method;
    method(ui, &mut rule.method);
    if rule.method != was {
        // As many as fit may stay at the cap, and the rest just under large.
        let count =
            rule.sum_pct.0.checked_div(rule.large_pct.0).and_then(|count| count.to_usize()).unwrap_or(0).min(100);
        let ladder = (count, Num((rule.large_pct.0 - Decimal::new(1, 2)).max(Decimal::ZERO)));
        (rule.count, rule.rest_pct) = (rule.method == CapMethod::ProRata).then_some(ladder).unzip();
        // Its own words were of the other method.
        step.says = None;
    }
    form.parameters(ui, step, &[""]);
}
