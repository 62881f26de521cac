//! The form of each kind of step, and the inputs that several share.

mod aggregate_cap;
mod cap;
mod concentration;
mod filter;
mod limits;
mod rank;
mod style;
mod weight;

use std::collections::BTreeMap;

use egui::Ui;

use crate::methodology::{
    CapMethod, Entity, Order, Rule, SelectionRule, SortKey, Step, WeightingRule, catalogue, measure,
};
use crate::ui::kit;
use crate::ui::rules::form::{self, Form, row};

const ENTITIES: [(Entity, &str); 2] = [(Entity::Security, "Securities"), (Entity::Issuer, "Companies")];

pub fn form(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    match &mut step.rule {
        Rule::Selection(rule) => match rule {
            SelectionRule::Filter(_) => filter::form(ui, form, step),
            SelectionRule::Classify(rule) => row(ui, "Sorts into groups", |ui| kit::pills(ui, &mut rule.of, ENTITIES)),
            SelectionRule::OnePerIssuer(rule) => keys(ui, form, "Prefers", &mut rule.by),
            SelectionRule::Rank(rule) => rank::form(ui, form, rule),
            SelectionRule::Less(rule) => row(ui, "Leaves out", |ui| {
                let mut others = super::settings::built_in_indices();
                others.extend(
                    form.rules
                        .index(&rule.other)
                        .filter(|_| !catalogue::has(&rule.other))
                        .map(|own| (own.id().clone(), own.name().to_owned())),
                );
                form::choice(ui, "Leaves out", 340.0, &mut rule.other, others);
            }),
            SelectionRule::Style(rule) => {
                style::form(ui, form, rule);
                form.parameters(ui, step, &[""]);
            }
            SelectionRule::BuiltIn(_) | SelectionRule::SizeBand(_) => form.parameters(ui, step, &[""]),
        },
        Rule::Weighting(rule) => match rule {
            WeightingRule::Weight(_) => weight::form(ui, form, step),
            WeightingRule::Cap(_) => cap::form(ui, form, step),
            WeightingRule::Concentration(_) => concentration::form(ui, form, step),
            WeightingRule::AggregateCap(rule) => aggregate_cap::form(ui, form, rule),
            WeightingRule::Limits(rule) => limits::form(ui, form, rule),
        },
    }
}

/// A row for each sort key, and a button that adds a tie-break.
fn keys(ui: &mut Ui, form: Form<'_>, label: &str, keys: &mut Vec<SortKey>) {
    let is_removable = keys.len() > 1;
    let mut number = 0;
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
            !(is_removable && form::symbol_button(ui, "×", &format!("Remove key {number}")))
        })
    });
    if row(ui, "", |ui| ui.button("Add a tie-break").clicked()) {
        keys.push(SortKey { field: form.size_measure().into(), order: Order::Descending });
    }
}

/// The same value for each of the index's groups.
fn for_each_group<T: Clone>(form: Form<'_>, value: &T) -> BTreeMap<String, T> {
    form.rules
        .groups()
        .into_iter()
        .flat_map(|groups| &groups.list)
        .map(|group| (group.name.clone(), value.clone()))
        .collect()
}

fn method(ui: &mut Ui, method: &mut CapMethod) {
    let methods = [(CapMethod::ProRata, "Pro rata"), (CapMethod::TwoPartLinear, "Two-part linear")];
    row(ui, "Shares the excess", |ui| kit::pills(ui, method, methods));
}
