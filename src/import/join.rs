//! Several files as one universe. The first gives the rows; the others add columns and fill blanks.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::frame::DataFrame;
use super::securities::{identifiers, refuse_repeats};
use super::{Conflict, JoinKey, JoinReport, Mapping, MappingChange, Problem, ProblemKind, SetAside, cell};
use crate::market::notice::{FileReason, Listed};
use crate::market::{Cells, Column, MatchedBy, Origin, Row, Value, field, match_securities};

/// The columns that vendors spell differently, so that a difference is no conflict.
const LABELS: [&str; 3] = [field::NAME, field::TICKER, field::ISSUER];
/// The columns whose blanks are never filled from another file, since a price means nothing without its own currency.
const QUOTE: [&str; 3] = [field::PRICE, field::CURRENCY, field::USD_RATE];

/// Adds the columns of `other` to `main`. What went wrong is in the log of `other`.
pub fn join(main: &mut DataFrame, other: &mut DataFrame, mapping: &Mapping) {
    let mut report = JoinReport::default();
    let by_issuer = mapping
        .join_on
        .map_or(other.column(field::ID).is_none(), |key| key == JoinKey::Issuer);
    let key = if by_issuer { field::ISSUER } else { field::ID };
    if other.column(key).is_none() {
        return other.log.fail(no_key(other, key));
    }
    refuse_repeats(other, if by_issuer { &[field::ISSUER] } else { &[field::ID, field::ISIN] });
    let rows =
        if by_issuer { issuer_rows(main, other) } else { security_rows(main, other, mapping.join_on, &mut report) };
    report.covered = rows.iter().flatten().count();
    report.uncovered = rows.len() - report.covered;
    if report.covered == 0 {
        return other.log.fail(no_match(main, other, by_issuer));
    }
    let mut used = vec![false; other.len()];
    rows.iter().flatten().for_each(|row| used[*row] = true);
    let unmatched =
        |row: Row| SetAside { line: other.lines[row], text: other.value(key, row).to_string(), why: "no match" };
    report.unmatched = other.rows().filter(|row| !used[*row]).map(unmatched).collect();

    if let Some(name) = &mapping.supplies {
        supply(main, other, &cell::tidy(name), &rows);
    } else {
        for column in other.columns.clone().iter().filter(|column| column.name != field::ID) {
            merge(main, other, column, &rows, &mut report.conflicts);
        }
    }
    warn(other, &report, mapping.supplies.is_some());
    other.log.report.join = Some(report);
}

/// The row of `other` for each row of `main`.
fn security_rows(
    main: &DataFrame,
    other: &DataFrame,
    key: Option<JoinKey>,
    report: &mut JoinReport,
) -> Vec<Option<Row>> {
    let ways: &[MatchedBy] = match key {
        Some(JoinKey::Id) => &[MatchedBy::Id],
        Some(JoinKey::Isin) => &[MatchedBy::Isin],
        Some(JoinKey::Ticker) => &[MatchedBy::Ticker, MatchedBy::LooseTicker, MatchedBy::Venue],
        _ => &MatchedBy::ALL,
    };
    let mut rows = vec![None; main.len()];
    let mut counts = BTreeMap::new();
    for (row, found) in Row::enumerate(match_securities(&identifiers(other), &identifiers(main), ways)) {
        if let Some((position, way)) = found {
            rows[position] = Some(row);
            *counts.entry(way).or_insert(0) += 1;
        }
    }
    report.matched_by = counts.into_iter().collect();
    rows
}

fn issuer_rows(main: &DataFrame, other: &DataFrame) -> Vec<Option<Row>> {
    let issuers = other
        .rows()
        .filter_map(|row| Some((other.text(field::ISSUER, row)?.to_lowercase(), row)));
    let issuers: HashMap<_, _> = issuers.collect();
    let issuer = |row| {
        main.text(field::ISSUER, row)
            .or(main.text(field::ID, row))
            .map(str::to_lowercase)
    };
    main.rows().map(|row| issuers.get(&issuer(row)?).copied()).collect()
}

fn supply(main: &mut DataFrame, other: &mut DataFrame, name: &str, rows: &[Option<Row>]) {
    if crate::market::field::known(name).is_some_and(|field| field.kind != crate::market::Kind::Flag) {
        let message = format!("Its mapping says that it supplies {name}, which is not a yes/no column.");
        return other.log.fail(Problem::new(ProblemKind::File, message));
    }
    if main.column(name).is_some() {
        other
            .log
            .warn(FileReason::ReplacesColumn { column: name.into(), first_file: main.log.report.name.clone() });
    }
    let column = Column::new(name, Cells::Flag(rows.iter().map(|row| Some(row.is_some())).collect()));
    main.add(column.with_origin(Origin::Derived), format!("Yes for the securities in {}.", other.log.report.name));
}

