//! The price file, long or wide.
//!
//! A plain file is streamed straight into the panel. At the first thing that is not plain, or that
//! is wrong, the general reader starts afresh, so there is one set of cell rules and of errors.

mod block;
mod panel;
mod stream;
#[cfg(test)]
mod tests;

use std::path::Path;

use self::panel::{Panel, Refusal};
use super::binding;
use super::cell::number::float;
use super::frame::Frame;
use super::log::Log;
use super::schema::{LONG_PRICES, SERIES, Schema};
use super::table::{Table, past_limit};
use super::{Fault, ImportError, Mapping, Part, Problem, Source, limits, source};
use crate::market::{PriceKind, Prices, Row};

const KINDS: [(&str, PriceKind); 5] = [
    ("close", PriceKind::Close),
    ("composite_close", PriceKind::CompositeClose),
    ("last", PriceKind::Last),
    ("composite_last", PriceKind::CompositeLast),
    ("open", PriceKind::Open),
];
/// Past this many columns a file is wide, though it has the tickers `ID` and `OPEN`.
const WIDEST_LONG: usize = 30;

pub fn read_prices(path: &Path) -> Result<(Prices, Vec<String>), ImportError> {
    let mapping = Mapping::beside(path)?;
    if mapping.is_none() {
        let file = std::fs::File::open(path).map_err(|cause| source::unopened(path, &cause))?;
        match stream::read(file, stream::BLOCK_BYTES) {
            Ok(prices) => return Ok((prices, Vec::new())),
            Err(stop) if path.metadata().is_ok_and(|file| file.len() > limits::FILE_BYTES as u64) => {
                return Err(stop.problem().of_file(&source::file_name(path)));
            }
            Err(stream::Stop::Full) => return Err(too_many().of_file(&source::file_name(path))),
            Err(stream::Stop::NotPlain { .. }) => {}
        }
    }
    read_any(&Part { source: Source::read(path)?, mapping: mapping.unwrap_or_default() })
}

fn too_many() -> Problem {
    past_limit(limits::PRICES, "prices (days times securities)")
}

/// Long where there is a column of ids or of closes, else wide.
fn schema_of(part: &Part, table: &Table) -> &'static Schema {
    let scratch = &mut Log::new(&Source::new("", []).into());
    let is_long = table.headers.len() <= WIDEST_LONG
        && binding::bind(table, &LONG_PRICES, None, &part.mapping, scratch)
            .iter()
            .any(|binding| binding.name == "id" || (binding.name == "close" && binding.also.is_none()));
    if is_long { &LONG_PRICES } else { &SERIES }
}

fn read_any(part: &Part) -> Result<(Prices, Vec<String>), ImportError> {
    let (table, log) = Table::read(part, &LONG_PRICES.vocabulary(&part.mapping))?;
    let schema = schema_of(part, &table);
    let mut frame = Frame::of_table(table, log, schema, &part.mapping)?;
    let is_long = schema.kind_of("id").is_some();
    frame.require(if is_long { &["date", "id"] } else { &["date"] });
    let mut panel = Panel::default();
    match fill(&mut panel, &frame, is_long) {
        Err((_, _, Refusal::Full)) => frame.log.fail(too_many()),
        Err((row, name, Refusal::Differs)) => {
            let id = |row| if is_long { frame.text("id", row).unwrap_or_default() } else { name.as_str() };
            let same = |other: &Row| frame.date(*other) == frame.date(row) && id(*other) == id(row);
            let first = frame.rows().find(same).unwrap_or(row);
            let (what, one, other) =
                (format!("{} on {}", id(row), frame.value("date", row)), frame.lines[first], frame.lines[row]);
            frame.fail(
                row,
                &name,
                format!("{what} has different prices on line {one} and line {other}. Keep one of them."),
            );
        }
        Ok(()) if panel.is_empty() => {
            frame.log.fail(Problem::new(Fault::File, "It has no prices. Add a row for each day."));
        }
        Ok(()) => {}
    }
    frame.log.finish_with(panel.finish())
}

/// Stops at the first price that is refused, with its row and column.
fn fill(panel: &mut Panel, frame: &Frame, is_long: bool) -> Result<(), (Row, String, Refusal)> {
    let kind =
        |name: &str| KINDS.iter().find(|(known, _)| is_long && *known == name).map_or(PriceKind::Close, |kind| kind.1);
    let columns: Vec<_> = frame
        .series()
        .map(|(name, cells)| (name, cells, panel.grid(kind(name)), (!is_long).then(|| panel.security(name))))
        .collect();
    for (row, day) in frame.rows().filter_map(|row| Some((row, frame.date(row)?))) {
        let (day, own) =
            (panel.day(day), is_long.then(|| frame.text("id", row)).flatten().map(|id| panel.security(id)));
        for &(name, cells, grid, security) in &columns {
            if let (Some(price), Some(security)) = (cells[row], security.or(own)) {
                panel.set(grid, day, security, float(price)).map_err(|refusal| (row, name.to_owned(), refusal))?;
            }
        }
    }
    Ok(())
}
