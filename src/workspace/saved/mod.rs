//! The saved review: one file that opens, and can be run again, without its sources.
//!
//! It is a zip archive of `review.json`, its SHA-256, and the source files as they were read. The review
//! runs on the typed values in the JSON, so a later change in how files are read cannot alter it.

mod damage;
mod file;
mod format;
mod reading;
#[cfg(test)]
mod tests;
mod values;
mod verification;
mod writing;

use std::io::Cursor;

use sha2::{Digest, Sha256};

pub use damage::Damage;
pub use file::SavedFile;

use crate::import::SourceFile;
use crate::market::IndexId;

pub const EXTENSION: &str = "iwr";
const MAIN_ENTRY: &str = "review.json";
const DIGEST_ENTRY: &str = "review.sha256";

fn sha256(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

pub(super) fn is_saved_review(source: &SourceFile) -> bool {
    zip::ZipArchive::new(Cursor::new(&source.bytes[..])).is_ok_and(|zip| zip.index_for_name(MAIN_ENTRY).is_some())
}

fn family_entry(index: &IndexId) -> String {
    format!("family/{index}.{EXTENSION}")
}

fn source_entry(position: usize) -> String {
    format!("sources/{position}")
}
