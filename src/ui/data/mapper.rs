//! How each of a file's columns was understood, and the controls that change it.

use egui::{Button, Popup, PopupCloseBehavior, ScrollArea, Ui};
use rust_decimal::Decimal;

use super::columns::{ColumnStatus, Needed};
use crate::import::{
    ColumnMatch, ColumnReport, ColumnRule, ColumnType, DateOrder, FileReport, Mapping, MappingChange, Scale,
};
use crate::market::{Kind, Origin, field, words};
use crate::ui::Cx;
use crate::ui::kit::{self, CellValue, Table, TableColumn, text};
use crate::ui::theme::Tone;

/// What a column of a members file or of a fund's holdings can be read as.
pub const HOLDINGS_FIELDS: &[&str] =
    &[field::ID, field::TICKER, field::ISIN, field::NAME, "weight_pct", "index_shares", "index"];

/// Pairs of a source column and the column that is derived from it where the data lacks the second.
const DERIVATIONS: [(&str, &str); 4] = [
    (field::MARKET_CAP, field::SHARES),
    ("local_market_cap", field::SHARES),
    ("float_shares", field::FREE_FLOAT_PCT),
    ("atv_3m", "adtv_3m"),
];

/// The fields that a snapshot's column can be read as. Those that the index needs and the data lacks come first.
pub fn snapshot_fields(needed: &[Needed]) -> Vec<String> {
    let mut fields: Vec<_> = needed
        .iter()
        .filter(|each| each.is_absent())
        .map(|each| each.column.clone())
        .collect();
    for name in field::all()
        .iter()
        .map(|field| field.name.as_str())
        .chain(["local_market_cap", "float_shares"])
    {
        if fields.iter().all(|known| known != name) {
            fields.push(name.to_owned());
        }
    }
    fields
}

#[derive(Default)]
pub struct Mapper {
    /// The header of the column that is being edited.
    chosen: Option<String>,
    search: String,
}

impl Mapper {
    /// The controls for the chosen column. They edit `mapping` in place.
    pub fn editor(&mut self, ui: &mut Ui, report: &FileReport, mapping: &mut Mapping, fields: &[String]) {
        let chosen = report
            .columns
            .iter()
            .find(|column| Some(&column.header) == self.chosen.as_ref());
        kit::callout(ui, if chosen.is_some() { Tone::Accent } else { Tone::Muted }, |ui| {
            ui.horizontal_wrapped(|ui| {
                let Some(column) = chosen else {
                    text::toned(ui, Tone::Muted, "Choose a column below to say what it is, or to set its unit.");
                    return;
                };
                text::strong(ui, Tone::Plain, &column.header);
                ui.label("is read as");
                if let Some(change) = self.field_choice(ui, column, fields) {
                    mapping.apply(&change);
                }
                let old = mapping.clone().rule_mut(&column.header).clone();
                let new = rule_choices(ui, column, old.clone());
                if new != old {
                    *mapping.rule_mut(&column.header) = new;
                    mapping.columns.retain(|_, rule| *rule != ColumnRule::default());
                }
            });
        });
    }

