//! The pro-forma against the basket that it replaces: additions, deletions and exposures.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Trail;
use crate::market::{Holding, Row, SecurityId, Value, words};
use crate::review::proforma::ProformaLine;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ChangeKind {
    Addition,
    Deletion,
}

/// A security that joins or leaves the index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MemberChange {
    pub kind: ChangeKind,
    pub id: SecurityId,
    pub name: String,
    /// The security's row; none for a member that the snapshot lacks.
    pub row: Option<Row>,
    /// An addition's new weight, or a deletion's old one where that is known.
    pub weight_pct: Option<Decimal>,
}

/// The weight in one sector, country or group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exposure {
    pub name: String,
    pub count: usize,
    pub before_pct: Option<Decimal>,
    pub after_pct: Decimal,
}

/// An exposure while it is being added up.
#[derive(Default)]
struct ExposureSums {
    count: usize,
    before_pct: Decimal,
    after_pct: Decimal,
}

impl Trail {
    /// One-way turnover in per cent: all that is bought, which equals all that is sold.
    pub fn turnover_pct(&self) -> Option<Decimal> {
        let before = self.before()?;
        Some(
            self.proforma()?
                .lines
                .iter()
                .map(|line| (line.weight_pct - before.of(line.row)).max(Decimal::ZERO))
                .sum(),
        )
    }

    fn holdings(&self) -> impl Iterator<Item = &Holding> + Clone {
        self.request.members_of(self.methodology())
    }

    pub fn has_members(&self) -> bool {
        self.holdings().next().is_some()
    }

    /// Additions and then deletions, each heaviest first.
    pub fn changes(&self) -> Vec<MemberChange> {
        let Some(proforma) = self.proforma() else { return Vec::new() };
        let universe = self.universe();
        let before = self.before();
        let addition = |line: &ProformaLine| MemberChange {
            kind: ChangeKind::Addition,
            id: universe.id(line.row).into(),
            name: universe.name(line.row).into(),
            row: Some(line.row),
            weight_pct: Some(line.weight_pct),
        };
        let deletion = |holding: &Holding| {
            let row = universe.find(&holding.id);
            let name = row
                .map(|row| universe.name(row))
                .or(holding.name.as_deref())
                .unwrap_or(&holding.id)
                .to_owned();
            let weight_pct = before
                .and_then(|before| row.map_or(before.absent.get(&holding.id).copied(), |row| Some(before.of(row))));
            row.is_none_or(|row| proforma.line(row).is_none()).then(|| MemberChange {
                kind: ChangeKind::Deletion,
                id: holding.id.clone(),
                name,
                row,
                weight_pct,
            })
        };
        let additions = proforma.lines.iter().filter(|line| line.is_addition).map(addition);
        let mut changes: Vec<_> = additions.chain(self.holdings().filter_map(deletion)).collect();
        changes.sort_by(|a, b| (a.kind, b.weight_pct, &a.id).cmp(&(b.kind, a.weight_pct, &b.id)));
        changes.dedup();
        changes
    }

    /// Why a security was added or deleted.
    pub fn change_reason(&self, change: &MemberChange) -> String {
        change.row.map_or("Not in the snapshot".into(), |row| self.reason(row))
    }

    /// Returns the weight in each value of a column, or in each group, heaviest first. Empty if the column has no
    /// values.
    pub fn exposures(&self, field: &str) -> Vec<Exposure> {
        let Some(proforma) = self.proforma() else { return Vec::new() };
        let cells = proforma.frame.cells(field);
        let before = self.before();
        let mut sums: BTreeMap<Option<String>, ExposureSums> = BTreeMap::new();
        for row in self
            .universe()
            .rows()
            .filter(|row| self.is_member(*row) || proforma.line(*row).is_some())
        {
            let value = Some(cells.get(row)).filter(|value| *value != Value::Blank);
            let sum = sums
                .entry(value.map(|value| words::value(value, proforma.frame.kind(field))))
                .or_default();
            sum.before_pct += before.map_or(Decimal::ZERO, |before| before.of(row));
            if let Some(line) = proforma.line(row) {
                sum.count += 1;
                sum.after_pct += line.weight_pct;
            }
        }
        if sums.keys().all(Option::is_none) {
            return Vec::new();
        }
        let absent_pct: Decimal = before.iter().flat_map(|before| before.absent.values()).sum();
        sums.entry(None).or_default().before_pct += absent_pct;
        let exposure = |(name, ExposureSums { count, before_pct, after_pct }): (Option<String>, _)| Exposure {
            name: name.unwrap_or("Unclassified".into()),
            count,
            before_pct: before.map(|_| before_pct),
            after_pct,
        };
        let mut exposures: Vec<_> = sums
            .into_iter()
            .filter(|(_, sum)| sum.count > 0 || !sum.before_pct.is_zero())
            .map(exposure)
            .collect();
        exposures.sort_by_key(|exposure| std::cmp::Reverse((exposure.after_pct, exposure.before_pct)));
        exposures
    }
}
