//! Values to bytes, and bytes safely to disk.

mod comments;
mod cover;
mod documents;
mod file;
mod folder;
mod levels;
mod pack;
mod palette;
mod results;
mod sheet;
mod workbook;

pub use comments::with_comments_of;
pub use documents::{Format, ReportError};
pub use file::{ExportError, Files, Written, write_file};
pub use folder::data_folder;
pub use levels::history_stamp;
pub use pack::INTER;
pub use sheet::{Cell, Sheet};
