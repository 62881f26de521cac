//! The lengths of the strings that the cells of an `.xls` workbook share.
//!
//! `calamine` copies a shared string into every cell that shows it, so their total is measured before it does.

use std::slice::Iter;

// The bits of a string's flags.
const IS_UTF16: usize = 1;
const HAS_PHONETICS: usize = 4;
const HAS_FORMAT_RUNS: usize = 8;

/// The letters in each string of the table, up to the first string that is damaged.
///
/// `records` are the data of the table's record and of the records that continue it.
pub fn lengths(records: &[&[u8]]) -> Vec<usize> {
    let mut table = StringTable { current: &[], rest: records.iter() };
    // The table starts with two counts of four bytes.
    table.skip(8);
    std::iter::from_fn(|| table.skip_string()).collect()
}

struct StringTable<'a> {
    /// The unread bytes of the current record.
    current: &'a [u8],
    rest: Iter<'a, &'a [u8]>,
}

impl StringTable<'_> {
    /// Moves past the next string, and returns its count of letters.
    fn skip_string(&mut self) -> Option<usize> {
        let letters = self.number(2)?;
        let mut flags = self.number(1)?;
        let format_runs = if flags & HAS_FORMAT_RUNS == 0 { 0 } else { self.number(2)? };
        let phonetic_bytes = if flags & HAS_PHONETICS == 0 { 0 } else { self.number(4)? };
        let mut unread = letters;
        loop {
            let letter_bytes = if flags & IS_UTF16 == 0 { 1 } else { 2 };
            let here = unread.min(self.current.len() / letter_bytes);
            self.skip(here * letter_bytes)?;
            unread -= here;
            if unread == 0 {
                break;
            }
            // Letters that go on in the next record start with flags of their own.
            self.current = self.rest.next()?;
            flags = self.number(1)?;
        }
        self.skip(4 * format_runs)?;
        self.skip(phonetic_bytes)?;
        Some(letters)
    }

    /// Reads a little-endian number of this many bytes.
    fn number(&mut self, bytes: usize) -> Option<usize> {
        (0..bytes).try_fold(0, |sum, place| Some(sum | usize::from(self.byte()?) << (8 * place)))
    }

    fn byte(&mut self) -> Option<u8> {
        while self.current.is_empty() {
            self.current = self.rest.next()?;
        }
        self.current.split_off_first().copied()
    }

    fn skip(&mut self, mut bytes: usize) -> Option<()> {
        while bytes > self.current.len() {
            bytes -= self.current.len();
            self.current = self.rest.next()?;
        }
        self.current = &self.current[bytes..];
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_may_have_format_runs_and_go_on_in_another_width() {
        let first = [&[0; 8][..], b"\x02\0\x08\x01\0ab", &[9; 4], b"\x05\0\0cd"].concat();
        let second = b"\x01e\0f\0g\0\x01\0\0h";
        assert_eq!(lengths(&[&first, second]), [2, 5, 1]);
    }
}
