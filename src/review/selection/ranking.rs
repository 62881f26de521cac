//! Orders securities or issuers by keys, and tells those already out where they would have stood.

use std::cmp::Ordering;

use chrono::Datelike;
use rust_decimal::Decimal;

use super::rules::Influence;
use crate::market::{Cells, LARGEST_NUMBER, Row, Value, fixed_point, words};
use crate::methodology::{Entity, Order, SortKey, measure};
use crate::review::frame::Frame;

/// Keys tell numbers apart down to this many decimals.
const KEY_DECIMALS: u32 = 18;
/// A decimal above 10^20 has no more decimals than this.
const LARGE_KEY_DECIMALS: u32 = 8;

/// Sort keys as integers, since comparing decimals would dominate a review's time.
#[derive(Clone, Debug)]
pub struct SortKeys {
    /// The keys whose columns exist.
    pub keys: Vec<SortKey>,
    /// For each row in turn: an integer for each key, the smaller being the better, and then the tie-break by id.
    values: Vec<i128>,
}

impl SortKeys {
    pub fn new(keys: &[SortKey], entity: Entity, frame: &Frame) -> Self {
        let universe = &frame.universe;
        let keys: Vec<_> = keys.iter().filter(|key| frame.has(&key.field)).cloned().collect();
        let width = keys.len() + 1;
        let mut values = vec![0; universe.len() * width];
        for (position, key) in keys.iter().enumerate() {
            for (row, value) in ascending(&key.field, frame).into_iter().enumerate() {
                let ordered =
                    value.map(|value| if key.order == Order::Descending { value.saturating_neg() } else { value });
                values[row * width + position] = ordered.unwrap_or(i128::MAX);
            }
        }
        for row in universe.rows() {
            let issuer = if entity == Entity::Issuer { universe.issuer_number(row) } else { 0 };
            values[row.index() * width + keys.len()] = (issuer * universe.len() + universe.id_order(row)) as i128;
        }
        Self { keys, values }
    }

    fn of(&self, row: Row) -> &[i128] {
        let width = self.keys.len() + 1;
        &self.values[row.index() * width..][..width]
    }

    pub fn compare(&self, a: Row, b: Row) -> Ordering {
        self.of(a).cmp(self.of(b))
    }

    /// The first key on which two rows differ; none where only their ids do.
    pub fn deciding(&self, a: Row, b: Row) -> Option<&SortKey> {
        self.keys.get(self.of(a).iter().zip(self.of(b)).position(|(a, b)| a != b)?)
    }

    /// Why `row` is ahead of `other`, or behind: "generative score (1 against its 2)".
    pub fn deciding_words(&self, frame: &Frame, row: Row, other: Row) -> String {
        let Some(key) = self.deciding(row, other) else { return "the smaller id, all else being equal".into() };
        let (own, theirs) = match (key.field.as_str(), frame.number(&key.field, row), frame.number(&key.field, other)) {
            (measure::MEMBER, ..) => return "current membership".into(),
            (measure::GROUP, ..) => {
                let name = |row| {
                    frame
                        .groups
                        .as_ref()
                        .and_then(|groups| groups.name_of(row))
                        .unwrap_or("none")
                        .to_owned()
                };
                (name(row), name(other))
            }
            (field, Some(own), Some(theirs)) => words::apart(own, theirs, frame.index.unit_of(field)),
            (field, ..) => (frame.words(field, row), frame.words(field, other)),
        };
        let way =
            if key.order == Order::Ascending && key.field != measure::GROUP { ", where smaller wins" } else { "" };
        format!("{}{way} ({own} against its {theirs})", frame.index.noun(&key.field))
    }

    pub fn influences(&self) -> Vec<Influence<'_>> {
        self.keys.iter().map(|key| Influence::Field(&key.field)).collect()
    }

    /// Returns each issuer's best row among those that came in, by issuer number.
    pub fn best_of_issuers(&self, frame: &Frame, entered: &[bool]) -> Vec<Option<Row>> {
        let mut best = vec![None; frame.universe.issuer_count()];
        for row in frame.universe.rows().filter(|row| entered[*row]) {
            let slot = &mut best[frame.universe.issuer_number(row)];
            if slot.is_none_or(|other| self.compare(row, other).is_lt()) {
                *slot = Some(row);
            }
        }
        best
    }
}

