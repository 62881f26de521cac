//! One day in full: its level, what changed its divisor, who moved it, and its basket.

use chrono::NaiveDate;
use egui::{Align2, Button, Label, Rect, RichText, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2};

use super::percent::{signed_pct, tone_of};
use super::shown::ShownHistory;
use super::{Backtested, STALE_OPACITY, columns, tables};
use crate::history::{Constituent, Event, EventCause, History, IndexDay, top_contributors};
use crate::market::{to_decimal, words};
use crate::ui::job::{Job, JobProgress};
use crate::ui::kit::{self, Table, TableColumn, text};
use crate::ui::theme::{self, Tone, palette};
use crate::ui::{Command, Cx};

const MOST_CONTRIBUTORS: usize = 15;
const BAR_ROW: f32 = 22.0;

struct Basket {
    /// The back-test's serial and the day.
    key: (u64, NaiveDate),
    members: Vec<Constituent>,
    movers: Vec<Constituent>,
}

impl Basket {
    fn of(backtested: &Backtested, day: NaiveDate) -> Self {
        let members = backtested.report.history.basket_on(day).unwrap_or_default();
        let movers = top_contributors(&members, MOST_CONTRIBUTORS).into_iter().cloned().collect();
        Self { key: (backtested.serial, day), members, movers }
    }
}

#[derive(Default)]
pub struct DayPart {
    basket: Job<(u64, NaiveDate), Basket>,
    typed: String,
}

impl DayPart {
    /// Shows the last day by `chosen`, or else the very last. Returns the day that the user moved to.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        shown: &ShownHistory,
        chosen: Option<NaiveDate>,
    ) -> Option<NaiveDate> {
        let history = shown.history();
        let days = &shown.history().days;
        let position = days
            .partition_point(|day| day.date <= chosen.unwrap_or(NaiveDate::MAX))
            .saturating_sub(1);
        let date = days.get(position)?.date;
        let is_current = self.basket.want(ui, (shown.backtested.serial, date), || {
            let backtested = shown.backtested.clone();
            move |_: &JobProgress| Some(Basket::of(&backtested, date))
        });
        let [mut left, mut middle, mut right] = columns(ui, [0.29, 0.24, 0.47]);
        let next = left.horizontal(|ui| self.stepper(ui, days, position)).inner;
        ScrollArea::vertical()
            .id_salt(date)
            .auto_shrink(false)
            .show(&mut left, |ui| story(ui, history, position));
        if let Some(basket) = self.basket.value().filter(|basket| basket.key.0 == shown.backtested.serial) {
            if !is_current {
                middle.multiply_opacity(STALE_OPACITY);
                right.multiply_opacity(STALE_OPACITY);
            }
            let height = middle.available_height();
            kit::figure(&mut middle, cx, "Top contributors", height, |ui, cx| {
                contributors(ui, cx, history, &basket.movers)
            });
            let title = format!("Basket on {}", words::date(basket.key.1));
            table(shown, basket).show(&mut right, cx, |ui| _ = text::strong(ui, Tone::Plain, title));
        }
        next.or((chosen != Some(date)).then_some(date))
    }

    fn stepper(&mut self, ui: &mut Ui, days: &[IndexDay], position: usize) -> Option<NaiveDate> {
        ui.spacing_mut().item_spacing.x = 4.0;
        let step = |ui: &mut Ui, arrow: &str, name: &str, to: Option<usize>| {
            let to = to.filter(|to| *to < days.len());
            let clicked = ui.add_enabled(to.is_some(), Button::new(arrow)).accessible_name(name).clicked();
            to.filter(|_| clicked)
        };
        let back = step(ui, "‹", "The day before", position.checked_sub(1));
        let field = kit::search_box(ui, &mut self.typed, "Day to inspect", 100.0);
        let on = step(ui, "›", "The day after", Some(position + 1));
        let typed = self.typed.trim().parse().ok().filter(|_| field.lost_focus());
        // A loss of focus is reported for two frames, and both must read what was typed.
        if field.lost_focus() {
            ui.request_repaint();
        } else if !field.has_focus() {
            self.typed = days[position].date.to_string();
        }
        text::toned(ui, Tone::Muted, days[position].date.format("%A").to_string());
        typed.or(back
            .or(on)
            .or(kit::step_by_arrows(ui, position, days.len()))
            .map(|position| days[position].date))
    }
}

/// "+3.21".
fn points_words(points: f64) -> String {
    format!("{}{}", if points > 0.0 { "+" } else { "" }, words::fixed(to_decimal(points), 2))
}

