//! Recognising a column by its cells, where its header is unknown.

use super::table::RawTable;
use crate::market::{field, is_isin};

/// How many of a column's cells are looked at for identifiers.
const LOOKED_AT: usize = 200;
/// A fund's listed weights leave out its cash, and are rounded.
const WEIGHT_SUMS: std::ops::RangeInclusive<f64> = 95.0..=102.0;

/// A column of ours, a test of another column's cells, and the evidence in words.
type Signature = (&'static str, fn(&RawTable, usize) -> bool, &'static str);

pub const SIGNATURES: [Signature; 2] = [
    (field::ISIN, holds_isins, "its cells are ISINs with valid check digits"),
    ("weight_pct", holds_weights, "its cells are percentages that add up to about 100"),
];

/// Nine in ten, since cash and futures have none.
fn holds_isins(table: &RawTable, column: usize) -> bool {
    let cells: Vec<_> = table.column(column).flatten().take(LOOKED_AT).collect();
    !cells.is_empty() && cells.iter().filter(|cell| has_isin_check_digit(cell.text)).count() * 10 >= cells.len() * 9
}

/// Luhn's check, with each letter written as two digits from A = 10.
fn has_isin_check_digit(text: &str) -> bool {
    let values: Option<Vec<_>> = text.chars().map(|letter| letter.to_digit(36)).collect();
    let Some(values) = values.filter(|_| is_isin(text)) else { return false };
    let digits = values.into_iter().rev().flat_map(|value| [Some(value % 10), (value > 9).then_some(value / 10)]);
    let doubled = digits.flatten().zip([1, 2].into_iter().cycle()).map(|(digit, times)| digit * times);
    doubled.map(|product| product / 10 + product % 10).sum::<u32>() % 10 == 0
}

fn holds_weights(table: &RawTable, column: usize) -> bool {
    let pct = |text: &str| text.strip_suffix('%')?.trim_matches([' ', '<']).replace(',', ".").parse::<f64>().ok();
    let weights: Option<Vec<_>> = table.column(column).flatten().map(|cell| pct(cell.text)).collect();
    weights.is_some_and(|weights| weights.len() > 1 && WEIGHT_SUMS.contains(&weights.iter().sum()))
}
