//! Values to bytes, and bytes safely to disk.

mod file;
mod sheet;

pub use file::{ExportError, Files, write_file};
pub use sheet::{Cell, Sheet};
