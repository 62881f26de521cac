//! Whole lines of a price file, parsed on one thread.

use foldhash::HashMap;

use super::layout::PriceField;
use super::line::{self, Splitter};
use super::plan::{NumberColumn, Plan};
use crate::import::cell::number::{NumberText, float};
use crate::import::{DecimalMark, Scale, cell};

/// A column's cells, with each distinct one held once.
#[derive(Default)]
pub struct InternedColumn {
    pub distinct: Vec<Box<[u8]>>,
    pub codes: Vec<u32>,
    seen: HashMap<Box<[u8]>, u32>,
    /// The code that came after each code last time. Files repeat their order, so it mostly saves a hash.
    follower: Vec<u32>,
    /// For each code, the cell's bytes as one integer and their count. None if the cell has over 16 bytes or might need
    /// quotes.
    words: Vec<Option<(u128, usize)>>,
}

impl InternedColumn {
    #[inline]
    fn push(&mut self, cell: &[u8]) {
        let last = self.codes.last().map(|code| *code as usize);
        let guess = last
            .map(|last| self.follower[last])
            .filter(|guess| are_equal(&self.distinct[*guess as usize], cell));
        let code = guess.unwrap_or_else(|| {
            let code = self.seen.get(cell).copied().unwrap_or_else(|| {
                let code = self.distinct.len() as u32;
                self.seen.insert(cell.into(), code);
                self.distinct.push(cell.into());
                self.follower.push(code);
                self.words.push(as_word(cell));
                code
            });
            if let Some(last) = last {
                self.follower[last] = code;
            }
            code
        });
        self.codes.push(code);
    }

    /// Pushes the cell that is expected next, if `bytes` starts with it, and returns its length in bytes.
    #[inline]
    fn push_expected(&mut self, bytes: &[u8]) -> Option<usize> {
        let guess = self.follower[*self.codes.last()? as usize];
        let (word, length) = self.words[guess as usize]?;
        ((u128::from_le_bytes(*bytes.first_chunk()?) ^ word) << (128 - 8 * length) == 0).then(|| {
            self.codes.push(guess);
            length
        })
    }
}

fn as_word(cell: &[u8]) -> Option<(u128, usize)> {
    let mut word = [0; 16];
    word.get_mut(..cell.len())?.copy_from_slice(cell);
    let is_plain = !cell.is_empty() && cell.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-/._ ".contains(byte));
    is_plain.then_some((u128::from_le_bytes(word), cell.len()))
}

/// What a column of the file is read into.
#[derive(Clone, Copy, PartialEq)]
enum ColumnRole {
    Key(usize),
    Number,
    Unread,
}

/// The role of each column, for the fast path. None if that path cannot be used: a column has two roles, or its numbers
/// need converting.
fn roles(plan: &Plan, columns: &[NumberParser], delimiter: u8) -> Option<Vec<ColumnRole>> {
    let mut roles = vec![ColumnRole::Unread; plan.headers.len()];
    let keys = plan
        .key_columns()
        .enumerate()
        .map(|(key, column)| (column, ColumnRole::Key(key)));
    for (column, role) in keys.chain(columns.iter().map(|numbers| (numbers.column, ColumnRole::Number))) {
        if std::mem::replace(roles.get_mut(column)?, role) != ColumnRole::Unread {
            return None;
        }
    }
    let is_plain =
        |numbers: &NumberParser| numbers.power == 0 && !numbers.is_unsigned && numbers.mark == columns[0].mark;
    let is_apart = b";\t|".contains(&delimiter) || (delimiter == b',' && columns.first()?.mark == DecimalMark::Point);
    (is_apart && columns.is_sorted_by_key(|numbers| numbers.column) && columns.iter().all(is_plain)).then_some(roles)
}

/// Whether two cells are equal. Dates and ids are short, and two overlapping words compare them faster than `memcmp`.
#[inline]
fn are_equal(a: &[u8], b: &[u8]) -> bool {
    fn ends<const N: usize>(bytes: &[u8]) -> (Option<&[u8; N]>, Option<&[u8; N]>) {
        (bytes.first_chunk(), bytes.last_chunk())
    }
    a.len() == b.len()
        && match a.len() {
            4..8 => ends::<4>(a) == ends::<4>(b),
            8..=16 => ends::<8>(a) == ends::<8>(b),
            _ => a == b,
        }
}

/// What is wrong with a row's count of cells, or with its quotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowFault {
    Short,
    /// The row has this many cells, which is more than the header has.
    Long(usize),
    OpenQuote,
}

