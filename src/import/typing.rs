//! A column of text to typed cells.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::binding::Binding;
use super::cell::date::{self, DateReadings};
use super::cell::number::NumberText;
use super::cell::tally::MarkCounts;
use super::log::quoted;
use super::schema::Schema;
use super::table::{RawCell, RawTable};
use super::{DateOrder, MappingChange, Problem, ProblemKind, cell};
use crate::market::notice::FileReason;
use crate::market::{Cells, Currency, Kind, Row, TextPool, Unit, country, field};

/// A column of the user's with one of these words in its name holds identifiers, not numbers.
const IDENTIFIER_WORDS: [&str; 10] =
    [field::ID, "code", "identifier", "cusip", "sedol", "figi", "cik", "ric", "symbol", field::TICKER];

/// One column as it was read.
pub struct TypedColumn {
    pub cells: Cells,
    /// The rows whose cell could not be read and is left blank, each with what is wrong with it.
    pub unreadable: Vec<(u32, &'static str)>,
    /// What the user must decide about the column. Until then, the cells are read as if one of the answers had been
    /// given.
    pub question: Option<Problem>,
}

/// Reads the columns of one table, on any thread.
pub struct ColumnReader<'a> {
    pub table: &'a RawTable,
    pub schema: &'a Schema,
    pub bindings: &'a [Binding],
    pub constants: &'a BTreeMap<String, String>,
    pub pool: &'a TextPool,
    pub comma_delimited: bool,
    /// What all the file's numbers say of its decimal mark, counted only if a column needs it.
    pub marks: OnceLock<MarkCounts>,
}

