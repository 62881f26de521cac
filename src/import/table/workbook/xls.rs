//! `.xls` workbooks. `calamine` gives their values but not their number formats, which are read here.

use std::collections::BTreeSet;
use std::io::{self, Cursor, Write};
use std::ops::Range;

use calamine::{Reader, Xls, XlsOptions};
use foldhash::HashMap;

use super::format::NumberFormat;
use super::sheet::{Address, GridBuilder, Workbook};
use super::xlsx::worksheets;
use super::{compound, xls_strings};
use crate::import::Problem;
use crate::import::table::archive::damaged;
use crate::import::table::grid::Grid;

const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000a;
const CONTINUE: u16 = 0x003c;
const BOUNDSHEET: u16 = 0x0085;
const MULRK: u16 = 0x00bd;
const RSTRING: u16 = 0x00d6;
const XF: u16 = 0x00e0;
const SST: u16 = 0x00fc;
const LABELSST: u16 = 0x00fd;
const NUMBER: u16 = 0x0203;
const LABEL: u16 = 0x0204;
const BOOLERR: u16 = 0x0205;
const RK: u16 = 0x027e;
const FORMAT: u16 = 0x041e;
const BOF: u16 = 0x0809;
const BIFF8: u16 = 0x0600;
/// The cells, empty ones included, that `calamine` may hold for each byte of the file.
const CELLS_PER_BYTE: usize = 8;

pub struct XlsWorkbook {
    values: Xls<Cursor<Vec<u8>>>,
    sheets: Vec<PackedSheet>,
    builder: GridBuilder,
}

/// `calamine` holds every cell between a sheet's corners, so it is given the sheet without its empty rows and columns.
struct PackedSheet {
    /// The true number of each row and column that is left.
    rows: Vec<u16>,
    columns: Vec<u16>,
    /// The number formats other than the default, by the cell's true address.
    formats: HashMap<Address, NumberFormat>,
}

impl PackedSheet {
    /// Renumbers the cells of the sheet that `stream` starts with.
    fn pack(stream: &mut [u8], styles: &[NumberFormat]) -> Option<Self> {
        let mut rows = BTreeSet::new();
        let mut columns = BTreeSet::new();
        let mut formats = HashMap::default();
        // Where in the stream each row number, and each column number, is.
        let mut row_words = Vec::new();
        let mut column_words = Vec::new();
        for (kind, span) in records(stream) {
            let data = &stream[span.clone()];
            let count = match kind {
                NUMBER | RK | FORMULA | LABEL | LABELSST | RSTRING | BOOLERR => 1,
                MULRK => data.len().saturating_sub(6) / 6,
                _ => continue,
            };
            let row = word(data, 0)?;
            let first = word(data, 2)?;
            for cell in 0..count {
                let column = first.checked_add(cell as u16)?;
                let format = styles.get(usize::from(word(data, 4 + 6 * cell)?));
                let format = format.filter(|format| **format != NumberFormat::default());
                formats.extend(format.map(|format| ((row.into(), column.into()), *format)));
                columns.insert(column);
            }
            rows.insert(row);
            row_words.push(span.start);
            column_words.extend([span.start + 2].into_iter().chain((kind == MULRK).then_some(span.end - 2)));
        }
        let rows = Vec::from_iter(rows);
        let columns = Vec::from_iter(columns);
        for (offsets, used) in [(row_words, &rows), (column_words, &columns)] {
            for offset in offsets {
                let rank = used.binary_search(&word(stream, offset)?).ok()? as u16;
                stream[offset..offset + 2].copy_from_slice(&rank.to_le_bytes());
            }
        }
        Some(Self { rows, columns, formats })
    }

    fn address(&self, row: usize, column: usize) -> Option<Address> {
        Some(((*self.rows.get(row)?).into(), (*self.columns.get(column)?).into()))
    }
}

