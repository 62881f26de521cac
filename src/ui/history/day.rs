//! One day in full: its level, what changed its divisor, who moved it, and its basket.

use chrono::NaiveDate;
use egui::{Align2, Button, Label, Rect, RichText, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2};

use super::percent::{signed_pct, tone_of};
use super::shown::ShownHistory;
use super::{STALE_OPACITY, columns, tables};
use crate::history::{Contribution, Event, EventCause, History, HistoryError, IndexDay};
use crate::market::{Currency, SecurityId, to_decimal, words};
use crate::ui::job::{CRASHED, Job, JobProgress};
use crate::ui::kit::{self, CellValue, Table, TableColumn, text};
use crate::ui::theme::{self, Tone, palette};
use crate::ui::{Command, Cx};

const MOST_CONTRIBUTORS: usize = 15;
const BAR_ROW: f32 = 22.0;

/// One security's day. Unlike a [`Contribution`], it borrows nothing, so a job can return it.
#[derive(Clone)]
struct SecurityDay {
    id: SecurityId,
    /// A position in [`History::groups`].
    group: Option<usize>,
    index_shares: f64,
    price: f64,
    currency: Currency,
    weight_pct: f64,
    return_pct: f64,
    points: f64,
    dividend_points: f64,
}

impl From<Contribution<'_>> for SecurityDay {
    fn from(contribution: Contribution<'_>) -> Self {
        let Contribution { closing, points, dividend_points, .. } = contribution;
        Self {
            id: closing.id.clone(),
            group: closing.group,
            index_shares: closing.index_shares,
            price: closing.price,
            currency: closing.currency,
            weight_pct: closing.weight_pct,
            return_pct: contribution.return_pct(),
            points,
            dividend_points,
        }
    }
}

/// What one day's replay found.
struct DayDetail {
    date: NaiveDate,
    /// The members and any that were delisted at a stated price, heaviest first.
    securities: Vec<SecurityDay>,
    /// The securities that moved the level most, up or down, largest move first.
    movers: Vec<SecurityDay>,
    empty_index_points: f64,
}

impl DayDetail {
    fn of(history: &History, date: NaiveDate) -> Result<Self, HistoryError> {
        let day = history.replay_day(date)?;
        let mut securities: Vec<_> = day.contributions().map(SecurityDay::from).collect();
        securities.sort_by(|a, b| b.weight_pct.total_cmp(&a.weight_pct).then_with(|| a.id.cmp(&b.id)));
        let mut movers: Vec<_> = securities.iter().filter(|security| security.points != 0.0).collect();
        movers.sort_by(|a, b| b.points.abs().total_cmp(&a.points.abs()));
        let movers = movers.into_iter().take(MOST_CONTRIBUTORS).cloned().collect();
        Ok(Self { date: day.date, securities, movers, empty_index_points: day.empty_index_points })
    }

    /// A sentence that accounts for the whole of the day's change in the price level.
    fn total_words(&self) -> String {
        if self.empty_index_points != 0.0 {
            let points = points_words(self.empty_index_points);
            return format!("The index is empty and keeps its level in US dollars. The exchange rate adds {points}.");
        }
        if self.movers.is_empty() {
            return "No member's price moved.".into();
        }
        let total = self.securities.iter().map(|security| security.points).sum();
        format!(
            "{} in all, from {}",
            points_words(total),
            words::counted(self.securities.len(), "security", "securities")
        )
    }
}

#[derive(Default)]
pub struct DayPanel {
    /// Keyed by the back-test's serial and the day. The result carries the serial of its back-test.
    detail: Job<(u64, NaiveDate), (u64, Result<DayDetail, HistoryError>)>,
    /// The text in the box for a date.
    typed: String,
}

