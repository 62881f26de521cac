//! Bounds far above real use, so that a wrong or damaged file is refused in bounded memory.

/// The bytes of a file held in memory, and of whatever a workbook or an archive unpacks to.
pub const FILE_BYTES: usize = 1 << 30;
/// The bytes that a file of any size may expand to: unpacked, or as the text of its cells.
pub const BYTES_OF_ANY_FILE: u64 = 16 << 20;
/// The further bytes that each byte of a file may expand to. Deflate packs a run of one byte about 1,000 times.
pub const BYTES_PER_BYTE: u64 = 200;
/// The cells, blank ones included, that a file of any size may expand to.
pub const CELLS_OF_ANY_FILE: u64 = 2_000_000;
/// The further cells that each byte of a file may expand to.
pub const CELLS_PER_BYTE: u64 = 50;
/// The sheets of a workbook.
pub const SHEETS: usize = 10_000;
/// The bytes of one line of text, which leaves room for a price in each of [`COLUMNS`].
pub const LINE_BYTES: usize = 16 << 20;
/// The cells of a file held in memory.
pub const CELLS: usize = 100_000_000;
/// The rows of a snapshot or a members file.
pub const SECURITIES: usize = 1_000_000;
/// The columns of a snapshot or a members file.
pub const FIELDS: usize = 2_000;
/// The columns of any table. A wide price file has one for each security.
pub const COLUMNS: usize = 200_000;
/// Days times securities in a price file, which is streamed and so may be of any size.
pub const PRICES: usize = 200_000_000;
/// The rows above a header.
pub const TITLE_ROWS: usize = 100;
/// The problems that one error lists. The rest are counted.
pub const PROBLEMS: usize = 1_000;
