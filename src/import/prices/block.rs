//! Whole lines of a plain price file, parsed on one thread.

use foldhash::HashMap;

use crate::import::cell;

/// What a column of the file is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Date,
    Id,
    Price,
    Unread,
}

/// A column's cells, with each distinct one held once.
#[derive(Default)]
pub struct Keys<'a> {
    pub distinct: Vec<&'a [u8]>,
    pub codes: Vec<u32>,
    seen: HashMap<&'a [u8], u32>,
    /// The code that came after each code last time. Files repeat their order, so it mostly saves a hash.
    follower: Vec<u32>,
}

impl<'a> Keys<'a> {
    #[inline]
    fn push(&mut self, cell: &'a [u8]) {
        let last = self.codes.last().map(|code| *code as usize);
        let guess = last.map(|last| self.follower[last]).filter(|guess| self.distinct[*guess as usize] == cell);
        let code = guess.unwrap_or_else(|| {
            let next = self.distinct.len() as u32;
            let code = *self.seen.entry(cell).or_insert(next);
            if code == next {
                self.distinct.push(cell);
                self.follower.push(code);
            }
            if let Some(last) = last {
                self.follower[last] = code;
            }
            code
        });
        self.codes.push(code);
    }
}

#[derive(Default)]
pub struct Block<'a> {
    pub dates: Keys<'a>,
    pub ids: Keys<'a>,
    /// Row by row, a cell for each price column; NaN where it is blank.
    pub prices: Vec<f64>,
    pub lines: usize,
}

impl<'a> Block<'a> {
    /// Fails with how many of its lines come before the first that is not plain.
    pub fn parse(mut rest: &'a [u8], roles: &[Role]) -> Result<Self, usize> {
        let mut block = Self::default();
        while !rest.is_empty() {
            let end = memchr::memchr(b'\n', rest).unwrap_or(rest.len());
            let line = rest[..end].strip_suffix(b"\r").unwrap_or(&rest[..end]);
            if !line.is_empty() {
                block.push(line, roles).ok_or(block.lines)?;
            }
            block.lines += 1;
            rest = rest.get(end + 1..).unwrap_or_default();
        }
        Ok(block)
    }

    #[inline]
    fn push(&mut self, line: &'a [u8], roles: &[Role]) -> Option<()> {
        let mut cells = line.split(|byte| *byte == b',');
        for role in roles {
            let cell = cells.next()?;
            match role {
                Role::Date => self.dates.push(cell),
                Role::Id => self.ids.push(cell),
                Role::Price => self.prices.push(price(cell)?),
                Role::Unread => drop(unquoted(cell)?),
            }
        }
        cells.next().is_none().then_some(())
    }
}

/// A cell's trimmed text, unless its quotes may hide a comma or a line end.
pub fn unquoted(cell: &[u8]) -> Option<&str> {
    let text = std::str::from_utf8(cell).ok()?;
    let inner = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
    (!inner.contains(['"', '\r', '\0'])).then(|| cell::trimmed(inner))
}

#[inline]
fn price(cell: &[u8]) -> Option<f64> {
    // The range keeps out "inf" and "nan", and whatever the general reader would round or refuse.
    let plain = |cell: &[u8]| fast_float2::parse(cell).ok().filter(|price: &f64| (1e-9..=1e19).contains(&price.abs()));
    plain(cell).or_else(|| match cell::text(unquoted(cell)?) {
        None => Some(f64::NAN),
        Some(text) if text.starts_with('0') && matches!(text.trim_matches('0'), "" | ".") => Some(0.0),
        Some(text) => plain(text.as_bytes()),
    })
}
