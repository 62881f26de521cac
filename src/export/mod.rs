//! Values to bytes, and bytes safely to disk.

mod comments;
mod cover;
mod document;
mod file;
mod folder;
mod formats;
mod levels;
mod pack;
mod palette;
mod pdf;
mod results;
mod sheet;
mod workbook;

pub use comments::with_comments_of;
pub use file::{ExportError, Files, Written, write_file};
pub use folder::data_folder;
pub use formats::{Format, ReportError};
pub use levels::history_stamp;
pub use pdf::INTER;
pub use sheet::{Cell, Sheet};
