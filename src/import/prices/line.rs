//! Lines and their cells. In a price file no cell goes on to the next line.

use std::borrow::Cow;

use csv_core::{ReadRecordResult, ReaderBuilder};
use encoding_rs::WINDOWS_1252;

use crate::import::cell;

/// The lines of a block, each with the position of its first byte.
pub fn lines(block: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let mut start = 0;
    let ends =
        memchr::memchr_iter(b'\n', block).chain((!block.is_empty() && !block.ends_with(b"\n")).then_some(block.len()));
    ends.map(move |end| {
        let at = std::mem::replace(&mut start, end + 1);
        let line = &block[..end];
        (at, line[at..].strip_suffix(b"\r").unwrap_or(&line[at..]))
    })
}

/// A cell's trimmed text. A file that begins as UTF-8 may go on in a code page.
pub fn text(cell: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(cell) {
        Ok(text) => cell::trimmed(text).trim_matches(['\0', '\u{1a}']).into(),
        Err(_) => cell::trimmed(&WINDOWS_1252.decode_without_bom_handling(cell).0)
            .to_owned()
            .into(),
    }
}

/// One line, split into cells.
pub struct SplitLine<'a> {
    bytes: &'a [u8],
    spans: &'a [(usize, usize)],
    /// Whether a quote opens on the line and is not closed.
    pub is_open: bool,
}

impl<'a> SplitLine<'a> {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// The cell's bytes, or none past the line's end.
    #[inline]
    pub fn get(&self, column: usize) -> &'a [u8] {
        self.spans.get(column).map_or(&[], |&(start, end)| &self.bytes[start..end])
    }

    pub fn texts(&self) -> impl Iterator<Item = Cow<'a, str>> {
        (0..self.len()).map(|column| text(self.get(column)))
    }
}

/// The top bit of each byte of `word` that is `byte`.
#[inline]
fn bytes_equal_to(byte: u8, word: u64) -> u64 {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    let differences = word ^ u64::from_le_bytes([byte; 8]);
    !(((differences & LOW_BITS) + LOW_BITS) | differences | LOW_BITS)
}

/// Splits lines, with buffers that it keeps.
pub struct Splitter {
    delimiter: u8,
    spans: Vec<(usize, usize)>,
    /// The parser of lines with quotes, which is made when the first such line is met.
    quoted: Option<Box<Quoted>>,
}

struct Quoted {
    reader: csv_core::Reader,
    input: Vec<u8>,
    /// The cells without their quotes, and where each ends.
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        Self { delimiter, spans: Vec::new(), quoted: None }
    }

    #[expect(clippy::inline_always, reason = "a call for each line is a tenth of the time of a large file")]
    #[inline(always)]
    pub fn split<'a>(&'a mut self, line: &'a [u8]) -> SplitLine<'a> {
        self.spans.clear();
        let mut start = 0;
        // Eight bytes at a time. The last word overlaps the one before, and is shifted to drop what was seen.
        let (words, rest) = line.as_chunks::<8>();
        let last = match line.last_chunk::<8>() {
            Some(word) => u64::from_le_bytes(*word).checked_shr(8 * (8 - rest.len() as u32)).unwrap_or(0),
            None => rest.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte)),
        };
        for position in 0..=words.len() {
            let word = words.get(position).map_or(last, |word| u64::from_le_bytes(*word));
            if bytes_equal_to(b'"', word) != 0 {
                return self.split_quoted(line);
            }
            let mut found = bytes_equal_to(self.delimiter, word);
            while found != 0 {
                let at = position * 8 + found.trailing_zeros() as usize / 8;
                // The padding is zeros, which a file could have as its delimiter.
                if at < line.len() {
                    self.spans.push((std::mem::replace(&mut start, at + 1), at));
                }
                found &= found - 1;
            }
        }
        self.spans.push((start, line.len()));
        SplitLine { bytes: line, spans: &self.spans, is_open: false }
    }

    fn split_quoted(&mut self, line: &[u8]) -> SplitLine<'_> {
        let delimiter = self.delimiter;
        let new = || {
            let reader = ReaderBuilder::new()
                .delimiter(delimiter)
                .terminator(csv_core::Terminator::Any(b'\n'))
                .build();
            Box::new(Quoted { reader, input: Vec::new(), bytes: Vec::new(), ends: Vec::new() })
        };
        let Quoted { reader, input, bytes, ends } = &mut **self.quoted.get_or_insert_with(new);
        // In `a, "b, c"` the space would hide the quote.
        let is_padding = |at: usize| at > 0 && line[at - 1..].starts_with(&[delimiter, b' ', b'"']);
        input.clear();
        input.extend((0..line.len()).filter(|at| !is_padding(*at)).map(|at| line[at]).chain(*b"\n"));
        bytes.resize(input.len() + 1, 0);
        ends.resize(input.len() + 1, 0);
        reader.reset();
        let (result, _, written, count) = reader.read_record(input, bytes, ends);
        let is_open = result != ReadRecordResult::Record;
        let mut start = 0;
        let ends = ends[..count].iter().copied().chain(is_open.then_some(written));
        self.spans.clear();
        self.spans.extend(ends.map(|end| (std::mem::replace(&mut start, end), end)));
        SplitLine { bytes, spans: &self.spans, is_open }
    }
}