impl XlsWorkbook {
    pub fn new(bytes: &[u8], builder: GridBuilder) -> Result<Self, Problem> {
        let mut stream =
            compound::stream(bytes, &["Workbook", "Book"]).ok_or_else(|| damaged("no workbook is in it"))?;
        let mut offsets = Vec::new();
        let mut styles = Vec::new();
        let mut codes = HashMap::default();
        let is_biff8 = word(&stream, 4) == Some(BIFF8);
        for (kind, data) in records(&stream).map(|(kind, span)| (kind, &stream[span])) {
            match kind {
                BOUNDSHEET => offsets.extend(data.first_chunk().map(|four| u32::from_le_bytes(*four) as usize)),
                XF => styles.push(word(data, 2).unwrap_or(0)),
                FORMAT => codes.extend(word(data, 0).zip(format_code(data, is_biff8))),
                _ => {}
            }
        }
        if offsets.iter().collect::<BTreeSet<_>>().len() < offsets.len() {
            return Err(damaged("two of its sheets share their cells"));
        }
        builder.allowance().charge(0, shared_letters(&stream, &offsets))?;
        let styles: Vec<_> = styles.into_iter().map(|id| NumberFormat::of_id(id, &codes)).collect();
        let sheets = offsets
            .iter()
            .map(|offset| PackedSheet::pack(stream.get_mut(*offset..)?, &styles));
        let sheets = sheets
            .collect::<Option<_>>()
            .ok_or_else(|| damaged("its cells cannot be read"))?;
        let mut options = XlsOptions::default();
        options.max_cells = stream.len().saturating_mul(CELLS_PER_BYTE);
        let values = Xls::new_with_options(repacked(&stream).map_err(damaged)?, options).map_err(damaged)?;
        Ok(Self { values, sheets, builder })
    }
}

impl Workbook for XlsWorkbook {
    fn sheets(&self) -> Vec<(String, bool)> {
        worksheets(self.values.sheets_metadata())
    }

    fn cells(&mut self, name: &str) -> Result<Grid, Problem> {
        let unfit = || damaged("its cells cannot be read");
        let position = self.values.sheets_metadata().iter().position(|known| known.name == name);
        let sheet = position.and_then(|position| self.sheets.get(position)).ok_or_else(unfit)?;
        let range = self.values.worksheet_range(name).map_err(damaged)?;
        for merged in self.values.merge_cells_by_sheet_name(name).map_err(damaged)? {
            self.builder.merge(merged);
        }
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let address = sheet.address(top as usize + row, left as usize + column).ok_or_else(unfit)?;
            self.builder
                .put(address, value, sheet.formats.get(&address).copied().unwrap_or_default())?;
        }
        self.builder.finish()
    }
}

/// The letters of shared strings in all the cells of the sheets that start at these offsets.
fn shared_letters(stream: &[u8], sheets: &[usize]) -> u64 {
    let table: Vec<_> = records(stream)
        .skip_while(|(kind, _)| *kind != SST)
        .take_while(|(kind, _)| [SST, CONTINUE].contains(kind))
        .map(|(_, span)| &stream[span])
        .collect();
    let lengths = xls_strings::lengths(&table);
    let mut letters = 0;
    for sheet in sheets.iter().filter_map(|offset| stream.get(*offset..)) {
        for (_, span) in records(sheet).filter(|(kind, _)| *kind == LABELSST) {
            // The string's position in the table follows the cell's row, column and style.
            let position = sheet[span]
                .get(6..)
                .and_then(<[u8]>::first_chunk)
                .map(|four| u32::from_le_bytes(*four));
            letters += position
                .and_then(|position| lengths.get(position as usize))
                .map_or(0, |length| *length as u64);
        }
    }
    letters
}

/// A new compound file that holds only this workbook stream, and that `calamine` therefore accepts.
fn repacked(stream: &[u8]) -> io::Result<Cursor<Vec<u8>>> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new()))?;
    let mut workbook = file.create_stream("Workbook")?;
    workbook.write_all(stream)?;
    workbook.flush()?;
    drop(workbook);
    Ok(Cursor::new(file.into_inner().into_inner()))
}

pub fn word(bytes: &[u8], offset: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

/// The kind and the byte range of each record of the substream that `bytes` starts with. The records of a substream
/// within it, such as a chart, are skipped.
fn records(bytes: &[u8]) -> impl Iterator<Item = (u16, Range<usize>)> {
    let mut depth = 0;
    let mut end = 0;
    std::iter::from_fn(move || {
        let kind = word(bytes, end)?;
        let start = end + 4;
        end = start + usize::from(word(bytes, end + 2)?);
        depth += i32::from(kind == BOF) - i32::from(kind == EOF);
        (depth > 0 && end <= bytes.len()).then_some((kind, start..end, depth))
    })
    .filter_map(|(kind, span, depth)| (depth == 1).then_some((kind, span)))
}

fn format_code(data: &[u8], is_biff8: bool) -> Option<String> {
    let letters = data.get(if is_biff8 { 5 } else { 3 }..)?;
    if is_biff8 && data[4] & 1 == 1 {
        return Some(utf16(letters));
    }
    Some(letters.iter().copied().map(char::from).collect())
}

pub fn utf16(bytes: &[u8]) -> String {
    encoding_rs::UTF_16LE.decode_without_bom_handling(bytes).0.into_owned()
}
