//! Bounds far above real use, so that a wrong or damaged file is refused in bounded memory.

/// A file held in memory, and whatever a workbook or an archive unpacks to.
pub const FILE_BYTES: usize = 1 << 30;
/// One line of text: room for a price for each of the most securities.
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
