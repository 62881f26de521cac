//! The detector of a security whose prices go on under a new id.

use foldhash::HashSet;

use super::records::SecurityRecord;
use super::scan::Stop;
use super::{Newcomer, PriceSeries};
use crate::checks::effect::{Detection, Impact};
use crate::checks::finding::{CloseMove, Evidence, Finding, IdMatch};
use crate::checks::thresholds::id_change::{
    HANDOVER_LINES, PRICE_GAP, PRICE_GAP_WITH_NAME, SHARES_GAP, SHARES_GAP_WITH_NAME, SPLIT_PRICE_GAP, SPLIT_SHARES_GAP,
};
use crate::market::split::{self, gap};
use crate::market::{ActionKind, are_related, field};

const ISIN_LENGTH: usize = 12;

/// A newcomer that may be a stopped security under a new id.
#[derive(Clone, Copy)]
struct Successor {
    newcomer: Newcomer,
    matched_by: IdMatch,
    /// New shares for each old one: 1, unless there is a split on the day of the change.
    ratio: f64,
    /// The gap between the last close and the newcomer's first, after any split.
    price_gap: f64,
}

/// For each of these securities' stops, in order, its id change if it has one. No newcomer is paired with two stops.
pub fn id_changes(series: &PriceSeries<'_>, stops: &[(usize, Stop)]) -> Vec<Option<Detection>> {
    let mut pairs = Vec::new();
    for (position, &(security, stop)) in stops.iter().enumerate() {
        let successors = series
            .newcomers(stop.line..=stop.line + HANDOVER_LINES)
            .filter(|newcomer| newcomer.security != security)
            .filter_map(|newcomer| as_successor(series, security, stop, newcomer));
        pairs.extend(successors.map(|successor| (position, successor)));
    }
    // Two share classes may change ticker on one day, so the closest pairs are made first.
    pairs.sort_by(|(_, a), (_, b)| a.matched_by.cmp(&b.matched_by).then(a.price_gap.total_cmp(&b.price_gap)));
    let mut detections: Vec<_> = stops.iter().map(|_| None).collect();
    let mut paired_newcomers = HashSet::default();
    for (position, successor) in pairs {
        if detections[position].is_none() && paired_newcomers.insert(successor.newcomer.security) {
            let (security, stop) = stops[position];
            detections[position] = Some(id_change(series, security, stop, successor));
        }
    }
    detections
}

/// Compares a stopped security with a newcomer. Returns `None` if too little shows that they are the same.
fn as_successor(series: &PriceSeries<'_>, security: usize, stop: Stop, newcomer: Newcomer) -> Option<Successor> {
    let old_record = series.records.before(series.id(security), series.weekday_after(stop.line));
    let new_id = series.id(newcomer.security);
    let new_records: Vec<_> = series.records.since(new_id, series.day(newcomer.line)).collect();
    let new_record = new_records.first().copied();
    // How near the growth of the share count comes to a ratio, in whichever new record is nearest.
    let shares_gap = |ratio: f64| {
        new_records
            .iter()
            .filter_map(|record| Some(gap(record.shares()? / old_record?.shares()?, ratio)))
            .reduce(f64::min)
    };
    // A split on the day of the change shows in both the price and the share count.
    let split = split::nearest_usual(stop.close / newcomer.close, SPLIT_PRICE_GAP)
        .filter(|ratio| shares_gap(*ratio).is_some_and(|gap| gap < SPLIT_SHARES_GAP));
    let ratio = split.unwrap_or(1.0);
    let price_gap = gap(stop.close / ratio, newcomer.close);
    let isins = isin(series, security, old_record).zip(isin(series, newcomer.security, new_record));
    let names = old_record.and_then(|old| old.text(field::NAME).zip(new_record?.text(field::NAME)));
    let has_like_name = names.is_some_and(|(old, new)| are_related(old, new));
    let takes_over_next_day = newcomer.line == stop.line + 1 && stop.resumes.is_none();
    let matched_by = match shares_gap(ratio) {
        _ if isins.is_some_and(|(old, new)| old == new) => IdMatch::Isin,
        Some(gap) if has_like_name && gap < SHARES_GAP_WITH_NAME && price_gap < PRICE_GAP_WITH_NAME => {
            IdMatch::NameAndShares
        }
        Some(gap) if split.is_none() && gap < SHARES_GAP && price_gap < PRICE_GAP => IdMatch::Shares,
        None if isins.is_none() && takes_over_next_day && price_gap < PRICE_GAP => IdMatch::Price,
        Some(_) | None => return None,
    };
    Some(Successor { newcomer, matched_by, ratio, price_gap })
}

/// A security's ISIN: that of its record, or else an identifier of that length in the price file.
fn isin<'a>(series: &'a PriceSeries<'_>, security: usize, record: Option<SecurityRecord<'a>>) -> Option<&'a str> {
    record.and_then(|record| record.text(field::ISIN)).or_else(|| {
        let aliases = &series.data.prices.listings.get(security)?.aliases;
        aliases.iter().map(String::as_str).find(|alias| alias.len() == ISIN_LENGTH)
    })
}

/// The finding on a stop and its successor. The change is proposed unless a like price is all that links them.
fn id_change(series: &PriceSeries<'_>, security: usize, stop: Stop, successor: Successor) -> Detection {
    let Successor { newcomer, matched_by, ratio, .. } = successor;
    let new_id = series.id(newcomer.security);
    let day = series.day(newcomer.line).max(series.weekday_after(stop.line));
    let action = series.proposed_action(security, day, ActionKind::IdChange { new_id: new_id.clone(), ratio });
    let close = CloseMove { before: stop.close, after: newcomer.close };
    let evidence = Evidence::IdChange { new_id: new_id.clone(), matched_by, close };
    let finding =
        Finding::new(series.id(security), day, evidence).proposing((matched_by != IdMatch::Price).then_some(action));
    Detection::new(finding, Impact::StalePrice { until: None, follows: Some(newcomer.security) })
}
