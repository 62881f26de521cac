//! A price file of any form as lines of delimited text, which can be read more than once.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::layout::vocabulary;
use crate::import::allowance::{Allowance, GzipReader};
use crate::import::log::ReadLog;
use crate::import::source::{read_bounded, too_large};
use crate::import::table::{self, FileContent, Grid, damaged, parquet};
use crate::import::{MappedFile, Mapping, Problem, ProblemKind, SourceFile, limits};

/// The lines of a file's head, in which the titles, the header and the first rows are looked for.
const HEAD_LINES: usize = limits::TITLE_ROWS + 20;
/// The head ends sooner, once it has a dozen lines and this many bytes.
const HEAD_BYTES: usize = 1 << 16;

pub type Lines = Box<dyn BufRead>;

#[derive(Clone)]
pub enum Bytes {
    File(PathBuf),
    Memory(Arc<[u8]>),
}

impl Bytes {
    fn size(&self) -> u64 {
        match self {
            Self::File(path) => path.metadata().map_or(0, |metadata| metadata.len()),
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Packing {
    Plain,
    Gzip,
    Parquet,
}

pub struct Input {
    bytes: Bytes,
    packing: Packing,
    pub delimiter: u8,
    /// Whether the file stored its numbers as numbers, so that their decimal mark in these lines is a point.
    pub is_typed: bool,
    pub head: Grid,
}

impl Input {
    /// Opens a price file. UTF-8 text, gzipped or not, and Parquet stay on disk; anything else is converted in memory.
    pub fn open(bytes: Bytes, mapping: &Mapping, log: &mut ReadLog) -> Result<Self, Problem> {
        let mut input =
            Self { bytes, packing: Packing::Plain, delimiter: b',', is_typed: false, head: Grid::default() };
        let mut head = input.head_bytes()?;
        if let Some(packing) = packing_of(&head) {
            input.packing = packing;
            input.is_typed = packing == Packing::Parquet;
            head = input.head_bytes()?;
        }
        if !input.is_typed && (mapping.encoding.is_some() || !is_plain(&head)) {
            input.convert(mapping, log)?;
            head = input.head_bytes()?;
        }
        let stated = if input.is_typed { Some(',') } else { mapping.delimiter };
        let text = String::from_utf8_lossy(&head);
        let (grid, delimiter) = table::read_delimited(text.trim_start_matches('\u{feff}'), stated, vocabulary())?;
        if !input.is_typed && log.report.sheet.is_none() {
            log.report.encoding.get_or_insert("UTF-8");
            log.report.delimiter = Some(delimiter);
        }
        Ok(Self { head: grid, delimiter: delimiter as u8, ..input })
    }

    fn convert(&mut self, mapping: &Mapping, log: &mut ReadLog) -> Result<(), Problem> {
        self.packing = Packing::Plain;
        let allowance = Allowance::in_memory(self.bytes.size());
        let bytes = read_bounded(self.lines()?, 0).map_err(unread)?.ok_or_else(too_large)?;
        let part = MappedFile { source: SourceFile::new("", bytes), mapping: mapping.clone() };
        let text = match table::open(&part.source.bytes, &allowance)? {
            FileContent::Text(bytes) => {
                let decoded = table::decode(&bytes, mapping.encoding.as_deref())?;
                log.report.encoding = Some(decoded.encoding);
                decoded.text.replace("\r\n", "\n").replace('\r', "\n").into_bytes()
            }
            FileContent::Workbook(_) | FileContent::Parquet => {
                let grid = table::cells(&part, &allowance, vocabulary(), log)?.0;
                let cells = |row| (0..grid.width(row)).map(move |column| (row, column));
                let mut cells = (0..grid.len()).flat_map(cells).map(|(row, column)| grid.cell(row, column));
                self.is_typed = cells.any(|cell| cell.exact && cell.text.contains('.'));
                as_csv(&grid, &allowance)?
            }
        };
        self.bytes = Bytes::Memory(text.into());
        Ok(())
    }

    pub fn lines(&self) -> Result<Lines, Problem> {
        let open = |path: &Path| File::open(path).map_err(unread);
        if self.packing == Packing::Parquet {
            let allowance = Allowance::streamed(self.bytes.size());
            let rows = match &self.bytes {
                Bytes::File(path) => parquet::ParquetRows::new(open(path)?, allowance),
                Bytes::Memory(bytes) => parquet::ParquetRows::new(bytes::Bytes::from_owner(bytes.clone()), allowance),
            };
            return Ok(Box::new(BufReader::new(ParquetText { rows: rows?, line: Cursor::default() })));
        }
        let bytes: Box<dyn Read> = match &self.bytes {
            Bytes::File(path) => Box::new(open(path)?),
            Bytes::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        };
        let text = if self.packing == Packing::Gzip { Box::new(GzipReader::new(bytes)) } else { bytes };
        Ok(Box::new(BufReader::new(text)))
    }

    /// The file's lines from the line `first` on, counting from 1.
    pub fn lines_from(&self, first: usize) -> Result<Lines, Problem> {
        let mut lines = self.lines()?;
        if lines.fill_buf().map_err(unread)?.starts_with("\u{feff}".as_bytes()) {
            lines.consume(3);
        }
        (1..first).try_for_each(|_| lines.skip_until(b'\n').map(drop)).map_err(unread)?;
        Ok(lines)
    }

    fn head_bytes(&self) -> Result<Vec<u8>, Problem> {
        let mut lines = self.lines()?;
        let mut head = Vec::new();
        let mut lines = lines.by_ref().take(2 * limits::LINE_BYTES as u64);
        for count in 0..2 * HEAD_LINES {
            let is_enough = count >= HEAD_LINES || (count >= 12 && head.len() >= HEAD_BYTES);
            // A cell in quotes may go on to the next line.
            let is_whole = || memchr::memchr_iter(b'"', &head).count().is_multiple_of(2);
            if (is_enough && is_whole()) || lines.read_until(b'\n', &mut head).map_err(unread)? == 0 {
                break;
            }
        }
        Ok(head)
    }
}

/// Reads `size` bytes and then on to the end of the line. An empty buffer is the end of the file.
pub fn read_block(lines: &mut Lines, buffer: &mut Vec<u8>, size: usize) -> Result<(), Problem> {
    buffer.clear();
    lines.by_ref().take(size as u64).read_to_end(buffer).map_err(unread)?;
    if lines
        .by_ref()
        .take(limits::LINE_BYTES as u64)
        .read_until(b'\n', buffer)
        .map_err(unread)?
        == limits::LINE_BYTES
    {
        return Err(table::past_limit(limits::LINE_BYTES, "bytes on one line"));
    }
    Ok(())
}

/// The problem that a reader returned within an I/O error, or else one that words the error.
fn unread(cause: io::Error) -> Problem {
    cause.downcast().unwrap_or_else(|cause| match cause.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof => damaged(&cause),
        _ => Problem::new(
            ProblemKind::File,
            format!("It could not be read: {cause}. If another program has it open, close that."),
        ),
    })
}

fn packing_of(head: &[u8]) -> Option<Packing> {
    match head {
        [0x1f, 0x8b, ..] => Some(Packing::Gzip),
        [b'P', b'A', b'R', b'1', ..] => Some(Packing::Parquet),
        _ => None,
    }
}

/// Whether the bytes are UTF-8 text whose lines end in a line feed.
fn is_plain(head: &[u8]) -> bool {
    let is_odd = |(at, byte): (usize, &u8)| {
        byte.is_ascii_control() && !matches!((byte, head.get(at + 1)), (b'\n' | b'\t', _) | (b'\r', Some(b'\n')))
    };
    std::str::from_utf8(head).is_ok() && !head.iter().enumerate().any(is_odd)
}

fn write_row<'a>(text: &mut Vec<u8>, cells: impl Iterator<Item = &'a str>) {
    for (column, cell) in cells.enumerate() {
        text.extend((column > 0).then_some(b','));
        if cell.contains([',', '"', '\n', '\r']) {
            text.extend(format!("\"{}\"", cell.replace('"', "\"\"").replace(['\n', '\r'], " ")).bytes());
        } else {
            text.extend(cell.bytes());
        }
    }
    text.push(b'\n');
}

/// A sheet as CSV text. Every row is as wide as the widest, and keeps the line number that it has in the sheet.
fn as_csv(grid: &Grid, allowance: &Allowance) -> Result<Vec<u8>, Problem> {
    let mut text = Vec::new();
    let mut line = 1;
    let width = (0..grid.len()).map(|row| grid.width(row)).max().unwrap_or(0);
    allowance.check_table(grid.len() as u64, width as u64)?;
    for row in 0..grid.len() {
        text.resize(text.len() + grid.line(row) - line, b'\n');
        write_row(&mut text, (0..width).map(|column| grid.cell(row, column).text));
        line = grid.line(row) + 1;
    }
    Ok(text)
}

struct ParquetText {
    rows: parquet::ParquetRows,
    line: Cursor<Vec<u8>>,
}

impl Read for ParquetText {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.line.fill_buf()?.is_empty()
            && let Some(row) = self.rows.next()
        {
            let row = row.map_err(io::Error::other)?;
            self.line.get_mut().clear();
            self.line.set_position(0);
            write_row(self.line.get_mut(), row.iter().map(String::as_str));
        }
        self.line.read(out)
    }
}
