//! The form of `style`.

use egui::Ui;

use crate::methodology::{Descriptor, Side, Style};
use crate::ui::kit;
use crate::ui::rules::form::{self, Form, is_number, row};

const SIDES: [(Side, &str); 2] = [(Side::Value, "Value"), (Side::Growth, "Growth")];

pub fn form(ui: &mut Ui, form: Form<'_>, rule: &mut Style) {
    row(ui, "Keeps the share of", |ui| kit::pills(ui, &mut rule.side, SIDES));
    let is_removable = rule.descriptors.len() > 1;
    let mut number = 0;
    rule.descriptors.retain_mut(|own| {
        number += 1;
        let name = format!("Descriptor {number}");
        row(ui, &name, |ui| {
            form::required_text(ui, &name, 180.0, &mut own.label, |_| Ok(()));
            form::choice(ui, &format!("{name} favours"), 90.0, &mut own.favours, SIDES.to_vec());
            if let Some(field) = &mut own.field {
                form.field(ui, &format!("{name}, column"), field, is_number);
                form.field_or(ui, &format!("{name}, per"), &mut own.per, "Not divided", is_number);
            } else {
                form::hint(ui, &format!("The trend of {}", own.trend.join(", ")));
            }
            !(is_removable && form::symbol_button(ui, "×", &format!("Remove {name}")))
        })
    });
    if row(ui, "", |ui| ui.button("Add a descriptor").clicked()) {
        let field = Some(form.size_measure().into());
        rule.descriptors.push(Descriptor {
            label: format!("Descriptor {}", number + 1),
            favours: Side::Value,
            field,
            per: None,
            trend: Vec::new(),
        });
    }
}
