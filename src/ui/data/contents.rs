//! What a data folder or the demo holds, and the rates that a snapshot's prices are converted at.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use egui::Ui;
use rust_decimal::Decimal;

use super::{Load, adding};
use crate::market::{Currency, MarketData, Universe, field, words};
use crate::review::InputFile;
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{self, CellValue, Table, TableColumn, text};
use crate::ui::theme::Tone;

/// One kind of thing that the data holds, such as its snapshots or its corporate actions.
struct ContentsRow {
    what: &'static str,
    count: usize,
    detail: String,
    /// The first and the last day, for things that have dates.
    span: Option<(NaiveDate, NaiveDate)>,
}

/// A currency, a rate in use for it, and how many prices are converted at that rate.
type RateInUse = ((Currency, Decimal), usize);

#[derive(Default)]
pub struct ContentsPage {
    shows_files: bool,
    rows: Memo<u64, Vec<ContentsRow>>,
    rates: Memo<u64, Vec<RateInUse>>,
}

impl ContentsPage {
    pub fn market(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let data = cx.reviewed.workspace.dataset();
        let Some(market) = data.market_data() else { return };
        kit::heading(ui, "What the data holds", &data.name);
        text::lead(ui, "Each review reads the snapshots of its own dates. Prices, actions and rates give the history.");
        let lists = [(false, "Contents".to_owned()), (true, format!("Files {}", words::count(data.inputs.len())))];
        let shows_files = self.shows_files && !data.inputs.is_empty();
        let lists = lists.into_iter().filter(|_| !data.inputs.is_empty());
        let toolbar = |ui: &mut Ui| kit::pills(ui, &mut self.shows_files, lists);
        if shows_files {
            let columns = [
                TableColumn::text("File", 220.0, |file: &InputFile| CellValue::text(&file.name)),
                TableColumn::text("SHA-256", 240.0, |file: &InputFile| CellValue::text(&file.sha256).tone(Tone::Muted))
                    .stretch(1.0),
            ];
            Table::new("files", &data.inputs, columns).show(ui, cx, toolbar);
            return;
        }
        let day = |day: Option<NaiveDate>| CellValue::as_words(day, day.map_or_default(words::date));
        let columns = [
            TableColumn::text("What", 170.0, |row: &ContentsRow| CellValue::text(row.what)),
            TableColumn::number("Count", |row: &ContentsRow| CellValue::count(row.count)),
            TableColumn::text("Of", 170.0, |row: &ContentsRow| CellValue::text(&row.detail).tone(Tone::Muted))
                .stretch(1.0),
            TableColumn::number("From", |row: &ContentsRow| day(row.span.map(|span| span.0))).width(104.0),
            TableColumn::number("To", |row: &ContentsRow| day(row.span.map(|span| span.1))).width(104.0),
        ];
        Table::new("contents", self.rows.get(cx.revision, || contents_rows(market)), columns).show(ui, cx, toolbar);
    }

    pub fn rates(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let Some(file) = &cx.reviewed.workspace.dataset().files.rates else { return };
        kit::heading(ui, &file.source.name, "Exchange rates");
        text::lead(ui, "A price with no rate of its own takes this file's last rate on or before the snapshot's day.");
        ui.horizontal(|ui| {
            if ui.button("Open other rates…").clicked() {
                cx.send(adding::ask_for_rates());
            }
            if ui.button("Remove").clicked() {
                cx.send(Load::changing(cx.workspace, "Removing the rates", |files| files.rates = None).start());
            }
        });
        let rates = self.rates.get(cx.revision, || rates_in_use(cx.trail().universe()));
        let columns = [
            TableColumn::text("Currency", 100.0, |((currency, _), _): &RateInUse| {
                CellValue::text(currency.to_string())
            })
            .stretch(1.0),
            TableColumn::number("US dollars a unit", |((_, rate), _): &RateInUse| CellValue::fixed(*rate, 6)),
            TableColumn::number("Securities", |(_, count): &RateInUse| CellValue::count(*count)),
        ];
        Table::new("rates in use", rates, columns)
            .when_empty("Every price is in US dollars.")
            .show(ui, cx, |_| {});
    }
}

fn contents_rows(market: &MarketData) -> Vec<ContentsRow> {
    fn dated(what: &'static str, detail: String, days: impl Iterator<Item = NaiveDate>) -> ContentsRow {
        let days: Vec<_> = days.collect();
        ContentsRow {
            what,
            count: days.len(),
            detail,
            span: days.iter().min().copied().zip(days.iter().max().copied()),
        }
    }
    let undated = |what, count, detail: &str| ContentsRow { what, count, detail: detail.to_owned(), span: None };
    let securities = |count| words::counted(count, "security", "securities");
    let acted_on: BTreeSet<_> = market.actions.iter().map(|action| &action.id).collect();
    let currencies: BTreeSet<_> = market.rates.iter().map(|(currency, ..)| currency).collect();
    let currencies = words::counted(currencies.len(), field::CURRENCY, "currencies");
    vec![
        dated("Snapshots", "the universe".into(), market.snapshots.days()),
        dated("Days of prices", securities(market.prices.ids.len()), market.prices.days.iter().copied()),
        dated("Corporate actions", securities(acted_on.len()), market.actions.iter().map(|action| action.date)),
        dated("Exchange rates", currencies, market.rates.iter().map(|(_, day, _)| day)),
        undated("New listings", market.listings.as_ref().map_or(0, Universe::len), "candidates for fast-track entry"),
        undated("Withholding rates", market.withholding_pct.len(), "countries, over the built-in table"),
    ]
}

fn rates_in_use(universe: &Universe) -> Vec<RateInUse> {
    let mut counts = BTreeMap::new();
    for row in universe.rows().filter(|row| universe.currency(*row) != Currency::USD) {
        if let Some(rate) = universe.usd_rate(row) {
            *counts.entry((universe.currency(row).major(), rate)).or_insert(0) += 1;
        }
    }
    counts.into_iter().collect()
}
