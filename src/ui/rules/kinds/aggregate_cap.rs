//! The form of `aggregate_cap`.

use egui::Ui;

use crate::market::Unit;
use crate::methodology::{AggregateCap, Num};
use crate::ui::kit;
use crate::ui::rules::form::{self, Form, row};

pub fn form(ui: &mut Ui, form: Form<'_>, rule: &mut AggregateCap) {
    form.grouping_row(ui, "Weighs each", &mut rule.of);
    let mut by_count = rule.count.is_some();
    row(ui, "The large are", |ui| {
        kit::pills(ui, &mut by_count, [(false, "Those above a weight"), (true, "The heaviest few")])
    });
    if by_count != rule.count.is_some() {
        rule.count = by_count.then_some(5);
        rule.above_pct = (!by_count).then(|| Num(5.into()));
    }
    let pct_row = |ui: &mut Ui, label, pct: &mut Num| row(ui, label, |ui| form::number(ui, label, pct, Unit::Percent));
    rule.above_pct.iter_mut().for_each(|pct| pct_row(ui, "Large above", pct));
    rule.count.iter_mut().for_each(|count| form::plain_row(ui, "How many", count));
    pct_row(ui, "If they sum to over", &mut rule.trigger_pct);
    pct_row(ui, "They are scaled to", &mut rule.to_pct);
    form::optional_pct_row(ui, "But none below", &mut rule.floor_pct, "Blank for no floor");
    form::optional_pct_row(ui, "The rest grow to", &mut rule.rest_pct, "And never past the smallest of the large");
    let mut trim = rule.trim_above_pct.zip(rule.trim_to_pct);
    if let Some((above, to)) =
        form::optional_section(ui, "A very large one is trimmed first", &mut trim, || (Num(24.into()), Num(23.into())))
    {
        pct_row(ui, "One above", above);
        pct_row(ui, "Is cut to", to);
    }
    rule.trim_above_pct = trim.map(|(above, _)| above);
    rule.trim_to_pct = trim.map(|(_, to)| to);
}
