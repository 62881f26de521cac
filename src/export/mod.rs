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

pub use file::{ExportError, Files, Written, write_file};
pub use folder::data_folder;
pub use levels::history_stamp;
pub use pack::INTER;
pub use report::{Format, InputFile, Note, Report, ReportError, Subject};
pub use sheet::{Cell, Sheet};