#[derive(Default)]
pub struct Block {
    /// The cells of the key columns, in the order of [`Plan::key_columns`].
    pub keys: Vec<InternedColumn>,
    /// Row by row, a cell for each column of numbers; NaN where it is blank or unreadable.
    pub numbers: Vec<f64>,
    /// Each row's line within the block, from 0, and the position of its first byte.
    pub rows: Vec<(u32, u32)>,
    pub lines: usize,
    /// Each cell that is not a number, as its row and its position among the columns of numbers.
    pub unreadable: Vec<(usize, usize)>,
    pub misshapen: Vec<(usize, RowFault)>,
    /// A currency other than dollars whose sign is on a price.
    pub sign: Option<&'static str>,
}

impl Block {
    /// Replaces the block's rows with the next lines of the same file. The distinct key cells keep their codes.
    pub fn parse(&mut self, bytes: &[u8], plan: &Plan, delimiter: u8, mark: DecimalMark) {
        let key_columns: Vec<_> = plan.key_columns().collect();
        self.keys.resize_with(key_columns.len(), InternedColumn::default);
        self.keys.iter_mut().for_each(|keys| keys.codes.clear());
        self.numbers.clear();
        self.rows.clear();
        self.lines = 0;
        self.unreadable = Vec::new();
        self.misshapen = Vec::new();
        let mut splitter = Splitter::new(delimiter);
        let width = plan.headers.len();
        let needed = key_columns
            .iter()
            .copied()
            .chain(plan.numbers.iter().map(|number| number.column))
            .max()
            .unwrap_or(0);
        let columns: Vec<_> = plan
            .numbers
            .iter()
            .map(|number| NumberParser::new(number, plan, mark))
            .collect();
        let roles = roles(plan, &columns, delimiter);
        let mark = if columns.first().is_some_and(|numbers| numbers.mark == DecimalMark::Comma) { b',' } else { b'.' };
        let mut next = 0;
        loop {
            if let Some(roles) = &roles {
                next = self.read_usual_lines(bytes, next, roles, delimiter, mark);
            }
            let start = next;
            let rest = &bytes[next..];
            let Some((_, bytes)) = line::lines(rest).next() else { break };
            next += memchr::memchr(b'\n', &rest[bytes.len()..]).map_or(rest.len(), |end| bytes.len() + end + 1);
            self.lines += 1;
            if bytes.is_empty() {
                continue;
            }
            let cells = splitter.split(bytes);
            let row = self.rows.len();
            self.rows.push((self.lines as u32 - 1, start as u32));
            if cells.len() != width || cells.is_open {
                let shape = match () {
                    () if cells.is_open => Some(RowFault::OpenQuote),
                    () if cells.len() <= needed => Some(RowFault::Short),
                    () => cells
                        .texts()
                        .skip(width)
                        .any(|text| !text.is_empty())
                        .then_some(RowFault::Long(cells.len())),
                };
                self.misshapen.extend(shape.map(|shape| (row, shape)));
            }
            for (keys, column) in self.keys.iter_mut().zip(&key_columns) {
                keys.push(cells.get(*column));
            }
            for (position, numbers) in columns.iter().enumerate() {
                let number = numbers.read(cells.get(numbers.column), &mut self.sign).unwrap_or_else(|| {
                    self.unreadable.push((row, position));
                    f64::NAN
                });
                self.numbers.push(number);
            }
        }
    }

    /// Reads on from `start` while each line has the expected keys and bare numbers, which needs no splitting.
    /// Returns where the first other line starts.
    fn read_usual_lines(
        &mut self,
        bytes: &[u8],
        mut start: usize,
        roles: &[ColumnRole],
        delimiter: u8,
        mark: u8,
    ) -> usize {
        loop {
            let count = self.numbers.len();
            let Some(end) = self.read_usual_line(bytes, start, roles, delimiter, mark) else {
                self.numbers.truncate(count);
                self.keys.iter_mut().for_each(|keys| keys.codes.truncate(self.rows.len()));
                return start;
            };
            self.rows.push((self.lines as u32, start as u32));
            self.lines += 1;
            start = end;
        }
    }

