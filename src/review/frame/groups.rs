//! Which tier or category each security is in.

use std::sync::{Arc, OnceLock};

use super::Frame;
use super::condition::{Condition, FoundThreshold, WaiverScope};
use crate::market::{Cells, Row};
use crate::methodology::Groups;

/// An index's groups on one day's data, and the group of each security.
#[derive(Clone, Debug)]
pub struct Grouping {
    /// What one group is called: "Tier".
    pub label: String,
    pub names: Vec<String>,
    /// Each group's test. None for a group that takes the rest, or whose test was waived away.
    pub conditions: Vec<Option<Condition>>,
    of: Vec<Option<usize>>,
    cells: OnceLock<Arc<Cells>>,
}

impl Grouping {
    pub fn new(groups: &Groups, frame: &Frame, found: &[FoundThreshold]) -> Self {
        let bind = |when| Condition::bind(when, frame, found, WaiverScope::WholeAll);
        let conditions: Vec<_> = groups.list.iter().map(|group| group.when.as_ref().and_then(bind)).collect();
        let group_of = |row| {
            let mut tests = groups.list.iter().zip(&conditions);
            tests
                .position(|(group, condition)| condition.as_ref().map_or(group.when.is_none(), |test| test.passes(row)))
        };
        let of = frame.universe.rows().map(group_of).collect();
        let names = groups.list.iter().map(|group| group.name.clone()).collect();
        Self { label: groups.label.clone(), names, conditions, of, cells: OnceLock::new() }
    }

    /// Gives every security its issuer's group: the first that any of its securities still in meets.
    pub fn by_issuer(&self, frame: &Frame, is_in: &[bool]) -> Self {
        let universe = &frame.universe;
        let first = |a: Option<usize>, b: Option<usize>| a.into_iter().chain(b).min();
        let mut of_issuer = vec![None; universe.issuer_count()];
        for row in universe.rows().filter(|row| is_in[*row]) {
            let issuer = universe.issuer_number(row);
            of_issuer[issuer] = first(of_issuer[issuer], self.of[row]);
        }
        let of = universe
            .rows()
            .map(|row| first(of_issuer[universe.issuer_number(row)], self.of[row]))
            .collect();
        Self { of, cells: OnceLock::new(), ..self.clone() }
    }

    /// Puts a security in the group at this position of [`Self::names`].
    pub fn place(&mut self, row: Row, group: usize) {
        self.of[row] = Some(group);
        self.cells.take();
    }

    /// The group whose test the security misses most narrowly, where it misses any only by a number.
    pub fn nearest(&self, row: Row) -> Option<usize> {
        let margins = self
            .conditions
            .iter()
            .enumerate()
            .filter_map(|(group, test)| Some((group, test.as_ref()?.margin(row))));
        margins
            .filter(|(_, margin)| margin.is_finite())
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(group, _)| group)
    }

    /// The group's position in [`Self::names`].
    pub fn of(&self, row: Row) -> Option<usize> {
        self.of[row]
    }

    /// Each security's group, as a column.
    pub fn cells(&self) -> Arc<Cells> {
        self.cells
            .get_or_init(|| Arc::new(Cells::Text(Row::all(self.of.len()).map(|row| self.name_of(row)).collect())))
            .clone()
    }

    pub fn name_of(&self, row: Row) -> Option<&str> {
        self.of[row].map(|group| self.names[group].as_str())
    }
}
