//! The reviews of a history: their turnover, and opening one.

use chrono::NaiveDate;
use egui::Ui;

use super::percent::pct;
use super::plot::{PeriodBar, bars};
use super::{columns, tables};
use crate::history::ReviewRecord;
use crate::market::words;
use crate::methodology::ReviewKind;
use crate::ui::kit::{self, CellValue, Table, TableColumn, text};
use crate::ui::theme::{Tone, palette};
use crate::ui::{Command, Cx, MenuAction, Tab};
use crate::workspace::{Edit, ReviewChoice, Workspace};

/// The effective day of the review that the other tabs show.
pub fn day_of_open_review(workspace: &Workspace) -> Option<NaiveDate> {
    match &workspace.stage().choice {
        ReviewChoice::Scheduled(dates) => Some(dates.effective.day),
        ReviewChoice::AsOf { .. } => None,
    }
}

/// Opens `review` in the other tabs, and goes to `tab` or else to the tab of its first step.
/// Unless the history `is_current`, the review's inputs are made again and not taken from it.
pub fn open(cx: &mut Cx<'_>, review: &ReviewRecord, is_current: bool, tab: Option<Tab>) {
    let first = if review.dates.kind == ReviewKind::Reconstitution { Tab::Screens } else { Tab::Weights };
    let edit = if is_current {
        Edit::OpenPastReview(Box::new(review.clone()))
    } else {
        Edit::OpenReview(ReviewChoice::Scheduled(Box::new(review.dates.clone())))
    };
    cx.send(Command::edit_then(edit, MenuAction::GoTo(tab.unwrap_or(first))));
}

/// The chart of turnover and the table of reviews. Returns the effective day of a review that was clicked.
pub fn ui(
    ui: &mut Ui,
    cx: &mut Cx<'_>,
    shown: &super::ShownHistory,
    chosen: Option<NaiveDate>,
    is_current: bool,
) -> Option<NaiveDate> {
    let reviews = &shown.history().reviews;
    let in_hand = day_of_open_review(cx.workspace);
    let on = |day: Option<NaiveDate>| reviews.iter().find(|review| Some(review.dates.effective.day) == day);
    let picked = on(chosen).or(on(in_hand)).or(reviews.last())?;
    let [mut left, mut right] = columns(ui, [0.4, 0.6]);
    let cluster = |review: &ReviewRecord| {
        let color = if std::ptr::eq(review, picked) { palette(ui).accent } else { palette(ui).accent_soft };
        let bar = |share| PeriodBar { pct: share, color, words: format!("{}: {}", review.dates.label(), pct(share)) };
        (review.dates.effective.day.format("%b %y").to_string(), review.turnover_pct.map(bar).into_iter().collect())
    };
    let clusters: Vec<_> = reviews.iter().map(cluster).collect();
    let height = left.available_height();
    let bar =
        kit::figure(&mut left, cx, "Turnover", height, |ui, _| bars(ui, "One-way turnover at each review", &clusters));

    let mut tab = None;
    let row = table(shown, in_hand).show(&mut right, cx, |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        text::toned(ui, Tone::Muted, format!("Open {} in", picked.dates.effective.nominal.format("%b %Y")));
        let button = |tab: &Tab| {
            ui.button(tab.label())
                .accessible_name(format!("Open the review in {}", tab.label()))
                .clicked()
        };
        tab = [Tab::Screens, Tab::Weights, Tab::Proforma].into_iter().filter(button).last();
    });
    if tab.is_some() {
        open(cx, picked, is_current, tab);
    }
    row.or(bar.and_then(|position| reviews.get(position)))
        .map(|review| review.dates.effective.day)
}

fn table(shown: &super::ShownHistory, in_hand: Option<NaiveDate>) -> Table<'_, ReviewRecord> {
    let kind = move |review: &ReviewRecord| {
        let tag = (Some(review.dates.effective.day) == in_hand).then_some(("open", Tone::Accent));
        CellValue::text(words::capitalised(&review.dates.kind.to_string())).tag(tag)
    };
    let columns = [
        TableColumn::text("Effective", 100.0, |review: &ReviewRecord| tables::date(review.dates.effective.day)),
        TableColumn::text("Review", 146.0, kind).stretch(1.0),
        TableColumn::text("Data as of", 100.0, |review: &ReviewRecord| {
            tables::date(review.dates.selection.day).tone(Tone::Muted)
        }),
        TableColumn::number("Members", |review: &ReviewRecord| CellValue::count(review.members)),
        TableColumn::number("Turnover", |review: &ReviewRecord| tables::share(review.turnover_pct)),
    ];
    Table::new("reviews", &shown.history().reviews, columns)
        .keyed(shown.backtested.serial)
        .stamped(&shown.stamp)
        .sorted_by(0, true)
}
