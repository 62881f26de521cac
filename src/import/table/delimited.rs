//! Delimited text: CSV, TSV and the like.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::decode::not_a_table;
use super::grid::Grid;
use super::header::{self, Vocabulary};
use crate::import::{Problem, ProblemKind, limits};

use csv_core::ReadRecordResult;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// The bytes at the start of a file that are looked at to choose its delimiter.
const SAMPLE: usize = 1 << 16;

/// The cells of a text, and its delimiter.
pub fn read(text: &str, stated: Option<char>, vocabulary: &Vocabulary) -> Result<(Grid, char), Problem> {
    // MS-DOS ended a file with Ctrl+Z.
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    refuse_other_formats(text)?;
    if text
        .as_bytes()
        .as_chunks::<{ limits::LINE_BYTES }>()
        .0
        .iter()
        .any(|chunk| memchr::memchr2(b'\n', b'\r', chunk).is_none())
    {
        return Err(not_a_table("text with no line ends"));
    }
    // A first line of `sep=;` declares the delimiter, as it does for Excel.
    let declared = text
        .trim_start_matches('"')
        .strip_prefix("sep=")
        .and_then(|rest| rest.chars().next());
    let delimiter = match stated.or(declared) {
        Some(delimiter) if delimiter.is_ascii() => delimiter as u8,
        Some(other) => {
            return Err(Problem::new(ProblemKind::File, format!("{other} cannot be a delimiter. Use , ; | or tab.")));
        }
        None => detect(&text[..text.floor_char_boundary(SAMPLE)], vocabulary),
    };
    let mut grid = Grid::with_capacity(text.len() + 1);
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
    STARTS
        .iter()
        .find(|(mark, _)| begins(mark))
        .map_or(Ok(()), |(_, what)| Err(not_a_table(what)))
}

/// The delimiter that shows the most known headers, and then the most rows of one width.
fn detect(sample: &str, vocabulary: &Vocabulary) -> u8 {
    let merit = |delimiter: &u8| {
        let mut grid = Grid::default();
        // The sample may end within quotes; the rows before that still count.
        let _ = split(sample, *delimiter, &mut grid);
        let (header, known) = header::find(&grid, vocabulary).unwrap_or_default();
        let width = if grid.len() == 0 { 1 } else { grid.width(header) };
        let alike = (header..grid.len())
            .filter(|row| width > 1 && grid.width(*row) == width)
            .count();
        Reverse((known, alike, width))
    };
    DELIMITERS.into_iter().min_by_key(merit).unwrap_or(b',')
}

/// The text without the space between a delimiter and a quote, if its lines are so spaced. In `a, "b, c"` the space
/// would hide the quote.
fn without_padding(text: &str, delimiter: char) -> Cow<'_, str> {
    let padded = format!("{delimiter} \"");
    let tight = format!("{delimiter}\"");
    let is_spaced = |line: &str| line.matches(delimiter).count() == line.matches(&padded[..2]).count();
    let spaced = text
        .lines()
        .take(limits::TITLE_ROWS)
        .filter(|line| line.contains(delimiter))
        .take(3)
        .all(is_spaced);
    if spaced && text.contains(&padded) { text.replace(&padded, &tight).into() } else { text.into() }
}

fn split(text: &str, delimiter: u8, grid: &mut Grid) -> Result<(), Problem> {
    let mut rest = text;
    let mut line = 1;
    let mut quoted = None;
    while !rest.is_empty() {
        let stop = memchr::memchr3(b'\n', b'\r', b'"', rest.as_bytes()).unwrap_or(rest.len());
        let (length, lines) = if rest[stop..].starts_with('"') {
            let length = quoted
                .get_or_insert_with(|| QuotedRows::new(delimiter))
                .read(rest, line, grid)?;
            (length, line_ends(&rest.as_bytes()[..length]))
        } else {
            grid.push_line(&rest[..stop], delimiter)?;
            (stop, 0)
        };
        grid.end_row(line);
        let after = &rest[length..];
        rest = after.strip_prefix("\r\n").or(after.strip_prefix(['\r', '\n'])).unwrap_or(after);
        line += lines + 1;
    }
    Ok(())
}

/// Reads the rows that have quotes, with buffers that it keeps.
struct QuotedRows {
    reader: csv_core::Reader,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl QuotedRows {
    fn new(delimiter: u8) -> Self {
        Self {
            reader: csv_core::ReaderBuilder::new().delimiter(delimiter).build(),
            bytes: vec![0; 256],
            ends: vec![0; 16],
        }
    }

    /// Pushes the cells of the first row of `text`, and returns its length without its line end.
    fn read(&mut self, text: &str, line: usize, grid: &mut Grid) -> Result<usize, Problem> {
        let mut read = 0;
        let mut written = 0;
        let mut count = 0;
        self.reader.reset();
        loop {
            let (result, bytes_in, bytes_out, cells) =
                self.reader
                    .read_record(&text.as_bytes()[read..], &mut self.bytes[written..], &mut self.ends[count..]);
            read += bytes_in;
            written += bytes_out;
            count += cells;
            match result {
                ReadRecordResult::OutputFull => self.bytes.resize(self.bytes.len() * 2, 0),
                ReadRecordResult::OutputEndsFull if count > limits::COLUMNS => {
                    return Err(super::past_limit(limits::COLUMNS, "columns"));
                }
                ReadRecordResult::OutputEndsFull => self.ends.resize(self.ends.len() * 2, 0),
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::Record | ReadRecordResult::End => break,
            }
        }
        let row = text.get(..read).unwrap_or(text).trim_end_matches(['\r', '\n']);
        let unquoted = String::from_utf8_lossy(&self.bytes[..written]);
        let starts = [0].into_iter().chain(self.ends[..count].iter().copied());
        let mut cells = starts
            .zip(&self.ends[..count])
            .map(|(start, end)| unquoted.get(start..*end).unwrap_or_default());
        if row.contains(['\r', '\n']) && !quotes_close(row, cells.clone()) {
            let message = "A quote opens here and is not closed, so it swallows the lines below. Close or remove it.";
            return Err(Problem::new(ProblemKind::File, message).at(line));
        }
        cells.try_for_each(|cell| grid.push(cell, false))?;
        Ok(row.len())
    }
}

fn line_ends(bytes: &[u8]) -> usize {
    memchr::memchr2_iter(b'\n', b'\r', bytes)
        .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'))
        .count()
}

/// Whether every cell that spans lines was properly quoted.
fn quotes_close<'a>(written: &str, cells: impl Iterator<Item = &'a str>) -> bool {
    let mut spanning = cells.filter(|cell| cell.contains(['\r', '\n']));
    spanning.all(|cell| written.contains(&format!("\"{}\"", cell.replace('"', "\"\""))))
}
