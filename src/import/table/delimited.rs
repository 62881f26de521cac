//! CSV and its kin.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::decode::not_a_table;
use super::grid::Grid;
use super::header::{self, Vocabulary};
use crate::import::{Problem, ProblemKind, limits};

const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
/// The bytes that a delimiter is chosen on.
const SAMPLE: usize = 1 << 16;

/// The cells of a text, and its delimiter.
pub fn read(text: &str, stated: Option<char>, vocabulary: &Vocabulary) -> Result<(Grid, char), Problem> {
    // MS-DOS ended a file with Ctrl+Z.
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    refuse_other_formats(text)?;
    if text.as_bytes().chunks_exact(limits::LINE_BYTES).any(|chunk| memchr::memchr2(b'\n', b'\r', chunk).is_none()) {
        return Err(not_a_table("text with no line ends"));
    }
    // Excel takes a first line of `sep=;` as a direction.
    let declared = text.trim_start_matches('"').strip_prefix("sep=").and_then(|rest| rest.chars().next());
    let delimiter = match stated.or(declared) {
        Some(delimiter) if delimiter.is_ascii() => delimiter as u8,
        Some(other) => {
            return Err(Problem::new(ProblemKind::File, format!("{other} cannot be a delimiter. Use , ; | or tab.")));
        }
        None => detect(&text[..text.floor_char_boundary(SAMPLE)], vocabulary),
    };
    let mut grid = Grid::default();
    split(&without_padding(text, delimiter.into()), delimiter, &mut grid)?;
    Ok((grid, delimiter.into()))
}

fn refuse_other_formats(text: &str) -> Result<(), Problem> {
    const STARTS: [(&str, &str); 6] = [
        ("%PDF", "a PDF document"),
        ("<?xml", "an XML document"),
        ("<!doctype", "a web page"),
        ("<html", "a web page"),
        ("{", "JSON or rich text"),
        ("[{", "JSON"),
    ];
    let start: String = text.chars().take(200).filter(|c| !c.is_whitespace()).collect();
    let begins = |mark: &str| start.get(..mark.len()).is_some_and(|start| start.eq_ignore_ascii_case(mark));
    STARTS.iter().find(|(mark, _)| begins(mark)).map_or(Ok(()), |(_, what)| Err(not_a_table(what)))
}

/// The delimiter that shows the most known headers, and then the most rows of one width.
fn detect(sample: &str, vocabulary: &Vocabulary) -> u8 {
    let merit = |delimiter: &u8| {
        let mut grid = Grid::default();
        // The sample may end within quotes; the rows before that still count.
        let _ = split(sample, *delimiter, &mut grid);
        let (header, known) = header::find(&grid, vocabulary).unwrap_or_default();
        let width = if grid.len() == 0 { 1 } else { grid.width(header) };
        let alike = (header..grid.len()).filter(|row| width > 1 && grid.width(*row) == width).count();
        Reverse((known, alike, width))
    };
    DELIMITERS.into_iter().min_by_key(merit).unwrap_or(b',')
}

/// In `a, "b, c"` the space would hide the quote.
fn without_padding(text: &str, delimiter: char) -> Cow<'_, str> {
    let (padded, tight) = (format!("{delimiter} \""), format!("{delimiter}\""));
    let is_spaced = |line: &str| line.matches(delimiter).count() == line.matches(&padded[..2]).count();
    let spaced = text.lines().take(limits::TITLE_ROWS).filter(|line| line.contains(delimiter)).take(3).all(is_spaced);
    if spaced && text.contains(&padded) { text.replace(&padded, &tight).into() } else { text.into() }
}

fn split(text: &str, delimiter: u8, grid: &mut Grid) -> Result<(), Problem> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    let (mut line, mut counted, mut start) = (1, 0, 0);
    while reader
        .read_record(&mut record)
        .map_err(|error| Problem::new(ProblemKind::File, error.to_string()).at(line))?
    {
        let end = reader.position().byte() as usize;
        let written = text.get(start..end).unwrap_or_default().trim_start_matches(['\r', '\n']);
        // The library's own line count misses empty lines and lone carriage returns.
        line += line_ends(&text.as_bytes()[counted..end - written.len()]);
        (counted, start) = (end - written.len(), end);
        if written.trim_end_matches(['\r', '\n']).contains(['\r', '\n']) && !quotes_close(written, &record) {
            let message = "A quote opens here and is not closed, so it swallows the lines below. Close or remove it.";
            return Err(Problem::new(ProblemKind::File, message).at(line));
        }
        record.iter().try_for_each(|cell| grid.push(cell, false))?;
        grid.end_row(line);
    }
    Ok(())
}

fn line_ends(bytes: &[u8]) -> usize {
    memchr::memchr2_iter(b'\n', b'\r', bytes)
        .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'))
        .count()
}

/// Whether every cell that spans lines was properly quoted.
fn quotes_close(written: &str, record: &csv::StringRecord) -> bool {
    let mut spanning = record.iter().filter(|cell| cell.contains(['\r', '\n']));
    spanning.all(|cell| written.contains(&format!("\"{}\"", cell.replace('"', "\"\""))))
}