impl<'a> ColumnReader<'a> {
    /// Reads a column. Returns it with any warning, such as why a column that is nearly all numbers was left as text.
    pub fn column(&self, position: usize) -> (TypedColumn, Option<FileReason>) {
        match self.bindings[position].kind {
            Some(Kind::Country) => {
                let question = super::countries::question(self.table, self.bindings, position);
                let typed = self.of_kind(position, Kind::Country);
                // While the codes are in question, those that ISO lacks are not reported one by one.
                let unreadable = if question.is_some() { Vec::new() } else { typed.unreadable };
                (TypedColumn { cells: typed.cells, unreadable, question }, None)
            }
            Some(kind) => (self.of_kind(position, kind), self.bounds_note(position)),
            None => self.own(position),
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.constants.contains_key(name)
            || self.bindings.iter().any(|binding| binding.is_read() && binding.name == name)
    }

    fn of_kind(&self, position: usize, kind: Kind) -> TypedColumn {
        let name = self.bindings[position].name.as_str();
        match kind {
            Kind::Number(unit) => self.numbers(position, unit),
            Kind::Date => self.dates(position, date::in_date_column),
            Kind::Flag => self.each(position, Cells::Flag, |cell| cell::flag(cell.text).ok_or("is neither yes nor no")),
            _ if kind == Kind::Text && !is_category(name) => self.verbatim(position),
            _ => self.categories(position, kind),
        }
    }

    /// Reads a column of codes, countries, lists or categories. Each distinct text is put into its normal form once.
    fn categories(&self, position: usize, kind: Kind) -> TypedColumn {
        let mut typed = self.verbatim(position);
        let Cells::Text(written) = &typed.cells else { return typed };
        let forms: Vec<_> = written
            .distinct()
            .iter()
            .map(|text| normal(&self.bindings[position].name, kind, text))
            .collect();
        let codes: Vec<_> = Row::all(self.table.len()).map(|row| written.code(row).map(Row::new)).collect();
        let faults = (0..)
            .zip(&codes)
            .filter_map(|(row, code)| Some((row, *forms[(*code)?].as_ref().err()?)));
        typed.unreadable.extend(faults);
        typed.unreadable.sort_unstable();
        typed.cells = Cells::Text(forms.iter().map(|form| form.as_ref().ok()).collect()).pick(&codes);
        typed
    }

    fn verbatim(&self, position: usize) -> TypedColumn {
        self.each(position, |cells| Cells::Text(self.pool.texts(cells)), |cell| Ok(cell.text))
    }

    /// Reads every cell that is not blank.
    pub fn each<T>(
        &self,
        position: usize,
        wrap: impl FnOnce(Vec<Option<T>>) -> Cells,
        mut read: impl FnMut(RawCell<'a>) -> Result<T, &'static str>,
    ) -> TypedColumn {
        let mut unreadable = Vec::new();
        let cell = |(row, cell): (usize, Option<RawCell<'a>>)| {
            let cell = cell?;
            cell::spreadsheet_error(cell.text)
                .map_or_else(|| read(cell), Err)
                .map_err(|why| unreadable.push((row as u32, why)))
                .ok()
        };
        let cells = wrap(self.table.column(position).enumerate().map(cell).collect());
        TypedColumn { cells, unreadable, question: None }
    }

    /// Reads a column of dates. The cells that can be read only one way decide whether the day or the month comes
    /// first.
    fn dates(&self, position: usize, read: fn(&str) -> DateReadings) -> TypedColumn {
        let readings = || self.table.column(position).map(move |cell| cell.map(|cell| read(cell.text)));
        let needing = |order| readings().flatten().filter(|readings| readings.needs() == Some(order)).count();
        let stated = self.bindings[position].rule.date_order;
        let doubtful = readings().position(|r| r.is_some_and(|r| r.sure().is_none() && r.day_first.is_some()));
        let shown = doubtful.and_then(|row| match (needing(DateOrder::DayFirst), needing(DateOrder::MonthFirst)) {
            (1.., 0) => Some(DateOrder::DayFirst),
            (0, 1..) => Some(DateOrder::MonthFirst),
            // Wherever dates are written with dots, the day comes first.
            (0, 0) => (self.table.cell(row, position).text.matches('.').count() == 2).then_some(DateOrder::DayFirst),
            _ => None,
        });
        let order = stated.or(shown);
        let mut typed = self.each(position, Cells::Date, |cell| {
            let readings = read(cell.text);
            let date = order.map_or(readings.day_first.or(readings.month_first), |order| readings.get(order));
            date.ok_or("is not a date")
        });
        typed.question = doubtful.filter(|_| order.is_none()).map(|row| {
            order_question(self.table.cell(row, position).text, &self.table.headers[position]).at(self.table.line(row))
        });
        typed
    }

    /// Reads a column that we do not know. It is left as text unless every cell is of one type.
    fn own(&self, position: usize) -> (TypedColumn, Option<FileReason>) {
        let name = &self.bindings[position].name;
        let is_value = |text: &&str| cell::spreadsheet_error(text).is_none();
        let texts = || self.table.column(position).flatten().map(|cell| cell.text).filter(is_value);
        let filled = texts().count();
        let most = |test: &dyn Fn(&str) -> bool| texts().filter(|text| !test(text)).nth(filled / 10).is_none();
        let is_answer = ["in_", "is_", "has_"].iter().any(|start| name.starts_with(start));
        let says_yes_or_no = |text: &str| {
            ["y", "n", "yes", "no", "true", "false"]
                .iter()
                .any(|w| w.eq_ignore_ascii_case(text))
        };
        let zero_led = |text: &str| matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
        let typed = match () {
            () if filled == 0 || name.split('_').any(|word| IDENTIFIER_WORDS.contains(&word)) => None,
            () if most(&|text| says_yes_or_no(text) || (is_answer && cell::flag(text).is_some())) => {
                Some(self.of_kind(position, Kind::Flag))
            }
            () if most(&|text| date::spelled(text) != date::spelled("")) => Some(self.dates(position, date::spelled)),
            () if most(&|text| NumberText::new(text).is_some()) && !texts().any(zero_led) => {
                Some(self.numbers(position, Unit::Plain))
            }
            () => None,
        };
        let Some(typed) = typed else { return (self.verbatim(position), None) };
        let misfits = typed
            .unreadable
            .iter()
            .filter(|(row, _)| is_value(&self.table.cell(*row as usize, position).text));
        let misfits: Vec<_> = misfits.copied().collect();
        let why = match (&typed.question, misfits.first()) {
            (None, None) => return (typed, None),
            (None, _) if misfits.len() * 10 > filled => return (self.verbatim(position), None),
            (Some(question), _) => question.message.to_string(),
            (None, Some(&(row, why))) => {
                format!(
                    "On line {}, {} {why}.",
                    self.table.line(row as usize),
                    quoted(self.table.cell(row as usize, position).text)
                )
            }
        };
        (self.verbatim(position), Some(FileReason::KeptAsText { header: self.table.headers[position].clone(), why }))
    }
}

pub fn order_question(text: &str, header: &str) -> Problem {
    let text = quoted(text);
    let change = |order| MappingChange::DateOrder { column: header.to_owned(), order };
    Problem::new(ProblemKind::Question, format!("{text} can be read two ways. Does the day or the month come first?"))
        .answer("Day first, as in 31/12/2025", change(DateOrder::DayFirst))
        .answer("Month first, as in 12/31/2025", change(DateOrder::MonthFirst))
}

/// Whether rules compare this text column with fixed words.
fn is_category(name: &str) -> bool {
    !matches!(
        name,
        field::ID | field::NAME | field::TICKER | field::ISIN | field::ISSUER | "other_id" | "reason" | "value"
    )
}

/// A text in the one form that rules compare.
fn normal<'a>(name: &str, kind: Kind, text: &'a str) -> Result<Cow<'a, str>, &'static str> {
    Ok(match (kind, name) {
        (Kind::Code, _) => cell::code(text)
            .ok_or("is not a code of digits; format the column as text")?
            .into(),
        (Kind::Country, _) => country::code(text).ok_or("is not a country's name or ISO code")?.into(),
        (Kind::List, _) => cell::list(text).into(),
        (_, field::CURRENCY | super::caps::CAP_CURRENCY) => Currency::parse(text)
            .ok_or("is not a three-letter currency code")?
            .to_string()
            .into(),
        (_, field::EXCHANGE) => cell::exchange(text).unwrap_or(text).into(),
        _ => cell::category::spelling(name, text).map_or_else(|| cell::spaced(text).into(), Cow::from),
    })
}

/// Cells that were given as text in our own spelling, by a layout or as a constant.
pub fn from_texts<S: AsRef<str>>(name: &str, kind: Kind, texts: &[Option<S>]) -> Result<Cells, &'static str> {
    fn all<'a, S: AsRef<str>, T>(
        texts: &'a [Option<S>],
        read: impl Fn(&'a str) -> Result<T, &'static str>,
    ) -> Result<Vec<Option<T>>, &'static str> {
        texts
            .iter()
            .map(|text| text.as_ref().and_then(|text| cell::text(text.as_ref())).map(&read).transpose())
            .collect()
    }
    let number = |text| NumberText::new(text)?.value(super::DecimalMark::Point, 0);
    Ok(match kind {
        Kind::Number(_) => Cells::Number(all(texts, |text| number(text).ok_or("is not a number"))?),
        Kind::Flag => Cells::Flag(all(texts, |text| cell::flag(text).ok_or("is neither yes nor no"))?),
        Kind::Date => {
            Cells::Date(all(texts, |text| date::spelled(text).sure().ok_or("is not a date such as 2025-12-31"))?)
        }
        _ => Cells::Text(all(texts, |text| normal(name, kind, text))?.into_iter().collect()),
    })
}
