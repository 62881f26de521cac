//! Snapshots through time.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;

use super::{Universe, UniverseError, previous_weekday};

type SnapshotFactory = Arc<dyn Fn() -> Result<Universe, UniverseError> + Send + Sync>;

/// Snapshots by weekday; one dated on a weekend is filed under the Friday before. A snapshot can be made on demand, so
/// that years of them need not sit in memory.
#[derive(Clone, Default)]
pub struct Snapshots(BTreeMap<NaiveDate, SnapshotFactory>);

impl Snapshots {
    pub fn insert(&mut self, day: NaiveDate, universe: Universe) {
        self.insert_with(day, move || Ok(universe.clone()));
    }

    pub fn insert_with(
        &mut self,
        day: NaiveDate,
        make: impl Fn() -> Result<Universe, UniverseError> + Send + Sync + 'static,
    ) {
        self.0.insert(previous_weekday(day), Arc::new(make));
    }

    /// The days that have a snapshot, oldest first.
    pub fn days(&self) -> impl DoubleEndedIterator<Item = NaiveDate> {
        self.0.keys().copied()
    }

    /// The day of the latest snapshot on or before `day`.
    pub fn latest_day(&self, day: NaiveDate) -> Option<NaiveDate> {
        self.0.range(..=day).next_back().map(|(day, _)| *day)
    }

    /// The snapshot of exactly this day.
    pub fn get(&self, day: NaiveDate) -> Option<Result<Universe, UniverseError>> {
        self.0.get(&day).map(|make| make())
    }
}
