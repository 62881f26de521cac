//! How edited rules differ from their rulebook, in words.

use crate::methodology::{Methodology, Step};

/// A line for each difference; never empty if there is one.
pub(super) fn describe(rulebook: &Methodology, edited: &Methodology) -> Vec<String> {
    if rulebook == edited {
        return Vec::new();
    }
    let under = edited.built_on().filter_map(|index| Some((rulebook.index(index.id())?, index)));
    let mut lines: Vec<_> = under.chain([(rulebook, edited)]).flat_map(|(old, new)| of_index(old, new)).collect();
    if lines.is_empty() {
        lines.push("The name, the wording or another setting differs".into());
    }
    lines
}

fn of_index(old: &Methodology, new: &Methodology) -> Vec<String> {
    let (was, is) = (old.definition(), new.definition());
    let twin =
        |steps: &[Step], step: &Step| steps.iter().position(|other| (&other.id, other.on) == (&step.id, step.on));
    let mut lines = Vec::new();
    for step in &is.steps {
        match twin(&was.steps, step) {
            Some(place) => lines.extend(of_step(old, &was.steps[place], new, step)),
            None => lines.push(format!("{} is added: {}", new.title(step), new.sentence(step))),
        }
    }
    lines.extend(
        was.steps
            .iter()
            .filter(|step| twin(&is.steps, step).is_none())
            .map(|step| format!("{} is removed", old.title(step))),
    );
    let others = [
        (!is.steps.iter().filter_map(|step| twin(&was.steps, step)).is_sorted(), "The steps are in another order"),
        (was.schedule != is.schedule, "The schedule is changed"),
        (was.base != is.base, "The base index is changed"),
        (was.float_limit != is.float_limit, "The limit on free float is changed"),
        (was.measures != is.measures, "A measure is changed"),
        (was.groups != is.groups && lines.is_empty(), "The groups are changed"),
    ];
    lines.extend(others.into_iter().filter(|(differs, _)| *differs).map(|(_, line)| line.to_owned()));
    lines
}

fn of_step(old: &Methodology, was: &Step, new: &Methodology, is: &Step) -> Vec<String> {
    let (title, before) = (old.title(was), old.parameters(was));
    let mut lines = Vec::new();
    for parameter in new.parameters(is) {
        if let Some(earlier) =
            before.iter().find(|earlier| earlier.key == parameter.key && earlier.setting != parameter.setting)
        {
            lines.push(format!("{title}: {} {}, was {}", parameter.label, parameter.words(), earlier.words()));
        }
    }
    if lines.is_empty() && (&was.rule, &was.unless, &was.finds) != (&is.rule, &is.unless, &is.finds) {
        lines.push(format!("{title} is changed: {}", new.sentence(is)));
    }
    if was.off != is.off {
        lines.push(format!("{title} is switched {}", if is.off { "off" } else { "on" }));
    }
    lines
}
