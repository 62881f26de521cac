//! How far a file may expand, as a whole and in proportion to its size.
//!
//! Compression, repeated rows, shared strings and runs of blanks each let a few bytes stand for gigabytes. Every
//! reader charges what it expands to one [`Allowance`] for the whole file, so a small file costs little time and memory.

use std::io::{self, Cursor, Read};

use flate2::read::MultiGzDecoder;

use super::source::too_large;
use super::table::{damaged, past_limit};
use super::{Problem, ProblemKind, limits};
use crate::market::words;

/// The first bytes of a zip archive.
pub const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// The levels of archives within archives that are measured: a saved family holds saved reviews, which hold workbooks.
const DEEPEST_ARCHIVE: usize = 3;

/// The cells and bytes that one file has expanded to so far, held against the limits for its size.
#[derive(Clone, Debug, Default)]
pub struct Allowance {
    file_bytes: u64,
    /// A file that is never in memory all at once is free of [`limits::FILE_BYTES`] and [`limits::CELLS`].
    is_streamed: bool,
    cells: u64,
    bytes: u64,
}

impl Allowance {
    /// The allowance of a file of this size whose whole content is held in memory.
    pub fn in_memory(file_bytes: u64) -> Self {
        Self { file_bytes, ..Self::default() }
    }

    /// The allowance of a file of this size that is read a piece at a time.
    pub fn streamed(file_bytes: u64) -> Self {
        Self { is_streamed: true, ..Self::in_memory(file_bytes) }
    }

    /// Adds to the totals, and fails once either is past its limit.
    pub fn charge(&mut self, cells: u64, bytes: u64) -> Result<(), Problem> {
        self.cells = self.cells.saturating_add(cells);
        self.bytes = self.bytes.saturating_add(bytes);
        if !self.is_streamed && self.bytes > limits::FILE_BYTES as u64 {
            Err(too_large())
        } else if self.bytes > self.most_bytes() {
            Err(self.out_of_proportion(self.most_bytes(), "bytes"))
        } else if self.cells > self.most_cells() {
            Err(self.out_of_proportion(self.most_cells(), "cells"))
        } else if !self.is_streamed && self.cells > limits::CELLS as u64 {
            Err(past_limit(limits::CELLS, "cells"))
        } else {
            Ok(())
        }
    }

    /// Fails unless there is room for a table of this shape. Nothing is charged.
    pub fn check_table(&self, rows: u64, columns: u64) -> Result<(), Problem> {
        self.clone().charge(rows.saturating_mul(columns), 0)
    }

    /// Fails unless there is room for all the entries of a zip archive together, those of archives within it
    /// included. Nothing is charged, and no entry is kept.
    pub fn check_archive(&self, archive: &[u8]) -> Result<(), Problem> {
        self.clone().charge_archive(archive, 1)
    }

    fn charge_archive(&mut self, archive: &[u8], depth: usize) -> Result<(), Problem> {
        let mut archive = zip::ZipArchive::new(Cursor::new(archive)).map_err(damaged)?;
        // The declared sizes are enough, since the `zip` crate fails an entry as soon as it unpacks to more.
        for position in 0..archive.len() {
            let size = archive.by_index_raw(position).map_err(damaged)?.size();
            if size > limits::FILE_BYTES as u64 {
                return Err(too_large());
            }
            self.charge(0, size)?;
        }
        for position in 0..archive.len() {
            let mut entry = archive.by_index(position).map_err(damaged)?;
            let inner = inner_archive(&mut entry).map_err(damaged)?;
            if let Some(inner) = inner.filter(|_| depth < DEEPEST_ARCHIVE) {
                only_limits(self.charge_archive(&inner, depth + 1))?;
            }
        }
        Ok(())
    }

    fn most_bytes(&self) -> u64 {
        limits::BYTES_OF_ANY_FILE.saturating_add(self.file_bytes.saturating_mul(limits::BYTES_PER_BYTE))
    }

    fn most_cells(&self) -> u64 {
        limits::CELLS_OF_ANY_FILE.saturating_add(self.file_bytes.saturating_mul(limits::CELLS_PER_BYTE))
    }

    fn out_of_proportion(&self, limit: u64, things: &str) -> Problem {
        let size = words::grouped(self.file_bytes.into());
        let limit = words::grouped(limit.into());
        let message = format!(
            "{size} bytes of it expand to more than {limit} {things}, the limit for that size, so it may be damaged. \
             Download or restore it again. If it is a sound table, save only the rows and columns you need as plain CSV."
        );
        Problem::new(ProblemKind::Limit, message)
    }
}

/// Keeps a failure only if it is a limit. Other damage is left to the reader of the file, which knows its cure.
pub fn only_limits(checked: Result<(), Problem>) -> Result<(), Problem> {
    checked.or_else(|problem| if problem.kind == ProblemKind::Limit { Err(problem) } else { Ok(()) })
}

/// Reads an entry to its end, which verifies its checksum. Returns its bytes if it is itself an archive.
fn inner_archive(entry: &mut impl Read) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    entry.by_ref().take(ZIP_SIGNATURE.len() as u64).read_to_end(&mut bytes)?;
    if bytes == ZIP_SIGNATURE {
        entry.read_to_end(&mut bytes)?;
        Ok(Some(bytes))
    } else {
        io::copy(entry, &mut io::sink())?;
        Ok(None)
    }
}

/// Unpacks gzip, and fails with a [`Problem`] once the output is out of proportion to the input read so far.
pub struct GzipReader<R> {
    /// The `Take` only counts the input.
    decoder: MultiGzDecoder<io::Take<R>>,
    allowance: Allowance,
}

impl<R: Read> GzipReader<R> {
    pub fn new(packed: R) -> Self {
        Self { decoder: MultiGzDecoder::new(packed.take(u64::MAX)), allowance: Allowance::streamed(0) }
    }
}

impl<R: Read> Read for GzipReader<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(out)?;
        self.allowance.file_bytes = u64::MAX - self.decoder.get_ref().limit();
        self.allowance.charge(0, count as u64).map_err(io::Error::other)?;
        Ok(count)
    }
}
