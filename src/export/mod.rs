//! Values to bytes, and bytes safely to disk.

mod cover;
mod file;
mod folder;
mod levels;
mod pack;
mod palette;
mod report;
mod results;
mod sheet;
mod workbook;

pub use file::{ExportError, Files, write_file};
pub use folder::data_folder;
pub use levels::history_stamp;
pub use report::{Format, InputFile, Note, Report, Subject};
pub use results::proforma_sheet;
pub use sheet::{Cell, Sheet};
