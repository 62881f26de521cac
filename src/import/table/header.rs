//! Where a table starts and ends, among titles and footers.

use foldhash::HashSet;

use super::grid::Grid;
use crate::import::cell::key;
use crate::import::cell::number::NumberText;
use crate::import::limits;

pub const SECOND_TABLE: &str = "another table";
pub const TOTAL: &str = "a total";
pub const STRAY: &str = "a stray cell";
pub const FOOTER: &str = "a footer";

/// The keys of the words that begin a row of totals or averages.
const SUMMARIES: [&str; 24] = [
    "total",
    "totals",
    "grandtotal",
    "subtotal",
    "sum",
    "average",
    "mean",
    "median",
    "weightedaverage",
    "summe",
    "gesamt",
    "durchschnitt",
    "totale",
    "totaal",
    "moyenne",
    "somme",
    "summa",
    "promedio",
    "razem",
    "итого",
    "合計",
    "合计",
    "总计",
    "합계",
];

/// The keys of the headers that a reader would know.
pub type Vocabulary = HashSet<String>;

/// Finds the header. Returns its row, and how many of its cells are in the vocabulary.
pub fn find(grid: &Grid, vocabulary: &Vocabulary) -> Option<(usize, usize)> {
    let filled: Vec<_> = (0..grid.len().min(2 * limits::TITLE_ROWS))
        .map(|row| grid.filled(row).count())
        .collect();
    let mut sorted = filled.clone();
    sorted.sort_unstable();
    let usual = *sorted.get(sorted.len() / 2)?;
    let known = |row: usize| {
        let words = grid
            .filled(row)
            .filter(|cell| cell.starts_with(|c: char| !c.is_ascii_digit()) && cell.len() < 80);
        words
            .map(key)
            .filter(|key| vocabulary.contains(key))
            .collect::<HashSet<_>>()
            .len()
    };
    // A title such as "Date:, 29 Oct" has a known word too, but fewer cells than a row of data.
    let wide_enough = (0..filled.len().min(limits::TITLE_ROWS + 1)).filter(|row| filled[*row] * 2 > usual);
    // A row of data needs two known words to count, so that the ticker LAND is not taken for the German header "Land".
    let is_data = |row: usize| {
        grid.filled(row).any(|cell| NumberText::new(cell).is_some())
            && filled[..row].iter().any(|above| *above >= filled[row])
    };
    // A label such as "As of:" has its value beside it, and no column below.
    let is_label = |row: &usize| filled[*row] <= 2 && grid.filled(*row).next().is_some_and(|cell| cell.ends_with(':'));
    let scored = wide_enough
        .filter(|row| !is_label(row))
        .map(|row| (row, known(row)))
        .filter(|&(row, known)| known > usize::from(is_data(row)));
    let best = scored.rev().max_by_key(|&(row, known)| (known, filled[row]));
    // A data frame's first column has no header.
    let is_full =
        |row: &usize| !is_label(row) && filled[*row] + usize::from(grid.cell(*row, 0).text.is_empty()) >= usual;
    best.or_else(|| Some(((0..filled.len()).find(is_full)?, 0)))
}

/// The row at which a second table starts: it follows an empty line, and has two or more of the first table's headers
/// but is not the same row.
pub fn second_table(grid: &Grid, header: usize) -> Option<usize> {
    let headers: HashSet<_> = grid.filled(header).collect();
    (header + 2..grid.len()).find(|&row| {
        grid.line(row) > grid.line(row - 1) + 1
            && grid.filled(row).filter(|cell| headers.contains(cell)).count() >= 2
            && !grid.texts(row).eq(grid.texts(header))
    })
}

/// Whether a row is only a cell that someone left beside the table, or far below it.
pub fn is_stray(grid: &Grid, row: usize, header: usize) -> bool {
    const FAR_LINES: usize = 20;
    if row <= header || grid.filled(row).nth(1).is_some() {
        return false;
    }
    let is_under_a_header = grid
        .texts(row)
        .zip(grid.texts(header))
        .any(|(cell, name)| !cell.is_empty() && !name.is_empty());
    let is_far = grid.line(row) > grid.line(row - 1) + FAR_LINES && grid.filled(header).count() > 1;
    !is_under_a_header || is_far
}

/// Why a row at the foot of a table with `width` headers is not data, if it is not.
pub fn footer(grid: &Grid, row: usize, width: usize) -> Option<&'static str> {
    let first = grid.filled(row).next()?;
    let filled = grid.filled(row).count();
    let sparse = filled == 1 || filled * 2 <= width;
    // SUM and TOTAL are tickers too, but a security's row is as full as the one above it.
    let says_total = SUMMARIES.contains(&key(first).as_str());
    if says_total
        && (first != first.to_uppercase() || !first.is_ascii() || (sparse && filled < grid.filled(row - 1).count()))
    {
        return Some(TOTAL);
    }
    let apart = grid.line(row) > grid.line(row - 1) + 1;
    let words = first.split_whitespace().count();
    let labelled = first.starts_with(['#', '*', '©', '(']) || (first.contains(": ") || first.ends_with(':'));
    // Chinese and Japanese put no spaces between words.
    let prose = words > 3
        || first.contains(['。', '、', '，', '：'])
        || (words > 1 && width > 1 && (apart || grid.width(row) == 1));
    let has_figures = grid.filled(row).skip(1).any(|cell| cell.parse::<f64>().is_ok());
    let is_rule = filled == 1 && !first.contains(char::is_alphanumeric);
    let note = if labelled { sparse || apart } else { prose && !has_figures && (sparse || grid.width(row) != width) };
    (note || is_rule).then_some(FOOTER)
}
