//! The forms of groups, and of the measures that a methodology defines for itself.

use egui::Ui;

use super::conditions;
use super::form::{self, Form, is_number, row};
use crate::market::field;
use crate::methodology::{Definition, Formula, Group, Groups, Measure, Test, measure};
use crate::ui::kit::{self, text};

pub fn groups(ui: &mut Ui, form: Form<'_>, draft: &mut Definition) {
    kit::heading(ui, "Groups", "");
    text::lead(ui, "Tiers or categories, to rank, weight or cap by. A security is in the first whose test it meets.");
    let mut groups = draft.groups.clone().unwrap_or(Groups { label: "Group".into(), list: Vec::new() });
    if let Some(inherited) = form.rules.groups().filter(|_| groups.list.is_empty()) {
        let names = crate::market::words::list(inherited.list.iter().map(|group| &group.name), "and");
        form::hint(ui, &format!("It has its base's groups: {names}."));
    }
    if !groups.list.is_empty() {
        row(ui, "One is called a", |ui| {
            form::words(ui, "What a group is called", 160.0, &mut groups.label, |_| Ok(()))
        });
    }
    let names: Vec<_> = groups.list.iter().map(|group| group.name.clone()).collect();
    let (mut raised, mut removed) = (None, None);
    for (position, own) in groups.list.iter_mut().enumerate() {
        ui.separator();
        ui.horizontal_wrapped(|ui| {
            name(ui, own, &names, position);
            let mut takes_rest = own.when.is_none();
            if ui.checkbox(&mut takes_rest, "takes all the rest").changed() {
                own.when = (!takes_rest).then(|| first_test(form));
            }
            raised =
                raised.or((position > 0 && form::sign(ui, "↑", &format!("Move {} up", own.name))).then_some(position));
            removed = removed.or(form::sign(ui, "×", &format!("Remove {}", own.name)).then_some(position));
        });
        if let Some(when) = &mut own.when {
            conditions::test(ui, form, &format!("Group {} condition", position + 1), when);
        }
        if own.name != names[position] {
            draft.rename_group(&names[position], Some(&own.name));
        }
    }
    if let Some(position) = raised {
        groups.list.swap(position - 1, position);
    } else if let Some(position) = removed {
        draft.rename_group(&groups.list.remove(position).name, None);
    }
    ui.add_space(6.0);
    if ui.button("Add a group").clicked() {
        let name = (1..=names.len() + 1).map(|n| format!("{} {n}", groups.label)).find(|name| !names.contains(name));
        let position = groups.list.iter().position(|group| group.when.is_none()).unwrap_or(groups.list.len());
        groups.list.insert(position, Group { name: name.unwrap_or_default(), when: Some(first_test(form)) });
    }
    draft.groups = (!groups.list.is_empty()).then_some(groups);
}

fn first_test(form: Form<'_>) -> Test {
    Test::Check(conditions::first_check(form, form.size().to_owned()))
}

fn name(ui: &mut Ui, group: &mut Group, names: &[String], position: usize) {
    let is_free = |typed: &str| {
        let taken = names.iter().enumerate().any(|(other, name)| other != position && name.eq_ignore_ascii_case(typed));
        if taken { Err("Another group has this name.".into()) } else { Ok(()) }
    };
    form::words(ui, &format!("Name of group {}", position + 1), 160.0, &mut group.name, is_free);
}

pub fn measures(ui: &mut Ui, form: Form<'_>, draft: &mut Definition) {
    kit::heading(ui, "Measures", "");
    text::lead(ui, "A ratio, sum or product of columns, such as earnings over price, to screen, rank or weight by.");
    let mut number = 0;
    let read: Vec<String> = draft.fields().cloned().collect();
    draft.measures.retain_mut(|own| {
        number += 1;
        ui.separator();
        let is_used = read.contains(&own.name);
        ui.push_id(number, |ui| !own_measure(ui, form, own, number, is_used)).inner
    });
    ui.add_space(6.0);
    if ui.button("Add a measure").clicked() {
        let is_free = |name: &String| {
            form.rules.kind_of(name).is_none()
                && form.trail.universe().column(name).is_none()
                && draft.measures.iter().all(|own| own.name != *name)
        };
        let name = (1..u16::MAX).map(|n| format!("measure_{n}")).find(is_free).unwrap_or_default();
        let formula = Formula::Ratio([form.size().into(), measure::MARKET_CAP.into()]);
        draft.measures.push(Measure { label: field::label(&name), name, formula });
    }
}

/// Returns whether it is to be removed.
fn own_measure(ui: &mut Ui, form: Form<'_>, own: &mut Measure, number: usize, is_used: bool) -> bool {
    let is_removed = row(ui, "Name", |ui| {
        form::words(ui, &format!("Name of measure {number}"), 220.0, &mut own.label, |_| Ok(()));
        if is_used {
            form::hint(ui, "In use");
        }
        !is_used && form::sign(ui, "×", &format!("Remove {}", own.label))
    });
    let (mut parts, mut sign) = match own.formula.clone() {
        Formula::Ratio(parts) => (parts.to_vec(), "÷"),
        Formula::Sum(parts) => (parts, "+"),
        Formula::Product(parts) => (parts, "×"),
    };
    row(ui, "Is a", |ui| kit::pills(ui, &mut sign, [("÷", "Ratio"), ("+", "Sum"), ("×", "Product")]));
    let (can_go, mut position) = (parts.len() > 2, 0);
    parts.retain_mut(|part| {
        position += 1;
        row(ui, if position == 1 { "Of" } else { sign }, |ui| {
            form.field(ui, &format!("Part {position} of measure {number}"), part, is_number);
            !(can_go && form::sign(ui, "×", &format!("Remove part {position} of measure {number}")))
        })
    });
    if sign != "÷" && row(ui, "", |ui| ui.button("Add a part").clicked()) {
        parts.push(form.size().into());
    }
    own.formula = match (sign, parts.as_slice()) {
        ("÷", [over, under, ..]) => Formula::Ratio([over.clone(), under.clone()]),
        ("×", _) => Formula::Product(parts),
        _ => Formula::Sum(parts),
    };
    is_removed
}
