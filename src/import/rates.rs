//! Exchange rates: our own list, or a central bank's table.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::frame::DataFrame;
use super::schema::{RATES, SERIES};
use super::table::RawTable;
use super::{ImportError, MappedFile, layout, units};
use crate::market::notice::{FileReason, Notice};
use crate::market::{Currency, Rates, Row};

/// The significant digits of a cross rate: more than any quote has, and few enough to multiply exactly.
const CROSS_DIGITS: u32 = 12;

/// Reads `date,currency,usd_rate`, or the ECB's history, zipped or not.
pub fn read_rates(part: &MappedFile) -> Result<(Rates, Vec<Notice>), ImportError> {
    let (table, mut log) = RawTable::read(part, &RATES.vocabulary(&part.mapping))?;
    let layout = layout::recognise(&table.headers, true).filter(|_| !part.mapping.no_layout);
    log.report.layout = layout.map(|layout| layout.name.clone());
    let base = layout.and_then(|layout| Currency::parse(layout.rates_per.as_ref()?));
    let schema = if base.is_some() { &SERIES } else { &RATES };
    let mut frame = DataFrame::of_table(table, log, schema, &part.mapping)?;
    frame.require(if base.is_some() { &["date"] } else { &["date", "currency"] });
    let quotes = base.map_or_else(|| listed(&frame), |base| crossed(&frame, base));

    if let Some(&(row, currency, ..)) = quotes.iter().find(|quote| base.is_none() && units::looks_inverted(quote.3)) {
        let line = frame.lines[row];
        frame.log.warn(FileReason::RateInverted { currency, line });
    }
    let mut rates = Rates::default();
    for &(row, currency, day, rate) in &quotes {
        if rate <= Decimal::ZERO {
            frame.fail(row, "usd_rate", "A rate must be above 0. Correct it, or leave it blank to carry the last one.");
        } else if rates.insert(currency, day, rate).is_some_and(|earlier| earlier != rate) {
            let first = quotes
                .iter()
                .find(|quote| (quote.1.major(), quote.2) == (currency.major(), day));
            frame.fail_repeat(
                row,
                first.map_or(row, |quote| quote.0),
                "date",
                &format!("A rate for {currency} on {day}"),
            );
            break;
        }
    }
    frame.name_unread_columns();
    frame.log.finish_with(rates)
}

/// Dollars per unit of a currency on a day, and the row that says so.
type Quote = (Row, Currency, NaiveDate, Decimal);

fn listed(frame: &DataFrame) -> Vec<Quote> {
    let quote = |row| {
        Some((row, Currency::parse(frame.text("currency", row)?)?, frame.date(row)?, frame.number("usd_rate", row)?))
    };
    frame.rows().filter_map(quote).collect()
}

/// The dollar rates in a table of units per `base`. At 1.10 dollars and 165 yen to the euro, a yen is 1.10 / 165
/// dollars.
fn crossed(frame: &DataFrame, base: Currency) -> Vec<Quote> {
    let columns: Vec<_> = frame
        .series()
        .filter_map(|(name, cells)| Some((Currency::parse(name)?, cells)))
        .collect();
    let Some((_, dollars)) = columns.iter().find(|(currency, _)| *currency == Currency::USD) else { return Vec::new() };
    let mut quotes = Vec::new();
    for (row, day, dollars) in frame.rows().filter_map(|row| Some((row, frame.date(row)?, dollars[row]?))) {
        for &(currency, cells) in &columns {
            let cross = || {
                dollars
                    .checked_div(cells[row]?)?
                    .round_sf(CROSS_DIGITS)
                    .map(|rate| rate.normalize())
            };
            let quote =
                if currency == Currency::USD { Some((base, dollars)) } else { cross().map(|rate| (currency, rate)) };
            quotes.extend(quote.map(|(currency, rate)| (row, currency, day, rate)));
        }
    }
    quotes
}