fn story(ui: &mut Ui, history: &History, position: usize) {
    let day = &history.days[position];
    let level = history.days[position].levels.price;
    ui.set_width(ui.available_width() - 8.0);
    ui.spacing_mut().item_spacing.y = 3.0;
    ui.spacing_mut().interact_size.y = 18.0;
    ui.horizontal_wrapped(|ui| {
        text::strong(ui, Tone::Plain, format!("Price return {}", words::fixed(to_decimal(level), 2)));
        if let Some(last) = position.checked_sub(1).map(|last| history.days[last].levels.price) {
            let change = format!("{} ({})", points_words(level - last), signed_pct((level / last - 1.0) * 100.0));
            text::toned(ui, tone_of(level - last), change);
        }
    });
    let mut facts = vec![words::counted(day.members, "member", "members")];
    facts.extend((day.divisor > 0.0).then(|| format!("divisor {}", tables::divisor_words(day.divisor))));
    facts.extend(
        day.opening_value
            .map(|open| format!("opening value {}", words::fixed(to_decimal(open), 2))),
    );
    text::small(ui, Tone::Muted, facts.join(" · "));
    // A new basket's own event counts its additions and deletions.
    let events = history
        .events_on(day.date)
        .iter()
        .filter(|event| !matches!(event.cause, EventCause::Addition | EventCause::Deletion));
    if events.map(|one| event(ui, history, one)).count() == 0 {
        ui.add_space(6.0);
        text::small(ui, Tone::Muted, "Nothing changed the basket or the divisor on this day.");
    }
}

fn event(ui: &mut Ui, history: &History, event: &Event) {
    ui.add_space(4.0);
    kit::callout(ui, Tone::Plain, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let title = format!("{}, at the {}", ShownHistory::event_title(history, event), event.moment.name());
        ui.label(RichText::new(title).font(theme::bold(theme::SMALL)));
        text::small(ui, Tone::Muted, &event.what);
        ui.add(Label::new(RichText::new(event.change.arithmetic()).size(theme::SMALL)).selectable(true));
        if event.points != 0.0 {
            text::small(ui, tone_of(event.points), format!("{} index points", points_words(event.points)));
        }
    });
}

fn contributors(ui: &mut Ui, cx: &mut Cx<'_>, history: &History, movers: &[Constituent]) {
    ui.horizontal(|ui| text::strong(ui, Tone::Plain, "Top contributors, in points"));
    let Some(most) = movers.first().map(|mover| mover.points.abs()) else {
        text::small(ui, Tone::Muted, "No member's price moved.");
        return;
    };
    ui.spacing_mut().item_spacing.y = 0.0;
    for mover in movers.iter().take((ui.available_height() / BAR_ROW) as usize) {
        let (row, response) = ui.allocate_exact_size(vec2(ui.available_width(), BAR_ROW), Sense::CLICK);
        let name = history.name(&mover.id);
        let points = points_words(mover.points);
        let tone = tone_of(mover.points);
        let about = format!("{name}: {points} points, on a return of {}", signed_pct(mover.return_pct));
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &about));
        let length = row.width() * (mover.points.abs() / most) as f32;
        ui.painter()
            .rect_filled(Rect::from_min_size(row.min, vec2(length, BAR_ROW - 2.0)), 3, tone.wash(ui));
        let is_marked = response.hovered() || cx.location.security.as_ref() == Some(&mover.id);
        let font = theme::regular(theme::SMALL);
        let y = row.center().y - 1.0;
        let figure = text::one_line(ui, &points, font.clone(), tone.color(ui), row.width());
        let figure = text::paint(ui, pos2(row.right() - 6.0, y), Align2::RIGHT_CENTER, figure);
        let color = if is_marked { palette(ui).accent } else { palette(ui).text };
        let name = text::one_line(ui, name, font, color, figure.left() - row.left() - 12.0);
        text::paint(ui, pos2(row.left() + 6.0, y), Align2::LEFT_CENTER, name);
        if response.on_hover_text(about).clicked() {
            cx.send(Command::Select(Some(mover.id.clone())));
        }
    }
}

fn table<'a>(shown: &'a ShownHistory, basket: &'a Basket) -> Table<'a, Constituent> {
    let history = shown.history();
    let price = |member: &Constituent| {
        tables::figure(Some(member.price), |price| words::price(to_decimal(price), member.currency))
    };
    let points = |member: &Constituent| tables::figure(Some(member.points), points_words).tone(tone_of(member.points));
    let group = |member: &Constituent| {
        kit::CellValue::text(member.group.and_then(|at| history.groups.get(at)).map_or("", String::as_str))
    };
    let columns = [
        TableColumn::text("Security", 190.0, |member: &Constituent| kit::CellValue::text(history.name(&member.id)))
            .stretch(1.0),
        TableColumn::number("Weight", |member: &Constituent| kit::CellValue::weight(to_decimal(member.weight_pct))),
        TableColumn::number("Return", |member: &Constituent| tables::change(Some(member.return_pct))),
        TableColumn::number("Points", points),
        TableColumn::number("Price", price).width(112.0),
        TableColumn::number("Index shares", |member: &Constituent| {
            kit::CellValue::fixed(to_decimal(member.index_shares), 0)
        })
        .width(124.0),
        TableColumn::text(shown.group_label(), 150.0, group),
    ];
    Table::new("basket", &basket.members, columns)
        .of_securities(|member| Some(&member.id))
        .keyed(basket.key)
        .stamped(&shown.stamp)
        .when_empty("The index had no members on this day.")
}
