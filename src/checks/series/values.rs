//! The detectors of a single wrong value: a close, a dividend, or a snapshot's price.

use foldhash::HashMap;

use super::PriceSeries;
use super::scan::LargeDividend;
use crate::checks::effect::{Detection, Impact};
use crate::checks::finding::{Evidence, Finding};
use crate::checks::thresholds::prices::SNAPSHOT_PRICE_GAP;
use crate::history::History;
use crate::market::{PriceKind, field, split, to_f64};

/// Closes of zero or less, as one finding on the first. They are taken as missing, so no return is in doubt.
pub fn price_not_positive(series: &PriceSeries<'_>, security: usize) -> Option<Detection> {
    let closes = &series.scans[security].not_positive;
    let &(line, close) = closes.first()?;
    let evidence = Evidence::PriceNotPositive { close, days: closes.len() };
    let finding = Finding::new(series.id(security), series.day(line), evidence);
    Some(Detection::new(finding, Impact::WrongReturn(0.0)).always_listed())
}

/// Each regular dividend that is so large a part of the price that its unit may be wrong.
pub fn large_dividends(series: &PriceSeries<'_>, security: usize) -> Vec<Detection> {
    let detection = |&LargeDividend { ex_date, amount, price }: &LargeDividend| {
        let finding = Finding::new(series.id(security), ex_date, Evidence::LargeDividend { amount, price });
        Detection::new(finding, Impact::WrongReturn(amount / price))
    };
    series.scans[security].large_dividends.iter().map(detection).collect()
}

/// Each member whose price in a review's snapshot is far from that day's close. Index shares come from the snapshot's
/// prices and levels from the closes, so the two must agree.
pub fn snapshot_prices(series: &PriceSeries<'_>, history: &History) -> Vec<Detection> {
    let prices = &series.data.prices;
    let securities: HashMap<_, _> = prices.ids.iter().zip(0..).collect();
    let mut detections = Vec::new();
    for review in &history.reviews {
        let universe = review.trail.universe();
        let day = review.dates.selection.day;
        let Some(proforma) = review.trail.proforma() else { continue };
        let Ok(line) = prices.days.binary_search(&day) else { continue };
        let Some(stated_prices) = universe.numbers(field::PRICE) else { continue };
        detections.extend(proforma.lines.iter().filter_map(|member| {
            let id = universe.id(member.row);
            let stated = to_f64(stated_prices[member.row]?);
            let close = prices
                .get(PriceKind::Close, line, *securities.get(id)?)
                .filter(|close| *close > 0.0)?;
            (split::gap(stated, close) > SNAPSHOT_PRICE_GAP).then(|| {
                let finding = Finding::new(id, day, Evidence::SnapshotPrice { stated, close });
                Detection::new(finding, Impact::WrongWeight(stated / close - 1.0))
            })
        }));
    }
    detections
}
