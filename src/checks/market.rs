//! A market as it was read, as it is calculated on, and the user's decisions in between.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;

use super::closes::{self, CloseBasis};
use super::{Finding, FindingStatus, currencies, ids, repeats};
use crate::market::notice::{Listed, MarketReason, Notice};
use crate::market::{
    Action, Cells, CloseAdjustment, Column, MarketData, Position, Snapshots, Universe, field, to_decimal, words,
};

/// The market that a history is calculated on, with the files that it came from. Cloning is cheap.
#[derive(Clone)]
pub struct CheckedMarket {
    /// The market and the given baskets, as they were read.
    read: Arc<(MarketData, Vec<Position>)>,
    pub(super) reconciled: Arc<Reconciled>,
    /// The findings whose proposals were accepted.
    pub accepted: Vec<Finding>,
    /// The market to calculate on: raw closes under the snapshots' ids, and the actions with those that were accepted.
    pub data: Arc<MarketData>,
}

/// The market once its files agree with each other, before any proposal is accepted.
pub(super) struct Reconciled {
    data: Arc<MarketData>,
    positions: Arc<Vec<Position>>,
    pub basis: CloseBasis,
    /// Share counts and names through time: the snapshots, or else the given baskets.
    pub records: Snapshots,
    /// Splits that were listed twice, and are applied once.
    pub doubled_splits: Vec<Action>,
    warnings: Vec<Notice>,
}

impl CheckedMarket {
    /// Reconciles the market's files. `positions` are the baskets to calculate, where no review chooses them. `closes`
    /// is what the user states the closes to be; without it, that is worked out from the data.
    pub fn new(read: MarketData, positions: Vec<Position>, closes: Option<CloseAdjustment>) -> Self {
        Self::of(Arc::new((read, positions)), closes)
    }

    /// Takes a market that is known to be raw and consistent as it is, so no snapshot has to be made to check it.
    pub fn trusted(data: MarketData) -> Self {
        let read = Arc::new((data.clone(), Vec::new()));
        let data = Arc::new(data);
        let reconciled = Reconciled {
            records: data.snapshots.clone(),
            data: data.clone(),
            positions: Arc::default(),
            basis: CloseBasis::default(),
            doubled_splits: Vec::new(),
            warnings: Vec::new(),
        };
        Self { read, reconciled: Arc::new(reconciled), accepted: Vec::new(), data }
    }

    fn of(read: Arc<(MarketData, Vec<Position>)>, closes: Option<CloseAdjustment>) -> Self {
        let (mut data, mut positions) = (*read).clone();
        let snapshots: Vec<_> = data
            .snapshots
            .days()
            .filter_map(|day| Some((day, data.snapshots.get(day)?.ok()?)))
            .collect();
        let mut warnings = ids::reconcile(&mut data, &snapshots, &positions);
        warnings.extend(currencies::reconcile(&mut data, &snapshots, &mut positions));
        let (mut doubled_splits, repeated) = repeats::remove(&mut data);
        warnings.extend(repeated);
        let basis = closes::make_raw(&mut data, &snapshots, closes, &mut doubled_splits);
        if let Some(first) = data.flaws.first() {
            let ids = Listed::of(data.flaws.iter().map(|flaw| &flaw.id));
            warnings.push(Notice::new(MarketReason::FlawedData { ids, first_problem: first.problem.clone() }));
        }
        let positions = Arc::new(positions);
        let records = if snapshots.is_empty() { baskets_as_records(&positions) } else { data.snapshots.clone() };
        let data = Arc::new(data);
        let reconciled = Reconciled { data: data.clone(), positions, basis, records, doubled_splits, warnings };
        Self { read, reconciled: Arc::new(reconciled), accepted: Vec::new(), data }
    }

    /// The same files with `closes` stated, or with the kind of closes worked out again. A proposal that was made on
    /// other closes no longer holds, so none stays accepted.
    #[must_use]
    pub fn with_closes(&self, closes: Option<CloseAdjustment>) -> Self {
        Self::of(self.read.clone(), closes)
    }

