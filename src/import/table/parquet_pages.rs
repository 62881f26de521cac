//! The sizes that a Parquet file's pages declare.
//!
//! The `parquet` crate allocates whatever a page's header claims, and does not show the header first. So the headers,
//! which are in Thrift's compact encoding, are read here before any page is.

use std::io::{self, Read};

use parquet::file::metadata::{ParquetMetaData, RowGroupMetaData};
use parquet::file::reader::ChunkReader;

use crate::import::Problem;
use crate::import::allowance::Allowance;

// The ids of the fields of a page's header. The last three are structures that begin with the page's count of values.
const UNPACKED_SIZE: u8 = 2;
const PACKED_SIZE: u8 = 3;
const DATA_PAGE: u8 = 5;
const DICTIONARY_PAGE: u8 = 7;
const DATA_PAGE_V2: u8 = 8;
const VALUE_COUNT: u8 = 1;

/// A page's header holds a structure, which holds one of statistics.
const DEEPEST_STRUCTURE: usize = 4;

#[derive(Default)]
struct PageSizes {
    packed_bytes: u64,
    unpacked_bytes: u64,
    cells: u64,
    dictionary_entries: u64,
}

/// Fails unless the file's rows, and all its pages together, fit in the allowance.
pub fn check_size(file: &impl ChunkReader, metadata: &ParquetMetaData, allowance: &Allowance) -> Result<(), Problem> {
    let groups = metadata.row_groups();
    let rows = groups
        .iter()
        .map(|group| group.num_rows().unsigned_abs())
        .fold(0, u64::saturating_add);
    let columns = metadata.file_metadata().schema_descr().num_columns().max(1);
    allowance.check_table(rows, columns as u64)?;

    let mut pages = allowance.clone();
    for chunk in groups.iter().flat_map(RowGroupMetaData::columns) {
        let mut start = chunk
            .dictionary_page_offset()
            .unwrap_or(chunk.data_page_offset())
            .unsigned_abs();
        let end = start.saturating_add(chunk.compressed_size().unsigned_abs());
        // A header that cannot be read is left for the library to report.
        while start < end
            && let Some((page, header_bytes)) = header_at(file, start)
        {
            pages.charge(page.cells, page.unpacked_bytes.saturating_add(header_bytes))?;
            allowance.check_table(page.dictionary_entries, 1)?;
            start = start.saturating_add(header_bytes).saturating_add(page.packed_bytes);
        }
    }
    Ok(())
}

/// The sizes in the header at this offset, and the header's own length.
fn header_at(file: &impl ChunkReader, start: u64) -> Option<(PageSizes, u64)> {
    let mut input = file.get_read(start).ok()?.take(u64::MAX);
    let mut page = PageSizes::default();
    read_structure(&mut input, &mut Vec::new(), &mut |path, number| match path {
        [UNPACKED_SIZE] => page.unpacked_bytes = number,
        [PACKED_SIZE] => page.packed_bytes = number,
        [DATA_PAGE | DATA_PAGE_V2, VALUE_COUNT] => page.cells = number,
        [DICTIONARY_PAGE, VALUE_COUNT] => page.dictionary_entries = number,
        _ => {}
    })?;
    Some((page, u64::MAX - input.limit()))
}

/// Reads one structure, and gives `visit` the magnitude of each integer with the ids of the fields that lead to it.
fn read_structure(input: &mut impl Read, path: &mut Vec<u8>, visit: &mut impl FnMut(&[u8], u64)) -> Option<()> {
    let mut id = 0_u8;
    loop {
        // The low half of a field's first byte is its type, and the high half the step from the id before.
        let first = read_byte(input)?;
        let kind = first & 0x0f;
        if kind == 0 {
            return Some(());
        }
        id = match first >> 4 {
            0 => u8::try_from(read_magnitude(input)?).ok()?,
            step => id.checked_add(step)?,
        };
        path.push(id);
        match kind {
            // True and false have no further bytes.
            1 | 2 => {}
            // Integers of 16, 32 and 64 bits.
            4..=6 => visit(path, read_magnitude(input)?),
            // Bytes, after their count.
            8 => {
                let length = read_varint(input)?;
                io::copy(&mut input.by_ref().take(length), &mut io::sink()).ok()?;
            }
            12 if path.len() < DEEPEST_STRUCTURE => read_structure(input, path, visit)?,
            _ => return None,
        }
        path.pop();
    }
}

/// A signed integer has its sign in its lowest bit.
fn read_magnitude(input: &mut impl Read) -> Option<u64> {
    Some(read_varint(input)?.div_ceil(2))
}

/// Reads an integer that is written seven bits to a byte, lowest first.
fn read_varint(input: &mut impl Read) -> Option<u64> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = read_byte(input)?;
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

fn read_byte(input: &mut impl Read) -> Option<u8> {
    let mut byte = [0];
    input.read_exact(&mut byte).ok()?;
    Some(byte[0])
}
