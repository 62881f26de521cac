//! A security's share count, name and ISIN before and after a day. A *record* is a snapshot, or else a given basket.

use std::sync::OnceLock;

use chrono::NaiveDate;

use crate::checks::thresholds::scan::RECORDS_SEARCHED;
use crate::market::{Row, Snapshots, Universe, field, to_f64};

/// The records in date order. A snapshot may be made on demand, so each is asked for once, and only if it is needed.
pub struct SecurityRecords<'a> {
    snapshots: &'a Snapshots,
    days: Vec<(NaiveDate, OnceLock<Option<Universe>>)>,
}

/// One security's row in the record of one day.
#[derive(Clone, Copy)]
pub struct SecurityRecord<'a> {
    pub day: NaiveDate,
    universe: &'a Universe,
    row: Row,
}

impl<'a> SecurityRecord<'a> {
    /// The share count, if it is above zero.
    pub fn shares(self) -> Option<f64> {
        self.universe
            .number(field::SHARES, self.row)
            .map(to_f64)
            .filter(|shares| *shares > 0.0)
    }

    pub fn text(self, column: &str) -> Option<&'a str> {
        self.universe.text(column, self.row)
    }
}

impl<'a> SecurityRecords<'a> {
    pub fn new(snapshots: &'a Snapshots) -> Self {
        Self { snapshots, days: snapshots.days().map(|day| (day, OnceLock::new())).collect() }
    }

    fn find(&self, position: usize, id: &str) -> Option<SecurityRecord<'_>> {
        let (day, universe) = self.days.get(position)?;
        let universe = universe.get_or_init(|| self.snapshots.get(*day)?.ok()).as_ref()?;
        Some(SecurityRecord { day: *day, universe, row: universe.find(id)? })
    }

    /// The position of the first record on or after `day`.
    fn first_from(&self, day: NaiveDate) -> usize {
        self.days.partition_point(|(own, _)| *own < day)
    }

    /// The security's latest row in the last few records before `day`.
    pub fn before(&self, id: &str, day: NaiveDate) -> Option<SecurityRecord<'_>> {
        (0..self.first_from(day))
            .rev()
            .take(RECORDS_SEARCHED)
            .find_map(|position| self.find(position, id))
    }

    /// The security's rows in the next few records from `day` on, oldest first.
    pub fn since<'b>(&'b self, id: &'b str, day: NaiveDate) -> impl Iterator<Item = SecurityRecord<'b>> {
        (self.first_from(day)..self.days.len())
            .take(RECORDS_SEARCHED)
            .filter_map(move |position| self.find(position, id))
    }

    /// Whether the first record from `day` on has the security; `None` if there is no such record before `until`.
    pub fn is_in_next(&self, id: &str, day: NaiveDate, until: NaiveDate) -> Option<bool> {
        let position = self.first_from(day);
        self.days
            .get(position)
            .filter(|(own, _)| *own < until)
            .map(|_| self.find(position, id).is_some())
    }
}