fn merge(
    main: &mut DataFrame,
    other: &mut DataFrame,
    column: &Column,
    rows: &[Option<Row>],
    conflicts: &mut Vec<Conflict>,
) {
    let name = column.name.as_str();
    let theirs = column.cells.pick(rows);
    let is_quote = QUOTE.contains(&name);
    // A currency that comes with another file's price says nothing about ours.
    if is_quote
        && name != field::PRICE
        && other.column(field::PRICE).is_some()
        && main.column(name).is_none()
        && has_own_price(main)
    {
        return;
    }
    // A cap that was shared among a company's classes stays: another file may repeat the whole on each.
    let given_over_guessed =
        |ours: &Column| ours.origin == Origin::Inferred && column.origin == Origin::Read && name != field::MARKET_CAP;
    let Some(ours) = main.column(name).cloned() else {
        return main.put(Column::new(name, theirs).with_origin(column.origin));
    };
    let (kept, spare) = if given_over_guessed(&ours) { (&theirs, &*ours.cells) } else { (&*ours.cells, &theirs) };
    let Some(filled) = filled(kept, spare) else {
        return other.log.warn(FileReason::ColumnOfAnotherType { column: name.into() });
    };
    if !LABELS.contains(&name) && !given_over_guessed(&ours) && column.origin != Origin::Inferred {
        for (row, source) in Row::enumerate(rows).filter_map(|(row, source)| Some((row, (*source)?))) {
            if disagree(kept.get(row), spare.get(row)) {
                let id = main.value(field::ID, row).to_string();
                let field = name.to_owned();
                let line = other.lines[source];
                conflicts.push(Conflict {
                    id,
                    field,
                    kept: kept.get(row).to_string(),
                    other: spare.get(row).to_string(),
                    line,
                });
            }
        }
    }
    if !is_quote {
        let all_given = given_over_guessed(&ours) && filled == theirs;
        main.put(Column::new(name, filled).with_origin(if all_given { Origin::Read } else { ours.origin }));
    }
}

fn has_own_price(main: &DataFrame) -> bool {
    main.log
        .report
        .columns
        .iter()
        .any(|column| column.field.as_deref() == Some(field::PRICE))
}

fn disagree(one: Value, other: Value) -> bool {
    match (one, other) {
        (Value::Blank, _) | (_, Value::Blank) => false,
        (Value::Text(one), Value::Text(other)) => !one.eq_ignore_ascii_case(other),
        _ => one != other,
    }
}

/// `kept` with its blanks filled from `spare`, if they are of one type.
fn filled(kept: &Cells, spare: &Cells) -> Option<Cells> {
    fn or<T: Copy>(kept: &[Option<T>], spare: &[Option<T>]) -> Vec<Option<T>> {
        kept.iter().zip(spare).map(|(kept, spare)| kept.or(*spare)).collect()
    }
    Some(match (kept, spare) {
        (Cells::Text(kept), Cells::Text(spare)) => {
            Cells::Text(kept.iter().zip(spare.iter()).map(|(a, b)| a.or(b)).collect())
        }
        (Cells::Number(kept), Cells::Number(spare)) => Cells::Number(or(kept, spare)),
        (Cells::Flag(kept), Cells::Flag(spare)) => Cells::Flag(or(kept, spare)),
        (Cells::Date(kept), Cells::Date(spare)) => Cells::Date(or(kept, spare)),
        _ => return None,
    })
}

fn no_key(other: &DataFrame, key: &str) -> Problem {
    let message =
        "It has no id, ISIN, ticker or issuer to be joined on. Give a column that header, or say which it is.";
    other.log.report.columns.iter().take(8).fold(
        Problem::new(ProblemKind::MissingColumn, message),
        |problem, column| {
            let change = MappingChange::Field { column: column.header.clone(), field: key.to_owned() };
            problem.answer(format!("{} is the {key}", column.header), change)
        },
    )
}

fn no_match(main: &DataFrame, other: &DataFrame, by_issuer: bool) -> Problem {
    let message = format!(
        "None of its rows matches a security of {}. A further file adds columns, not rows, so the two must share ids, \
         ISINs, tickers or issuers.",
        main.log.report.name
    );
    let problem = Problem::new(ProblemKind::Question, message);
    if by_issuer || other.column(field::ISSUER).is_none() {
        return problem;
    }
    problem.answer("Join on the issuer", MappingChange::JoinOn(JoinKey::Issuer))
}

fn warn(other: &mut DataFrame, report: &JoinReport, supplies: bool) {
    if let Some(rows) = Listed::any(report.unmatched.iter().map(|row| format!("{} (line {})", row.text, row.line))) {
        other.log.warn(FileReason::RowsUnmatched { rows });
    }
    if report.uncovered > 0 && !supplies {
        other.log.warn(FileReason::SecuritiesUncovered { count: report.uncovered });
    }
    let cell = |c: &Conflict| format!("{} {} ({} against {} on line {})", c.id, c.field, c.kept, c.other, c.line);
    if let Some(cells) = Listed::any(report.conflicts.iter().map(cell)) {
        other.log.warn(FileReason::CellsConflict { cells });
    }
}
