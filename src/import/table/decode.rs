//! Bytes to text, in whichever encoding.

use std::borrow::Cow;
use std::str::Utf8Chunk;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::import::{MappingChange, Problem, ProblemKind};

/// The bytes at the start of a file that are looked at to tell text from binary data.
const SAMPLE: usize = 1 << 16;

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub encoding: &'static str,
    /// Whether the encoding is a guess, as it is for a code page, which leaves no mark in the file.
    pub guessed: bool,
}

/// Decodes a file. A byte-order mark decides the encoding, then the user's `label`, and then the bytes themselves.
pub fn decode<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<Decoded<'a>, Problem> {
    let (marked, bytes) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (Some(encoding), &bytes[mark..]),
        None => (None, bytes),
    };
    let named = label
        .map(|label| Encoding::for_label(label.as_bytes()).ok_or_else(|| unknown(label)))
        .transpose()?;
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let stated = marked.or(named).or_else(|| unmarked_utf16(sample));
    // Text in any code page has the control characters of ASCII.
    let start = stated.unwrap_or(UTF_8).decode_without_bom_handling(sample).0;
    if start.trim_end_matches('\0').matches(is_binary).count() > 2 + start.len() / 100 {
        return Err(not_a_table("binary data"));
    }
    let known = stated.or_else(|| std::str::from_utf8(bytes).is_ok().then_some(UTF_8));
    if known.is_none() && is_mostly_utf8(bytes) {
        let mended =
            |chunk: Utf8Chunk| chunk.valid().to_owned() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
        let text = bytes.utf8_chunks().map(mended).collect();
        return Ok(Decoded { text, encoding: "UTF-8 mixed with windows-1252", guessed: true });
    }
    let encoding = known.unwrap_or_else(|| code_page(bytes));
    let (text, damaged) = encoding.decode_without_bom_handling(bytes);
    let damage = text
        .trim_end_matches('\0')
        .find('\0')
        .or_else(|| (damaged && known.is_some()).then(|| text.find('\u{fffd}'))?);
    if let Some(position) = damage {
        let line = text[..position].matches('\n').count() + 1;
        let message = format!("This is not valid {} text. Save the file again as CSV UTF-8.", encoding.name());
        return Err(Problem::new(ProblemKind::File, message).at(line));
    }
    Ok(Decoded { text, encoding: encoding.name(), guessed: known.is_none() })
}

/// Whether the bytes are UTF-8 with a few from a code page, as when a line is pasted from another program. A code
/// page's bytes seldom form UTF-8 by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let balance = |chunk: Utf8Chunk| {
        chunk.valid().chars().filter(|c| !c.is_ascii()).count() as i64 - 2 * chunk.invalid().len() as i64
    };
    bytes.utf8_chunks().map(balance).sum::<i64>() >= 0
}

fn is_binary(letter: char) -> bool {
    letter.is_ascii_control() && !letter.is_ascii_whitespace() && letter != '\u{1b}'
}

/// Recognises UTF-16 that has no byte-order mark: delimiters, digits and Latin letters leave every second byte zero.
fn unmarked_utf16(sample: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| sample.iter().skip(side).step_by(2).filter(|byte| **byte == 0).count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(side, _)| zeros(side) * 4 > sample.len() && zeros(1 - side) * 20 < sample.len())
        .map(|(_, encoding)| encoding)
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let start = Encoding::ascii_valid_up_to(bytes).saturating_sub(16);
    let end = bytes.len().min(start + 16 * SAMPLE);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

fn unknown(label: &str) -> Problem {
    let problem =
        Problem::new(ProblemKind::Question, format!("The mapping names an encoding, {label}, that is not known."));
    ["UTF-8", "windows-1252"]
        .iter()
        .fold(problem, |problem, &name| problem.answer(name, MappingChange::Encoding(name.into())))
}

pub fn not_a_table(what: &str) -> Problem {
    Problem::new(
        ProblemKind::File,
        format!("This is {what}, not a table that can be read. Save the data as CSV or .xlsx."),
    )
}
