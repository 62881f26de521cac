//! A file of any form as text under a header.

mod archive;
mod decode;
mod delimited;
mod grid;
mod header;
pub mod parquet;
mod parquet_pages;
mod workbook;

use foldhash::HashMap;

pub use archive::{FileContent, damaged, open};
pub use decode::decode;
pub use delimited::read as read_delimited;
pub use grid::{Grid, RawCell, past_limit};
pub use header::{Vocabulary, find as find_header, footer};

use super::allowance::Allowance;
use super::cell::{self, date};
use super::log::{ReadLog, quoted};
use super::{ImportError, MappedFile, Problem, ProblemKind, SetAside};
use crate::market::notice::{FileReason, Listed};

pub struct RawTable {
    /// The columns' headers, which are distinct and never empty.
    pub headers: Vec<String>,
    grid: Grid,
    /// The rows of the grid that are data.
    rows: Vec<usize>,
}

impl RawTable {
    pub fn read(part: &MappedFile, vocabulary: &Vocabulary) -> Result<(Self, ReadLog), ImportError> {
        let mut log = ReadLog::new(part);
        match Self::read_into(part, vocabulary, &mut log) {
            Ok(table) => Ok((table, log)),
            Err(problem) => Err(log.stop(problem)),
        }
    }

    fn read_into(part: &MappedFile, vocabulary: &Vocabulary, log: &mut ReadLog) -> Result<Self, Problem> {
        let allowance = Allowance::in_memory(part.source.bytes.len() as u64);
        let (grid, last_line_ends) = cells(part, &allowance, vocabulary, log)?;
        let header = match part.mapping.header_line {
            Some(line) => (0..grid.len()).find(|row| grid.line(*row) >= line),
            None => header::find(&grid, vocabulary).map(|(row, _)| row),
        };
        let header =
            header.ok_or_else(|| Problem::new(ProblemKind::File, "It is empty. A table needs a header row."))?;
        log.report.header_line = Some(grid.line(header));
        let titles = (0..header)
            .map(|row| grid.joined(row))
            .filter(|title| !title.contains("Inception"));
        log.report.date = [part.source.name.clone()]
            .into_iter()
            .chain(titles)
            .find_map(|text| date::within(&text));

        let mut table =
            Self { headers: Vec::new(), rows: (0..grid.len()).filter(|row| *row != header).collect(), grid };
        table.keep_body(header, log);
        if log.report.delimiter.is_some() {
            table.check_widths(header, last_line_ends, log);
        }
        table.name_columns(header, log.report.delimiter.is_some());
        // Short rows are padded, so a few cells can still make a large table.
        allowance.check_table(table.len() as u64, table.headers.len() as u64)?;
        log.report.rows = table.len();
        Ok(table)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn line(&self, row: usize) -> usize {
        self.grid.line(self.rows[row])
    }

    pub fn cell(&self, row: usize, column: usize) -> RawCell<'_> {
        self.grid.cell(self.rows[row], column)
    }

