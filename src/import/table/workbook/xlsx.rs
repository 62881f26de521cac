//! `.xlsx` and `.xlsm` workbooks.

use std::io::Cursor;

use calamine::{Data, DataRef, Reader, Sheet, SheetType, SheetVisible, Xlsx};
use foldhash::HashSet;

use super::format::NumberFormat;
use super::sheet::{Address, GridBuilder, Workbook};
use crate::import::Problem;
use crate::import::cell::UNCALCULATED;
use crate::import::table::archive::damaged;
use crate::import::table::grid::Grid;

pub struct XlsxWorkbook<'a>(Xlsx<Cursor<&'a [u8]>>);

impl<'a> XlsxWorkbook<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Problem> {
        Ok(Self(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?))
    }

    /// The formulas that were saved without a value, as programs other than spreadsheets write them.
    fn uncalculated(&mut self, sheet: &str) -> Result<HashSet<Address>, Problem> {
        let mut reader = self.0.worksheet_cells_reader(sheet).map_err(damaged)?;
        let mut found = HashSet::default();
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            found.extend((cell.formula.is_some() && cell.value == DataRef::Empty).then_some(cell.pos));
        }
        Ok(found)
    }
}

pub fn worksheets(all: &[Sheet]) -> Vec<(String, bool)> {
    let worksheets = all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    worksheets
        .map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible))
        .collect()
}

impl Workbook for XlsxWorkbook<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        worksheets(self.0.sheets_metadata())
    }

    fn cells(&mut self, sheet: &str) -> Result<Grid, Problem> {
        let mut builder = GridBuilder::default();
        let uncalculated = self.uncalculated(sheet)?;
        self.0
            .merge_cells_by_sheet_name(sheet)
            .map_err(damaged)?
            .into_iter()
            .for_each(|range| builder.merge(range));
        let mut reader = self.0.worksheet_cells_reader(sheet).map_err(damaged)?;
        let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
        let formats: Vec<_> = formats.map(|format| Some(NumberFormat::parse(&format?.format_code))).collect();
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let value = if uncalculated.contains(&cell.get_position()) {
                Data::String(UNCALCULATED.into())
            } else {
                cell.get_value().clone().into()
            };
            builder.put(cell.get_position(), &value, formats.get(style).copied().flatten().unwrap_or_default())?;
        }
        builder.finish()
    }
}
