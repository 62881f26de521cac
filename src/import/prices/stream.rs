//! A plain price file, read in blocks that are parsed in parallel and entered in order.
//!
//! Plain is UTF-8 with the header on the first line, commas, ISO dates and bare numbers.

use std::io::{BufRead, BufReader, Read};

use rayon::prelude::*;

use super::block::{Block, Role, unquoted};
use super::panel::{Panel, Refusal};
use super::{KINDS, schema_of, too_many};
use crate::import::binding::Binding;
use crate::import::cell::{self, date};
use crate::import::schema::LONG_PRICES;
use crate::import::table::{Table, as_written};
use crate::import::{Fault, Part, Problem, Source, binding, limits};
use crate::market::{PriceKind, Prices};

pub const BLOCK_BYTES: usize = 2 << 20;
/// As many ids as a block of the usual size is right for.
const IDS_A_BLOCK: usize = 3000;

pub enum Stop {
    /// Something at or soon after this line needs the general reader.
    NotPlain {
        line: usize,
    },
    Full,
}

impl Stop {
    /// For a file that is too large for the general reader.
    pub fn problem(&self) -> Problem {
        let Self::NotPlain { line } = self else { return too_many() };
        let message = "A price file this large must be plain: UTF-8, commas, YYYY-MM-DD dates, bare numbers, no title \
                       and one price for each id and day. At or soon after this line it is not.";
        Problem::new(Fault::Limit, message).at(*line)
    }
}

/// What the header says of every line.
struct Plan {
    roles: Vec<Role>,
    /// For each price column: its grid and, in a wide file, its security.
    targets: Vec<(usize, Option<usize>)>,
}

pub fn read(input: impl Read, block_bytes: usize) -> Result<Prices, Stop> {
    let mut input = BufReader::new(input);
    let mut panel = Panel::default();
    let mut header = Vec::new();
    let plan = fill(&mut input, &mut header, 0).and_then(|()| Plan::new(&header, &mut panel));
    let plan = plan.ok_or(Stop::NotPlain { line: 1 })?;
    let mut buffers = vec![Vec::new(); rayon::current_num_threads().clamp(1, 8) * 2];
    let mut line = 2;
    loop {
        // Each block looks every id up afresh, so blocks grow with the number of ids.
        let block_bytes = block_bytes * (panel.security_count() / IDS_A_BLOCK).clamp(1, 16);
        buffers
            .iter_mut()
            .try_for_each(|buffer| fill(&mut input, buffer, block_bytes))
            .ok_or(Stop::NotPlain { line })?;
        let blocks: Vec<_> = buffers.par_iter().map(|buffer| Block::parse(buffer, &plan.roles)).collect();
        for block in blocks {
            let block = block.map_err(|before| Stop::NotPlain { line: line + before })?;
            plan.enter(&block, &mut panel, line)?;
            line += block.lines;
        }
        if buffers.iter().any(Vec::is_empty) {
            return if panel.is_empty() { Err(Stop::NotPlain { line }) } else { Ok(panel.finish()) };
        }
    }
}

/// Reads `size` bytes and then on to the end of the line.
fn fill(input: &mut impl BufRead, buffer: &mut Vec<u8>, size: usize) -> Option<()> {
    buffer.clear();
    input.by_ref().take(size as u64).read_to_end(buffer).ok()?;
    let rest = input.by_ref().take(limits::LINE_BYTES as u64).read_until(b'\n', buffer).ok()?;
    (rest < limits::LINE_BYTES).then_some(())
}

/// What each column is and whether the file is long, where the header alone settles that.
fn plain_header(line: &[u8]) -> Option<(Vec<Binding>, bool)> {
    let cells = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii_end();
    cells.split(|byte| *byte == b',').try_for_each(|cell| unquoted(cell).map(drop))?;
    let part = Part::from(Source::new("", line));
    let vocabulary = LONG_PRICES.vocabulary(&part.mapping);
    let (table, mut log) = Table::read(&part, &vocabulary).ok()?;
    let schema = schema_of(&part, &table);
    let is_long = schema.kind_of("id").is_some();
    let bindings = binding::bind(&table, schema, None, &part.mapping, &mut log);
    let report = log.finish().ok()?;
    // Only the rows can tell whether a column with no header, or the second of one name, matters.
    let settled = |(header, binding): (&String, &Binding)| {
        let is_known = vocabulary.contains(&cell::key(as_written(header)));
        if is_long { binding.is_read() || !is_known } else { binding.is_read() && as_written(header) == header }
    };
    let found = |name: &&str| bindings.iter().any(|binding| binding.is_read() && binding.name == *name);
    let is_plain = report.encoding == Some("UTF-8") && report.delimiter == Some(',') && table.len() == 0;
    (is_plain && schema.required.iter().all(found) && table.headers.iter().zip(&bindings).all(settled))
        .then_some((bindings, is_long))
}

impl Plan {
    fn new(header: &[u8], panel: &mut Panel) -> Option<Self> {
        let (bindings, is_long) = plain_header(header)?;
        let mut plan = Self { roles: Vec::new(), targets: Vec::new() };
        for binding in &bindings {
            let kind = KINDS.iter().find(|(name, _)| *name == binding.name).map(|(_, kind)| *kind);
            let role = match (binding.name.as_str(), kind) {
                _ if !binding.is_read() => Role::Unread,
                ("date", _) => Role::Date,
                (id, _) if !is_long => plan.price(panel.grid(PriceKind::Close), Some(panel.security(id))),
                ("id", _) => Role::Id,
                (_, Some(kind)) => plan.price(panel.grid(kind), None),
                _ => Role::Unread,
            };
            plan.roles.push(role);
        }
        (!plan.targets.is_empty()).then_some(plan)
    }

    fn price(&mut self, grid: usize, security: Option<usize>) -> Role {
        self.targets.push((grid, security));
        Role::Price
    }

    fn enter(&self, block: &Block, panel: &mut Panel, line: usize) -> Result<(), Stop> {
        let days = block.dates.distinct.iter().map(|cell| Some(panel.day(date::iso(unquoted(cell)?)?)));
        let days: Vec<_> = days.collect::<Option<_>>().ok_or(Stop::NotPlain { line })?;
        let ids = block.ids.distinct.iter().map(|cell| Some(panel.security(cell::text(unquoted(cell)?)?)));
        let ids: Vec<_> = ids.collect::<Option<_>>().ok_or(Stop::NotPlain { line })?;
        for (row, prices) in block.prices.chunks_exact(self.targets.len()).enumerate() {
            let day = days[block.dates.codes[row] as usize];
            for (&(grid, security), &price) in self.targets.iter().zip(prices).filter(|(_, price)| !price.is_nan()) {
                let security = security.unwrap_or_else(|| ids[block.ids.codes[row] as usize]);
                panel.set(grid, day, security, price).map_err(|refusal| match refusal {
                    Refusal::Differs => Stop::NotPlain { line: line + row },
                    Refusal::Full => Stop::Full,
                })?;
            }
        }
        Ok(())
    }
}
