//! What looks wrong in a snapshot, before it is known what that does to the index.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Previous, Sign, since, within};
use crate::market::{CellEdit, Row, SecurityId, field};
use crate::review::{self, Override, Request, Trail};

/// None of it depends on the overrides, so it is kept while they change.
#[derive(Debug, Default)]
pub struct Doubts {
    pub(super) previous: Option<Arc<Previous>>,
    pub(super) signs: BTreeMap<Row, Vec<Sign>>,
    /// The previous snapshot's rows.
    pub(super) gone: Vec<Row>,
    pub(super) splits: Vec<(SecurityId, f64)>,
    /// The rows that have a cell put back, and the review's request with those cells.
    pub(super) edited: BTreeSet<Row>,
    put_back: Option<Request>,
}

impl Doubts {
    /// Without an earlier snapshot, what the members came with stands in.
    pub fn of(request: &Request, previous: Option<Arc<Previous>>) -> Self {
        let universe = &request.universe;
        let needs = review::needs(request);
        let previous = previous.or_else(|| Previous::of_members(request).map(Arc::new));
        let changes = previous
            .as_ref()
            .map(|previous| since::changes(request, previous))
            .unwrap_or_default();
        let mut signs: BTreeMap<Row, Vec<Sign>> = BTreeMap::new();
        for (row, sign) in within::rates(universe)
            .into_iter()
            .chain(changes.signs)
            .chain(within::stated_caps(universe))
        {
            signs.entry(row).or_default().push(sign);
        }
        // A currency is not put back: it may have no rate, and the price is put back at today's.
        let matters = |edit: &CellEdit| {
            [field::PRICE, field::SHARES, field::USD_RATE].contains(&&*edit.column)
                || needs.iter().any(|need| need.column == edit.column)
        };
        let remedies = signs
            .iter()
            .flat_map(|(row, signs)| signs.iter().filter_map(|sign| sign.remedy(universe, *row)));
        let edits: Vec<_> = remedies
            .filter(|edit| matters(edit) && edit.column != field::CURRENCY)
            .collect();
        let put_back = (!edits.is_empty()).then(|| request.with_cells(&edits).ok()).flatten();
        Self {
            previous,
            signs,
            gone: changes.gone,
            splits: changes.splits,
            edited: edits.iter().map(|edit| edit.row).collect(),
            put_back,
        }
    }

    /// The review with every cell in doubt put back; none where there is no such cell.
    pub fn review_otherwise(&self, overrides: &[Override]) -> Option<Trail> {
        Some(review::run(Request { overrides: overrides.to_vec(), ..self.put_back.clone()? }))
    }
}