    /// A column's cells, with `None` for a blank or a placeholder.
    #[inline]
    pub fn column(&self, column: usize) -> impl Iterator<Item = Option<RawCell<'_>>> + Clone {
        self.rows.iter().map(move |row| {
            let raw = self.grid.cell(*row, column);
            Some(RawCell { text: cell::text(raw.text)?, ..raw })
        })
    }

    /// Takes out, and reports, the rows whose cell in `column` meets a test.
    pub fn set_aside(&mut self, column: usize, test: impl Fn(&str) -> bool, why: &'static str, log: &mut ReadLog) {
        self.sift(log, |grid, row| test(grid.cell(row, column).text).then_some(why));
    }

    fn sift(&mut self, log: &mut ReadLog, why: impl Fn(&Grid, usize) -> Option<&'static str>) {
        let grid = &self.grid;
        self.rows.retain(|&row| {
            let Some(why) = why(grid, row) else { return true };
            log.report
                .set_aside
                .push(SetAside { line: grid.line(row), text: grid.joined(row), why });
            false
        });
    }

    fn keep_body(&mut self, header: usize, log: &mut ReadLog) {
        let width = self.grid.filled(header).count();
        let is_workbook = log.report.delimiter.is_none();
        let is_stray = |grid: &Grid, row| is_workbook && header::is_stray(grid, row, header);
        let is_data = |row: &usize| header::footer(&self.grid, *row, width).is_none() && !is_stray(&self.grid, *row);
        let second = header::second_table(&self.grid, header).unwrap_or(self.grid.len());
        let end = (header + 1..second).rfind(is_data).unwrap_or(header) + 1;
        self.sift(log, |grid, row| {
            let first = grid.cell(row, 0).text;
            match row {
                _ if row < header => Some("a title"),
                _ if row >= second => Some(header::SECOND_TABLE),
                _ if row >= end => header::footer(grid, row, width).or(Some(header::STRAY)),
                _ if is_stray(grid, row) => Some(header::STRAY),
                _ if first.starts_with("# ") && grid.width(row) == 1 => Some("a comment"),
                _ => grid.texts(row).eq(grid.texts(header)).then_some("the header again"),
            }
        });
        let strays: Vec<_> = log.report.set_aside.iter().filter(|row| row.why == header::STRAY).collect();
        if !strays.is_empty() {
            let cells = strays.iter().map(|row| format!("{} on line {}", quoted(&row.text), row.line));
            log.warn(FileReason::StrayCells { cells: Listed::of(cells) });
        }
        let like_data = (0..header).filter(|row| self.grid.filled(*row).count() >= width).count();
        if like_data > 2 {
            let line = self.grid.line(header);
            log.warn(FileReason::HeaderBelowTitles { line });
        }
    }

    /// Warns that the table ends above a total, a footer or another table. A known layout's footer needs no such
    /// warning.
    pub fn warn_of_footer(log: &mut ReadLog) {
        if let Some(first) = log
            .report
            .set_aside
            .iter()
            .find(|row| [header::TOTAL, header::FOOTER, header::SECOND_TABLE].contains(&row.why))
            .cloned()
        {
            let line = first.line;
            let text = quoted(&first.text);
            log.warn(FileReason::TableEnds { line, text, taken_for: first.why });
        }
    }

    /// Refuses rows that are longer than the header, and warns of shorter ones: a stray delimiter moves every cell
    /// after it into the wrong column.
    fn check_widths(&self, header: usize, last_line_ends: bool, log: &mut ReadLog) {
        let grid = &self.grid;
        let width = self.grid.width(header);
        let named = (0..width)
            .rfind(|column| !grid.cell(header, *column).text.is_empty())
            .map_or(0, |last| last + 1);
        // Some programs end every row, but not the header, with a delimiter.
        let all_longer = self.rows.iter().all(|row| grid.width(*row) > width);
        let mut short = Vec::new();
        for &row in &self.rows {
            let cells = grid.width(row);
            if cells > width && (!all_longer || grid.texts(row).skip(width).any(|text| !text.is_empty())) {
                let message = format!(
                    "It has {cells} cells and the header has {width}. Put quotes around any cell that holds the delimiter."
                );
                log.fail(Problem::new(ProblemKind::Row, message).at(grid.line(row)));
            } else if cells < named {
                short.push(row);
            }
        }
        match short[..] {
            [] => {}
            [row] if row + 1 == grid.len() && !last_line_ends && self.len() > 1 => {
                let message = "The file ends in the middle of this row. Download it again, or complete the row.";
                log.fail(Problem::new(ProblemKind::Row, message).at(grid.line(row)));
            }
            _ => {
                let lines = Listed::of(short.iter().map(|row| grid.line(*row)));
                log.warn(FileReason::ShortRows { lines });
            }
        }
    }

    fn name_columns(&mut self, header: usize, delimited: bool) {
        let grid = &self.grid;
        // In a workbook, a column with no header has no cell in the header's row at all.
        let widest = if delimited { 0 } else { self.rows.iter().map(|row| grid.width(*row)).max().unwrap_or(0) };
        let mut seen: HashMap<String, usize> = HashMap::default();
        for column in 0..grid.width(header).max(widest) {
            let written = grid.cell(header, column).text;
            let name = match cell::text(written).unwrap_or(written) {
                "" => format!("{UNNAMED}{}", column + 1),
                name => cell::spaced(name),
            };
            let count = seen.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            self.headers
                .push(if *count == 1 { name } else { format!("{name}{AGAIN}{count})") });
        }
    }
}

/// The start of the name that is given to a column with no header: "Column 3".
pub const UNNAMED: &str = "Column ";
/// What follows a header on its second and later columns: "Price (copy 2)".
const AGAIN: &str = " (copy ";

/// A header as the file has it, without the "(copy 2)" of a repeated one.
pub fn as_written(header: &str) -> &str {
    header.rsplit_once(AGAIN).map_or(header, |(written, _)| written)
}

/// The file's cells, and whether its last line is ended.
pub fn cells(
    part: &MappedFile,
    allowance: &Allowance,
    vocabulary: &Vocabulary,
    log: &mut ReadLog,
) -> Result<(Grid, bool), Problem> {
    let content = archive::open(&part.source.bytes, allowance)?;
    let bytes = match &content {
        FileContent::Text(bytes) => bytes,
        FileContent::Workbook(kind) => return Ok((workbook::read(part, *kind, allowance, vocabulary, log)?, true)),
        FileContent::Parquet => {
            let file = bytes::Bytes::from_owner(part.source.bytes.clone());
            return Ok((parquet::ParquetRows::new(file, allowance.clone())?.into_grid()?, true));
        }
    };
    let decoded = decode(bytes, part.mapping.encoding.as_deref())?;
    log.report.encoding = Some(decoded.encoding);
    let (grid, delimiter) = delimited::read(&decoded.text, part.mapping.delimiter, vocabulary)?;
    allowance.check_table(grid.cell_count() as u64, 1)?;
    log.report.delimiter = Some(delimiter);
    if decoded.guessed {
        let mut cells = (0..grid.len()).flat_map(|row| grid.texts(row));
        let example = cells.find(|text| !text.is_ascii()).map_or_default(quoted);
        log.warn(FileReason::GuessedEncoding { encoding: decoded.encoding, text: example });
    }
    Ok((grid, decoded.text.ends_with(['\n', '\r'])))
}
