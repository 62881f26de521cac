//! The form of the measures that a methodology defines for itself.

use std::collections::HashMap;

use egui::{Ui, vec2};

use super::form::{self, Form, is_category, row};
use super::formula;
use crate::market::{Unit, field, to_decimal, to_f64, words};
use crate::methodology::{Definition, Formula, Measure, Step};
use crate::ui::job::Memo;
use crate::ui::kit::{self, Axis, AxisRange, text};
use crate::ui::theme::palette;

const BINS: usize = 40;
/// The share of values at each end that go into the outermost bin, so that an outlier does not flatten the rest.
const TAIL: f64 = 0.01;

#[derive(Default)]
pub struct MeasuresForm {
    /// Each measure's distribution, by its name, kept for one revision of the review.
    distributions: HashMap<String, Memo<u64, Option<Distribution>>>,
}

impl MeasuresForm {
    pub fn ui(&mut self, ui: &mut Ui, revision: u64, form: Form<'_>, draft: &mut Definition) {
        kit::heading(ui, "Measures", "");
        text::lead(ui, "A formula of columns, such as earnings over price, to screen, rank, weight or cap by.");
        self.distributions
            .retain(|name, _| draft.measures.iter().any(|own| own.name == *name));
        let read = draft.fields().map(str::to_owned).collect::<Vec<_>>();
        let mut number = 0;
        draft.measures.retain_mut(|own| {
            number += 1;
            ui.separator();
            let shown = ui.push_id(number, |ui| {
                let stays = names(ui, form, own, number, read.contains(&own.name));
                definition(ui, form, own, number);
                let distribution = self
                    .distributions
                    .entry(own.name.clone())
                    .or_default()
                    .get(revision, || Distribution::of(form, &own.name));
                if let Some(distribution) = distribution {
                    distribution.ui(ui);
                }
                stays
            });
            shown.inner
        });
        ui.add_space(6.0);
        if ui.button("Add a measure").clicked()
            && let Ok(formula) = Formula::parse(form.size_measure())
        {
            let is_free = |name: &String| is_free(form, name) && draft.measures.iter().all(|own| own.name != *name);
            let name = (1..u16::MAX).map(|n| format!("measure_{n}")).find(is_free).unwrap_or_default();
            draft
                .measures
                .push(Measure { label: field::label(&name), name, formula, among: None, per: None });
        }
    }
}

fn is_free(form: Form<'_>, name: &str) -> bool {
    form.rules.kind_of(name).is_none() && form.trail.universe().column(name).is_none()
}

/// The row with a measure's label, its name in formulas and its remove button. Returns whether the measure stays.
fn names(ui: &mut Ui, form: Form<'_>, own: &mut Measure, number: usize, is_used: bool) -> bool {
    row(ui, "Name", |ui| {
        let mut label = if own.label.is_empty() { field::label(&own.name) } else { own.label.clone() };
        let was = label.clone();
        form::required_text(ui, &format!("Name of measure {number}"), 200.0, &mut label, |_| Ok(()));
        if label != was {
            // The name in formulas follows the label, until a step or a formula uses that name.
            let name = kit::slug(&label.replace('%', " pct")).replace('-', "_");
            if !is_used && Formula::quoted(&name) == name && is_free(form, &name) {
                own.name = name;
            }
            own.label = label;
        }
        form::hint(ui, &format!("{} in formulas{}", own.name, if is_used { " · in use" } else { "" }));
        is_used || !form::symbol_button(ui, "×", &format!("Remove {was}"))
    })
}

fn definition(ui: &mut Ui, form: Form<'_>, own: &mut Measure, number: usize) {
    row(ui, "Formula", |ui| {
        ui.vertical(|ui| formula::editor(ui, form, &format!("Formula of measure {number}"), &mut own.formula))
    });
    let looks_across = own.formula.across().is_some();
    if !looks_across && own.among.is_none() {
        return;
    }
    row(ui, "Among those past", |ui| {
        form.population(ui, &format!("Population of measure {number}"), &mut own.among, "No step");
        form::hint(ui, "within each");
        form.field_or(ui, &format!("Parts of measure {number}"), &mut own.per, "The whole", is_category);
    });
    if looks_across {
        own.among.get_or_insert(Step::data().id);
    }
}

/// A measure's values on the data in hand.
struct Distribution {
    range: AxisRange,
    counts: [usize; BINS],
    unit: Unit,
    summary: String,
}

impl Distribution {
    fn of(form: Form<'_>, name: &str) -> Option<Self> {
        let frame = form.trail.last_frame()?;
        let unit = form.rules.unit_of(name);
        let step = form.rules.populations_behind(name).last().cloned().unwrap_or(Step::data().id);
        let among = frame.population(&step)?;
        let cells = frame.cells(name);
        let rows: Vec<_> = frame.universe.rows().filter(|row| among[*row]).collect();
        let mut values: Vec<_> = rows.iter().filter_map(|row| cells.number(*row)).map(to_f64).collect();
        values.sort_unstable_by(f64::total_cmp);
        let at = |share: f64| {
            values
                .get((values.len().saturating_sub(1) as f64 * share).round() as usize)
                .copied()
                .unwrap_or_default()
        };
        let low = at(TAIL);
        let high = at(1.0 - TAIL);
        let range = if low > 0.0 && high / low > 100.0 {
            AxisRange::log(low, high)
        } else {
            AxisRange::linear(low, if high > low { high } else { low + low.abs().max(1.0) })
        };
        let mut counts = [0; BINS];
        for value in &values {
            counts[((range.share(*value) * BINS as f32) as usize).min(BINS - 1)] += 1;
        }
        let [least, median, most] = [0.0, 0.5, 1.0].map(|share| words::number(to_decimal(at(share)), unit));
        let count = words::counted(values.len(), "value", "values");
        let blanks = words::count(rows.len() - values.len());
        let summary = if values.is_empty() {
            "It is blank for every security".into()
        } else {
            format!("{count} from {least} to {most}, median {median}; {blanks} blank")
        };
        Some(Self { range, counts, unit, summary })
    }

    fn ui(&self, ui: &mut Ui) {
        row(ui, "Values", |ui| ui.label(&self.summary));
        let most = self.counts.into_iter().max().unwrap_or(0);
        let color = palette(ui).accent;
        if most == 0 {
            return;
        }
        let y = Axis::counts(AxisRange::linear(0.0, most as f64));
        ui.allocate_ui(vec2(ui.available_width(), 120.0), |ui| {
            kit::plot(ui, &Axis::in_unit(self.range, self.unit).thickness(20.0), &y, |items, _| {
                for (position, count) in self.counts.into_iter().enumerate() {
                    items.bar(
                        [0.05, 0.95].map(|edge| self.range.value((position as f32 + edge) / BINS as f32)),
                        [0.0, count as f64],
                        color,
                    );
                }
            });
        });
    }
}