/// Returns an integer that sorts as the number does.
fn number_key(number: Decimal) -> i128 {
    if number.abs() <= LARGEST_NUMBER {
        return fixed_point(number, KEY_DECIMALS);
    }
    // With 18 decimals it would overflow. Such keys begin where the others end.
    let large = fixed_point(number, LARGE_KEY_DECIMALS);
    large + large.signum() * fixed_point(LARGEST_NUMBER, KEY_DECIMALS)
}

/// Returns a key for each row that rises with the field's value, and none for a blank.
fn ascending(field: &str, frame: &Frame) -> Vec<Option<i128>> {
    let rows = frame.universe.rows();
    if field == measure::GROUP {
        return rows.map(|row| Some(frame.groups.as_ref()?.of(row)? as i128)).collect();
    }
    let cells = frame.cells(field);
    if let Cells::Text(texts) = &*cells {
        let mut sorted = texts.distinct().to_vec();
        sorted.sort_unstable();
        return rows
            .map(|row| {
                texts
                    .get(row)
                    .map(|text| sorted.partition_point(|other| &**other < text) as i128)
            })
            .collect();
    }
    let key = |row| match cells.get(row) {
        Value::Number(number) => Some(number_key(number)),
        Value::Flag(flag) => Some(flag.into()),
        Value::Date(day) => Some(day.num_days_from_ce().into()),
        Value::Blank | Value::Text(_) => None,
    };
    rows.map(key).collect()
}

/// Every security's rank, within its group where groups are ranked apart.
#[derive(Clone, Debug)]
pub struct Ranking {
    pub keys: SortKeys,
    /// The rows that came in, best first: one list, or one for each group and one for no group.
    /// An issuer is listed by its best row.
    pub pools: Vec<Vec<Row>>,
    pool_of: Vec<u32>,
    ranks: Vec<u32>,
    is_member: Vec<bool>,
}

impl Ranking {
    pub fn new(by: &[SortKey], entity: Entity, per_group: bool, frame: &Frame, entered: &[bool]) -> Self {
        let universe = &frame.universe;
        let keys = SortKeys::new(by, entity, frame);
        let groups = frame.groups.as_ref().filter(|_| per_group);
        let best = (entity == Entity::Issuer).then(|| keys.best_of_issuers(frame, entered));
        let stands_for = |row: Row| best.as_ref().and_then(|best| best[universe.issuer_number(row)]).unwrap_or(row);
        let pool = |row| groups.map_or(0, |groups| groups.of(stands_for(row)).unwrap_or(groups.names.len()));
        let mut pools = vec![Vec::new(); groups.map_or(0, |groups| groups.names.len()) + 1];
        for row in universe.rows().filter(|row| entered[*row] && stands_for(*row) == *row) {
            pools[pool(row)].push(row);
        }
        let mut ranks = vec![0; universe.len()];
        for rows in &mut pools {
            rows.sort_unstable_by(|a, b| keys.compare(*a, *b));
            (1..).zip(&*rows).for_each(|(rank, row)| ranks[*row] = rank);
        }
        let rank = |row| match ranks[stands_for(row)] {
            0 => pools[pool(row)].partition_point(|other| keys.compare(*other, row).is_lt()) as u32 + 1,
            rank => rank,
        };
        let is_member = match entity {
            Entity::Security => frame.members.to_vec(),
            Entity::Issuer => {
                let issuers = frame.member_issuers();
                universe.rows().map(|row| issuers[universe.issuer_number(row)]).collect()
            }
        };
        let (pool_of, ranks) = universe.rows().map(|row| (pool(row) as u32, rank(row))).unzip();
        Self { keys, pools, pool_of, ranks, is_member }
    }

    /// Returns the row's rank, from 1. For a row that did not come in, it is the rank that it would have taken.
    pub fn rank(&self, row: Row) -> usize {
        self.ranks[row] as usize
    }

    pub fn pool_of(&self, row: Row) -> usize {
        self.pool_of[row] as usize
    }

    /// Whether the security, or where issuers are ranked any security of its issuer, is a member.
    pub fn is_member(&self, row: Row) -> bool {
        self.is_member[row]
    }

    /// The row at this rank in the same pool as `row`.
    pub fn at_rank(&self, row: Row, rank: usize) -> Option<Row> {
        self.pools[self.pool_of(row)].get(rank.checked_sub(1)?).copied()
    }
}
