//! Values to bytes, and bytes safely to disk.

mod file;
mod folder;
mod sheet;

pub use file::{ExportError, Files, write_file};
pub use folder::data_folder;
pub use sheet::{Cell, Sheet};
