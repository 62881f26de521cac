//! The form of the schedule, with the dates that it gives.

use chrono::{Datelike, Month};
use egui::{Grid, Ui};

use super::form::{self, Form, row};
use crate::market::words;
use crate::methodology::{BusinessDays, DateRule, DayOfMonth, Definition, Schedule, TomlDate};
use crate::ui::kit::{self, inputs, text};
use crate::ui::theme::Tone;

const FREQUENCIES: [(usize, &str); 4] = [(1, "Monthly"), (3, "Quarterly"), (6, "Twice a year"), (12, "Yearly")];

pub fn schedule(ui: &mut Ui, form: Form<'_>, draft: &mut Definition) {
    let is_inherited = draft.schedule.is_none() && form.rules.schedule().is_some();
    kit::heading(ui, "Schedule", if is_inherited { "as in its base" } else { "" });
    text::lead(ui, "A reconstitution chooses the members afresh. A rebalance only weights them again.");
    ui.add_space(6.0);
    let Some(was) = draft.schedule.as_ref().or(form.rules.schedule()).cloned() else {
        form::hint(ui, "Without a schedule, the index can be reviewed but not back-tested.");
        if kit::primary_button(ui, "Add a schedule").clicked() {
            draft.schedule = Some(Schedule::quarterly());
        }
        return;
    };
    let mut schedule = was.clone();
    ui.scope(|ui| frequency(ui, &mut schedule));
    days(ui, &mut schedule);
    if schedule != was {
        let months = [&schedule.reconstitution[..], &schedule.rebalance].concat();
        schedule.moved.retain(|day| months.contains(&day.0.month()));
        draft.schedule = Some(Schedule { reading: None, ..schedule });
    }
    dates(ui, form);
}

fn frequency(ui: &mut Ui, schedule: &mut Schedule) {
    row(ui, "Reconstitutes", |ui| {
        for (gap, label) in FREQUENCIES {
            let months: Vec<u32> = (gap as u32..=12).step_by(gap).collect();
            let own = &schedule.reconstitution;
            let is_chosen =
                own.len() == months.len() && own.windows(2).all(|pair| pair[0].abs_diff(pair[1]) == gap as u32);
            if kit::pill(ui, is_chosen, label).clicked() && !is_chosen {
                schedule.rebalance.retain(|month| !months.contains(month));
                schedule.reconstitution = months;
            }
        }
    });
    ui.spacing_mut().button_padding.x = 4.0;
    row(ui, "in", |ui| months(ui, "Reconstitution", &mut schedule.reconstitution, &mut schedule.rebalance));
    row(ui, "Rebalances in", |ui| months(ui, "Rebalance", &mut schedule.rebalance, &mut schedule.reconstitution));
}

/// A month has one kind of review at most, so choosing it here takes it from `others`.
fn months(ui: &mut Ui, kind: &str, months: &mut Vec<u32>, others: &mut Vec<u32>) {
    ui.spacing_mut().item_spacing.x = 3.0;
    for month in (1..=12).filter_map(|number| Month::try_from(number).ok()) {
        let number = month.number_from_month();
        let name = month.name();
        let is_chosen = months.contains(&number);
        if kit::pill(ui, is_chosen, &name[..3])
            .accessible_name(format!("{kind} in {name}"))
            .clicked()
        {
            others.retain(|other| *other != number);
            months.retain(|other| *other != number);
            months.extend((!is_chosen).then_some(number));
            months.sort_unstable();
        }
    }
}

