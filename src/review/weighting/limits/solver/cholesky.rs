//! Solves a sparse positive definite system by its factors L D Lᵀ, which are built a row at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A pivot is at least this share of its diagonal entry. Anything smaller is rounding.
const SMALLEST_PIVOT: f64 = 1e-14;

pub struct Cholesky {
    /// By column of L: the row and the value of each entry below the diagonal.
    columns: Vec<Vec<(usize, f64)>>,
    /// The diagonal of D.
    pivots: Vec<f64>,
    /// The row being added, by column.
    row: Vec<Option<f64>>,
    /// The columns at which that row has an entry, leftmost first.
    filled: BinaryHeap<Reverse<usize>>,
}

impl Cholesky {
    /// Starts the factors of a matrix with `size` rows.
    pub fn new(size: usize) -> Self {
        Self { columns: Vec::new(), pivots: Vec::new(), row: vec![None; size], filled: BinaryHeap::new() }
    }

    /// Adds the next row, from its entries left of the diagonal. Entries in one column are summed.
    pub fn push_row(&mut self, entries: impl Iterator<Item = (usize, f64)>, diagonal: f64) {
        let Self { columns, pivots, row, filled } = self;
        let add = |row: &mut [Option<f64>], filled: &mut BinaryHeap<_>, column: usize, value: f64| {
            if row[column].is_none() {
                filled.push(Reverse(column));
            }
            *row[column].get_or_insert(0.0) += value;
        };
        for (column, value) in entries {
            add(row, filled, column, value);
        }
        let mut pivot = diagonal * (1.0 + SMALLEST_PIVOT);
        while let Some(Reverse(column)) = filled.pop() {
            let value = row[column].take().unwrap_or_default();
            for &(later, entry) in &columns[column] {
                add(row, filled, later, -entry * value);
            }
            let entry = value / pivots[column];
            pivot -= entry * value;
            columns[column].push((pivots.len(), entry));
        }
        pivots.push(pivot.abs().max(diagonal * SMALLEST_PIVOT));
        columns.push(Vec::new());
    }

    /// Returns the x for which the matrix times x is `right`.
    pub fn solve(&self, right: Vec<f64>) -> Vec<f64> {
        let mut x = right;
        for (column, entries) in self.columns.iter().enumerate() {
            for &(row, entry) in entries {
                x[row] -= entry * x[column];
            }
        }
        for (column, entries) in self.columns.iter().enumerate().rev() {
            let known: f64 = entries.iter().map(|&(row, entry)| entry * x[row]).sum();
            x[column] = x[column] / self.pivots[column] - known;
        }
        x
    }
}
