//! All that looks wrong in a snapshot, before it is known what that does to the index.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::anomaly::Anomaly;
use super::{PreviousSnapshot, since, within};
use crate::market::{CellEdit, Row, SecurityId, field};
use crate::review::{self, Override, Request, Trail};

/// What the detectors found in a snapshot. None of it depends on the overrides, so it is kept while they change.
#[derive(Debug, Default)]
pub struct SnapshotAnomalies {
    pub(super) previous: Option<Arc<PreviousSnapshot>>,
    /// No row's list is empty.
    pub(super) by_row: BTreeMap<Row, Vec<Anomaly>>,
    /// The rows of the previous snapshot whose securities this one lacks.
    pub(super) gone: Vec<Row>,
    /// The securities that split since the previous snapshot, with the new shares for each old one.
    pub(super) splits: Vec<(SecurityId, f64)>,
    /// The rows that differ in `corrected_request`.
    pub(super) corrected_rows: BTreeSet<Row>,
    /// The review's request with every correction that bears on the index; `None` if there is no such correction.
    corrected_request: Option<Request>,
}

impl SnapshotAnomalies {
    /// Runs every detector. Without a `previous` snapshot, the members' own prices, shares and floats stand in for one.
    pub fn of(request: &Request, previous: Option<Arc<PreviousSnapshot>>) -> Self {
        let universe = &request.universe;
        let previous = previous.or_else(|| PreviousSnapshot::of_members(request).map(Arc::new));
        let changes = previous.as_ref().map_or_default(|previous| since::changes(request, previous));
        // A row's first anomaly names its finding. A wrong rate comes first, since it also moves the price and the cap.
        let anomalies = [within::odd_rates(universe), changes.anomalies, within::stated_caps(universe)];
        let mut by_row: BTreeMap<Row, Vec<Anomaly>> = BTreeMap::new();
        for anomaly in anomalies.into_iter().flatten() {
            by_row.entry(anomaly.row).or_default().push(anomaly);
        }
        let needs = review::needs(request);
        let bears_on_index = |correction: &&CellEdit| match correction.column.as_str() {
            field::PRICE | field::SHARES | field::USD_RATE => true,
            // The old currency may have no rate, and the old price is put back in today's currency.
            field::CURRENCY => false,
            column => needs.iter().any(|need| need.column == column),
        };
        let corrections: Vec<_> = by_row
            .values()
            .flatten()
            .filter_map(|anomaly| anomaly.correction.as_ref())
            .filter(bears_on_index)
            .cloned()
            .collect();
        let corrected_request = if corrections.is_empty() { None } else { request.with_cells(&corrections).ok() };
        Self {
            previous,
            by_row,
            gone: changes.gone,
            splits: changes.splits,
            corrected_rows: corrections.iter().map(|correction| correction.row).collect(),
            corrected_request,
        }
    }

    /// Runs the review with every cell in doubt corrected. Returns `None` if there is no such cell.
    pub fn corrected_review(&self, overrides: &[Override]) -> Option<Trail> {
        Some(review::run(Request { overrides: overrides.to_vec(), ..self.corrected_request.clone()? }))
    }
}
