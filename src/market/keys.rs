//! The indexes over a universe's `id` and `issuer` columns: lookup by id, and the sort order of each.

use std::hash::BuildHasher;
use std::sync::{Arc, OnceLock};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::{Cells, Row, SecurityId, Texts, UniverseError};

/// Years of snapshots are held at once, and most are never ranked, so the orders are made on demand.
#[derive(Debug)]
pub(super) struct Keys {
    pub ids: Vec<SecurityId>,
    /// A hash table from an id to its row.
    rows: HashTable<Row>,
    hasher: RandomState,
    issuer_cells: Option<Arc<Cells>>,
    id_order: OnceLock<Vec<u32>>,
    issuers: OnceLock<Issuers>,
}

#[derive(Debug)]
pub(super) struct Issuers {
    /// The distinct issuers, sorted, so that comparing two issuer numbers compares their names.
    pub names: Vec<Arc<str>>,
    pub of_row: Vec<u32>,
}

impl Keys {
    pub fn new(id_cells: &Texts, count: usize, issuer_cells: Option<Arc<Cells>>) -> Result<Self, UniverseError> {
        let mut ids = Vec::<SecurityId>::with_capacity(count);
        let mut rows = HashTable::with_capacity(count);
        let hasher = RandomState::default();
        for row in Row::all(count) {
            let id = &id_cells.distinct()[id_cells.code(row).ok_or(UniverseError::BlankId { row })?];
            let is_same = |other: &Row| ids[*other].as_str() == &**id;
            let hash = |other: &Row| hasher.hash_one(ids[*other].as_str());
            match rows.entry(hasher.hash_one(&**id), is_same, hash) {
                Entry::Occupied(first) => {
                    return Err(UniverseError::RepeatedId { id: id.to_string(), first: *first.get(), second: row });
                }
                Entry::Vacant(free) => _ = free.insert(row),
            }
            ids.push(id.clone().into());
        }
        Ok(Self { ids, rows, hasher, issuer_cells, id_order: OnceLock::new(), issuers: OnceLock::new() })
    }

    pub fn find(&self, id: &str) -> Option<Row> {
        self.rows
            .find(self.hasher.hash_one(id), |row| self.ids[*row].as_str() == id)
            .copied()
    }

    /// Each row's position among the sorted ids: the last tie-break of every ranking.
    #[inline]
    pub fn id_order(&self) -> &[u32] {
        self.id_order.get_or_init(|| sorted_positions(&self.ids).1)
    }

    #[inline]
    pub fn issuers(&self) -> &Issuers {
        self.issuers.get_or_init(|| {
            let stated = |row| self.issuer_cells.as_ref()?.shared_text(row);
            let issuer = |(row, id): (Row, &SecurityId)| stated(row).unwrap_or_else(|| id.as_str().into());
            let (names, of_row) = sorted_positions(&Row::enumerate(&self.ids).map(issuer).collect::<Vec<_>>());
            Issuers { names, of_row }
        })
    }
}

/// The distinct names in order, and each name's position among them.
fn sorted_positions<T: Clone + Ord>(names: &[T]) -> (Vec<T>, Vec<u32>) {
    let mut order: Vec<usize> = (0..names.len()).collect();
    order.sort_by_key(|&row| &names[row]);
    let mut sorted = Vec::new();
    let mut positions = vec![0; names.len()];
    for row in order {
        if sorted.last() != Some(&names[row]) {
            sorted.push(names[row].clone());
        }
        positions[row] = sorted.len() as u32 - 1;
    }
    (sorted, positions)
}