    /// The searchable list of what a column can be read as. Returns the change that the user picked.
    fn field_choice(&mut self, ui: &mut Ui, column: &ColumnReport, fields: &[String]) -> Option<MappingChange> {
        let button = kit::dropdown(ui, "Read as", &read_as(column), 190.0);
        let popup = Popup::menu(&button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let shown = popup.show(|ui| {
            if button.clicked() {
                self.search.clear();
            }
            let search = kit::search_box(ui, &mut self.search, "Search, or type a name of your own", 250.0);
            let entered = search.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
            if button.clicked() {
                search.request_focus();
            }
            let query = self.search.trim().to_lowercase();
            let header = || column.header.clone();
            let as_field = |field: &str| MappingChange::Field { column: header(), field: field.to_owned() };
            let found = fields
                .iter()
                .filter(|name| name.contains(&query) || field::label(name).to_lowercase().contains(&query));
            let last = if query.is_empty() {
                ("Do not read it".to_owned(), MappingChange::Ignore { column: header() })
            } else {
                (format!("A column of your own: {query}"), as_field(&query))
            };
            let mut choices: Vec<_> = found.map(|name| (field::label(name), as_field(name))).collect();
            choices.insert(if query.is_empty() { 0 } else { choices.len() }, last);
            let mut picked = (entered && !query.is_empty()).then_some(0);
            ScrollArea::vertical().max_height(260.0).show(ui, |ui| {
                for (position, (label, _)) in choices.iter().enumerate() {
                    picked = picked.or(ui.add(Button::new(label).truncate()).clicked().then_some(position));
                }
            });
            picked.inspect(|_| ui.close()).map(|position| choices.swap_remove(position).1)
        });
        shown?.inner
    }

    /// The table of a file's columns, in which a click chooses one. With `needed`, it says which steps each serves.
    pub fn table(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        report: &FileReport,
        needed: Option<&[Needed]>,
        toolbar: impl FnOnce(&mut Ui),
    ) {
        let samples = |column: &ColumnReport| {
            let sample = |(written, read): &(String, String)| {
                let same_number = matches!(column.kind, Kind::Number(_))
                    && written.parse::<Decimal>().is_ok_and(|number| read.parse() == Ok(number));
                if written == read || read.is_empty() || same_number {
                    written.clone()
                } else {
                    format!("{written} → {read}")
                }
            };
            CellValue::text(column.samples.iter().map(sample).collect::<Vec<_>>().join(" · ")).tone(Tone::Muted)
        };
        let read = |column: &ColumnReport| {
            let tone = if column.basis >= ColumnMatch::Own { Tone::Muted } else { Tone::Plain };
            let tag = (column.basis == ColumnMatch::Mapping).then_some(("mapped", Tone::Accent));
            CellValue::text(read_as(column)).tone(tone).tag(tag)
        };
        let mut columns = vec![
            TableColumn::text("In the file", 130.0, |column: &ColumnReport| CellValue::text(&column.header))
                .stretch(0.5),
            TableColumn::text("Read as", 160.0, read).stretch(0.5),
            TableColumn::text("How", 190.0, |column: &ColumnReport| CellValue::text(how(column)).tone(Tone::Muted))
                .stretch(0.5),
            TableColumn::number("Filled", |column: &ColumnReport| filled(column.filled, report.rows)).width(64.0),
            TableColumn::text("Samples", 200.0, samples).stretch(2.0),
        ];
        if let Some(needed) = needed {
            let serves = move |column: &ColumnReport| CellValue::text(steps_served(column, needed));
            columns.insert(4, TableColumn::text("Serves", 150.0, serves).stretch(1.0));
        }
        // A failed load shows a file's columns over the page that shows them too.
        let name = format!("{} of {}", if needed.is_some() { "columns" } else { "headers" }, report.name);
        let clicked = Table::new(&name, &report.columns, columns)
            .keyed((&report.sha256, &report.sheet))
            .show(ui, cx, toolbar);
        if let Some(column) = clicked {
            self.chosen = Some(column.header.clone());
        }
    }
}

/// The controls for a column's type, unit and order of dates. Returns the rule as the user leaves it.
fn rule_choices(ui: &mut Ui, column: &ColumnReport, mut rule: ColumnRule) -> ColumnRule {
    if column.field.as_ref().is_some_and(|name| field::known(name).is_none()) {
        let types = [
            (ColumnType::Text, "Text"),
            (ColumnType::Number, "Number"),
            (ColumnType::YesNo, "Yes or no"),
            (ColumnType::Date, "Date"),
        ];
        rule.holds = kit::choice(ui, "Type", kind_word(column.kind), 110.0, types).or(rule.holds);
    }
    match column.kind {
        Kind::Number(_) if column.field.is_some() => {
            let unit = column.unit.unwrap_or(Scale::AsWritten);
            let units = Scale::ALL.map(|unit| (unit, unit.label()));
            rule.unit = kit::choice(ui, "Unit", unit.label(), 130.0, units).or(rule.unit);
        }
        Kind::Date => {
            let orders = [(DateOrder::DayFirst, "Day first"), (DateOrder::MonthFirst, "Month first")];
            let order = orders.iter().find(|(order, _)| Some(*order) == rule.date_order);
            let order = order.map_or("As detected", |(_, label)| label);
            rule.date_order = kit::choice(ui, "Order", order, 130.0, orders).or(rule.date_order);
        }
        _ => {}
    }
    if rule != ColumnRule::default() && ui.button("Reset").on_hover_text("Read it as detected").clicked() {
        return ColumnRule::default();
    }
    rule
}

fn read_as(column: &ColumnReport) -> String {
    match &column.field {
        None => "Not read".into(),
        Some(_) if column.basis == ColumnMatch::Own => "A column of your own".into(),
        Some(name) => field::label(name),
    }
}

fn kind_word(kind: Kind) -> &'static str {
    match kind {
        Kind::Text => "Text",
        Kind::Code => "Code",
        Kind::Country => "Country",
        Kind::List => "List",
        Kind::Flag => "Yes or no",
        Kind::Date => "Date",
        Kind::Number(_) => "Number",
    }
}

/// A column's unit or type, and how its meaning was found: "In millions, by the layout".
fn how(column: &ColumnReport) -> String {
    let unit = column.unit.filter(|unit| *unit != Scale::AsWritten).map(Scale::label);
    let words = || format!("{}, {}", unit.unwrap_or(kind_word(column.kind)), column.basis.label());
    column.field.as_ref().map_or_default(|_| words())
}

/// The share of rows with a value. It is rounded down, so that 100% means all of them.
pub fn filled(count: usize, rows: usize) -> CellValue {
    let pct = count * 100 / rows.max(1);
    let words = if pct == 0 && count > 0 { "<1%".to_owned() } else { format!("{pct}%") };
    CellValue::as_words(Decimal::from(pct), words).tone(if pct < 50 { Tone::Caution } else { Tone::Plain })
}

/// The titles of the steps that read a column, or a column derived from it.
fn steps_served(column: &ColumnReport, needed: &[Needed]) -> String {
    let Some(name) = column.field.as_deref() else { return String::new() };
    let is_served = |each: &&Needed| {
        let is_derived = each.status == ColumnStatus::Present(Origin::Derived);
        each.column == name || (is_derived && DERIVATIONS.contains(&(name, &each.column)))
    };
    words::list(needed.iter().filter(is_served).flat_map(|each| &each.steps), "and")
}
