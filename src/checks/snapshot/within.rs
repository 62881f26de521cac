//! The detectors of a snapshot that disagrees with itself.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::anomaly::Anomaly;
use crate::checks::rates::usual_range;
use crate::checks::thresholds::snapshot::{ODD_RATE_GAP, STATED_CAP_FACTOR};
use crate::market::{Currency, Origin, Row, Universe, field, split, to_f64};

/// The rows whose stated market cap is far from price × shares, both for the share class and for the whole company.
pub fn stated_caps(universe: &Universe) -> Vec<Anomaly> {
    // If either column is derived from the other, the two cannot disagree.
    let is_given = |name| universe.column(name).is_some_and(|column| column.origin == Origin::Read);
    let Some(stated_caps) = universe
        .numbers(field::MARKET_CAP)
        .filter(|_| is_given(field::MARKET_CAP) && is_given(field::SHARES))
    else {
        return Vec::new();
    };
    let mut company_caps = vec![0.0; universe.issuer_count()];
    for row in universe.rows() {
        company_caps[universe.issuer_number(row)] += universe.market_cap(row).map_or(0.0, to_f64);
    }
    let anomaly = |row: Row| {
        let stated = stated_caps[row].filter(|cap| *cap > Decimal::ZERO)?;
        let class_cap = to_f64(universe.market_cap(row)?);
        let company_cap = company_caps[universe.issuer_number(row)];
        let is_far = |cap: f64| split::gap(cap, to_f64(stated)) > STATED_CAP_FACTOR.ln();
        (is_far(class_cap) && is_far(company_cap)).then(|| Anomaly::stated_cap(universe, row, stated))
    };
    universe.rows().filter_map(anomaly).collect()
}

/// The rows whose exchange rate is far from their currency's usual one, or whose currency has no plausible rate.
pub fn odd_rates(universe: &Universe) -> Vec<Anomaly> {
    let mut by_currency: BTreeMap<Currency, BTreeMap<Decimal, Vec<Row>>> = BTreeMap::new();
    for row in universe.rows().filter(|row| universe.currency(*row) != Currency::USD) {
        if let Some(rate) = universe.usd_rate(row) {
            let rows_by_rate = by_currency.entry(universe.currency(row).major()).or_default();
            rows_by_rate.entry(rate).or_default().push(row);
        }
    }
    let mut anomalies = Vec::new();
    for (currency, rows_by_rate) in by_currency {
        let usual = usual_rate(currency, &rows_by_rate);
        for (rate, rows) in rows_by_rate {
            if usual.is_none_or(|usual| split::gap(to_f64(rate), to_f64(usual)) > ODD_RATE_GAP) {
                anomalies.extend(rows.into_iter().map(|row| Anomaly::odd_rate(universe, row, usual)));
            }
        }
    }
    anomalies
}

/// The median rate of a currency's rows, among those whose rate is plausible; `None` if no row's is.
fn usual_rate(currency: Currency, rows_by_rate: &BTreeMap<Decimal, Vec<Row>>) -> Option<Decimal> {
    let range = usual_range(currency);
    // A rate of exactly 1, beside other rates, was never filled in.
    let is_placeholder = |rate: Decimal| rate == Decimal::ONE && rows_by_rate.len() > 1;
    let plausible: Vec<_> = rows_by_rate
        .iter()
        .filter(|(rate, _)| range.contains(&to_f64(**rate)) && !is_placeholder(**rate))
        .flat_map(|(rate, rows)| std::iter::repeat_n(*rate, rows.len()))
        .collect();
    plausible.get(plausible.len() / 2).copied()
}
