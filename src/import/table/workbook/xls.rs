//! `.xls` workbooks. `calamine` gives their values but not their number formats, which are read here.

use std::io::{self, Cursor, Write};

use calamine::{Reader, Xls};
use foldhash::HashMap;

use super::compound;
use super::format::NumberFormat;
use super::sheet::{Address, GridBuilder, Workbook};
use super::xlsx::worksheets;
use crate::import::Problem;
use crate::import::table::archive::damaged;
use crate::import::table::grid::Grid;

const FORMULA: u16 = 0x0006;
const EOF: u16 = 0x000a;
const BOUNDSHEET: u16 = 0x0085;
const MULRK: u16 = 0x00bd;
const XF: u16 = 0x00e0;
const NUMBER: u16 = 0x0203;
const RK: u16 = 0x027e;
const FORMAT: u16 = 0x041e;
const BOF: u16 = 0x0809;
const BIFF8: u16 = 0x0600;
/// The built-in formats `0%` and `0.00%`.
const PERCENT_FORMATS: [u16; 2] = [9, 10];

pub struct XlsWorkbook {
    values: Xls<Cursor<Vec<u8>>>,
    stream: Vec<u8>,
    /// Where each sheet's records start.
    offsets: Vec<usize>,
    /// By cell style.
    formats: Vec<NumberFormat>,
}

impl XlsWorkbook {
    pub fn new(bytes: &[u8]) -> Result<Self, Problem> {
        let stream = compound::stream(bytes, &["Workbook", "Book"]).ok_or_else(|| damaged("no workbook is in it"))?;
        let values = Xls::new(repacked(&stream).map_err(damaged)?).map_err(damaged)?;
        let (mut offsets, mut styles) = (Vec::new(), Vec::new());
        let mut codes: HashMap<_, _> = PERCENT_FORMATS.iter().map(|id| (*id, NumberFormat::PERCENT)).collect();
        let is_biff8 = word(&stream, 4) == Some(BIFF8);
        for (kind, data) in records(&stream) {
            match kind {
                BOUNDSHEET => offsets.extend(data.first_chunk().map(|four| u32::from_le_bytes(*four) as usize)),
                XF => styles.push(word(data, 2).unwrap_or(0)),
                FORMAT => {
                    codes.extend(word(data, 0).zip(format_code(data, is_biff8).as_deref().map(NumberFormat::parse)))
                }
                _ => {}
            }
        }
        let formats = styles.iter().map(|id| codes.get(id).copied().unwrap_or_default()).collect();
        Ok(Self { values, stream, offsets, formats })
    }

    /// The numbers whose format is not the plain one.
    fn formats_in(&self, sheet: &str) -> Option<HashMap<Address, NumberFormat>> {
        let position = self.values.sheets_metadata().iter().position(|known| known.name == sheet)?;
        let mut found = HashMap::default();
        for (kind, data) in records(self.stream.get(*self.offsets.get(position)?..)?) {
            let count = match kind {
                NUMBER | RK | FORMULA => 1,
                MULRK => data.len().saturating_sub(6) / 6,
                _ => continue,
            };
            let (row, first) = (u32::from(word(data, 0)?), u32::from(word(data, 2)?));
            for cell in 0..count {
                let format = self.formats.get(usize::from(word(data, 4 + 6 * cell)?));
                let format = format.filter(|format| **format != NumberFormat::default());
                found.extend(format.map(|format| ((row, first + cell as u32), *format)));
            }
        }
        Some(found)
    }
}

impl Workbook for XlsWorkbook {
    fn sheets(&self) -> Vec<(String, bool)> {
        worksheets(self.values.sheets_metadata())
    }

    fn cells(&mut self, sheet: &str) -> Result<Grid, Problem> {
        let formats = self.formats_in(sheet).ok_or_else(|| damaged("its number formats cannot be read"))?;
        let (range, mut builder) = (self.values.worksheet_range(sheet).map_err(damaged)?, GridBuilder::default());
        self.values
            .merge_cells_by_sheet_name(sheet)
            .map_err(damaged)?
            .into_iter()
            .for_each(|range| builder.merge(range));
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let address = (top + row as u32, left + column as u32);
            builder.put(address, value, formats.get(&address).copied().unwrap_or_default())?;
        }
        builder.finish()
    }
}

/// The stream alone, in a container that `calamine` accepts.
fn repacked(stream: &[u8]) -> io::Result<Cursor<Vec<u8>>> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new()))?;
    let mut workbook = file.create_stream("Workbook")?;
    workbook.write_all(stream)?;
    workbook.flush()?;
    drop(workbook);
    Ok(Cursor::new(file.into_inner().into_inner()))
}

fn word(bytes: &[u8], offset: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

/// The records of the part that starts here. A chart inside a sheet has a start and an end of its own.
fn records(mut bytes: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        let (kind, length) = (word(bytes, 0)?, usize::from(word(bytes, 2)?));
        let (data, rest) = bytes[4..].split_at_checked(length)?;
        depth += i32::from(kind == BOF) - i32::from(kind == EOF);
        bytes = rest;
        (depth > 0).then_some((kind, data, depth))
    })
    .filter_map(|(kind, data, depth)| (depth == 1).then_some((kind, data)))
}

fn format_code(data: &[u8], is_biff8: bool) -> Option<String> {
    let letters = data.get(if is_biff8 { 5 } else { 3 }..)?;
    if is_biff8 && data[4] & 1 == 1 {
        let units: Vec<_> = letters.as_chunks().0.iter().map(|two| u16::from_le_bytes(*two)).collect();
        return Some(String::from_utf16_lossy(&units));
    }
    Some(letters.iter().copied().map(char::from).collect())
}
