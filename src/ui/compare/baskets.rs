//! The pro-forma against another basket: headline figures, charts and every security.

use std::error::Error;

use egui::Ui;

use super::chart;
use super::counterpart::{Against, Choices, Counterpart};
use super::terms::Terms;
use crate::market::{Universe, field, words};
use crate::ui::Cx;
use crate::ui::failure::failure;
use crate::ui::job::{CRASHED, Job, Memo};
use crate::ui::kit::{self, CellValue, Table, TableColumn, text};
use crate::ui::proforma::cause_columns;
use crate::ui::theme::Tone;
use crate::workspace::ReviewChoice;
use crate::workspace::compare::{BasketComparison, Held, Pair};

type Compared = Result<BasketComparison, Box<dyn Error + Send + Sync>>;

#[derive(Default)]
pub struct BasketsPage {
    choices: Choices,
    before: Memo<u64, Option<ReviewChoice>>,
    /// One job for each kind of counterpart, so that going between them runs nothing again.
    jobs: [Job<(u64, Counterpart), Compared>; 4],
    /// Which securities the table lists; none for all of them.
    list: Option<Held>,
}

impl BasketsPage {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, against: Against) {
        let reviewed = cx.reviewed;
        let index = cx.trail().methodology().name();
        let before = self.before.get(cx.revision, || reviewed.workspace.review_before()).as_ref();
        let Some(other) = self.choices.counterpart(cx, against, before) else {
            return self.choices.empty_state(ui, cx, against);
        };
        let title = other.title();
        let terms = Terms::of(against);
        kit::heading(ui, &format!("Against {title}"), index);
        if cx.trail().proforma().is_none() {
            return failure(ui, cx);
        }
        ui.horizontal_wrapped(|ui| {
            text::lead(ui, terms.about);
            if matches!(other, Counterpart::Index(_) | Counterpart::File(_)) && ui.button("Choose another…").clicked()
            {
                cx.send(self.choices.ask(against));
            }
        });
        let job = &mut self.jobs[against as usize];
        let is_current = job.want(ui, (cx.revision, other.clone()), || {
            let reviewed = reviewed.clone();
            move |_: &_| Some(other.compare(&reviewed))
        });
        match job.value().filter(|_| is_current) {
            Some(Ok(comparison)) => show(ui, cx, comparison, &terms, &mut self.list, (against, &title)),
            Some(Err(cause)) => kit::empty_state(ui, "The two cannot be compared", &cause.to_string(), |_| {}),
            None if job.has_crashed() => kit::empty_state(ui, "Nothing was compared", CRASHED, |_| {}),
            None if job.is_cancelled() => kit::empty_state(ui, "Cancelled", "Nothing was compared.", |ui| {
                if ui.button("Run again").clicked() {
                    job.resume();
                }
            }),
            None => kit::empty_state(ui, "Comparing…", &format!("Working out {title}."), |ui| {
                ui.spinner();
                if ui.button("Cancel").clicked() {
                    job.cancel();
                }
            }),
        }
    }
}

fn show(
    ui: &mut Ui,
    cx: &mut Cx<'_>,
    comparison: &BasketComparison,
    terms: &Terms,
    list: &mut Option<Held>,
    key: (Against, &str),
) {
    let count = |held| words::count(comparison.held(held).count());
    ui.horizontal(|ui| {
        kit::stat(ui, &count(Held::Both), "in both", Tone::Plain);
        kit::stat(ui, &count(Held::OnlyA), &terms.only_a.to_lowercase(), Tone::Good);
        kit::stat(ui, &count(Held::OnlyB), &terms.only_b.to_lowercase(), Tone::Bad);
        if let Some(overlap) = comparison.overlap_pct()
            && let Some(active) = comparison.active_share_pct()
        {
            kit::stat(ui, &words::weight(overlap), "overlap by weight", Tone::Plain)
                .on_hover_text("For each security the smaller of its two weights, summed.");
            kit::stat(ui, &words::weight(active), terms.total, Tone::Plain)
                .on_hover_text("All that would be bought to turn one basket into the other.");
        }
    });
    super::notes(ui, &comparison.notes());
    chart::charts(ui, cx, comparison, terms);
    let pairs: Vec<_> = comparison
        .pairs
        .iter()
        .filter(|pair| list.is_none_or(|held| pair.held == held))
        .collect();
    let lists = [(Held::OnlyA, terms.only_a), (Held::OnlyB, terms.only_b), (Held::Both, "In both")];
    let lists = lists.map(|(held, label)| (Some(held), format!("{label} {}", count(held))));
    let mut columns = columns(comparison, cx.trail().universe(), terms, list.is_none());
    if *list == Some(Held::Both) {
        let why = columns.pop();
        columns.extend(cause_columns(&pairs, |pair| &pair.parts).into_iter().chain(why));
    }
    let table = Table::new("comparison", &pairs, columns).keyed((key, *list));
    let toolbar = |ui: &mut Ui| kit::pills(ui, list, [(None, "All".to_owned())].into_iter().chain(lists));
    table
        .of_securities(|pair| Some(&pair.id))
        .when_empty("There are none.")
        .show(ui, cx, toolbar);
}

fn columns<'a>(
    comparison: &BasketComparison,
    universe: &'a Universe,
    terms: &'a Terms,
    tagged: bool,
) -> Vec<TableColumn<'a, &'a Pair>> {
    let name = move |pair: &&Pair| {
        let tag = match pair.held {
            Held::OnlyA => Some((terms.only_a, Tone::Good)),
            Held::OnlyB => Some((terms.only_b, Tone::Bad)),
            Held::Both => None,
        };
        CellValue::text(&pair.name).tag(tag.filter(|_| tagged))
    };
    let why = |pair: &&Pair| {
        let cause = pair.cause.as_ref().map(|cause| {
            let side = cause.side.map_or_default(|side| format!("{}: ", [terms.a, terms.b][side]));
            format!("{side}{} · {}", cause.step, cause.reason)
        });
        let alias = || {
            pair.alias
                .as_ref()
                .map(|(id, way)| format!("Matched to {id} by {}", way.label()))
        };
        CellValue::text(cause.or_else(alias).unwrap_or_default()).tone(Tone::Muted)
    };
    let weighted = comparison.b.has_weights();
    let both = comparison.a.has_weights() && comparison.b.has_weights();
    let ticker =
        move |pair: &&Pair| CellValue::text(chart::ticker(universe, pair).unwrap_or_default()).tone(Tone::Muted);
    let has_tickers = universe
        .rows()
        .next()
        .is_some_and(|row| universe.text(field::TICKER, row) != Some(universe.id(row)))
        && universe.column(field::TICKER).is_some();
    let columns = [
        Some(TableColumn::text("Security", 200.0, name).stretch(1.0)),
        has_tickers.then(|| TableColumn::text("Ticker", 64.0, ticker)),
        Some(TableColumn::text("Id", 64.0, |pair: &&Pair| CellValue::text(&pair.id).tone(Tone::Muted)).stretch(0.1)),
        Some(TableColumn::number(terms.a, |pair: &&Pair| CellValue::weight(pair.a_pct))),
        weighted.then(|| TableColumn::number(terms.b, |pair: &&Pair| CellValue::weight(pair.b_pct))),
        both.then(|| {
            TableColumn::number(terms.active, |pair: &&Pair| CellValue::weight_change(pair.active_pct)).width(86.0)
        }),
        Some(TableColumn::text("Why", 160.0, why).stretch(4.0)),
    ];
    columns.into_iter().flatten().collect()
}
