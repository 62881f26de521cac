//! A file's cells as text, packed in one buffer.

use crate::import::cell::trimmed;
use crate::import::{Problem, ProblemKind, limits};
use crate::market::words;

/// The bit of a cell's end offset that holds [`RawCell::exact`].
const EXACT: u32 = 1 << 31;

/// One trimmed cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct RawCell<'a> {
    pub text: &'a str,
    /// Whether the file stored the cell as a number, so that its decimal mark is a point whatever the other cells use.
    pub exact: bool,
}

/// Rows of any length. A row with nothing in it is left out.
#[derive(Default)]
pub struct Grid {
    /// The text of all cells. One byte separates each cell from the next, so that a plain line can be copied whole.
    text: String,
    cell_ends: Vec<u32>,
    /// For each row, its line number and the position in `cell_ends` after its last cell.
    rows: Vec<(u32, u32)>,
}

impl Grid {
    pub fn push(&mut self, text: &str, exact: bool) -> Result<(), Problem> {
        self.make_room(1, text.len())?;
        self.text.push_str(text);
        self.cell_ends.push(self.text.len() as u32 | if exact { EXACT } else { 0 });
        self.text.push(',');
        Ok(())
    }

    /// Adds the cells of a line that has no quotes.
    pub fn push_line(&mut self, line: &str, delimiter: u8) -> Result<(), Problem> {
        let start = self.text.len();
        let first = self.cell_ends.len();
        let count = memchr::memchr_iter(delimiter, line.as_bytes()).count() + 1;
        self.make_room(count, line.len())?;
        self.cell_ends.resize(first + count, 0);
        // Cells are too short for a search to pay, and a branch on each byte would be mispredicted.
        let ends = &mut self.cell_ends[first..];
        let mut cell = 0;
        for (at, byte) in (start as u32..).zip(line.bytes()) {
            ends[cell] = at;
            cell += usize::from(byte == delimiter);
        }
        ends[cell] = (start + line.len()) as u32;
        self.text.push_str(line);
        self.text.push(',');
        Ok(())
    }

    fn make_room(&self, cells: usize, bytes: usize) -> Result<(), Problem> {
        if self.cell_ends.len() + cells > limits::CELLS || self.text.len() + bytes > limits::FILE_BYTES + limits::CELLS
        {
            return Err(past_limit(limits::CELLS, "cells"));
        }
        if self.open_width() + cells > limits::COLUMNS {
            return Err(past_limit(limits::COLUMNS, "columns"));
        }
        Ok(())
    }

    pub fn with_capacity(bytes: usize) -> Self {
        Self { text: String::with_capacity(bytes), ..Self::default() }
    }

    /// How many cells were pushed since the last row ended.
    pub fn open_width(&self) -> usize {
        self.cell_ends.len() - self.first_cell(self.len())
    }

    pub fn end_row(&mut self, line: usize) {
        let first = self.first_cell(self.len());
        if (first..self.cell_ends.len()).all(|cell| self.at(cell).text.is_empty()) {
            self.text.truncate(self.start_of(first));
            self.cell_ends.truncate(first);
        } else {
            self.rows.push((line as u32, self.cell_ends.len() as u32));
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn cell_count(&self) -> usize {
        self.cell_ends.len()
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].0 as usize
    }

    pub fn width(&self, row: usize) -> usize {
        self.rows[row].1 as usize - self.first_cell(row)
    }

    /// The cell at this position, or an empty one past the row's end.
    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> RawCell<'_> {
        if column >= self.width(row) {
            return RawCell::default();
        }
        self.at(self.first_cell(row) + column)
    }

    #[inline]
    fn at(&self, cell: usize) -> RawCell<'_> {
        let end = self.cell_ends[cell];
        RawCell { text: trimmed(&self.text[self.start_of(cell)..(end & !EXACT) as usize]), exact: end & EXACT != 0 }
    }

    pub fn texts(&self, row: usize) -> impl Iterator<Item = &str> {
        (0..self.width(row)).map(move |column| self.cell(row, column).text)
    }

    /// The row's cells that are not empty.
    pub fn filled(&self, row: usize) -> impl Iterator<Item = &str> {
        self.texts(row).filter(|text| !text.is_empty())
    }

    pub fn joined(&self, row: usize) -> String {
        self.filled(row).collect::<Vec<_>>().join(" ")
    }

    fn first_cell(&self, row: usize) -> usize {
        row.checked_sub(1).map_or(0, |before| self.rows[before].1 as usize)
    }

    fn start_of(&self, cell: usize) -> usize {
        cell.checked_sub(1)
            .map_or(0, |before| (self.cell_ends[before] & !EXACT) as usize + 1)
    }
}

pub fn past_limit(limit: usize, things: &str) -> Problem {
    let limit = words::count(limit);
    Problem::new(ProblemKind::Limit, format!("It has more than {limit} {things}, the limit. Keep only what you need."))
}
