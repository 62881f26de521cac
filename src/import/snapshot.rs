//! A universe from one file or several.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use foldhash::HashMap;
use rayon::prelude::*;
use rust_decimal::Decimal;

use super::frame::DataFrame;
use super::schema::{FURTHER, SNAPSHOT};
use super::{
    FileReport, ImportError, MappedFile, Problem, ProblemKind, Remedy, cell, join, members, securities, units,
};
use crate::import::TableKind;
use crate::market::notice::{FileReason, Notice};
use crate::market::{Cells, Column, Currency, Origin, Rates, Row, Universe, UniverseError, field, float_pct, words};

/// A rate that is more days old than this gets a warning.
const STALE_RATE_DAYS: i64 = 7;

/// A universe, with how its files were understood.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub universe: Universe,
    /// The snapshot's date, from the first file's name or title rows.
    pub date: Option<NaiveDate>,
    /// A report for each file, in order.
    pub files: Vec<FileReport>,
    pub warnings: Vec<Notice>,
    /// What the user accepted in order to go on, to be stamped on every result.
    pub waivers: Vec<Notice>,
    /// The missing columns that the mappings let a review go on without.
    pub waived_columns: Vec<String>,
}

/// Reads the first part's securities and joins the others to them. A price that has no rate of its
/// own takes the one in `rates` on `day`, or else on the file's date, or else the latest.
pub fn read_snapshot(
    parts: &[MappedFile],
    rates: Option<&Rates>,
    day: Option<NaiveDate>,
) -> Result<Snapshot, ImportError> {
    let read = |(position, part): (usize, &MappedFile)| match position {
        0 => securities::read(part, &SNAPSHOT),
        _ if part.mapping.supplies.is_some() => members::read_list(part),
        _ => securities::read(part, &FURTHER),
    };
    let mut frames: Vec<_> = parts.par_iter().enumerate().map(read).collect();
    let mut universe = None;
    if let Some((Ok(main), others)) = frames.split_first_mut() {
        securities::refuse_if_empty(main);
        securities::refuse_repeats(main, &[field::ID]);
        if parts[0].mapping.supplies.is_some() {
            let message = "A file that supplies a yes/no column cannot come first. Put the market data before it.";
            main.log.fail(Problem::new(ProblemKind::File, message));
        }
        for (other, part) in others.iter_mut().zip(&parts[1..]) {
            if let Ok(other) = other {
                join::join(main, other, &part.mapping);
            }
        }
        // A rate that seems to be missing may be in a file that could not be joined.
        if others
            .iter()
            .all(|other| other.as_ref().is_ok_and(|other| !other.log.has_failed()))
        {
            fill_rates(main, rates, day.or(main.log.report.date));
            universe = make_universe(main);
        }
    }
    let files = reports(frames).map_err(|error| match parts {
        [only] => error.or_wrong_kind(only, TableKind::Securities),
        _ => error,
    })?;
    let universe =
        universe.ok_or_else(|| Problem::new(ProblemKind::File, "No file was given.").of_file("The snapshot"))?;
    let mut waived_columns: Vec<_> = parts
        .iter()
        .flat_map(|part| &part.mapping.waive)
        .map(|name| cell::tidy(name))
        .collect();
    waived_columns.retain(|name| universe.column(name).is_none());
    waived_columns.sort();
    waived_columns.dedup();
    Ok(Snapshot {
        universe,
        date: files.first().and_then(|file| file.date),
        warnings: files.iter().flat_map(|file| file.warnings.clone()).collect(),
        waivers: files.iter().filter_map(FileReport::waiver).collect(),
        waived_columns,
        files,
    })
}

/// Every file's report, or else every file's problems.
fn reports(frames: Vec<Result<DataFrame, ImportError>>) -> Result<Vec<FileReport>, ImportError> {
    let mut all = ImportError::default();
    for (part, frame) in frames.into_iter().enumerate() {
        let mut outcome = frame.map_or_else(|error| error, |frame| frame.log.into_error());
        outcome.problems.iter_mut().for_each(|problem| problem.part = part);
        all.absorb(outcome);
    }
    if all.problems.is_empty() { Ok(all.files) } else { Err(all) }
}

pub(super) fn make_universe(frame: &mut DataFrame) -> Option<Universe> {
    if frame.log.has_failed() {
        return None;
    }
    super::caps::settle(frame);
    derive_columns(frame);
    let error = match Universe::new(frame.columns.clone()) {
        Ok(universe) => return Some(universe),
        Err(error) => error,
    };
    let message = format!("{}. Correct it in the file.", words::capitalised(&error.to_string()));
    match error {
        UniverseError::TooLarge { row, column } => frame.fail(row, &column, message),
        _ => frame.log.fail(Problem::new(ProblemKind::File, message)),
    }
    None
}

