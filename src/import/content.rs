//! Recognising a column by its cells, where its header is unknown.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rust_decimal::{Decimal, dec};

use super::cell::date;
use super::cell::number::NumberText;
use super::layout::Pattern;
use super::table::RawTable;
use super::{DecimalMark, Scale};
use crate::market::{field, is_isin};

/// How many of a column's cells are looked at, where not all are needed.
const LOOKED_AT: usize = 200;
/// The sums of percentages that mark a column as weights. A fund's listed weights leave out its cash, and are rounded.
const PERCENT_SUMS: RangeInclusive<Decimal> = dec!(95)..=dec!(102);
/// The narrower range for numbers without a `%`, where only the sum tells weights from other numbers.
const BARE_SUMS: RangeInclusive<Decimal> = dec!(98)..=dec!(101);

/// A test that recognises one of our columns by its cells.
pub struct Signature {
    pub name: &'static str,
    pub fits: fn(&RawTable, usize) -> bool,
    pub unit: Option<Scale>,
    /// Completes "its cells are".
    pub evidence: &'static str,
}

const fn signature(name: &'static str, fits: fn(&RawTable, usize) -> bool, evidence: &'static str) -> Signature {
    Signature { name, fits, unit: None, evidence }
}

pub const SIGNATURES: [Signature; 8] = [
    signature(field::ISIN, |table, column| mostly(table, column, is_valid_isin), "ISINs with valid check digits"),
    signature(field::CUSIP, |table, column| mostly(table, column, is_cusip), "CUSIPs with valid check digits"),
    signature(field::SEDOL, |table, column| mostly(table, column, is_sedol), "SEDOLs with valid check digits"),
    signature(field::TICKER, |table, column| mostly(table, column, is_terminal_ticker), "tickers with their venues"),
    signature("date", holds_dates, "dates"),
    signature(
        "weight_pct",
        |table, column| sums(table, column, true).any(|sum| PERCENT_SUMS.contains(&sum)),
        "percentages that add up to about 100",
    ),
    signature(
        "weight_pct",
        |table, column| sums(table, column, false).any(|sum| BARE_SUMS.contains(&sum)),
        "numbers that add up to about 100",
    ),
    Signature {
        unit: Some(Scale::Fraction),
        ..signature("weight_pct", holds_fractions, "numbers that add up to about 1")
    },
];

/// Whether nine in ten of a column's first cells pass a test. Not all need to, since cash and futures have no
/// identifier.
fn mostly(table: &RawTable, column: usize, test: impl Fn(&str) -> bool) -> bool {
    let cells: Vec<_> = table.column(column).flatten().take(LOOKED_AT).collect();
    !cells.is_empty() && cells.iter().filter(|cell| test(cell.text)).count() * 10 >= cells.len() * 9
}

/// Each letter or digit as its value, with A as 10.
fn values(text: &str) -> Option<Vec<u32>> {
    text.chars()
        .map(|letter| letter.to_digit(36).filter(|_| !letter.is_lowercase()))
        .collect()
}

/// Luhn's check, which doubles every second value from the right.
fn passes_luhn(from_the_right: impl Iterator<Item = u32>) -> bool {
    let doubled = from_the_right
        .zip([1, 2].into_iter().cycle())
        .map(|(value, times)| value * times);
    doubled.map(|product| product / 10 + product % 10).sum::<u32>() % 10 == 0
}

fn is_valid_isin(text: &str) -> bool {
    let digits = |value: u32| [Some(value % 10), (value > 9).then_some(value / 10)].into_iter().flatten();
    is_isin(text) && values(text).is_some_and(|values| passes_luhn(values.into_iter().rev().flat_map(digits)))
}

fn is_cusip(text: &str) -> bool {
    values(text).is_some_and(|values| values.len() == 9 && values[8] < 10 && passes_luhn(values.into_iter().rev()))
}

fn is_sedol(text: &str) -> bool {
    let weighted = |values: &[u32]| values.iter().zip([1, 3, 1, 7, 3, 9, 1]).map(|(a, b)| a * b).sum::<u32>();
    values(text).is_some_and(|values| values.len() == 7 && values[6] < 10 && weighted(&values) % 10 == 0)
}

/// Whether the text has the form of a Bloomberg ticker: `ALD US Equity`.
fn is_terminal_ticker(text: &str) -> bool {
    matches!(text.split(' ').collect::<Vec<_>>()[..], [_, venue, kind] if venue.len() == 2 && kind.eq_ignore_ascii_case("equity"))
}

pub fn holds_dates(table: &RawTable, column: usize) -> bool {
    mostly(table, column, |text| {
        let readings = date::spelled(text);
        readings.day_first.or(readings.month_first).is_some()
    })
}

/// Whether a column holds short codes in capitals, nearly all different.
pub fn holds_symbols(table: &RawTable, column: usize) -> bool {
    let cells: Vec<_> = table.column(column).flatten().take(LOOKED_AT).map(|cell| cell.text).collect();
    cells.iter().collect::<foldhash::HashSet<_>>().len() * 10 >= cells.len() * 9
        && mostly(table, column, |text| text.len() <= 12 && !text.contains(char::is_lowercase))
}

fn holds_fractions(table: &RawTable, column: usize) -> bool {
    sums(table, column, false).any(|sum| BARE_SUMS.contains(&sum.saturating_mul(Decimal::ONE_HUNDRED)))
}

/// The column's sum under each decimal mark by which all its cells can be read: as percentages, or else as bare
/// numbers.
fn sums(table: &RawTable, column: usize, of_percentages: bool) -> impl Iterator<Item = Decimal> {
    let has_several = table.column(column).flatten().nth(1).is_some();
    [DecimalMark::Point, DecimalMark::Comma]
        .into_iter()
        .filter(move |_| has_several)
        .filter_map(move |mark| {
            table.column(column).flatten().try_fold(Decimal::ZERO, |sum, cell| {
                let written = NumberText::new(cell.text.trim_start_matches(['<', ' ']))?;
                let fits = if of_percentages { written.percent } else { !written.has_own_unit };
                sum.checked_add(written.value(mark, 0).filter(|_| fits && written.currency.is_none())?)
            })
        })
}

/// Whether a whole cell is a fund's word for cash or a derivative.
pub fn names_another_asset(cell: &str) -> bool {
    static WORDS: LazyLock<Pattern> = LazyLock::new(|| {
        let pattern = "^((synthetic |net )?cash( collateral.*| (and|&|and/or|und/oder) (cash )?(equivalent|deriva|other).*)?\
            |currency( collateral)?|u\\.?s\\.? dollars?|(equity )?(index )?futures?( contracts?)?|(fx |currency )?forwards?\
            |money market( funds?)?|derivatives?|derivate|liquidit(y|ät|és?|à)|barmittel|efectivo)$";
        pattern.to_owned().into()
    });
    cell.starts_with(char::is_alphabetic) && WORDS.is_in(cell)
}
