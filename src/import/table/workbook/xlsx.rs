//! `.xlsx` and `.xlsm` workbooks.

use std::io::Cursor;

use calamine::{Data, DataRef, Reader, Sheet, SheetType, SheetVisible, Xlsx};
use foldhash::HashSet;

use super::format::NumberFormat;
use super::links;
use super::sheet::{Address, GridBuilder, Workbook};
use crate::import::Problem;
use crate::import::cell::UNCALCULATED;
use crate::import::table::archive::damaged;
use crate::import::table::grid::Grid;

pub struct XlsxWorkbook<'a> {
    values: Xlsx<Cursor<&'a [u8]>>,
    /// The number format of each style. The sheets share their styles, so these are parsed for the first only.
    formats: Option<Vec<NumberFormat>>,
    builder: GridBuilder,
}

impl<'a> XlsxWorkbook<'a> {
    pub fn new(bytes: &'a [u8], builder: GridBuilder) -> Result<Self, Problem> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let sheets = links::attribute_pairs(&mut archive, "xl/workbook.xml", "sheet", ["name", "id"]);
        links::sheet_parts(&mut archive, "xl/_rels/workbook.xml.rels", sheets)?;
        Ok(Self { values: Xlsx::new(Cursor::new(bytes)).map_err(damaged)?, formats: None, builder })
    }

    /// The addresses of the formulas that were saved without a value, as programs other than spreadsheets write them.
    fn uncalculated(&mut self, sheet: &str) -> Result<HashSet<Address>, Problem> {
        let mut reader = self.values.worksheet_cells_reader(sheet).map_err(damaged)?;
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
        worksheets(self.values.sheets_metadata())
    }

    fn cells(&mut self, sheet: &str) -> Result<Grid, Problem> {
        let uncalculated = self.uncalculated(sheet)?;
        for merged in self.values.merge_cells_by_sheet_name(sheet).map_err(damaged)? {
            self.builder.merge(merged);
        }
        let mut reader = self.values.worksheet_cells_reader(sheet).map_err(damaged)?;
        let formats = self.formats.get_or_insert_with(|| {
            let codes = reader.styles().iter().map(|style| style.number_format.as_ref());
            codes
                .map(|code| code.map_or_default(|code| NumberFormat::parse(&code.format_code)))
                .collect()
        });
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let value = if uncalculated.contains(&cell.get_position()) {
                Data::String(UNCALCULATED.into())
            } else {
                cell.get_value().clone().into()
            };
            self.builder
                .put(cell.get_position(), &value, formats.get(style).copied().unwrap_or_default())?;
        }
        self.builder.finish()
    }
}