fn derive_columns(frame: &mut DataFrame) {
    derive(frame, field::SHARES, "local_market_cap", "The local market cap over the price.", |frame, row, cap| {
        cap.checked_div(frame.number(field::PRICE, row)? * frame.price_currency(row).scale())
    });
    if frame.column(field::SHARES).is_some() {
        derive(
            frame,
            field::FREE_FLOAT_PCT,
            "float_shares",
            "Float shares over shares, at most 100%.",
            |frame, row, float| float_pct(float, frame.number(field::SHARES, row)?),
        );
    }
    spell_issuers_alike(frame);
}

fn derive(
    frame: &mut DataFrame,
    name: &str,
    from: &str,
    how: &str,
    formula: impl Fn(&DataFrame, Row, Decimal) -> Option<Decimal>,
) {
    if frame.column(name).is_none() && frame.column(from).is_some() {
        let cells = frame.rows().map(|row| formula(frame, row, frame.number(from, row)?)).collect();
        frame.add(Column::new(name, Cells::Number(cells)).with_origin(Origin::Derived), how);
    }
}

/// Gives one spelling to issuers that differ only in case, so that "ACME Inc" and "Acme Inc" are capped as one.
fn spell_issuers_alike(frame: &mut DataFrame) {
    let Some(column) = frame.column(field::ISSUER).cloned() else { return };
    let Cells::Text(issuers) = &*column.cells else { return };
    let mut spelling: HashMap<String, &str> = HashMap::default();
    for issuer in issuers.distinct() {
        spelling
            .entry(issuer.to_lowercase())
            .and_modify(|first| *first = (*first).min(issuer))
            .or_insert(issuer);
    }
    if spelling.len() < issuers.distinct().len() {
        let cells = issuers.iter().map(|issuer| spelling.get(&issuer?.to_lowercase())).collect();
        frame.put(Column::new(field::ISSUER, Cells::Text(cells)).with_origin(column.origin));
    }
}

/// The rows that have a foreign price and no rate, by currency.
pub(super) fn lacking_rates(frame: &DataFrame) -> BTreeMap<Currency, Vec<Row>> {
    let positive = |name, row| frame.number(name, row).is_some_and(|number| number > Decimal::ZERO);
    let mut lacking: BTreeMap<Currency, Vec<Row>> = BTreeMap::new();
    for row in frame.rows().filter(|row| !positive(field::USD_RATE, *row)) {
        if frame.price_currency(row) != Currency::USD && positive(field::PRICE, row) {
            lacking.entry(frame.price_currency(row).major()).or_default().push(row);
        }
    }
    lacking
}

fn fill_rates(frame: &mut DataFrame, rates: Option<&Rates>, day: Option<NaiveDate>) {
    let mut cells: Vec<_> = frame.rows().map(|row| frame.number(field::USD_RATE, row)).collect();
    if let Some(row) = cells.iter().position(|rate| rate.is_some_and(units::looks_inverted)) {
        let line = frame.lines[row];
        frame.log.warn(FileReason::UsdRateInverted { line });
    }
    let mut filled = false;
    for (currency, rows) in lacking_rates(frame) {
        let quotes = rates.into_iter().flat_map(Rates::iter);
        let known = quotes.filter(|(other, date, _)| *other == currency && day.is_none_or(|day| *date <= day));
        let Some((_, date, rate)) = known.last() else {
            let prices = words::counted(rows.len(), "price is", "prices are");
            let by = day
                .filter(|_| rates.is_some())
                .map_or_default(|day| format!(" on or before {day}"));
            let cause = format!("{prices} in {currency}, which has no rate to US dollars{by}.");
            frame
                .log
                .fail(frame.problem(rows[0], field::USD_RATE, cause).with_remedy(Remedy::GiveRates));
            continue;
        };
        if day.is_none_or(|day| (day - date).num_days() > STALE_RATE_DAYS) {
            frame.log.warn(FileReason::OldRate { currency, date });
        }
        for row in rows {
            cells[row] = Some(rate);
        }
        filled = true;
    }
    if filled {
        let column = Column::new(field::USD_RATE, Cells::Number(cells)).with_origin(Origin::Derived);
        frame.add(column, "From the file of rates, where the snapshot has none.");
    }
}
