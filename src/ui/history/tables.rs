//! The events and the warnings, and the cells that the tab's tables share.

use chrono::NaiveDate;

use super::percent::{pct, signed_pct, tone_of};
use crate::export::Cell;
use crate::history::{Event, EventCause};
use crate::market::{SecurityId, to_decimal, words};
use crate::ui::kit::{CellValue, Table, TableColumn};
use crate::ui::theme::Tone;

const EXPORTED_DECIMALS: usize = 6;

pub fn date(day: NaiveDate) -> CellValue {
    CellValue::as_words(day, words::date(day))
}

/// A cell that shows `words` for the number and exports the number itself; blank for none.
pub fn figure(number: Option<f64>, words: impl Fn(f64) -> String) -> CellValue {
    number.map_or(CellValue::as_words(Cell::Blank, ""), |number| {
        CellValue::as_words(Cell::Float(number, EXPORTED_DECIMALS), words(number))
    })
}

/// A cell with a percentage, such as "12.34%".
pub fn share(share: Option<f64>) -> CellValue {
    figure(share, pct)
}

/// A cell with a change in per cent: "+12.34%" in green, or a fall in red.
pub fn change(change: Option<f64>) -> CellValue {
    figure(change, signed_pct).tone(tone_of(change.unwrap_or_default()))
}

/// A divisor to ten digits, be it 0.15 or ten billion.
pub fn divisor_words(divisor: f64) -> String {
    words::fixed(to_decimal(divisor), (9.0 - divisor.log10().floor()).clamp(0.0, 10.0) as u32)
}

pub fn events(shown: &super::ShownHistory) -> Table<'_, Event> {
    let history = shown.history();
    let cause = |event: &Event| {
        CellValue::text(event.cause.label()).tone(match event.cause {
            EventCause::Addition => Tone::Good,
            EventCause::Deletion => Tone::Bad,
            EventCause::DailyCap | EventCause::FastTrack => Tone::Caution,
            EventCause::Reconstitution | EventCause::Rebalance | EventCause::Holdings => Tone::Accent,
            EventCause::Action(_) => Tone::Plain,
        })
    };
    let divisor = |event: &Event| {
        let after = Some(event.change.divisor_after).filter(|after| *after > 0.0 && event.change.moves_divisor());
        figure(after, divisor_words)
    };
    let columns = [
        TableColumn::text("Date", 100.0, |event: &Event| date(event.date)),
        TableColumn::text("At", 52.0, |event: &Event| CellValue::text(event.moment.name()).tone(Tone::Muted)),
        TableColumn::text("Event", 124.0, cause),
        TableColumn::text("Security", 170.0, |event: &Event| {
            CellValue::text(event.id.as_ref().map_or("", |id| history.name(id)))
        })
        .stretch(1.0),
        TableColumn::text("What happened", 260.0, |event: &Event| CellValue::text(&event.what).tone(Tone::Muted))
            .stretch(5.0),
        TableColumn::number("New divisor", divisor).width(130.0),
    ];
    let table = Table::new("events", &history.events, columns).of_securities(|event| event.id.as_deref());
    table.keyed(shown.backtested.serial).stamped(&shown.stamp).sorted_by(0, true)
}

/// A warning's day and security, where it has them, and its text.
pub type WarningRow = (Option<NaiveDate>, Option<SecurityId>, String);

pub fn warnings(shown: &super::ShownHistory) -> Table<'_, WarningRow> {
    let history = shown.history();
    let name = |(_, id, _): &WarningRow| CellValue::text(id.as_ref().map_or("", |id| history.name(id)));
    let columns = [
        TableColumn::text("Date", 100.0, |(day, ..): &WarningRow| day.map_or(CellValue::text(""), date)),
        TableColumn::text("Security", 130.0, name).stretch(1.0),
        TableColumn::text("What to check", 300.0, |(.., text): &WarningRow| CellValue::text(text)).stretch(7.0),
    ];
    Table::new("history warnings", &shown.warnings, columns)
        .of_securities(|(_, id, _)| id.as_deref())
        .keyed(shown.backtested.serial)
        .stamped(&shown.stamp)
        .when_empty("The data was read, and the history calculated, without a warning.")
}
