//! The sections of the methodology, and its steps with what each does to the data in hand.

use egui::{Button, RichText, Ui};

use super::Section;
use super::form::Form;
use crate::market::{to_f64, words};
use crate::methodology::{Definition, ReviewKind, Step, Template};
use crate::review::{StepAt, Trail};
use crate::ui::kit::{self, StepEntry, picker};
use crate::ui::theme::{self, Tone};

pub fn outline(ui: &mut Ui, form: Form<'_>, draft: &mut Definition, section: &mut Section) {
    settings(ui, form, draft, section);
    ui.separator();
    let button = ui.add_sized([ui.available_width(), 26.0], Button::new("Add a step…"));
    let templates = || Template::ALL.map(|(template, label)| (template, label.to_owned())).to_vec();
    if let Some(template) = picker::under(&button, templates, None) {
        *section = Section::Step(form.rules.add_step(draft, template, form.size_measure()));
    }
    let mut weighting = None;
    let entries = draft.steps.iter().map(|step| {
        let (figure, figure_tone) = figure(form.trail, step);
        let is_weighting = step.rule.is_weighting();
        let heading = if is_weighting { "Weighting" } else { "Selection" };
        StepEntry {
            part: (weighting.replace(is_weighting) != Some(is_weighting)).then(|| heading.to_owned()),
            title: form.rules.title(step),
            figure,
            figure_tone,
            bar: bar(form.trail, step).unwrap_or_default(),
            ticked: false,
        }
    });
    let entries: Vec<_> = entries.collect();
    let current = if let Section::Step(position) = *section { position } else { entries.len() };
    if let Some(position) = kit::step_list(ui, &entries, current, "counts are live") {
        *section = Section::Step(position);
    }
}

fn settings(ui: &mut Ui, form: Form<'_>, draft: &Definition, section: &mut Section) {
    let count = |count: usize| if count == 0 { "none".into() } else { words::count(count) };
    let reviews = form
        .rules
        .schedule()
        .map(|schedule| schedule.reconstitution.len() + schedule.rebalance.len());
    let sections = [
        (Section::Index, "Name and base", draft.base.as_ref().map_or_default(String::from)),
        (Section::Schedule, "Schedule", reviews.map_or("none".into(), |reviews| format!("{reviews} a year"))),
        (Section::Groups, "Groups", count(form.rules.groups().map_or(0, |groups| groups.list.len()))),
        (Section::Measures, "Measures", count(draft.measures.len())),
        (Section::Levels, "Levels", String::new()),
    ];
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.spacing_mut().button_padding.x = 12.0;
        for (own, label, summary) in sections {
            let button = Button::selectable(*section == own, RichText::new(label).size(13.0))
                .right_text(RichText::new(summary).size(theme::SMALL).weak())
                .stroke(egui::Stroke::NONE)
                .truncate();
            if ui
                .add_sized([ui.available_width(), 26.0], button)
                .accessible_name(label)
                .clicked()
            {
                *section = own;
            }
        }
    });
}

/// Whether `at` is this very step of the open index, and not one of a base.
fn is_own(trail: &Trail, at: &StepAt, step: &Step) -> bool {
    at.index.id() == trail.methodology().id() && (&at.step.id, at.step.on) == (&step.id, step.on)
}

/// What the step did in the last run: "−31 → 301", "moves 9.80%".
pub fn figure(trail: &Trail, step: &Step) -> (String, Tone) {
    let weighting = trail.weighting.as_ref();
    let weighed = weighting.and_then(|all| Some((all, all.steps.iter().position(|own| is_own(trail, &own.at, step))?)));
    let screen = trail.screens.iter().find(|screen| is_own(trail, &screen.at, step));
    let words = match (weighed, screen) {
        _ if step.off => return ("off".into(), Tone::Caution),
        _ if !step.is_in_force(trail.request.effective_day()) => "out of its dates".into(),
        _ if weighting
            .and_then(|all| all.failed.as_ref())
            .is_some_and(|at| is_own(trail, at, step)) =>
        {
            return ("cannot hold".into(), Tone::Bad);
        }
        (Some((all, 0)), _) => words::counted(all.rows.len(), "member", "members"),
        (Some((all, position)), _) => format!("moves {}", words::weight(all.moved(position))),
        (_, Some(screen)) => return crate::ui::screens::figure(screen),
        _ if step.runs_on(trail.request.kind) => "not run".into(),
        _ if step.runs_on(ReviewKind::Rebalance) => "at rebalances".into(),
        _ => "at reconstitutions".into(),
    };
    (words, Tone::Muted)
}

/// The two parts of a step's bar, from 0 to 1. A screen's are the securities kept and excluded; a cap's first is
/// the weight that it moved.
fn bar(trail: &Trail, step: &Step) -> Option<(f32, f32)> {
    if !step.rule.is_weighting() {
        return trail
            .screens
            .iter()
            .find(|screen| is_own(trail, &screen.at, step))
            .map(|screen| crate::ui::screens::bar(trail, screen));
    }
    let weighting = trail.weighting.as_ref()?;
    let position = weighting
        .steps
        .iter()
        .position(|own| is_own(trail, &own.at, step))
        .filter(|position| *position > 0)?;
    Some((to_f64(weighting.moved(position)) as f32 / 100.0, 0.0))
}
