//! The form of `weight`.

use std::collections::BTreeMap;

use egui::Ui;
use rust_decimal::Decimal;

use crate::market::{Unit, words};
use crate::methodology::{Factor, Num, Rule, Step, WeightingRule};
use crate::ui::rules::form::{self, Form, is_number, row};

use super::for_each_group;

pub fn form(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    let Rule::Weighting(WeightingRule::Weight(weight)) = &mut step.rule else { return };
    row(ui, "Weights by", |ui| form.field_or(ui, "Weights by", &mut weight.by, "Equal weights", is_number));
    if weight.by.is_some() || !weight.rank_pct.is_empty() {
        by_rank(ui, &mut weight.rank_pct);
    }
    if let Some(groups) = form.rules.groups() {
        let share = Decimal::ONE_HUNDRED
            .checked_div(groups.list.len().into())
            .unwrap_or_default()
            .round_dp(2);
        row(ui, "Each group has", |ui| {
            by_group(ui, form, "a fixed total", &mut weight.group_pct, &Num(share));
            by_group(ui, form, "a multiplier", &mut weight.times, &Factor::Fixed(Num(Decimal::ONE)));
        });
    }
    form.parameters(ui, step, &["group_pct.", "times."]);
}

/// A checkbox that fills a table with a value for each group, or empties it.
fn by_group<T: Clone>(ui: &mut Ui, form: Form<'_>, label: &str, table: &mut BTreeMap<String, T>, value: &T) {
    let mut is_used = !table.is_empty();
    if ui.checkbox(&mut is_used, label).changed() {
        *table = if is_used { for_each_group(form, value) } else { BTreeMap::new() };
    }
}

fn by_rank(ui: &mut Ui, weights: &mut Vec<Num>) {
    let mut rank = 0;
    weights.retain_mut(|pct| {
        rank += 1;
        let name = format!("Weight of the {}", words::ordinal(rank));
        row(ui, &name, |ui| {
            form::number(ui, &name, pct, Unit::Percent);
            !form::symbol_button(ui, "×", &format!("Remove the weight of the {}", words::ordinal(rank)))
        })
    });
    let label = format!("Fix the weight of the {}", words::ordinal(weights.len() + 1));
    if row(ui, "", |ui| ui.button(label).clicked()) {
        weights.push(weights.last().copied().unwrap_or(Num(Decimal::TEN)));
    }
}
