//! The short files: holdings through time, levels, overrides, closures and tax rates.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::cell::number::float;
use super::frame::DataFrame;
use super::schema::{CLOSURES, OVERRIDES, POSITIONS, SERIES, Schema, WITHHOLDING};
use super::securities::refuse_repeats;
use super::{ImportError, MappedFile, Problem, ProblemKind, cell};
use crate::import::TableKind;
use crate::market::notice::Notice;
use crate::market::{Calendar, Codes, Currency, Identifiers, IndexId, Position, SharedCodes, Withholding, field};
use crate::review::{Override, OverrideAction};

/// The columns of numbers in a file of levels that are not levels.
const NOT_LEVELS: [&str; 6] = ["divisor", "opening_value", "open", "high", "low", "volume"];

fn read_complete(part: &MappedFile, schema: &Schema) -> Result<DataFrame, ImportError> {
    let mut frame = DataFrame::read(part, schema)?;
    frame.require(schema.required);
    Ok(frame)
}

/// Baskets by date.
#[derive(Clone, Debug, PartialEq)]
pub struct Holdings {
    pub positions: Vec<Position>,
    /// Whether this is a fund's own file, which may list holdings that no price file has.
    pub is_fund: bool,
}

/// Reads `date,id` with `index_shares` or `weight_pct`, and optionally `currency` and `country`, or
/// a fund's holdings with their date in the title or the file's name.
pub fn read_holdings(part: &MappedFile) -> Result<(Holdings, Vec<Notice>), ImportError> {
    let mut frame = DataFrame::read(part, &POSITIONS)?;
    if frame.column("date").is_some() {
        frame.require(&["date", "id"]);
    } else if frame.log.report.date.is_some() {
        frame = super::securities::complete(frame, &POSITIONS);
    } else {
        let message = "It has no date column, and no date in its title or name. Add the column, or name it like \
                       holdings-2025-03-03.csv.";
        return Err(frame.log.stop(Problem::new(ProblemKind::MissingColumn, message)));
    }
    let Some(size) = ["index_shares", "weight_pct"]
        .into_iter()
        .find(|name| frame.column(name).is_some())
    else {
        let message = "It has neither an index_shares nor a weight_pct column. Give one of them that header.";
        return Err(frame.log.stop(Problem::new(ProblemKind::MissingColumn, message)));
    };
    super::securities::refuse_if_empty(&mut frame);
    refuse_repeats(&mut frame, &["id", "date"]);
    let mut positions = Vec::with_capacity(frame.len());
    let has_codes = Identifiers::COLUMNS
        .iter()
        .any(|name| frame.column(name).is_some() && *name != field::NAME);

    for row in frame.rows() {
        let index_shares = frame.float("index_shares", row);
        let weight_pct = frame.float("weight_pct", row);
        if !index_shares.or(weight_pct).is_some_and(|size| size >= 0.0) {
            frame.fail(row, size, "A holding needs index shares or a weight of 0 or more.");
        }
        let Some(date) = frame.date(row).or(frame.log.report.date) else { continue };
        let Some(id) = frame.column("id").and_then(|ids| ids.cells.shared_text(row)) else { continue };
        let text = |name| frame.owned_text(name, row);
        // A fund states its prices in its own currency, and the market's beside it.
        let currency = text("market_currency")
            .or(text("currency"))
            .and_then(|code| Currency::parse(&code));
        let name = text("name");
        let codes = if has_codes { Codes::new(|name| frame.text(name, row)).into() } else { SharedCodes::default() };
        positions.push(Position { date, id: id.into(), name, codes, index_shares, weight_pct, currency });
    }
    frame.name_unread_columns();
    let is_fund = frame.log.report.is_holdings;
    frame.log.finish_with(Holdings { positions, is_fund })
}

/// One column of a file of levels.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedLevels {
    /// The column's header, as the file has it.
    pub name: String,
    pub levels: BTreeMap<NaiveDate, f64>,
}

