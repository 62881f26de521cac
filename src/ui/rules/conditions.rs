//! The form of a test: conditions on columns, joined by all or any.

use egui::{Frame, Ui};
use rust_decimal::Decimal;

use super::form::{self, Form};
use crate::market::{Cells, Kind, Texts, Unit};
use crate::methodology::{Check, Compare, Limit, Num, Op, Test, measure};
use crate::ui::kit;
use crate::ui::kit::inputs;
use crate::ui::theme::{self, palette};

/// The room that the limit for members takes, with its label.
const MEMBERS_LIMIT_WIDTH: f32 = inputs::NUMBER_WIDTH + 64.0;

/// A comparison without its values.
#[derive(Clone, Copy, PartialEq)]
enum Verb {
    Number(Op),
    OneOf,
    NoneOf,
    StartsWith,
}

/// The form of a whole test. `name` tells a screen reader whose conditions these are.
pub fn test(ui: &mut Ui, form: Form<'_>, name: &str, test: &mut Test) {
    ui.push_id(name, |ui| nested(ui, form, name, test, true));
}

fn nested(ui: &mut Ui, form: Form<'_>, name: &str, test: &mut Test, is_top: bool) {
    let (mut any, mut parts) = match test.clone() {
        Test::All(parts) => (false, parts),
        Test::Any(parts) => (true, parts),
        lone @ Test::Check(_) => (false, vec![lone]),
    };
    let was = (any, parts.clone());
    let has_several = parts.len() > 1;
    if has_several {
        ui.horizontal(|ui| kit::pills(ui, &mut any, [(false, "All of these"), (true, "Any of these")]));
    }
    let mut number = 0;
    parts.retain_mut(|part| {
        number += 1;
        ui.push_id(number, |ui| !self::part(ui, form, &format!("{name} {number}"), part, has_several))
            .inner
    });
    ui.horizontal(|ui| {
        let fresh = || Test::Check(default_check(form, form.size_measure().to_owned()));
        if ui
            .button("Add a condition")
            .accessible_name(format!("Add a condition to {name}"))
            .clicked()
        {
            parts.push(fresh());
        }
        if is_top && ui.button(if any { "Add an all-of set" } else { "Add an any-of set" }).clicked() {
            parts.push(if any { Test::All(vec![fresh(), fresh()]) } else { Test::Any(vec![fresh(), fresh()]) });
        }
    });
    if (any, &parts) != (was.0, &was.1) {
        *test = match parts.as_slice() {
            [only] => only.clone(),
            _ if any => Test::Any(parts),
            _ => Test::All(parts),
        };
    }
}

/// One condition, or one nested set of them. Returns whether the user removed it.
fn part(ui: &mut Ui, form: Form<'_>, name: &str, part: &mut Test, is_removable: bool) -> bool {
    if let Test::Check(own) = part {
        let row = ui.horizontal_wrapped(|ui| {
            check(ui, form, name, own);
            is_removable && form::symbol_button(ui, "×", &format!("Remove {name}"))
        });
        return row.inner;
    }
    let frame = Frame::new()
        .stroke((1.0, palette(ui).line))
        .corner_radius(theme::RADIUS)
        .inner_margin(8);
    frame.show(ui, |ui| nested(ui, form, name, part, false));
    false
}

fn check(ui: &mut Ui, form: Form<'_>, name: &str, check: &mut Check) {
    if form.field(ui, &format!("{name}, column"), &mut check.field, |kind| kind != Kind::Date) {
        *check = default_check(form, check.field.clone());
    }
    verb(ui, form, name, check);
    let unit = form.rules.unit_of(&check.field);
    match &mut check.compare {
        Compare::Is(flag) => kit::pills(ui, flag, [(true, "is yes"), (false, "is no")]),
        Compare::Number { limit: Limit::Found { times, of }, .. } => {
            form::number(ui, &format!("{name}, multiple"), times, Unit::Plain);
            ui.label(format!("times the {}", of.replace('_', " ")));
        }
        Compare::Number { limit: Limit::Fixed(limit), members, .. } => {
            form::number(ui, &format!("{name}, limit"), limit, unit);
            if members.is_some() || ui.memory(|memory| memory.has_focus(inputs::id_of(ui, &members_name(name)))) {
                // The row must not wrap between this label and its input.
                if ui.available_size_before_wrap().x < MEMBERS_LIMIT_WIDTH {
                    ui.end_row();
                    ui.set_row_height(ui.spacing().interact_size.y);
                }
                form::hint(ui, "members");
                form::optional_number(ui, &members_name(name), members, unit);
            } else if form::symbol_button(ui, "+ buffer", &format!("Add a limit for members to {name}")) {
                *members = Some(*limit);
            }
        }
        Compare::OneOf(items) | Compare::NoneOf(items) | Compare::StartsWith(items) => {
            let groups = form.rules.groups().filter(|_| check.field == measure::GROUP);
            let groups: Option<Texts> =
                groups.map(|groups| groups.list.iter().map(|group| Some(&group.name)).collect());
            let column = groups.as_ref().or(form.trail.universe().texts(&check.field));
            inputs::list(ui, name, items, form.kind(&check.field), column);
        }
    }
}

