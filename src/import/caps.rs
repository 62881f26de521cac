//! Market caps that are not, or may not be, one security's in US dollars.

use std::collections::BTreeMap;

use rust_decimal::{Decimal, dec};

use super::frame::DataFrame;
use crate::market::notice::{FileReason, Listed};
use crate::market::{Cells, Column, Currency, Origin, Row, field};

/// The column that names each cap's currency.
pub const CAP_CURRENCY: &str = "market_cap_currency";
/// Two classes seem to repeat their company's cap if the smaller cap is at least this fraction of the larger.
const SAME_CAP: Decimal = dec!(0.97);

/// Puts caps into dollars where the file names their currency, and warns where it leaves them in doubt.
pub fn settle(frame: &mut DataFrame) {
    let Some(caps) = frame.column(field::MARKET_CAP) else { return };
    let gives_sizes = caps.origin != Origin::Inferred && frame.column(field::SHARES).is_none();
    if frame.column(CAP_CURRENCY).is_some() {
        convert(frame);
    } else if gives_sizes {
        warn_of_unstated_currency(frame);
    }
    if gives_sizes {
        warn_of_company_caps(frame);
    }
}

fn convert(frame: &mut DataFrame) {
    let mut cells = Vec::new();
    for row in frame.rows() {
        let cap = frame.number(field::MARKET_CAP, row);
        let own = frame.currency(CAP_CURRENCY, row);
        let of_price = frame.price_currency(row);
        let rate = match own {
            Some(Currency::USD) => Some(Decimal::ONE),
            Some(own) if own.major() == of_price.major() => {
                frame.number(field::USD_RATE, row).map(|rate| rate * own.scale())
            }
            _ => None,
        };
        let converted = cap.zip(rate).and_then(|(cap, rate)| cap.checked_mul(rate));
        if cap.is_some() && converted.is_none() && frame.number(field::PRICE, row).is_some() {
            frame.fail(row, CAP_CURRENCY, "A market cap must be in US dollars or in its price's currency. Convert it.");
        }
        cells.push(converted);
    }
    let column = Column::new(field::MARKET_CAP, Cells::Number(cells)).with_origin(Origin::Derived);
    frame.add(column, "In US dollars, from the currency that the file names for it.");
}

fn warn_of_unstated_currency(frame: &mut DataFrame) {
    let is_foreign = |row: &Row| frame.price_currency(*row) != Currency::USD;
    let foreign = frame
        .rows()
        .filter(is_foreign)
        .filter(|row| frame.number(field::MARKET_CAP, *row).is_some())
        .count();
    let source = frame
        .log
        .report
        .columns
        .iter()
        .find(|column| column.field.as_deref() == Some(field::MARKET_CAP));
    // Our own name for the column means dollars, as does a header that says so.
    let is_bare = |header: &String| {
        header != field::MARKET_CAP && !header.contains('$') && !header.to_uppercase().contains("USD")
    };
    let source = source.filter(|column| column.basis != super::ColumnMatch::Mapping && foreign > 0);
    if let Some(header) = source.map(|column| column.header.clone()).filter(is_bare) {
        frame
            .log
            .warn(FileReason::CapCurrencyUnstated { header, foreign_prices: foreign });
    }
}

/// For each company, the market caps and rows of its classes, largest first. A row with no issuer is grouped by its
/// cell in the column `otherwise`.
pub fn classes_by_company(
    frame: &DataFrame,
    otherwise: &str,
    counts: impl Fn(Row) -> bool,
) -> Vec<Vec<(Decimal, Row)>> {
    let mut classes: BTreeMap<String, Vec<(Decimal, Row)>> = BTreeMap::new();
    for row in frame.rows().filter(|row| counts(*row)) {
        let company = frame.text(field::ISSUER, row).or(frame.text(otherwise, row));
        let cap = frame.number(field::MARKET_CAP, row).filter(|cap| *cap > Decimal::ZERO);
        if let Some((company, cap)) = company.zip(cap) {
            classes.entry(company.to_lowercase()).or_default().push((cap, row));
        }
    }
    for classes in classes.values_mut() {
        classes.sort_unstable_by(|a, b| b.cmp(a));
    }
    classes.into_values().collect()
}

fn warn_of_company_caps(frame: &mut DataFrame) {
    let mut repeats = Vec::new();
    for mut classes in classes_by_company(frame, field::NAME, |_| true) {
        classes.reverse();
        for same in classes
            .chunk_by(|(low, _), (high, _)| *low >= high * SAME_CAP)
            .filter(|same| same.len() > 1)
        {
            let ids: Vec<_> = same.iter().filter_map(|(_, row)| frame.text(field::ID, *row)).collect();
            repeats.push((same[0].0, ids.join(" + ")));
        }
    }
    repeats.sort_unstable_by(|a, b| b.cmp(a));
    if let Some(classes) = Listed::any(repeats.iter().map(|(_, ids)| ids)) {
        frame.log.warn(FileReason::CapsOfClassesAlike { classes });
    }
}
