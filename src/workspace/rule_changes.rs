//! How edited rules differ from their rulebook, in words.
//!
//! Numbers and lists are told by their labels. Whatever else differs between the two files is told by its key,
//! so that no edit can hide another.

use toml::{Table, Value};

use crate::methodology::{Definition, Methodology, Step};

/// A line for each difference; never empty if there is one.
pub fn describe(rulebook: &Methodology, edited: &Methodology) -> Vec<String> {
    if rulebook == edited {
        return Vec::new();
    }
    let under = edited.built_on().filter_map(|index| Some((rulebook.index(index.id())?, index)));
    let mut lines: Vec<_> = under
        .chain([(rulebook, edited)])
        .flat_map(|(old, new)| of_index(old, new))
        .collect();
    if lines.is_empty() {
        lines.push("An index that it is built on differs".into());
    }
    lines
}

fn twin(steps: &[Step], step: &Step) -> Option<usize> {
    let same = steps.iter().position(|other| (&other.id, other.on) == (&step.id, step.on));
    same.or_else(|| steps.iter().position(|other| other.id == step.id))
}

fn of_index(old: &Methodology, new: &Methodology) -> Vec<String> {
    let was = old.definition();
    let is = new.definition();
    // The old rules with every change that has been told so far.
    let mut told = was.clone();
    let mut lines = Vec::new();
    for step in &is.steps {
        let Some(position) = twin(&was.steps, step) else {
            lines.push(format!("{} is added: {}", new.title(step), new.sentence(step)));
            continue;
        };
        let title = old.title(&was.steps[position]);
        let before = old.parameters(&was.steps[position]);
        for parameter in new.parameters(step) {
            let earlier = before.iter().find(|earlier| earlier.key == parameter.key);
            if let Some(earlier) = earlier.filter(|earlier| earlier.setting != parameter.setting) {
                lines.push(format!("{title}: {} {}, was {}", parameter.label, parameter.words(), earlier.words()));
                old.set_in(&mut told, position, &parameter.key, parameter.setting);
            }
        }
        if was.steps[position].off != step.off {
            lines.push(format!("{title} is switched {}", if step.off { "off" } else { "on" }));
        }
        let mut rest = Vec::new();
        compare(
            "",
            written(&Step { off: step.off, ..told.steps[position].clone() }).as_ref(),
            written(step).as_ref(),
            &mut rest,
        );
        lines.extend(rest.into_iter().map(|line| format!("{title}: {line}")));
    }
    let kept: Vec<_> = is.steps.iter().filter_map(|step| twin(&was.steps, step)).collect();
    let removed = was.steps.iter().enumerate().filter(|(position, _)| !kept.contains(position));
    lines.extend(removed.map(|(_, step)| format!("{} is removed", old.title(step))));
    lines.extend((!kept.is_sorted()).then(|| "The steps are in another order".to_owned()));
    let settings = |definition: &Definition| written(&Definition { steps: Vec::new(), ..definition.clone() });
    compare("", settings(&told).as_ref(), settings(is).as_ref(), &mut lines);
    lines
}

fn written(value: &impl serde::Serialize) -> Option<Value> {
    Table::try_from(value).ok().map(Value::Table)
}

fn compare(path: &str, was: Option<&Value>, is: Option<&Value>, lines: &mut Vec<String>) {
    let within = |key: &str| if path.is_empty() { key.to_owned() } else { format!("{path}.{key}") };
    match (was, is) {
        _ if was == is => {}
        (Some(Value::Table(was)), Some(Value::Table(is))) => {
            for key in is.keys().chain(was.keys().filter(|key| !is.contains_key(*key))) {
                compare(&within(key), was.get(key), is.get(key), lines);
            }
        }
        (Some(Value::Array(was)), Some(Value::Array(is)))
            if was.len() == is.len() && is.iter().all(Value::is_table) =>
        {
            for (number, (was, is)) in (1..).zip(was.iter().zip(is)) {
                let name = is
                    .get("name")
                    .and_then(Value::as_str)
                    .map_or_else(|| number.to_string(), str::to_owned);
                compare(&within(&name), Some(was), Some(is), lines);
            }
        }
        (Some(was), Some(is)) => lines.push(format!("{path} is {is}, was {was}")),
        (Some(was), None) => lines.push(format!("{path} is removed, was {was}")),
        (None, is) => lines.extend(is.map(|is| format!("{path} is set to {is}"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methodology::catalogue;

    #[test]
    fn one_changed_number_hides_no_other_edit() {
        let rulebook = catalogue::find("msci-ai").unwrap();
        let text = rulebook
            .to_toml()
            .replace(r#"of = "issuer", pct = 5"#, r#"of = "country", pct = 40"#);
        let edited = Methodology::from_toml(&text.replace("non-market-cap", "market-cap"), "mine.toml").unwrap();
        assert_eq!(
            describe(&rulebook, &edited),
            [
                "Issuer cap: Cap 40%, was 5%",
                r#"Issuer cap: cap.of is "country", was "issuer""#,
                r#"levels.treatment is "market-cap", was "non-market-cap""#,
            ]
        );
    }
}
