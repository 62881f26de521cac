//! A file with a row for each security: a snapshot, one of its parts, or a list of members.

use std::collections::BTreeMap;

use foldhash::HashMap;
use rust_decimal::Decimal;

use super::cell::category;
use super::frame::DataFrame;
use super::log::quoted;
use super::schema::{OtherColumns, Schema};
use super::{ImportError, MappedFile, Problem, ProblemKind, infer};
use crate::market::notice::{FileReason, Listed};
use crate::market::{Cells, Column, Identifiers, Origin, Row, field};

pub fn read(part: &MappedFile, schema: &Schema) -> Result<DataFrame, ImportError> {
    Ok(complete(DataFrame::read(part, schema)?, schema))
}

/// Adds what the file's layout knows, and checks the ids.
pub fn complete(mut frame: DataFrame, schema: &Schema) -> DataFrame {
    if let Some(layout) = frame.layout {
        if layout.holdings {
            tell_holdings_apart(&mut frame, true);
        }
        if schema.others == OtherColumns::Kept {
            infer::apply(layout, &mut frame);
        }
    }
    if frame.layout.is_none() && schema.others == OtherColumns::Ignored && frame.column("weight_pct").is_some() {
        set_aside_holdings_without_ids(&mut frame);
    }
    let is_one_list =
        frame.layout.is_none() && schema.others == OtherColumns::Ignored && frame.column("index").is_none();
    if is_one_list && frame.column(field::NAME).is_some() && frame.rows().all(|row| frame.text("id", row).is_some()) {
        tell_holdings_apart(&mut frame, false);
    }
    frame.require(schema.required);
    warn_of_lost_digits(&mut frame);
    warn_of_unknown_words(&mut frame);
    frame
}

pub fn identifiers(frame: &DataFrame) -> Vec<Identifiers<'_>> {
    let of = |row| {
        let id = frame.text(field::ID, row).unwrap_or_default();
        Identifiers::new(id, Identifiers::COLUMNS.map(|name| frame.text(name, row)))
    };
    frame.rows().map(of).collect()
}

/// Records a problem for every row whose cells in these one or two columns are those of an earlier row. The message
/// quotes the first of the columns.
pub fn refuse_repeats(frame: &mut DataFrame, names: &[&str]) {
    let columns = [0, 1].map(|position| frame.column(names.get(position)?));
    let mut seen = HashMap::default();
    seen.reserve(frame.len());
    let mut repeats = Vec::new();
    for row in frame.rows().filter(|row| frame.text(names[0], *row).is_some()) {
        let cells = columns.map(|column| column.map(|column| column.cells.key(row)));
        let first = *seen.entry(cells).or_insert(row);
        if first != row {
            repeats.push((row, first));
        }
    }
    for (row, first) in repeats {
        let what = format!("The {} {}", names[0], frame.value(names[0], row));
        frame.fail_repeat(row, first, names[0], &what);
    }
}

pub fn refuse_if_empty(frame: &mut DataFrame) {
    if frame.len() == 0 {
        frame
            .log
            .fail(Problem::new(ProblemKind::File, "It has a header and no rows. Add a row for each security."));
    }
}

/// Sets aside the rows that have no id, such as a fund's cash and futures. A row with an ISIN takes that as its id.
fn set_aside_holdings_without_ids(frame: &mut DataFrame) {
    let id = |row| frame.text("id", row).or(frame.text("isin", row));
    let (kept, others): (Vec<_>, Vec<_>) = frame.rows().partition(|row| id(*row).is_some());
    if kept.is_empty() || frame.rows().all(|row| frame.text("id", row).is_some()) {
        return;
    }
    frame.put(Column::new("id", Cells::Text(frame.rows().map(id).collect())));
    if !others.is_empty() {
        let weights = others.iter().filter_map(|row| frame.number("weight_pct", *row));
        let weight_pct = weights.fold(Decimal::ZERO, Decimal::saturating_add);
        let lines = Listed::of(others.iter().map(|row| frame.lines[*row]));
        frame.log.warn(FileReason::RowsWithoutId { lines, weight_pct });
        frame.keep_only(&kept, "a holding without an id, such as cash");
    }
}

/// Makes the ids of a fund's holdings distinct.
///
/// A ticker is unique only on its own exchange: in a European fund `SAN` is both Sanofi and
/// Santander. Such rows get their name in their id, and a row with no ticker goes by its name.
/// Only a known fund `has_lots`: several lines of one company, each a holding of its own.
fn tell_holdings_apart(frame: &mut DataFrame, has_lots: bool) {
    let id = |row| ["id", "isin", "name"].iter().find_map(|name| frame.owned_text(name, row));
    let mut ids: Vec<_> = frame.rows().map(id).collect();
    let mut rows_of: BTreeMap<String, Vec<Row>> = BTreeMap::new();
    for (row, id) in Row::enumerate(&ids) {
        rows_of.entry(id.clone().unwrap_or_default()).or_default().push(row);
    }
    let is_repeated = |rows: &[Row]| rows[1..].iter().any(|row| has_lots || are_two_companies(frame, rows[0], *row));
    rows_of.retain(|id, rows| !id.is_empty() && is_repeated(rows));
    for (id, rows) in &rows_of {
        let name = |row: Row| frame.text("name", row).unwrap_or_default();
        let one_company = rows.iter().all(|row| name(*row) == name(rows[0]));
        let mut lines_of: HashMap<&str, usize> = HashMap::default();
        for &row in rows {
            let count = *lines_of.entry(name(row)).and_modify(|count| *count += 1).or_insert(1);
            let company = if one_company { id.clone() } else { format!("{id} ({})", name(row)) };
            ids[row] = Some(if count == 1 { company } else { format!("{company} ({count})") });
        }
    }
    let column = Column::new("id", Cells::Text(ids.into_iter().collect()));
    if rows_of.is_empty() {
        frame.put(column);
    } else {
        frame
            .log
            .warn(FileReason::RepeatedTickers { tickers: Listed::of(rows_of.keys()) });
        frame.add(column.with_origin(Origin::Derived), "The ticker, with the name where a ticker repeats.");
    }
}

/// Whether two rows that go by one ticker have different names.
fn are_two_companies(frame: &DataFrame, one: Row, other: Row) -> bool {
    frame.text(field::TICKER, one) == frame.text(field::ID, one)
        && frame.text(field::NAME, one) != frame.text(field::NAME, other)
}

fn warn_of_unknown_words(frame: &mut DataFrame) {
    for column in &frame.columns {
        let Some(known) = category::only_words(&column.name) else { continue };
        let Cells::Text(cells) = &*column.cells else { continue };
        let unknown: Vec<_> = cells.distinct().iter().filter(|word| !known.contains(&&***word)).collect();
        if let Some(unknown) = Listed::any(unknown.iter().map(|word| quoted(word))) {
            frame.log.warn(FileReason::UnknownWords {
                column: column.name.clone(),
                unknown,
                expected: known.iter().map(ToString::to_string).collect(),
            });
        }
    }
}

/// Warns of ids such as `7.32E+208`, which a spreadsheet leaves when it takes an id for a number.
fn warn_of_lost_digits(frame: &mut DataFrame) {
    let is_damaged = |id: &str| id.contains("E+") && id.replace(',', ".").parse::<f64>().is_ok();
    let damaged: Vec<_> = frame
        .rows()
        .filter(|row| frame.text("id", *row).is_some_and(is_damaged))
        .collect();
    if !damaged.is_empty() {
        let lines = Listed::of(damaged.iter().map(|row| frame.lines[*row]));
        frame.log.warn(FileReason::IdsBecameNumbers { lines });
    }
}
