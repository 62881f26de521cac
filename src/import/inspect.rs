//! Any file as it would be understood.

use super::cell::key;
use super::frame::Frame;
use super::schema::{
    ACTIONS, CLOSURES, LONG_PRICES, OVERRIDES, POSITIONS, RATES, SERIES, SNAPSHOT, Schema, WITHHOLDING,
};
use super::table::Table;
use super::{AddedColumn, Basis, FileReport, ImportError, Part, layout, read_rates, securities, snapshot};
use crate::market::{Cells, Column, Currency, Origin, words};

/// A file's columns under our names.
#[derive(Clone, Debug)]
pub struct Inspection {
    /// What it was taken for: "a snapshot", "prices".
    pub taken_for: &'static str,
    pub columns: Vec<Column>,
    pub report: FileReport,
}

/// Reads a file as whichever kind its headers suggest.
pub fn inspect(part: &Part) -> Result<Inspection, ImportError> {
    let schemas = [SNAPSHOT, LONG_PRICES, ACTIONS, OVERRIDES, WITHHOLDING];
    let vocabulary = schemas.iter().flat_map(|schema| schema.vocabulary(&part.mapping)).collect();
    let (table, mut log) = Table::read(part, &vocabulary)?;
    let (taken_for, schema) = kind_of(&table.headers);
    let rates = layout::recognise(&table.headers, true).filter(|_| !schema.of_securities && !part.mapping.no_layout);
    log.report.layout = rates.map(|layout| layout.name.clone());
    let mut frame = Frame::of_table(table, log, &schema, &part.mapping)?;
    if rates.is_some() {
        return as_rates(part, frame.log.finish()?);
    }
    if schema.of_securities {
        frame = securities::complete(frame, &schema);
        securities::refuse_repeats(&mut frame, &["id", "index"]);
        let lacking = snapshot::lacking_rates(&frame);
        if !lacking.is_empty() {
            let currencies = words::list(lacking.keys().map(Currency::code), "and");
            frame.log.warn(format_args!("A review will need rates to US dollars for {currencies} (--fx)."));
        } else if frame.column("index").is_none()
            && let Some(universe) = snapshot::make_universe(&mut frame)
        {
            frame.columns = universe.columns().to_vec();
        }
    } else {
        // A blank price or rate carries the last one.
        let needed: Vec<_> =
            schema.required.iter().copied().filter(|name| !["close", "usd_rate"].contains(name)).collect();
        frame.require(&needed);
    }
    let taken_for = if frame.log.report.is_holdings { "a fund's holdings" } else { taken_for };
    Ok(Inspection { taken_for, columns: frame.columns, report: frame.log.finish()? })
}

/// A central bank's table, as the list of rates that it becomes.
fn as_rates(part: &Part, mut report: FileReport) -> Result<Inspection, ImportError> {
    let mut quotes: Vec<_> = read_rates(part)?.0.iter().collect();
    quotes.sort_by_key(|&(currency, day, _)| (day, currency));
    let columns = vec![
        Column::new("date", Cells::Date(quotes.iter().map(|quote| Some(quote.1)).collect())),
        Column::new("currency", Cells::Text(quotes.iter().map(|quote| Some(quote.0.code().to_owned())).collect())),
        Column::new("usd_rate", Cells::Number(quotes.iter().map(|quote| Some(quote.2)).collect())),
    ];
    for column in report.columns.iter_mut().filter(|column| column.basis == Basis::Own) {
        column.basis = Basis::Layout;
    }
    let how = "US dollars per unit: the day's USD quote over the currency's own.".to_owned();
    report.added.push(AddedColumn { field: "usd_rate".into(), origin: Origin::Derived, how });
    Ok(Inspection { taken_for: "exchange rates", columns, report })
}

fn kind_of(headers: &[String]) -> (&'static str, Schema) {
    let keys: foldhash::HashSet<_> = headers.iter().map(|header| key(header)).collect();
    let has = |name: &'static str| layout::usual_names(name).chain([name]).any(|name| keys.contains(&key(name)));
    let has_ids = ["id", "ticker", "isin"].into_iter().any(has);
    let dated = has("date") && !has("shares") && !has("market_cap");
    match (dated, has_ids) {
        (true, true) if has("type") && (has("amount") || has("ratio")) => ("corporate actions", ACTIONS),
        (true, true) if has("index_shares") || has("weight_pct") => ("holdings through time", POSITIONS),
        (true, true) if has("close") && !has("name") => ("prices", LONG_PRICES),
        (true, false) if has("currency") => ("exchange rates", RATES),
        (true, false) if has("name") || headers.len() == 1 => ("closures", CLOSURES),
        (true, false) => ("series by date", SERIES),
        (false, true) if has("action") && has("reason") => ("overrides", OVERRIDES),
        (false, false) if has("country") && has("rate_pct") => ("withholding rates", WITHHOLDING),
        _ => ("a list of securities", SNAPSHOT),
    }
}
