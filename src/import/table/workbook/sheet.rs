//! A sheet's cells, from any kind of workbook, as the text that Excel shows at full precision.

use std::collections::{BTreeMap, BTreeSet};

use calamine::{Data, Dimensions};
use foldhash::HashMap;

use super::format::NumberFormat;
use crate::import::Problem;
use crate::import::allowance::Allowance;
use crate::import::cell::trimmed;
use crate::import::table::archive::damaged;
use crate::import::table::grid::{Grid, RawCell};

/// A row and a column, from 0.
pub type Address = (u32, u32);

/// What choosing a sheet needs of a workbook.
pub trait Workbook {
    /// Each worksheet's name, and whether it is visible.
    fn sheets(&self) -> Vec<(String, bool)>;
    fn cells(&mut self, sheet: &str) -> Result<Grid, Problem>;
}

/// A sheet of a workbook that is parsed whole.
pub struct ParsedSheet {
    pub name: String,
    pub is_visible: bool,
    pub grid: Grid,
}

impl Workbook for Vec<ParsedSheet> {
    fn sheets(&self) -> Vec<(String, bool)> {
        self.iter().map(|sheet| (sheet.name.clone(), sheet.is_visible)).collect()
    }

    fn cells(&mut self, name: &str) -> Result<Grid, Problem> {
        let sheet = self.iter_mut().find(|sheet| sheet.name == name);
        Ok(sheet.map_or_default(|sheet| std::mem::take(&mut sheet.grid)))
    }
}

/// A longer run of empty columns is cut to this, so that a stray cell far to the right widens no table.
const WIDEST_GAP: u32 = 50;
/// The rows of `LibreOffice`'s largest sheet.
const MOST_ROWS: u32 = 1 << 24;

/// Takes cells in reading order, with gaps. A merged cell is repeated on each of its rows that has any cell.
///
/// One builder makes all the sheets of a workbook in turn, so that they share its allowance.
#[derive(Default)]
pub struct GridBuilder {
    /// Charged with the cells as they are put.
    stored: Allowance,
    /// Charged with the cells as they are laid out, with gaps filled and merged cells repeated.
    laid_out: Allowance,
    /// The cells that hold anything, side by side, and the column of each.
    filled: Grid,
    columns: Vec<u32>,
    last: Option<Address>,
    /// The last row of each range that spans rows, by its first cell.
    merged: HashMap<Address, u32>,
}

impl GridBuilder {
    pub fn new(allowance: &Allowance) -> Self {
        Self { stored: allowance.clone(), laid_out: allowance.clone(), ..Self::default() }
    }

    /// A copy of the allowance as it stands, for trying a charge before the cells are made.
    pub fn allowance(&self) -> Allowance {
        self.stored.clone()
    }

    pub fn merge(&mut self, range: Dimensions) {
        if range.end.0 > range.start.0 {
            self.merged.insert(range.start, range.end.0);
        }
    }

    pub fn put(&mut self, address: Address, value: &Data, format: NumberFormat) -> Result<(), Problem> {
        let (text, exact) = match value {
            Data::Empty => return Ok(()),
            Data::Float(number) => (format.show(*number), true),
            Data::Int(number) => (format.show(*number as f64), true),
            Data::Bool(flag) => (if *flag { "TRUE" } else { "FALSE" }.to_owned(), false),
            Data::DateTime(time) => {
                let written = time.as_datetime().map_or("#DATE!".to_owned(), |time| time.to_string());
                (written.trim_end_matches(" 00:00:00").to_owned(), false)
            }
            other => (other.to_string(), false),
        };
        self.stored.charge(1, text.len() as u64)?;
        if trimmed(&text).is_empty() {
            return Ok(());
        }
        if address.0 >= MOST_ROWS {
            return Err(damaged("a cell lies below the last row of any spreadsheet"));
        }
        match self.last.replace(address) {
            Some(last) if last >= address => return Err(damaged("its cells are out of order")),
            Some((row, _)) if row < address.0 => self.filled.end_row(row as usize + 1),
            _ => {}
        }
        self.columns.push(address.1);
        self.filled.push(&text, exact)
    }

    /// Returns the sheet that was put, and is ready for the next.
    pub fn finish(&mut self) -> Result<Grid, Problem> {
        self.filled.end_row(self.last.map_or(0, |(row, _)| row as usize + 1));
        let positions = self.positions();
        let mut columns = self.columns.iter();
        let mut grid = Grid::default();
        // For each column, its cell in this row and the last row that the cell covers, which is a later one if it is
        // merged.
        let mut row_cells: BTreeMap<u32, (RawCell, u32)> = BTreeMap::new();
        for index in 0..self.filled.len() {
            let row = (self.filled.line(index) - 1) as u32;
            row_cells.retain(|_, (_, last)| *last >= row);
            for (cell, &column) in (0..self.filled.width(index)).zip(&mut columns) {
                let last = self.merged.get(&(row, column)).copied().unwrap_or(row);
                // Excel keeps, and hides, whatever else lay in a range when it was merged.
                row_cells.entry(column).or_insert((self.filled.cell(index, cell), last));
            }
            for (column, (cell, _)) in &row_cells {
                let gap = grid.open_width()..positions[column];
                self.laid_out.charge(gap.len() as u64 + 1, cell.text.len() as u64)?;
                gap.into_iter().try_for_each(|_| grid.push("", false))?;
                grid.push(cell.text, cell.exact)?;
            }
            grid.end_row(self.filled.line(index));
        }
        *self = Self { stored: self.stored.clone(), laid_out: self.laid_out.clone(), ..Self::default() };
        Ok(grid)
    }

    /// Where each column in use goes in the grid.
    fn positions(&self) -> HashMap<u32, usize> {
        let mut used = BTreeSet::new();
        let mut next = 0;
        let mut cut = 0;
        used.extend(self.columns.iter().copied());
        let position = |column: u32| {
            cut += (column - next).saturating_sub(WIDEST_GAP);
            next = column.saturating_add(1);
            (column, (column - cut) as usize)
        };
        used.into_iter().map(position).collect()
    }
}
