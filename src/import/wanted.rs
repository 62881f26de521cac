//! Reading only those columns of a snapshot that one calculation needs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use chrono::NaiveDate;

use super::ColumnMatch;
use crate::history::reviewed_snapshots;
use crate::market::{Calendar, Identifiers, field};
use crate::methodology::Methodology;
use crate::review::columns_read;

/// The columns that are read from every snapshot, beside its identifiers, for the checks on prices. Some are derived
/// from others, so they are read together.
const CHECKED: [&str; 8] = [
    field::ID,
    field::ISSUER,
    field::PRICE,
    field::CURRENCY,
    field::USD_RATE,
    field::SHARES,
    field::MARKET_CAP,
    field::FREE_FLOAT_PCT,
];
/// The further columns that every review or its results read, whatever the rules.
const REVIEWED: [&str; 5] = [field::EXCHANGE, "incorporation", "bics_sector", "gics_code", "atv_3m"];

/// The columns to read beyond those that are always checked.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WantedColumns(Arc<BTreeSet<String>>);

impl WantedColumns {
    /// The wanted columns of each snapshot of a back-test. Of a snapshot that no review reads, only the parent index's
    /// column is wanted.
    pub(super) fn by_day(index: &Methodology, days: &[NaiveDate], calendar: &Calendar) -> BTreeMap<NaiveDate, Self> {
        let of_review = Self(Arc::new(columns_read(index).into_iter().chain(REVIEWED.map(String::from)).collect()));
        let between = Self(Arc::new(index.level_rules().follows.into_iter().collect()));
        let reviewed = reviewed_snapshots(index, days, calendar);
        days.iter()
            .map(|day| (*day, if reviewed.contains(day) { &of_review } else { &between }.clone()))
            .collect()
    }

    /// Whether a column need not be read. One that only the importer knows, such as a local market cap, is always read,
    /// since others are derived from it.
    pub(super) fn can_skip(&self, name: &str, basis: ColumnMatch) -> bool {
        let is_wanted = CHECKED.contains(&name) || Identifiers::COLUMNS.contains(&name) || self.0.contains(name);
        (field::known(name).is_some() || basis == ColumnMatch::Own) && !is_wanted
    }
}
