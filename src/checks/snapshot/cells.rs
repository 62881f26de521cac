//! The detectors of any other cell that has changed: a float, a score, an amount, a currency or a classification.

use rust_decimal::Decimal;

use super::PreviousSnapshot;
use super::anomaly::Anomaly;
use super::since::RowPair;
use crate::checks::thresholds::snapshot::{
    AMOUNT_JUMP_FACTOR, FLOAT_JUMP_POINTS, SCORE_JUMP_FRACTION, SMALL_FLOAT_JUMP_FACTOR, SMALL_FLOAT_JUMP_POINTS,
};
use crate::market::{Cells, Column, Kind, Unit, Value, field, split, to_f64};
use crate::review::{self, Request};

/// These columns say what a security is or how much of it trades, so a change matters even if no step reads them.
const ALWAYS_COMPARED: [&str; 5] = [field::COUNTRY, "bics_sector", "gics_code", "security_type", field::FREE_FLOAT_PCT];
/// The id pairs the rows, and the others have detectors of their own.
const COMPARED_ELSEWHERE: [&str; 5] = [field::ID, field::PRICE, field::SHARES, field::MARKET_CAP, field::USD_RATE];

/// The cells that have changed by more than a quarter usually brings, in the order of their columns' names.
pub fn detect(request: &Request, previous: &PreviousSnapshot, pairs: &[RowPair]) -> Vec<Anomaly> {
    let now = &request.universe;
    let mut anomalies = Vec::new();
    for name in compared_columns(request, previous) {
        let Some(old) = previous.universe.column(&name) else { continue };
        let Some(new) = now.column(&name).filter(|new| new.kind() == old.kind()) else { continue };
        let test = ChangeTest::of(new);
        for pair in pairs {
            let was = old.cells.get(pair.then);
            if test.has_changed(was, new.cells.get(pair.now)) {
                anomalies.push(Anomaly::cell_changed(now, pair.now, &new.name, was.into()));
            }
        }
    }
    anomalies
}

/// The names of the columns to compare, sorted.
fn compared_columns(request: &Request, previous: &PreviousSnapshot) -> Vec<String> {
    let mut columns: Vec<_> = review::needs(request).into_iter().map(|need| need.column).collect();
    columns.extend(ALWAYS_COMPARED.map(String::from));
    columns.extend(previous.is_whole.then(|| field::CURRENCY.to_owned()));
    columns.sort();
    columns.dedup();
    // A rebalance reads a held column as of the last reconstitution, so today's cell can have no effect.
    let held = request.held_columns();
    columns.retain(|name| !COMPARED_ELSEWHERE.contains(&name.as_str()) && !held.contains(name));
    columns
}

/// Chooses the detector for one column's cells, and holds what it needs to know of the column.
struct ChangeTest {
    kind: Kind,
    is_float: bool,
    /// For a column of scores, the highest less the lowest.
    score_range: f64,
    /// The value that a blank cell stands for.
    blank: Value<'static>,
}

impl ChangeTest {
    fn of(column: &Column) -> Self {
        let kind = column.kind();
        let is_float = column.name == field::FREE_FLOAT_PCT;
        let is_score = !is_float && matches!(kind, Kind::Number(Unit::Plain | Unit::Percent | Unit::Fraction));
        let score_range = if is_score && let Cells::Number(cells) = &*column.cells { range_of(cells) } else { 0.0 };
        let blank = field::blank_means(&column.name)
            .filter(|_| !is_float)
            .map_or(Value::Blank, Value::Number);
        Self { kind, is_float, score_range, blank }
    }

    fn has_changed(&self, old: Value<'_>, new: Value<'_>) -> bool {
        let old = if old == Value::Blank { self.blank } else { old };
        let new = if new == Value::Blank { self.blank } else { new };
        if old == new {
            return false;
        }
        match (old, new, self.kind) {
            (Value::Number(old), Value::Number(new), Kind::Number(_)) if self.is_float => is_float_jump(old, new),
            (Value::Number(old), Value::Number(new), Kind::Number(unit)) => {
                is_value_jump(old, new, unit, self.score_range)
            }
            _ => is_reclassified(old, self.kind),
        }
    }
}

/// The highest number less the lowest, or 0 if there are none.
fn range_of(cells: &[Option<Decimal>]) -> f64 {
    let numbers = || cells.iter().flatten();
    let extremes = numbers().max().zip(numbers().min());
    extremes.map_or(0.0, |(highest, lowest)| to_f64(*highest) - to_f64(*lowest))
}

/// Whether a free float, in per cent, has moved by many points, or by a large part of a small float.
fn is_float_jump(old: Decimal, new: Decimal) -> bool {
    let points = to_f64((new - old).abs());
    let is_relative_jump = split::gap(to_f64(new), to_f64(old)) >= SMALL_FLOAT_JUMP_FACTOR.ln();
    points >= FLOAT_JUMP_POINTS || (is_relative_jump && points >= SMALL_FLOAT_JUMP_POINTS)
}

/// Whether an amount has moved by a large factor, or a score by a large part of its column's range.
fn is_value_jump(old: Decimal, new: Decimal, unit: Unit, score_range: f64) -> bool {
    match unit {
        Unit::Usd | Unit::Shares => split::gap(to_f64(new), to_f64(old)) >= AMOUNT_JUMP_FACTOR.ln(),
        Unit::Plain | Unit::Percent | Unit::Fraction => to_f64((new - old).abs()) >= SCORE_JUMP_FRACTION * score_range,
        Unit::Local | Unit::Days | Unit::Months => false,
    }
}

/// Whether a cell that no longer holds `old`, and is not a number both times, is a finding. Any change of a word, a
/// currency or a yes/no is one, and so is a cell that went blank. A blank that is filled in is not, nor is a new date.
fn is_reclassified(old: Value<'_>, kind: Kind) -> bool {
    old != Value::Blank && kind != Kind::Date
}
