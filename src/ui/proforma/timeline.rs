//! The dates of the review in hand, and where a holiday moved one.

use std::collections::BTreeMap;

use egui::{Align2, Role, Sense, Ui, WidgetInfo, lerp, pos2, vec2};

use crate::market::{Calendar, words};
use crate::methodology::{ReviewDates, ScheduledDay};
use crate::ui::Cx;
use crate::ui::kit::text;
use crate::ui::theme::{self, Tone, palette};

pub fn timeline(ui: &mut Ui, cx: &Cx<'_>) {
    let scheduled = cx.reviewed.report.dates.clone();
    let Some(dates) = &scheduled.clone().or_else(|| cx.trail().request.next_scheduled()) else {
        text::toned(ui, Tone::Muted, "This index has no schedule.");
        return;
    };
    if scheduled.is_none() {
        text::toned(
            ui,
            Tone::Muted,
            format!("This data is between reviews. The next is the {}:", words::in_sentence(&dates.label())),
        );
    }
    let mut days: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for (name, date) in named(dates) {
        days.entry(date.day).or_default().push(name);
    }
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), 78.0), Sense::hover());
    let spoken = || {
        words::list(
            days.iter()
                .map(|(day, names)| format!("{} on {}", names.join(", "), words::date(*day))),
            "and",
        )
    };
    response.widget_info(|| WidgetInfo::labeled(Role::Figure, true, spoken()));
    // The dates are evenly spaced, with the days between them written in, so that no label is crowded out.
    let palette = palette(ui);
    let width = rect.width() / days.len() as f32;
    let y = rect.top() + 22.0;
    let x = |position: f32| lerp(rect.x_range(), (position + 0.5) / days.len() as f32);
    ui.painter()
        .hline(x(0.0)..=x(days.len() as f32 - 1.0), y, (2.0, palette.accent_soft));
    let mut last = None;
    for (position, (day, names)) in days.iter().enumerate() {
        let position = position as f32;
        let is_effective = *day == dates.effective.day;
        ui.painter().circle(
            pos2(x(position), y),
            if is_effective { 6.0 } else { 4.5 },
            if is_effective { palette.accent } else { palette.page },
            (2.0, palette.accent),
        );
        let date =
            text::one_line(ui, &day.format("%a %-d %b %Y").to_string(), theme::bold(theme::SMALL), palette.text, width);
        text::paint(ui, pos2(x(position), y + 10.0), Align2::CENTER_TOP, date);
        let label = words::capitalised(&words::list(names, "and"));
        let label = text::centred(ui, &label, theme::regular(theme::SMALL), palette.muted, width - 6.0, 2);
        ui.painter().galley(pos2(x(position), y + 26.0), label, palette.muted);
        if let Some(before) = last.replace(*day) {
            let gap = words::counted((*day - before).num_days() as usize, "day", "days");
            text::paint(
                ui,
                pos2(x(position - 0.5), y - 4.0),
                Align2::CENTER_BOTTOM,
                text::one_line(ui, &gap, theme::regular(11.0), palette.muted, width),
            );
        }
    }
    for note in named(dates).filter_map(|(name, date)| moved(&name, date, &cx.trail().request.calendar)) {
        text::small(ui, Tone::Caution, note);
    }
    if let Some(reading) = cx
        .trail()
        .methodology()
        .schedule()
        .and_then(|schedule| schedule.reading.as_ref())
    {
        text::small(ui, Tone::Muted, format!("Our reading: {reading}"));
    }
}

fn named(dates: &ReviewDates) -> impl Iterator<Item = (String, ScheduledDay)> {
    // A short name is an abbreviation, as "esg" is.
    let spelt = |name: &String| if name.len() <= 3 { name.to_uppercase() } else { name.replace('_', "-") };
    let other = dates
        .other
        .iter()
        .map(move |(name, date)| (format!("{} data", spelt(name)), *date));
    let fixed = [
        ("selection", Some(dates.selection)),
        ("weighting", Some(dates.weighting)),
        ("announcement", dates.announcement),
        ("effective close", Some(dates.effective)),
        ("first day", Some(dates.first_day)),
    ];
    fixed
        .into_iter()
        .filter_map(|(name, date)| Some((name.to_owned(), date?)))
        .chain(other)
}

fn moved(name: &str, date: ScheduledDay, calendar: &Calendar) -> Option<String> {
    let holiday = calendar.holiday(date.nominal).unwrap_or("A holiday");
    (date.day != date.nominal)
        .then(|| format!("{holiday} moved the {name} from {} to {}.", words::date(date.nominal), words::date(date.day)))
}
