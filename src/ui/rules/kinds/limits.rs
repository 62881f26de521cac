//! The form of `limits`.

use egui::Ui;
use rust_decimal::{Decimal, dec};

use crate::market::{Unit, field};
use crate::methodology::{Bounding, Limits, Num, WeightLimit};
use crate::ui::kit::{inputs, picker};
use crate::ui::rules::form::{self, Form, is_category, is_number, row};

pub fn form(ui: &mut Ui, form: Form<'_>, limits: &mut Limits) {
    let is_removable = limits.0.len() > 1;
    let mut number = 0;
    limits.0.retain_mut(|limit| {
        number += 1;
        let name = format!("Limit {number}");
        let stays = ui.push_id(number, |ui| {
            let stays = row(ui, &name, |ui| {
                subject(ui, form, &name, limit);
                !(is_removable && form::symbol_button(ui, "×", &format!("Remove {name}")))
            });
            row(ui, "", |ui| bounds(ui, form, &name, limit));
            row(ui, "", |ui| benchmark(ui, form, &name, limit));
            if limit.against.is_some() {
                row(ui, "", |ui| relative_bounds(ui, &name, limit));
            }
            stays
        });
        ui.separator();
        stays.inner
    });
    ui.horizontal(|ui| {
        if ui.button("Add a limit on weights").clicked() {
            limits.0.push(WeightLimit::security_cap());
        }
        let columns = || form.fields(is_number);
        if let Some(column) = picker::under(&ui.button("Add a limit on an average…"), columns, None) {
            // A new limit starts at the selection's own average.
            let against = form
                .steps(|step| !step.rule.is_weighting())
                .pop()
                .map_or(crate::methodology::Step::data().id, |(id, _)| id);
            limits.0.push(WeightLimit {
                average: Some(column),
                at_most_times: Some(Num(Decimal::ONE)),
                against: Some(against),
                ..WeightLimit::default()
            });
        }
    });
}

fn subject(ui: &mut Ui, form: Form<'_>, name: &str, limit: &mut WeightLimit) {
    if let Some(column) = &mut limit.average {
        ui.label("The average of");
        form.field(ui, &format!("{name}, average of"), column, is_number);
        return;
    }
    let was = limit.of.clone();
    ui.label("Each");
    form.field_or(ui, &format!("{name}, each"), &mut limit.of, "Security", is_category);
    if limit.of != was {
        limit.only.clear();
        for bound in [&mut limit.at_most_pct, &mut limit.at_least_pct] {
            bound.take_if(|bound| matches!(bound, Bounding::Measure(_)));
        }
    }
    let column = limit.of.as_deref().unwrap_or(field::ID);
    form::hint(ui, "or only");
    inputs::list(ui, name, &mut limit.only, form.kind(column), form.trail.universe().texts(column));
}

fn bounds(ui: &mut Ui, form: Form<'_>, name: &str, limit: &mut WeightLimit) {
    let sides = [
        ("at least", &mut limit.at_least_pct, &mut limit.at_least),
        ("at most", &mut limit.at_most_pct, &mut limit.at_most),
    ];
    for (words, of_weight, of_average) in sides {
        let name = format!("{name}, {words}");
        form::hint(ui, words);
        if let Some(column) = &limit.average {
            form::optional_number(ui, &name, of_average, form.rules.unit_of(column));
        } else if let Some(Bounding::Measure(own)) = of_weight {
            let mut chosen = Some(own.clone());
            form.field_or(ui, &name, &mut chosen, "A fixed weight", is_number);
            *of_weight = chosen.map(Bounding::Measure);
        } else {
            let mut pct = if let Some(Bounding::Fixed(pct)) = of_weight { Some(*pct) } else { None };
            form::optional_number(ui, &name, &mut pct, Unit::Percent);
            *of_weight = pct.map(Bounding::Fixed);
            if limit.of.is_none() {
                let button = ui
                    .small_button("its own…")
                    .accessible_name(format!("{name} its own"))
                    .on_hover_text("A measure gives each security its own bound, in per cent");
                *of_weight = picker::under(&button, || form.fields(is_number), None)
                    .map(Bounding::Measure)
                    .or(of_weight.take());
            }
        }
    }
}

fn benchmark(ui: &mut Ui, form: Form<'_>, name: &str, limit: &mut WeightLimit) {
    form::hint(ui, "against");
    let had_none = limit.against.is_none();
    let is_new = limit.at_most_pct == WeightLimit::security_cap().at_most_pct;
    form.population(ui, &format!("{name}, against"), &mut limit.against, "No benchmark");
    if limit.against.is_none() {
        limit.within_pct = None;
        limit.at_most_times = None;
        limit.at_least_times = None;
    } else if had_none && limit.average.is_some() {
        limit.at_most_times = Some(Num(Decimal::ONE));
    } else if had_none {
        limit.within_pct = Some(Num(dec!(2)));
        limit.at_most_pct.take_if(|_| is_new);
    }
}

fn relative_bounds(ui: &mut Ui, name: &str, limit: &mut WeightLimit) {
    let is_average = limit.average.is_some();
    let bounds = [
        ("within", Unit::Percent, &mut limit.within_pct),
        ("at least ×", Unit::Plain, &mut limit.at_least_times),
        ("at most ×", Unit::Plain, &mut limit.at_most_times),
    ];

    for (words, unit, bound) in bounds.into_iter().skip(is_average.into()) {
        form::hint(ui, words);
        form::optional_number(ui, &format!("{name}, {words}"), bound, unit);
    }
}
