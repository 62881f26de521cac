//! The form of the groups.

use egui::Ui;

use super::conditions;
use super::form::{self, Form, row};
use crate::methodology::{Definition, Group, Groups, Test};
use crate::ui::kit::{self, text};

pub fn groups(ui: &mut Ui, form: Form<'_>, draft: &mut Definition) {
    kit::heading(ui, "Groups", "");
    text::lead(ui, "Tiers or categories, to rank, weight or cap by. A security is in the first whose test it meets.");
    let mut groups = draft
        .groups
        .clone()
        .unwrap_or(Groups { label: "Group".into(), list: Vec::new() });
    if let Some(inherited) = form.rules.groups().filter(|_| groups.list.is_empty()) {
        let names = crate::market::words::list(inherited.list.iter().map(|group| &group.name), "and");
        form::hint(ui, &format!("It has its base's groups: {names}."));
    }
    if !groups.list.is_empty() {
        row(ui, "One is called a", |ui| {
            form::required_text(ui, "What a group is called", 160.0, &mut groups.label, |_| Ok(()))
        });
    }
    let names: Vec<_> = groups.list.iter().map(|group| group.name.clone()).collect();
    let mut raised = None;
    let mut removed = None;
    for (position, own) in groups.list.iter_mut().enumerate() {
        ui.separator();
        ui.horizontal_wrapped(|ui| {
            name(ui, own, &names, position);
            let mut takes_rest = own.when.is_none();
            if ui.checkbox(&mut takes_rest, "takes all the rest").changed() {
                own.when = (!takes_rest).then(|| default_test(form));
            }
            raised = raised
                .or((position > 0 && form::symbol_button(ui, "↑", &format!("Move {} up", own.name)))
                    .then_some(position));
            removed = removed.or(form::symbol_button(ui, "×", &format!("Remove {}", own.name)).then_some(position));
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
        let name = (1..=names.len() + 1)
            .map(|n| format!("{} {n}", groups.label))
            .find(|name| !names.contains(name));
        let position = groups
            .list
            .iter()
            .position(|group| group.when.is_none())
            .unwrap_or(groups.list.len());
        groups
            .list
            .insert(position, Group { name: name.unwrap_or_default(), when: Some(default_test(form)) });
    }
    draft.groups = (!groups.list.is_empty()).then_some(groups);
}

fn default_test(form: Form<'_>) -> Test {
    Test::Check(conditions::default_check(form, form.size_measure().to_owned()))
}

fn name(ui: &mut Ui, group: &mut Group, names: &[String], position: usize) {
    let is_free = |typed: &str| {
        let taken = names
            .iter()
            .enumerate()
            .any(|(other, name)| other != position && name.eq_ignore_ascii_case(typed));
        if taken { Err("Another group has this name.".into()) } else { Ok(()) }
    };
    form::required_text(ui, &format!("Name of group {}", position + 1), 160.0, &mut group.name, is_free);
}
