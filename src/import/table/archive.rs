//! What kind of container a file is, and what it holds.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use super::decode::not_a_table;
use crate::import::allowance::{Allowance, GzipReader};
use crate::import::cell::trimmed;
use crate::import::source::{read_bounded, too_large};
use crate::import::{Problem, ProblemKind};

pub enum FileContent<'a> {
    Text(Cow<'a, [u8]>),
    Workbook(WorkbookKind),
    Parquet,
}

#[derive(Clone, Copy)]
pub enum WorkbookKind {
    Xlsx,
    Xlsb,
    Xls,
    Xml,
    Ods,
}

/// Tells a file's format by its first bytes, since a download's extension is often wrong. Packed text is unpacked.
pub fn open<'a>(bytes: &'a [u8], allowance: &Allowance) -> Result<FileContent<'a>, Problem> {
    match bytes {
        [b'P', b'K', 3, 4, ..] => zipped(bytes, allowance),
        [0x1f, 0x8b, ..] => unpack(GzipReader::new(bytes), 0),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => Ok(FileContent::Workbook(WorkbookKind::Xls)),
        [b'P', b'A', b'R', b'1', ..] => Ok(FileContent::Parquet),
        _ if is_xml_spreadsheet(bytes) => Ok(FileContent::Workbook(WorkbookKind::Xml)),
        _ => Ok(FileContent::Text(bytes.into())),
    }
}

fn is_xml_spreadsheet(bytes: &[u8]) -> bool {
    const LOOKED_AT: usize = 2048;
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(LOOKED_AT)]);
    trimmed(&start).starts_with('<') && start.contains("urn:schemas-microsoft-com:office:spreadsheet")
}

pub fn damaged(cause: impl std::fmt::Display) -> Problem {
    let message = format!("It is damaged or locked with a password ({cause}). Download it or save it again.");
    Problem::new(ProblemKind::File, message)
}

fn unpack(input: impl Read, declared: u64) -> Result<FileContent<'static>, Problem> {
    let bytes = read_bounded(input, declared).map_err(|cause| cause.downcast().unwrap_or_else(damaged))?;
    Ok(FileContent::Text(bytes.ok_or_else(too_large)?.into()))
}

fn zipped(bytes: &[u8], allowance: &Allowance) -> Result<FileContent<'static>, Problem> {
    allowance.check_archive(bytes)?;
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    let kinds = [
        ("xl/workbook.bin", WorkbookKind::Xlsb),
        ("content.xml", WorkbookKind::Ods),
        ("xl/workbook.xml", WorkbookKind::Xlsx),
    ];
    if let Some((_, kind)) = kinds.into_iter().find(|(part, _)| has(part)) {
        return Ok(FileContent::Workbook(kind));
    }
    let mut files = Vec::new();
    for position in 0..archive.len() {
        let entry = archive.by_index(position).map_err(damaged)?;
        if entry.is_file() && !entry.name_raw().starts_with(b"__MACOSX") {
            files.push(position);
        }
    }
    let [only] = files[..] else { return Err(not_a_table("an archive of several files, or a document")) };
    let entry = archive.by_index(only).map_err(damaged)?;
    let declared = entry.size();
    unpack(entry, declared)
}
