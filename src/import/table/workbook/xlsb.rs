//! `.xlsb` workbooks. `calamine` gives their values but not their number formats, which are read here.

use std::io::{Cursor, Read};

use calamine::{Reader, Xlsb};
use foldhash::HashMap;

use super::format::NumberFormat;
use super::links::{self, Archive, read_part};
use super::sheet::{Address, GridBuilder, Workbook};
use super::xls::{utf16, word};
use super::xlsx::worksheets;
use crate::import::Problem;
use crate::import::table::archive::damaged;
use crate::import::table::grid::Grid;

const ROW: usize = 0x00;
const FORMAT: usize = 0x2c;
const STYLE: usize = 0x2f;
const END_OF_CELLS: usize = 0x92;
const SHEET: usize = 0x9c;
const CELL_STYLES: usize = 0x269;
const END_OF_CELL_STYLES: usize = 0x26a;

/// The prefixes of the names of the parts that hold cells and their formats.
const READ_PARTS: [&str; 4] = ["xl/workbook.bin", "xl/styles.bin", "xl/sharedStrings.bin", "xl/worksheets/sheet"];

pub struct XlsbWorkbook<'a> {
    values: Xlsb<Cursor<&'a [u8]>>,
    archive: Archive<'a>,
    /// The name of each sheet's part, by the sheet's name.
    sheet_parts: HashMap<String, String>,
    /// The number format of each style.
    styles: Vec<NumberFormat>,
    builder: GridBuilder,
}

impl<'a> XlsbWorkbook<'a> {
    pub fn new(bytes: &'a [u8], builder: GridBuilder) -> Result<Self, Problem> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        // `calamine` allocates as many bytes as a record claims to have, so the claims are checked first.
        for index in 0..archive.len() {
            let mut part = archive.by_index(index).map_err(damaged)?;
            let mut bytes = Vec::new();
            if READ_PARTS.iter().any(|start| part.name_raw().starts_with(start.as_bytes())) {
                part.read_to_end(&mut bytes).map_err(damaged)?;
                if !is_whole(&bytes) {
                    return Err(damaged("a record runs past its end"));
                }
            }
        }
        let sheets = sheet_links(&read_part(&mut archive, "xl/workbook.bin").unwrap_or_default());
        let sheet_parts = links::sheet_parts(&mut archive, "xl/_rels/workbook.bin.rels", sheets)?;
        let values = Xlsb::new(Cursor::new(bytes)).map_err(damaged)?;
        let styles = styles(&read_part(&mut archive, "xl/styles.bin").unwrap_or_default());
        Ok(Self { values, archive, sheet_parts, styles: styles.ok_or_else(unreadable_formats)?, builder })
    }

    /// The number format of each cell of a sheet that has another than the default.
    fn formats_in(&mut self, sheet: &str) -> Option<HashMap<Address, NumberFormat>> {
        let part = read_part(&mut self.archive, self.sheet_parts.get(sheet)?)?;
        let mut found = HashMap::default();
        let mut next = (0, 0);
        for (kind, data) in records(&part).take_while(|(kind, _)| *kind != END_OF_CELLS) {
            let (column, style) = match kind {
                ROW => {
                    next = (number(data, 0)?, 0);
                    continue;
                }
                1..=11 => (number(data, 0)?, number(data, 4)?),
                // A short cell record has no column number, and follows the cell before it.
                12..=18 => (next.1, number(data, 0)?),
                _ => continue,
            };
            let format = self
                .styles
                .get(style as usize & 0xff_ffff)
                .filter(|format| **format != NumberFormat::default());
            found.extend(format.map(|format| ((next.0, column), *format)));
            next.1 = column.saturating_add(1);
        }
        Some(found)
    }
}

impl Workbook for XlsbWorkbook<'_> {
    fn sheets(&self) -> Vec<(String, bool)> {
        worksheets(self.values.sheets_metadata())
    }

    fn cells(&mut self, sheet: &str) -> Result<Grid, Problem> {
        let formats = self.formats_in(sheet).ok_or_else(unreadable_formats)?;
        for merged in self.values.merge_cells_by_sheet_name(sheet).map_err(damaged)? {
            self.builder.merge(merged);
        }
        let mut reader = self.values.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            let format = formats.get(&cell.get_position()).copied().unwrap_or_default();
            self.builder
                .put(cell.get_position(), &cell.get_value().clone().into(), format)?;
        }
        self.builder.finish()
    }
}

fn unreadable_formats() -> Problem {
    damaged("its number formats cannot be read")
}

/// The number format of each cell style in `xl/styles.bin`.
fn styles(part: &[u8]) -> Option<Vec<NumberFormat>> {
    let mut codes = HashMap::default();
    for (_, data) in records(part).filter(|(kind, _)| *kind == FORMAT) {
        codes.insert(word(data, 0)?, text(data.get(2..)?)?.0);
    }
    let of_cells = records(part).skip_while(|(kind, _)| *kind != CELL_STYLES);
    let styles = of_cells
        .take_while(|(kind, _)| *kind != END_OF_CELL_STYLES)
        .filter(|(kind, _)| *kind == STYLE);
    styles
        .map(|(_, data)| Some(NumberFormat::of_id(word(data, 2)?, &codes)))
        .collect()
}

/// Each sheet's name and relationship id in `xl/workbook.bin`.
fn sheet_links(part: &[u8]) -> Vec<(String, String)> {
    let sheets = records(part).filter(|(kind, _)| *kind == SHEET);
    sheets
        .filter_map(|(_, data)| {
            let (id, rest) = text(data.get(8..)?)?;
            Some((text(rest)?.0, id))
        })
        .collect()
}

fn number(bytes: &[u8], offset: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

/// Reads a UTF-16 string that starts with its length. Returns it with the bytes that follow it.
fn text(bytes: &[u8]) -> Option<(String, &[u8])> {
    let (letters, rest) = bytes.get(4..)?.split_at_checked((number(bytes, 0)? as usize).checked_mul(2)?)?;
    Some((utf16(letters), rest))
}

fn is_whole(part: &[u8]) -> bool {
    records(part)
        .last()
        .is_none_or(|(_, data)| data.as_ptr_range().end == part.as_ptr_range().end)
}

/// Each record's kind and data. The kind and the length are written seven bits to a byte, lowest first.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let varint = |bytes: &mut &[u8]| {
        let digits = bytes.split_off(..=bytes.iter().take(4).position(|byte| *byte < 0x80)?)?;
        Some(digits.iter().rfold(0, |sum, byte| sum << 7 | usize::from(byte & 0x7f)))
    };
    std::iter::from_fn(move || {
        let kind = varint(&mut bytes)?;
        let length = varint(&mut bytes)?;
        Some((kind, bytes.split_off(..length)?))
    })
}
