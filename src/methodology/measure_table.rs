//! An index's own measures by name, and what each reads through the others.
//!
//! A review asks these questions for every step and column, so each answer is worked out once.

use std::sync::OnceLock;

use foldhash::HashMap;

use super::measure::{self, Measure, ReadAs};

/// The measures of an index and its bases. Where two have one name, the first is the one that counts.
#[derive(Debug, Default)]
pub struct MeasureTable {
    entries: Vec<Entry>,
    positions: HashMap<String, usize>,
}

#[derive(Debug)]
struct Entry {
    measure: Measure,
    /// The positions of the measures that it reads itself.
    links: OnceLock<Vec<usize>>,
    /// Its own position, and those of the measures that it reads directly or not, nearest first.
    behind: OnceLock<Vec<usize>>,
    columns: OnceLock<Vec<(String, Option<ReadAs>)>>,
}

/// Tables are equal where their measures are, whatever has been worked out so far.
impl PartialEq for MeasureTable {
    fn eq(&self, other: &Self) -> bool {
        self.all().eq(other.all())
    }
}

impl MeasureTable {
    pub fn new<'a>(measures: impl Iterator<Item = &'a Measure>) -> Self {
        let mut table = Self::default();
        for measure in measures {
            if !table.positions.contains_key(&measure.name) {
                table.positions.insert(measure.name.clone(), table.entries.len());
                table.entries.push(Entry {
                    measure: measure.clone(),
                    links: OnceLock::new(),
                    behind: OnceLock::new(),
                    columns: OnceLock::new(),
                });
            }
        }
        table
    }

    pub fn all(&self) -> impl Iterator<Item = &Measure> {
        self.entries.iter().map(|entry| &entry.measure)
    }

    pub fn get(&self, name: &str) -> Option<&Measure> {
        self.positions.get(name).map(|position| &self.entries[*position].measure)
    }

    /// Returns the measure of this name and those that it reads, directly or not, each once and nearest first.
    pub fn behind(&self, name: &str) -> Vec<&Measure> {
        let positions = self
            .positions
            .get(name)
            .map_or(&[][..], |position| self.positions_behind(*position));
        positions.iter().map(|position| &self.entries[*position].measure).collect()
    }

    /// Whether the measure reads itself, directly or through another.
    pub fn is_circular(&self, name: &str) -> bool {
        self.positions
            .get(name)
            .is_some_and(|own| self.positions_behind(*own).iter().any(|other| self.links(*other).contains(own)))
    }

    /// Returns the snapshot columns behind a column or measure, each once, with how a formula reads it if one does.
    pub fn columns_behind<'a>(&'a self, name: &'a str) -> Vec<(&'a str, Option<ReadAs>)> {
        let Some(&position) = self.positions.get(name) else { return columns_of(name, None) };
        let columns = self.entries[position].columns.get_or_init(|| self.find_columns(name));
        columns.iter().map(|(column, read_as)| (column.as_str(), *read_as)).collect()
    }

    fn links(&self, position: usize) -> &[usize] {
        let entry = &self.entries[position];
        let find = || {
            entry
                .measure
                .parts()
                .into_iter()
                .filter_map(|name| self.positions.get(name).copied())
                .collect()
        };
        entry.links.get_or_init(find)
    }

    fn positions_behind(&self, position: usize) -> &[usize] {
        self.entries[position].behind.get_or_init(|| {
            let mut found = vec![position];
            let mut is_found = vec![false; self.entries.len()];
            is_found[position] = true;
            let mut next = 0;
            while let Some(&reader) = found.get(next) {
                for &link in self.links(reader) {
                    if !std::mem::replace(&mut is_found[link], true) {
                        found.push(link);
                    }
                }
                next += 1;
            }
            found
        })
    }

    fn find_columns(&self, name: &str) -> Vec<(String, Option<ReadAs>)> {
        let reads = self.behind(name).into_iter().flat_map(Measure::reads);
        let of_the_snapshot = reads.filter(|(name, _)| !self.positions.contains_key(*name));
        let mut columns = Vec::new();
        let mut places = HashMap::default();
        for (column, read_as) in of_the_snapshot.flat_map(|(name, read_as)| columns_of(name, read_as)) {
            let place = *places.entry(column).or_insert_with(|| {
                columns.push((column.to_owned(), None));
                columns.len() - 1
            });
            columns[place].1 = columns[place].1.or(read_as);
        }
        columns
    }
}

/// Returns the columns that a built-in measure reads; for any other name, that column itself.
fn columns_of(name: &str, read_as: Option<ReadAs>) -> Vec<(&str, Option<ReadAs>)> {
    match measure::built_in(name) {
        Some(built_in) => built_in.reads.iter().map(|column| (*column, None)).collect(),
        None => vec![(name, read_as)],
    }
}
