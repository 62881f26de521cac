//! The form of `keep`, `drop` and `keep_issuer`.

use egui::Ui;

use crate::methodology::{Check, Compare, FilterMode, Rule, SelectionRule, Step, Test, measure};
use crate::ui::kit;
use crate::ui::rules::conditions;
use crate::ui::rules::form::{self, Form};

pub fn form(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    let Rule::Selection(SelectionRule::Filter(filter)) = &mut step.rule else { return };
    let modes = [
        (FilterMode::Keep, "Keep where"),
        (FilterMode::Drop, "Exclude where"),
        (FilterMode::KeepIssuer, "Keep whole companies where"),
    ];
    ui.horizontal_wrapped(|ui| kit::pills(ui, &mut filter.mode, modes));
    conditions::test(ui, form, "Condition", &mut filter.test);
    let blanks = if filter.mode == FilterMode::Drop { "is let through" } else { "is out" };
    form::hint(ui, &format!("A security with no data for a condition {blanks}, unless another condition decides."));
    let mut has_exemption = step.unless.is_some();
    if ui.checkbox(&mut has_exemption, "Some securities are exempt").changed() {
        let members = Test::Check(Check { field: measure::MEMBER.into(), compare: Compare::Is(true) });
        step.unless = has_exemption.then_some(members);
    }
    if let Some(unless) = &mut step.unless {
        conditions::test(ui, form, "Exemption", unless);
    }
    form.parameters(ui, step, &["percentile"]);
}
