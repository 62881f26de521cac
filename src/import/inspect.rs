//! Any file as it would be understood.

use super::cell::key;
use super::frame::DataFrame;
use super::log::ReadLog;
use super::prices::{holds_prices, read_prices};
use super::schema::{ACTIONS, CLOSURES, OVERRIDES, POSITIONS, RATES, SERIES, SNAPSHOT, Schema, WITHHOLDING};
use super::table::RawTable;
use super::{AddedColumn, ColumnMatch, FileReport, ImportError, MappedFile, layout, read_rates, securities, snapshot};
use crate::import::{Problem, ProblemKind, content};
use crate::market::notice::{FileReason, Notice};
use crate::market::{Cells, Column, Currency, Origin, PriceKind, Prices, field, words};

/// A file's columns under our names.
#[derive(Clone, Debug)]
pub struct FilePreview {
    /// The kind of table that the file was read as: "a list of securities", "prices".
    pub taken_for: &'static str,
    pub columns: Vec<Column>,
    pub report: FileReport,
    /// The currencies of prices that have no rate to US dollars.
    pub lacking_rates: Vec<Currency>,
}

/// What a table holds, going by its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableKind {
    Securities,
    Prices,
    Actions,
    Holdings,
    Rates,
    Closures,
    /// Columns of numbers by date: levels, or the closes of a wide price file.
    Series,
    Overrides,
    Withholding,
}

impl TableKind {
    /// Completes "Read as".
    fn label(self) -> &'static str {
        match self {
            Self::Securities => "a list of securities",
            Self::Prices => "prices",
            Self::Actions => "corporate actions",
            Self::Holdings => "holdings through time",
            Self::Rates => "exchange rates",
            Self::Closures => "closures",
            Self::Series => "series by date",
            Self::Overrides => "overrides",
            Self::Withholding => "withholding rates",
        }
    }

    /// The schema of this kind of table. None for prices, which have a reader of their own.
    fn schema(self) -> Option<Schema> {
        Some(match self {
            Self::Securities => SNAPSHOT,
            Self::Prices => return None,
            Self::Actions => ACTIONS,
            Self::Holdings => POSITIONS,
            Self::Rates => RATES,
            Self::Closures => CLOSURES,
            Self::Series => SERIES,
            Self::Overrides => OVERRIDES,
            Self::Withholding => WITHHOLDING,
        })
    }
}

fn read_table(part: &MappedFile) -> Result<(RawTable, ReadLog), ImportError> {
    let schemas = [SNAPSHOT, ACTIONS, OVERRIDES, WITHHOLDING];
    RawTable::read(part, &schemas.iter().flat_map(|schema| schema.vocabulary(&part.mapping)).collect())
}

pub fn kind_of(part: &MappedFile) -> Result<TableKind, ImportError> {
    Ok(kind_by(&read_table(part)?.0, part))
}

impl ImportError {
    /// This error, or one problem in place of its many if the file is of another kind than the one `wanted`.
    pub(super) fn or_wrong_kind(self, part: &MappedFile, wanted: TableKind) -> Self {
        const MANY: usize = 20;
        let count = self.problems.len() + self.unlisted;
        let kind = (count > MANY)
            .then(|| kind_of(part).ok())
            .flatten()
            .filter(|kind| *kind != wanted);
        // Unreadable cells alone do not show a wrong kind: a fund's list may have a date on every row, and one
        // security's prices serve as levels.
        let is_misfit = |problem: &Problem| problem.kind != ProblemKind::Unreadable;
        let Some(kind) = kind else { return self };
        let Some(first) = self.problems.iter().find(|problem| is_misfit(problem)) else { return self };
        let count = words::count(count);
        let line = first.line.map_or_default(|line| format!(", as on line {line}"));
        let message = format!(
            "It seems to hold {}, not {}. Choose another file. Read as that, it has {count} problems{line}: {}",
            kind.label(),
            wanted.label(),
            first.message
        );
        Problem::new(ProblemKind::File, message).of_file(&part.source.name)
    }
}

/// Reads a file as whichever kind its headers suggest.
pub fn inspect(part: &MappedFile) -> Result<FilePreview, ImportError> {
    let (table, mut log) = read_table(part)?;
    let kind = kind_by(&table, part);
    let Some(schema) = kind.schema() else { return as_prices(part) };
    let rates = layout::recognise(&table.headers, true).filter(|_| !schema.of_securities && !part.mapping.no_layout);
    log.report.layout = rates.map(|layout| layout.name.clone());
    let mut frame = DataFrame::of_table(table, log, &schema, &part.mapping)?;
    if rates.is_some() {
        return as_rates(part, frame.log.finish()?);
    }
    let mut lacking_rates = Vec::new();
    if kind == TableKind::Securities {
        frame = securities::complete(frame, &schema);
        securities::refuse_repeats(&mut frame, &[field::ID, "index"]);
        lacking_rates = snapshot::lacking_rates(&frame).into_keys().collect();
        if lacking_rates.is_empty()
            && frame.column("index").is_none()
            && let Some(universe) = snapshot::make_universe(&mut frame)
        {
            frame.columns = universe.columns().to_vec();
        }
    } else {
        // A blank rate carries the last one.
        let needed: Vec<_> = schema
            .required
            .iter()
            .copied()
            .filter(|name| *name != field::USD_RATE)
            .collect();
        frame.require(&needed);
    }
    let taken_for = if frame.log.report.is_holdings { "a fund's holdings" } else { kind.label() };
    Ok(FilePreview { taken_for, columns: frame.columns, report: frame.log.finish()?, lacking_rates })
}