fn members_name(name: &str) -> String {
    format!("{name}, limit for members")
}

fn verb(ui: &mut Ui, form: Form<'_>, name: &str, check: &mut Check) {
    let (was, items) = match &check.compare {
        Compare::Is(_) => return,
        Compare::Number { op, .. } => (Verb::Number(*op), &[][..]),
        Compare::OneOf(items) => (Verb::OneOf, &items[..]),
        Compare::NoneOf(items) => (Verb::NoneOf, &items[..]),
        Compare::StartsWith(items) => (Verb::StartsWith, &items[..]),
    };
    let mut verbs = vec![(Verb::OneOf, "is one of".to_owned()), (Verb::NoneOf, "is none of".into())];
    if form::is_number(form.kind(&check.field)) || matches!(was, Verb::Number(_)) {
        verbs.splice(..0, Op::ALL.map(|op| (Verb::Number(op), format!("is {}", op.words()))));
    } else {
        verbs.push((Verb::StartsWith, "starts with".into()));
    }
    let mut verb = was;
    form::choice(ui, &format!("{name}, comparison"), 112.0, &mut verb, verbs);
    if verb != was {
        check.compare = match (verb, check.compare.clone()) {
            (Verb::Number(op), Compare::Number { limit, members, .. }) => Compare::Number { op, limit, members },
            (Verb::Number(op), _) => at_the_median(form, &check.field, op),
            (Verb::OneOf, _) => Compare::OneOf(items.to_vec()),
            (Verb::NoneOf, _) => Compare::NoneOf(items.to_vec()),
            (Verb::StartsWith, _) => Compare::StartsWith(items.to_vec()),
        };
    }
}

/// A condition that suits the column's type.
pub fn default_check(form: Form<'_>, field: String) -> Check {
    let compare = match form.kind(&field) {
        Kind::Number(_) => at_the_median(form, &field, Op::AtLeast),
        Kind::Flag => Compare::Is(true),
        Kind::Code => Compare::StartsWith(commonest(form, &field)),
        _ => Compare::OneOf(commonest(form, &field)),
    };
    Check { field, compare }
}

/// The value that most securities have, so that a new list does not exclude them all.
fn commonest(form: Form<'_>, field: &str) -> Vec<String> {
    let cells = form.trail.last_frame().map(|frame| frame.cells(field));
    let Some(Cells::Text(texts)) = cells.as_deref() else { return Vec::new() };
    let mut counts = vec![0_usize; texts.distinct().len()];
    for code in form.trail.universe().rows().filter_map(|row| texts.code(row)) {
        counts[code] += 1;
    }
    let text = counts.into_iter().zip(texts.distinct()).max().map(|(_, text)| text);
    let is_list = form.kind(field) == Kind::List;
    text.and_then(|text| text.split(|letter| is_list && letter == ';').next())
        .map(str::to_owned)
        .into_iter()
        .collect()
}

/// A comparison with the column's median, to one significant figure, so that a new condition keeps about half.
fn at_the_median(form: Form<'_>, field: &str, op: Op) -> Compare {
    let cells = form.trail.last_frame().map(|frame| frame.cells(field));
    let mut numbers: Vec<_> = form
        .trail
        .universe()
        .rows()
        .filter_map(|row| cells.as_ref()?.number(row))
        .collect();
    let middle = numbers.len() / 2;
    let median = (!numbers.is_empty()).then(|| *numbers.select_nth_unstable(middle).1);
    let limit = median
        .and_then(|median| median.round_sf(1))
        .unwrap_or(Decimal::ZERO)
        .normalize();
    Compare::Number { op, limit: Limit::Fixed(Num(limit)), members: None }
}
