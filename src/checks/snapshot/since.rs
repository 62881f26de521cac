//! A snapshot against the previous one: which rows are the same security, and which securities came or went.

use super::anomaly::Anomaly;
use super::{PreviousSnapshot, cells, sizes};
use crate::checks::finding::Evidence;
use crate::market::{MatchedBy, Row, SecurityId, Universe, match_securities};
use crate::review::Request;

/// What differs between the two snapshots.
#[derive(Default)]
pub struct Changes {
    pub anomalies: Vec<Anomaly>,
    /// The rows of the previous snapshot whose securities this one lacks.
    pub gone: Vec<Row>,
    /// The securities whose price and shares moved as in a split, with the new shares for each old one.
    pub splits: Vec<(SecurityId, f64)>,
}

/// One security's row in the previous snapshot, and its row in this one.
#[derive(Clone, Copy)]
pub struct RowPair {
    pub then: Row,
    pub now: Row,
}

/// Runs the detectors that compare the request's snapshot with `previous`.
pub fn changes(request: &Request, previous: &PreviousSnapshot) -> Changes {
    let then = &previous.universe;
    let now = &request.universe;
    let old_rows = old_rows(then, now);
    let pairs: Vec<_> = Row::enumerate(&old_rows)
        .filter_map(|(now, then)| Some(RowPair { then: (*then)?, now }))
        .collect();
    let mut changes = Changes { gone: rows_gone(then, &pairs), ..Changes::default() };
    if previous.is_whole {
        changes.anomalies.extend(new_in_snapshot(&old_rows));
    }
    sizes::detect(then, now, &pairs, &mut changes);
    changes.anomalies.extend(cells::detect(request, previous, &pairs));
    changes
}

/// For each row of `now`, the same security's row in `then`: found by its id, or else by any other identifier.
fn old_rows(then: &Universe, now: &Universe) -> Vec<Option<Row>> {
    let mut rows: Vec<_> = now.rows().map(|row| then.find(now.id(row))).collect();
    let only_now: Vec<_> = now.rows().filter(|row| rows[*row].is_none()).collect();
    let only_then: Vec<_> = then.rows().filter(|row| now.find(then.id(*row)).is_none()).collect();
    let matches = match_securities(
        &now.identifiers_of(only_now.iter().copied()),
        &then.identifiers_of(only_then.iter().copied()),
        &MatchedBy::ALL,
    );
    for (row, found) in only_now.into_iter().zip(matches) {
        rows[row] = found.map(|(position, _)| only_then[position]);
    }
    rows
}

/// The securities that have no row in the previous snapshot.
fn new_in_snapshot(old_rows: &[Option<Row>]) -> Vec<Anomaly> {
    Row::enumerate(old_rows)
        .filter(|(_, old_row)| old_row.is_none())
        .map(|(row, _)| Anomaly { row, evidence: Evidence::NewInSnapshot, correction: None })
        .collect()
}

/// The rows of `then` that are in no pair.
fn rows_gone(then: &Universe, pairs: &[RowPair]) -> Vec<Row> {
    let mut is_paired = vec![false; then.len()];
    for pair in pairs {
        is_paired[pair.then] = true;
    }
    then.rows().filter(|row| !is_paired[*row]).collect()
}