fn days(ui: &mut Ui, schedule: &mut Schedule) {
    kit::section(ui, "Days");
    row(ui, "Selection", |ui| day(ui, "Selection", &mut schedule.selection));
    for (name, rule) in [
        ("Weighting", &mut schedule.weighting),
        ("Index shares", &mut schedule.shares),
        ("Announcement", &mut schedule.announcement),
    ] {
        row(ui, name, |ui| {
            if let Some(own) = rule {
                day(ui, name, own);
                if form::symbol_button(ui, "×", &format!("Remove the {} day", name.to_lowercase())) {
                    *rule = None;
                }
            } else {
                let button = ui
                    .button("Set a day")
                    .accessible_name(format!("Set the {} day", name.to_lowercase()));
                *rule = button.clicked().then(|| schedule.selection.clone());
                form::hint(
                    ui,
                    match name {
                        "Weighting" => "Else the selection day",
                        "Index shares" => "Else the weighting day",
                        _ => "",
                    },
                );
            }
        });
    }
    for (name, rule) in &mut schedule.other {
        let name = words::capitalised(&name.replace('_', " "));
        row(ui, &name, |ui| day(ui, &name, rule));
    }
    row(ui, "Effective close", |ui| day(ui, "Effective", &mut schedule.effective));
    if !schedule.moved.is_empty() {
        let days = words::list(schedule.moved.iter().map(|day| words::date(day.0)), "and");
        row(ui, "Moved to", |ui| {
            ui.label(days);
            if form::symbol_button(ui, "×", "Remove the moved days") {
                schedule.moved.clear();
            }
        });
    }
    let calendars = [(BusinessDays::Nyse, "NYSE trading days"), (BusinessDays::Weekdays, "Weekdays")];
    row(ui, "Business days are", |ui| kit::pills(ui, &mut schedule.business_days, calendars));
    row(ui, "Also closed on", |ui| {
        let write = |days: &Vec<TomlDate>| days.iter().map(|day| day.0.to_string()).collect::<Vec<_>>().join(", ");
        let read = |typed: &str| {
            typed
                .split([',', ' '])
                .filter(|day| !day.is_empty())
                .map(|day| form::read_date(day).map(TomlDate))
                .collect()
        };
        kit::inputs::typed(ui, "Also closed on", 340.0, &mut schedule.closures, write, read);
    });
}

fn day(ui: &mut Ui, name: &str, rule: &mut DateRule) {
    let days = DayOfMonth::all()
        .map(|day| (day, words::capitalised(&day.to_string())))
        .collect();
    form::choice(ui, &format!("{name} day"), 164.0, &mut rule.day, days);
    let month = |before: u8| match before {
        0 => (0, "of the month".to_owned()),
        1 => (1, "of the month before".to_owned()),
        _ => (before, format!("{before} months before")),
    };
    let months = (0..=rule.months_before.max(6)).map(month).collect();
    form::choice(ui, &format!("{name} month"), 170.0, &mut rule.months_before, months);
    let is_plain = rule.days_before == 0 && rule.business_days_before == 0 && !rule.postponed_by_holiday;
    let more = kit::pill(ui, !is_plain, "Shift…").accessible_name(format!("Shift the {} day", name.to_lowercase()));
    egui::Popup::menu(&more)
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
        .show(|ui| {
            ui.set_width(300.0);
            for (label, count) in
                [("Days earlier", &mut rule.days_before), ("Business days earlier", &mut rule.business_days_before)]
            {
                let read = |typed: &str| typed.trim().parse().map_err(|_| "Type 0 to 255.".to_owned());
                ui.horizontal(|ui| {
                    inputs::typed(ui, label, 48.0, count, u8::to_string, read);
                    ui.label(label.to_lowercase());
                });
            }
            ui.checkbox(&mut rule.postponed_by_holiday, "A holiday moves it to the next business day");
        });
}

fn dates(ui: &mut Ui, form: Form<'_>) {
    let request = &form.trail.request;
    let year = form.trail.request.date.year();
    kit::section(ui, &format!("The reviews of {year}"));
    Grid::new("dates").spacing([24.0, 3.0]).min_row_height(18.0).show(ui, |ui| {
        for title in ["Review", "Selection", "Weighting", "Effective close"] {
            text::small(ui, Tone::Muted, title);
        }
        ui.end_row();
        for review in form.rules.reviews(year..=year, &request.calendar) {
            ui.label(review.label());
            for date in [review.selection, review.weighting, review.effective] {
                ui.label(words::date(date.day));
            }
            ui.end_row();
        }
    });
}
