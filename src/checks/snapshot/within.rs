//! A snapshot against itself.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::anomaly::Anomaly;
use crate::checks::rates::usual_range;
use crate::market::{Currency, Origin, Row, Universe, field, split, to_f64};

/// A stated cap may be of another day's price, or hold unlisted shares.
const CAP_FACTOR: f64 = 1.25;
/// One day's fixings of a rate lie closer together than this.
const RATE_GAP: f64 = 0.02;

/// Price × shares against a stated cap, which may also be the whole company's.
pub fn stated_caps(universe: &Universe) -> Vec<Anomaly> {
    let is_given = |name| universe.column(name).is_some_and(|column| column.origin == Origin::Read);
    let Some(stated) = universe
        .numbers(field::MARKET_CAP)
        .filter(|_| is_given(field::MARKET_CAP) && is_given(field::SHARES))
    else {
        return Vec::new();
    };
    let mut companies = vec![0.0; universe.issuer_count()];
    for row in universe.rows() {
        companies[universe.issuer_number(row)] += universe.market_cap(row).map_or(0.0, to_f64);
    }
    let sign = |row: Row| {
        let stated = stated[row].filter(|cap| *cap > Decimal::ZERO)?;
        let own = universe.market_cap(row)?;
        let is_far = |cap: f64| split::gap(cap, to_f64(stated)) > CAP_FACTOR.ln();
        (is_far(to_f64(own)) && is_far(companies[universe.issuer_number(row)]))
            .then(|| Anomaly::stated_cap(universe, row, stated))
    };
    universe.rows().filter_map(sign).collect()
}

/// Each rate against the middle one of its currency, among those that the currency could have.
pub fn odd_rates(universe: &Universe) -> Vec<Anomaly> {
    let mut by_currency: BTreeMap<Currency, BTreeMap<Decimal, Vec<Row>>> = BTreeMap::new();
    for row in universe.rows().filter(|row| universe.currency(*row) != Currency::USD) {
        if let Some(rate) = universe.usd_rate(row) {
            by_currency
                .entry(universe.currency(row).major())
                .or_default()
                .entry(rate)
                .or_default()
                .push(row);
        }
    }
    let mut signs = Vec::new();
    for (currency, rows_at) in by_currency {
        let range = usual_range(currency);
        // A rate of 1 beside others is one that was never filled in.
        let likely = rows_at
            .iter()
            .filter(|(rate, _)| range.contains(&to_f64(**rate)) && (**rate != Decimal::ONE || rows_at.len() == 1));
        let likely: Vec<_> = likely.flat_map(|(rate, rows)| rows.iter().map(move |_| *rate)).collect();
        let usual = likely.get(likely.len() / 2).copied();
        for (rate, rows) in rows_at {
            if usual.is_none_or(|usual| split::gap(to_f64(rate), to_f64(usual)) > RATE_GAP) {
                signs.extend(rows.into_iter().map(|row| Anomaly::odd_rate(universe, row, usual)));
            }
        }
    }
    signs
}