impl DayPanel {
    /// Shows the last weekday on or before `chosen`, or else the history's last.
    /// Returns the day that the user moved to.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        shown: &ShownHistory,
        chosen: Option<NaiveDate>,
    ) -> Option<NaiveDate> {
        let history = shown.history();
        let days = &history.days;
        let position = days
            .partition_point(|day| day.date <= chosen.unwrap_or(NaiveDate::MAX))
            .saturating_sub(1);
        let date = days.get(position)?.date;
        let serial = shown.backtested.serial;
        let is_current = self.detail.want(ui, (serial, date), || {
            let backtested = shown.backtested.clone();
            move |_: &JobProgress| Some((serial, DayDetail::of(&backtested.report.history, date)))
        });
        let [mut left, mut middle, mut right] = columns(ui, [0.29, 0.24, 0.47]);
        let next = left.horizontal(|ui| self.stepper(ui, days, position)).inner;
        ScrollArea::vertical()
            .id_salt(date)
            .auto_shrink(false)
            .show(&mut left, |ui| level_and_events(ui, history, position));
        if self.detail.has_crashed() {
            text::toned(&mut middle, Tone::Bad, CRASHED);
        } else if let Some((_, detail)) = self.detail.value().filter(|(of, _)| *of == serial) {
            if !is_current {
                middle.multiply_opacity(STALE_OPACITY);
                right.multiply_opacity(STALE_OPACITY);
            }
            match detail {
                Ok(detail) => {
                    let height = middle.available_height();
                    kit::figure(&mut middle, cx, "Top contributors", height, |ui, cx| {
                        contributors(ui, cx, history, detail)
                    });
                    let title = format!("Basket on {}", words::date(detail.date));
                    table(shown, detail).show(&mut right, cx, |ui| _ = text::strong(ui, Tone::Plain, title));
                }
                Err(error) => kit::empty_state(&mut right, "This day cannot be shown", &error.to_string(), |_| {}),
            }
        }
        next.or((chosen != Some(date)).then_some(date))
    }

    /// The box for a date, between arrows. Returns the day that the user typed or stepped to.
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

/// Index points with their sign, such as "+3.21".
fn points_words(points: f64) -> String {
    format!("{}{}", if points > 0.0 { "+" } else { "" }, words::fixed(to_decimal(points), 2))
}

fn level_and_events(ui: &mut Ui, history: &History, position: usize) {
    let day = &history.days[position];
    let level = day.levels.price;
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
    // The divisor is the one in `levels.csv` and in the events' arithmetic, whatever the index's currency.
    let unit = if history.rules().currency.is_some_and(|own| own != Currency::USD) { " in US dollars" } else { "" };
    facts.extend((day.divisor > 0.0).then(|| format!("divisor {}{unit}", tables::divisor_words(day.divisor))));
    facts.extend(
        day.opening_value
            .map(|open| format!("opening value {}", words::fixed(to_decimal(open), 2))),
    );
    text::small(ui, Tone::Muted, facts.join(" · "));
    // A new basket's own event counts its additions and deletions.
    let events: Vec<_> = history
        .events_on(day.date)
        .iter()
        .filter(|event| !matches!(event.cause, EventCause::Addition | EventCause::Deletion))
        .collect();
    for one in &events {
        event(ui, history, one);
    }
    if events.is_empty() {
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

fn contributors(ui: &mut Ui, cx: &mut Cx<'_>, history: &History, detail: &DayDetail) {
    ui.horizontal(|ui| text::strong(ui, Tone::Plain, "Top contributors, in points"));
    text::small(ui, Tone::Muted, detail.total_words());
    let Some(most) = detail.movers.first().map(|mover| mover.points.abs()) else { return };
    ui.spacing_mut().item_spacing.y = 0.0;
    for mover in detail.movers.iter().take((ui.available_height() / BAR_ROW) as usize) {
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

fn table<'a>(shown: &'a ShownHistory, detail: &'a DayDetail) -> Table<'a, SecurityDay> {
    let history = shown.history();
    let name = |row: &SecurityDay| CellValue::text(history.name(&row.id));
    let weight = |row: &SecurityDay| CellValue::weight(to_decimal(row.weight_pct));
    let points = |row: &SecurityDay| tables::figure(Some(row.points), points_words).tone(tone_of(row.points));
    let dividend =
        |row: &SecurityDay| tables::figure(Some(row.dividend_points).filter(|points| *points != 0.0), points_words);
    let price =
        |row: &SecurityDay| tables::figure(Some(row.price), |price| words::price(to_decimal(price), row.currency));
    let shares = |row: &SecurityDay| CellValue::fixed(to_decimal(row.index_shares), 0);
    let group =
        |row: &SecurityDay| CellValue::text(row.group.and_then(|at| history.groups.get(at)).map_or("", String::as_str));
    let columns = [
        TableColumn::text("Security", 190.0, name).stretch(1.0),
        TableColumn::number("Weight", weight),
        TableColumn::number("Return", |row: &SecurityDay| tables::change(Some(row.return_pct))),
        TableColumn::number("Points", points),
        TableColumn::number("Price", price).width(112.0),
        TableColumn::number("Index shares", shares).width(124.0),
        TableColumn::text(shown.group_label(), 150.0, group),
        TableColumn::number("Dividend points", dividend),
    ];
    Table::new("basket", &detail.securities, columns)
        .of_securities(|row| Some(&row.id))
        .keyed((shown.backtested.serial, detail.date))
        .stamped(&shown.stamp)
        .when_empty("The index had no members on this day.")
}