/// Reads a date and one or more columns of levels: our `levels.csv`, or a benchmark's.
pub fn read_levels(part: &MappedFile) -> Result<(Vec<NamedLevels>, Vec<Notice>), ImportError> {
    let mut frame = read_complete(part, &SERIES)?;
    let mut rows = BTreeMap::new();
    for row in frame.rows() {
        if let Some(day) = frame.date(row)
            && let Some(first) = rows.insert(day, row)
        {
            frame.fail_repeat(row, first, "date", &day.to_string());
        }
    }
    let series = frame
        .series()
        .filter(|(name, _)| !NOT_LEVELS.contains(&cell::tidy(name).as_str()))
        .map(|(name, cells)| {
            let levels = rows.iter().filter_map(|(day, row)| Some((*day, float(cells[*row]?))));
            NamedLevels { name: name.to_owned(), levels: levels.collect() }
        });
    let series: Vec<_> = series.filter(|series| !series.levels.is_empty()).collect();
    if series.is_empty() {
        frame
            .log
            .fail(Problem::new(ProblemKind::MissingColumn, "It has no levels. Put a column of them beside the dates."));
    }
    frame
        .log
        .finish_with(series)
        .map_err(|error| error.or_wrong_kind(part, TableKind::Series))
}

/// Reads `id,action,step,reason`, and optionally `index`. The review knows which steps and indices there are.
pub fn read_overrides(part: &MappedFile) -> Result<(Vec<Override>, Vec<Notice>), ImportError> {
    let mut frame = read_complete(part, &OVERRIDES)?;
    let mut decisions = Vec::new();
    for row in frame.rows() {
        let word = |name| frame.text(name, row).map(str::to_lowercase);
        let Some(said) = word("action") else { continue };
        let index = word("index");
        let action = match (said.as_str(), word("step")) {
            ("exclude", _) => OverrideAction::Exclude,
            ("pass", Some(step)) => OverrideAction::Pass { step: step.into() },
            ("pass", None) => {
                frame.fail(row, "action", "A pass names no step. Put the id of the screen in the column step.");
                continue;
            }
            _ => {
                frame.fail(row, "action", format!("“{said}” is no action. Write exclude, or pass with a step."));
                continue;
            }
        };
        let stated = frame.owned_text("id", row).zip(frame.owned_text("reason", row));
        decisions.extend(stated.map(|(id, reason)| Override {
            id: id.into(),
            action,
            reason,
            index: index.map(IndexId::from),
        }));
    }
    frame.name_unread_columns();
    frame.log.finish_with(decisions)
}

/// The built-in calendar with the closures of a `date,name` file added.
pub fn read_closures(part: &MappedFile) -> Result<(Calendar, Vec<Notice>), ImportError> {
    let frame = read_complete(part, &CLOSURES)?;
    let mut calendar = Calendar::default();
    for (row, day) in frame.rows().filter_map(|row| Some((row, frame.date(row)?))) {
        if calendar.is_trading_day(day) {
            calendar.close(day, frame.text("name", row).unwrap_or("Special closure"));
        }
    }
    frame.log.finish_with(calendar)
}

/// Reads `country,rate_pct`, and optionally the `date` from which each applies.
pub fn read_withholding(part: &MappedFile) -> Result<(Withholding, Vec<Notice>), ImportError> {
    let mut frame = read_complete(part, &WITHHOLDING)?;
    refuse_repeats(&mut frame, &["country", "date"]);
    let mut rates = Withholding::new();
    for row in frame.rows() {
        if let Some((country, pct)) = frame.owned_text("country", row).zip(frame.float("rate_pct", row)) {
            rates
                .entry(country)
                .or_default()
                .insert(frame.date(row).unwrap_or(NaiveDate::MIN), pct);
        }
    }
    frame.name_unread_columns();
    frame.log.finish_with(rates)
}