    /// The same files with other baskets.
    #[must_use]
    pub fn with_positions(&self, positions: Vec<Position>) -> Self {
        Self::new(self.read.0.clone(), positions, self.stated_closes())
    }

    /// The same market with the proposals of these findings accepted, and no others.
    #[must_use]
    pub fn with_accepted(&self, mut accepted: Vec<Finding>) -> Self {
        for finding in &mut accepted {
            finding.status = FindingStatus::Accepted;
        }
        let mut data = self.reconciled.data.clone();
        if !accepted.is_empty() {
            Arc::make_mut(&mut data)
                .actions
                .extend(accepted.iter().flat_map(|finding| finding.proposal.actions.clone()));
        }
        Self { accepted, data, ..self.clone() }
    }

    /// The same market with the proposals of these findings accepted as well.
    #[must_use]
    pub fn accepting<'a>(&self, findings: impl IntoIterator<Item = &'a Finding>) -> Self {
        let is_new = |finding: &&Finding| self.accepted.iter().all(|known| known.proposal != finding.proposal);
        let new = findings.into_iter().filter(|finding| finding.proposes_actions()).filter(is_new);
        self.with_accepted(self.accepted.iter().cloned().chain(new.cloned()).collect())
    }

    /// Whether the two were read from the same files, whatever has been decided since.
    pub fn has_files_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.read, &other.read)
    }

    /// The given baskets, in the currencies that their prices are in.
    pub fn positions(&self) -> &[Position] {
        &self.reconciled.positions
    }

    /// What the closes in the files are: raw, or adjusted.
    pub fn closes(&self) -> CloseAdjustment {
        self.reconciled.basis.closes
    }

    /// What the user stated the closes to be, if anything.
    pub fn stated_closes(&self) -> Option<CloseAdjustment> {
        self.reconciled.basis.is_stated().then_some(self.closes())
    }

    /// A few sentences on what the closes are taken to be, why, and which were rescaled.
    pub fn closes_words(&self) -> String {
        self.reconciled.basis.to_string()
    }

    /// A warning for each change that was needed to make the files agree.
    pub fn warnings(&self) -> Vec<Notice> {
        let closes = (self.closes() != CloseAdjustment::Raw)
            .then(|| Notice::new(MarketReason::ClosesAdjusted(self.closes_words())));
        closes.into_iter().chain(self.reconciled.warnings.iter().cloned()).collect()
    }

    /// The user's decisions on the data, in sentences that every export carries.
    pub fn decisions(&self) -> Vec<String> {
        let count = self.accepted.iter().map(|finding| finding.proposal.actions.len()).sum();
        let accepted = words::counted(count, "proposed corporate action was", "proposed corporate actions were");
        let stated = self
            .stated_closes()
            .map(|closes| format!("The closes were stated to be {}.", closes.label()));
        stated
            .into_iter()
            .chain((count > 0).then(|| format!("{accepted} accepted.")))
            .collect()
    }
}

/// Each given basket as a snapshot of ids, names and ISINs, in which index shares stand in for share counts.
fn baskets_as_records(positions: &Arc<Vec<Position>>) -> Snapshots {
    let mut records = Snapshots::default();
    let mut rows_on: BTreeMap<NaiveDate, Vec<usize>> = BTreeMap::new();
    for (row, position) in positions.iter().enumerate() {
        rows_on.entry(position.date).or_default().push(row);
    }
    for (day, rows) in rows_on {
        let positions = positions.clone();
        records.insert_with(day, move || {
            let basket = || rows.iter().map(|row| &positions[*row]);
            let texts = |name, text: fn(&Position) -> Option<&str>| {
                Column::new(name, Cells::Text(basket().map(text).collect()))
            };
            Universe::new(vec![
                texts(field::ID, |position| Some(&position.id)),
                texts(field::NAME, |position| position.name.as_deref()),
                texts(field::ISIN, |position| position.codes.isin.as_deref()),
                Column::new(
                    field::SHARES,
                    Cells::Number(basket().map(|position| position.index_shares.map(to_decimal)).collect()),
                ),
            ])
        });
    }
    records
}
