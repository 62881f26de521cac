//! The rules for one cell, the same in every file.

pub mod category;
pub mod date;
mod header;
pub mod number;
pub mod tally;
mod text;

pub use header::{key, tidy};
pub use text::{UNCALCULATED, code, exchange, flag, list, spaced, spreadsheet_error, text, trimmed};