/// The preview of a central bank's table, as the list of rates that it becomes.
fn as_rates(part: &MappedFile, mut report: FileReport) -> Result<FilePreview, ImportError> {
    let mut quotes: Vec<_> = read_rates(part)?.0.iter().collect();
    quotes.sort_by_key(|&(currency, day, _)| (day, currency));
    let columns = vec![
        Column::new("date", Cells::Date(quotes.iter().map(|quote| Some(quote.1)).collect())),
        Column::new(field::CURRENCY, Cells::Text(quotes.iter().map(|quote| Some(quote.0.code().to_owned())).collect())),
        Column::new(field::USD_RATE, Cells::Number(quotes.iter().map(|quote| Some(quote.2)).collect())),
    ];
    for column in report.columns.iter_mut().filter(|column| column.basis == ColumnMatch::Own) {
        column.basis = ColumnMatch::Layout;
    }
    let how = "US dollars per unit: the day's USD quote over the currency's own.".to_owned();
    report
        .added
        .push(AddedColumn { field: field::USD_RATE.into(), origin: Origin::Derived, how });
    Ok(FilePreview { taken_for: "exchange rates", columns, report, lacking_rates: Vec::new() })
}

/// The preview of a price file, with a row for each security and day whatever the file's layout.
fn as_prices(part: &MappedFile) -> Result<FilePreview, ImportError> {
    let data = read_prices(&[part.into()])?;
    let Prices { days, ids, grids, .. } = &data.prices;
    let price = |kind: &PriceKind, &(day, security): &(usize, usize)| data.prices.get(*kind, day, security);
    let cells = (0..days.len()).flat_map(|day| (0..ids.len()).map(move |security| (day, security)));
    let rows: Vec<_> = cells
        .filter(|cell| grids.keys().any(|kind| price(kind, cell).is_some()))
        .collect();
    let mut columns = vec![
        Column::new("date", Cells::Date(rows.iter().map(|(day, _)| Some(days[*day])).collect())),
        Column::new(field::ID, Cells::Text(rows.iter().map(|(_, security)| Some(&ids[*security])).collect())),
    ];
    columns.extend(grids.keys().map(|kind| {
        let prices = rows.iter().map(|cell| price(kind, cell)?.to_string().parse().ok());
        Column::new(kind.name(), Cells::Number(prices.collect()))
    }));
    let count = data.actions.len();
    let actions = (count > 0).then(|| Notice::of_file(&part.source.name, FileReason::ActionsInColumns { count }));
    let warnings = data
        .flaws
        .into_iter()
        .map(|flaw| Notice::new(FileReason::SecurityDataError(flaw.problem)))
        .chain(data.warnings)
        .chain(actions)
        .collect();
    Ok(FilePreview {
        taken_for: TableKind::Prices.label(),
        columns,
        report: FileReport { warnings, blanked_count: 0, ..data.report },
        lacking_rates: Vec::new(),
    })
}

fn kind_by(table: &RawTable, part: &MappedFile) -> TableKind {
    let headers = &table.headers;
    let keys: foldhash::HashSet<_> = headers.iter().map(|header| key(header)).collect();
    let has = |name: &'static str| layout::usual_names(name).chain([name]).any(|name| keys.contains(&key(name)));
    let has_ids = [field::ID, field::TICKER, field::ISIN, field::CUSIP, field::SEDOL]
        .into_iter()
        .any(has);
    let is_sized = has(field::SHARES) || has(field::MARKET_CAP);
    let is_dated = has("date") || (!has_ids && !has(field::NAME) && content::holds_dates(table, 0));
    match (is_dated && !is_sized, has_ids) {
        (true, true) if has("type") && (has("amount") || has("ratio") || has("value")) => TableKind::Actions,
        (true, true) if has("index_shares") || has("weight_pct") => TableKind::Holdings,
        (_, false) if has(field::COUNTRY) && has("rate_pct") => TableKind::Withholding,
        _ if !is_sized && !has(field::NAME) && !has("weight_pct") && holds_prices(part) => TableKind::Prices,
        (true, false) if has(field::CURRENCY) => TableKind::Rates,
        (true, false) if has(field::NAME) || headers.len() == 1 => TableKind::Closures,
        (true, false) => TableKind::Series,
        (false, true) if has("action") && has("reason") => TableKind::Overrides,
        _ => TableKind::Securities,
    }
}
