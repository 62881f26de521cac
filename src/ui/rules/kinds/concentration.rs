//! The form of `concentration`.

use egui::Ui;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use crate::methodology::{CapMethod, Num, Rule, Step, WeightingRule};
use crate::ui::rules::form::Form;

use super::method;

pub fn form(ui: &mut Ui, form: Form<'_>, step: &mut Step) {
    let Rule::Weighting(WeightingRule::Concentration(rule)) = &mut step.rule else { return };
    form.grouping_row(ui, "Weighs each", &mut rule.of);
    super::row(ui, "Large means", |ui| {
        crate::ui::kit::pills(ui, &mut rule.strict, [(false, "At the level or above"), (true, "Above it")])
    });
    let was = rule.method;
    method(ui, &mut rule.method);
    if rule.method != was {
        // Pro rata starts with as many large weights as fit in the sum, and holds the rest just under large.
        let count = rule
            .sum_pct
            .0
            .checked_div(rule.large_pct.0)
            .and_then(|count| count.to_usize())
            .unwrap_or(0)
            .min(100);
        let just_under_large = Num((rule.large_pct.0 - Decimal::new(1, 2)).max(Decimal::ZERO));
        let is_pro_rata = rule.method == CapMethod::ProRata;
        rule.count = is_pro_rata.then_some(count);
        rule.rest_pct = is_pro_rata.then_some(just_under_large);
        // The step's own sentence described the other method.
        step.says = None;
    }
    form.parameters(ui, step, &[""]);
}
