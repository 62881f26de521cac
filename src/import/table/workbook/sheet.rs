//! A sheet's cells, from any kind of workbook, as the text that Excel shows at full precision.

use std::collections::BTreeMap;

use calamine::{Data, Dimensions};
use foldhash::HashMap;

use super::format::NumberFormat;
use crate::import::Problem;
use crate::import::table::archive::damaged;
use crate::import::table::grid::Grid;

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
        Ok(sheet.map(|sheet| std::mem::take(&mut sheet.grid)).unwrap_or_default())
    }
}

/// Takes cells in reading order, with gaps. A merged cell is repeated on each of its rows that has any cell.
#[derive(Default)]
pub struct GridBuilder {
    grid: Grid,
    row: u32,
    /// The last row of each range that spans rows, by its first cell.
    merged: HashMap<Address, u32>,
    /// By column: a merged cell's last row, its text, and whether that is a number.
    carried: BTreeMap<u32, (u32, String, bool)>,
}

impl GridBuilder {
    pub fn merge(&mut self, range: Dimensions) {
        if range.end.0 > range.start.0 {
            self.merged.insert(range.start, range.end.0);
        }
    }

    pub fn put(&mut self, (row, column): Address, value: &Data, format: NumberFormat) -> Result<(), Problem> {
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
        if row > self.row {
            self.end_row()?;
            self.row = row;
            self.carried.retain(|_, (last, ..)| *last >= row);
        }
        if row < self.row || (column as usize) < self.grid.open_width() {
            return Err(damaged("its cells are out of order"));
        }
        self.fill_to(column)?;
        // Excel keeps, and hides, whatever else lay in a range when it was merged.
        match self.carried.get(&column) {
            Some((_, text, exact)) => self.grid.push(text, *exact)?,
            None => self.grid.push(&text, exact)?,
        }
        if let Some(last) = self.merged.get(&(row, column)) {
            self.carried.insert(column, (*last, text, exact));
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Grid, Problem> {
        self.end_row()?;
        Ok(self.grid)
    }

    fn fill_to(&mut self, column: u32) -> Result<(), Problem> {
        while self.grid.open_width() < column as usize {
            let carried = self.carried.get(&(self.grid.open_width() as u32));
            self.grid.push(carried.map_or("", |(_, text, _)| text), carried.is_some_and(|(.., exact)| *exact))?;
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<(), Problem> {
        self.fill_to(self.carried.keys().next_back().map_or(0, |last| last + 1))?;
        self.grid.end_row(self.row as usize + 1);
        Ok(())
    }
}
