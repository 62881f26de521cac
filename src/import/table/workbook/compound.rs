//! One stream of an OLE compound file.
//!
//! Vendors' programs write directories whose tree is out of order, which Excel opens and the `cfb` crate
//! refuses. This reads the directory as a plain list.

const HEADER_BYTES: usize = 512;
const ENTRY_BYTES: usize = 128;
const MINI_SECTOR_BYTES: usize = 64;
/// A stream of fewer bytes than this is stored in mini sectors, within the root entry's stream.
const SMALLEST_FULL_STREAM: usize = 4096;
/// Sector numbers from here on end a chain or mark a free sector.
const FIRST_MARKER: u32 = 0xffff_fffa;

fn numbers(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.as_chunks().0.iter().map(|four| u32::from_le_bytes(*four))
}

fn number_at(bytes: &[u8], offset: usize) -> Option<u32> {
    numbers(bytes.get(offset..)?).next()
}

/// Sectors of one size, and the table that links them.
struct Sectors<'a> {
    bytes: &'a [u8],
    size: usize,
    next: Vec<u32>,
}

impl Sectors<'_> {
    fn get(&self, sector: u32) -> Option<&[u8]> {
        let rest = self
            .bytes
            .get((sector as usize).checked_mul(self.size)?..)
            .filter(|rest| !rest.is_empty())?;
        Some(&rest[..rest.len().min(self.size)])
    }

    /// The bytes of the chain that starts at `sector`. None if the chain loops or leaves the file.
    fn chain(&self, mut sector: u32) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        while sector < FIRST_MARKER {
            bytes.extend(self.get(sector)?);
            sector = *self.next.get(sector as usize).filter(|_| bytes.len() <= self.bytes.len())?;
        }
        Some(bytes)
    }
}

/// The stream with the first of these names that the file has.
pub fn stream(file: &[u8], names: &[&str]) -> Option<Vec<u8>> {
    let size = if *file.get(30)? == 12 { 4096 } else { HEADER_BYTES };
    let mut sectors = Sectors { bytes: file.get(size..)?, size, next: Vec::new() };
    let most = file.len() / size;
    let mut tables: Vec<_> = numbers(&file[76..HEADER_BYTES]).collect();
    let mut more = number_at(file, 68)?;
    while more < FIRST_MARKER && tables.len() < most {
        tables.extend(numbers(sectors.get(more).filter(|sector| sector.len() == size)?));
        more = tables.pop()?;
    }
    sectors.next = tables
        .iter()
        .take(most)
        .map_while(|table| sectors.get(*table))
        .flat_map(numbers)
        .collect();

    let directory = sectors.chain(number_at(file, 48)?)?;
    let is_named = |entry: &[u8; ENTRY_BYTES], name: &str| {
        let letters = entry[..64].as_chunks().0.iter().map(|two| u16::from_le_bytes(*two));
        String::from_utf16_lossy(&letters.take_while(|letter| *letter != 0).collect::<Vec<_>>())
            .eq_ignore_ascii_case(name)
    };
    let entry = names.iter().find_map(|name| {
        directory
            .as_chunks::<ENTRY_BYTES>()
            .0
            .iter()
            .find(|entry| is_named(entry, name))
    })?;
    let start = number_at(entry, 116)?;
    let length = number_at(entry, 120)? as usize;
    let mut bytes = if length < SMALLEST_FULL_STREAM {
        let root = sectors.chain(number_at(&directory, 116)?)?;
        let table = sectors.chain(number_at(file, 60)?)?;
        Sectors { bytes: &root, size: MINI_SECTOR_BYTES, next: numbers(&table).collect() }.chain(start)?
    } else {
        sectors.chain(start)?
    };
    bytes.truncate(length);
    (bytes.len() == length).then_some(bytes)
}