    #[inline]
    fn read_usual_line(
        &mut self,
        bytes: &[u8],
        mut at: usize,
        roles: &[ColumnRole],
        delimiter: u8,
        mark: u8,
    ) -> Option<usize> {
        const POWERS: [f64; 10] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
        // An empty line is no row.
        bytes.get(at).filter(|byte| !matches!(byte, b'\r' | b'\n'))?;
        for (column, role) in roles.iter().enumerate() {
            if column > 0 {
                bytes.get(at).filter(|byte| **byte == delimiter)?;
                at += 1;
            }
            let rest = &bytes[at..];
            at += match *role {
                ColumnRole::Key(key) => self.keys[key].push_expected(rest)?,
                ColumnRole::Unread => rest
                    .iter()
                    .position(|byte| *byte == delimiter || matches!(byte, b'"' | b'\r' | b'\n'))?,
                ColumnRole::Number => {
                    // Both terms are exact, so the division rounds as a parser would. Anything but a blank fails at its
                    // delimiter.
                    let (number, length) = match cell::number::leading_digits(rest, mark) {
                        Some((digits, decimals, length)) => (digits as i64 as f64 / POWERS.get(decimals)?, length),
                        None => (f64::NAN, 0),
                    };
                    self.numbers.push(number);
                    length
                }
            };
        }
        match bytes[at..] {
            [b'\n', ..] => Some(at + 1),
            [b'\r', b'\n', ..] => Some(at + 2),
            _ => None,
        }
    }
}

/// How the cells of one column are read.
struct NumberParser {
    column: usize,
    field: PriceField,
    mark: DecimalMark,
    power: i32,
    is_unsigned: bool,
    is_coded: bool,
}

impl NumberParser {
    fn new(number: &NumberColumn, plan: &Plan, mark: DecimalMark) -> Self {
        let field = number.field;
        Self {
            column: number.column,
            field,
            mark: number.rule.decimal_mark.unwrap_or(mark),
            power: number.rule.unit.map_or(0, Scale::power_of_ten),
            is_unsigned: field.price_kind().is_some() && plan.layout.is_some_and(|layout| layout.negative_is_midpoint),
            is_coded: field.is_return() && plan.layout.is_some_and(|layout| layout.coded_returns),
        }
    }

    /// The cell's number: NaN for a blank, and `None` for a cell that cannot be read.
    #[inline]
    fn read(&self, cell: &[u8], sign: &mut Option<&'static str>) -> Option<f64> {
        let number = match self.bare(cell) {
            Some(number) => number,
            None if cell.is_empty() => return Some(f64::NAN),
            None => self.as_written(&line::text(cell), sign)?,
        };
        Some(match () {
            () if self.is_unsigned && number == 0.0 => f64::NAN,
            () if self.is_unsigned => number.abs(),
            () if self.is_coded && number < -1.0 => f64::NAN,
            () => number,
        })
    }

    /// The cell's number, if it has no sign of a unit and no grouping, and needs no scaling.
    #[inline]
    fn bare(&self, cell: &[u8]) -> Option<f64> {
        let mut pointed = [0; 24];
        let cell = match self.mark {
            DecimalMark::Point => cell,
            DecimalMark::Comma => {
                let pointed = pointed.get_mut(..cell.len())?;
                for (to, &from) in pointed.iter_mut().zip(cell) {
                    // A point groups thousands here, and so must not parse.
                    *to = if from == b',' {
                        b'.'
                    } else if from == b'.' {
                        b','
                    } else {
                        from
                    };
                }
                pointed
            }
        };
        // The range keeps out "inf" and "nan", and the numbers that `NumberText` would round or refuse.
        let is_usual = |number: &f64| *number == 0.0 || (1e-9..=1e19).contains(&number.abs());
        fast_float2::parse(cell)
            .ok()
            .filter(|number| self.power == 0 && is_usual(number))
    }

    fn as_written(&self, text: &str, sign: &mut Option<&'static str>) -> Option<f64> {
        let is_code = |text: &str| text == "." || (self.is_coded && text.len() == 1);
        let Some(text) = cell::text(text).filter(|text| text.contains(|c: char| c.is_ascii_digit()) || !is_code(text))
        else {
            return Some(f64::NAN);
        };
        if let Some(ratio) = cell::number::ratio(text).filter(|_| self.field == PriceField::Split) {
            return Some(float(ratio));
        }
        let written = NumberText::new(text).filter(|written| !written.percent || self.field.is_return())?;
        *sign = sign.or(written.currency.filter(|code| *code != "USD"));
        let power = if written.percent {
            -2
        } else if written.has_own_unit {
            0
        } else {
            self.power
        };
        written.value(self.mark, power).map(float)
    }
}
