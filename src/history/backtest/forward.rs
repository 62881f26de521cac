//! Bringing a snapshot forward to a later day: prices, rates, splits, and securities that left.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::history::decimal;
use crate::history::feed::{Due, Feed, Key};
use crate::history::tape::{ex_price, split_factor};
use crate::market::{ActionKind, Cells, Column, Kind, Origin, Row, Unit, Universe, UniverseError, is_weekday, to_f64};

/// What happened to each security between two closes.
pub struct Interval<'a> {
    feed: &'a Feed,
    from: NaiveDate,
    to: NaiveDate,
    /// By key, and in order within each. Regular dividends change nothing here.
    actions: Vec<Due>,
    /// The days' prices, latest first and by the waterfall within a day.
    prices: Vec<(NaiveDate, &'a [f64])>,
}

impl<'a> Interval<'a> {
    pub fn new(feed: &'a Feed, from: NaiveDate, to: NaiveDate) -> Self {
        let later = &feed.actions[feed.actions.partition_point(|due| due.day <= from)..];
        let within = later.iter().copied().take_while(|due| due.day <= to);
        let mut actions: Vec<_> =
            within.filter(|due| !matches!(feed.kind(*due), ActionKind::Dividend { .. })).collect();
        actions.sort_by_key(|due| due.key);
        let days = feed.data.prices.days.iter().copied().enumerate().rev();
        let prices = days.filter(|&(_, day)| from < day && day <= to && is_weekday(day)).flat_map(|(line, day)| {
            feed.waterfall(day).into_iter().filter_map(move |grid| Some((day, grid.get(line)?.as_slice())))
        });
        Self { feed, from, to, actions, prices: prices.collect() }
    }

    fn actions_of(&self, key: Option<Key>) -> impl Iterator<Item = (NaiveDate, &ActionKind)> {
        let rest = &self.actions[self.actions.partition_point(|due| Some(due.key) < key)..];
        rest.iter().take_while(move |due| Some(due.key) == key).map(|due| (due.day, self.feed.kind(*due)))
    }

    pub fn has_left(&self, key: Option<Key>) -> bool {
        let leaves = |action| matches!(action, &ActionKind::Acquisition { .. } | &ActionKind::Delisting { .. });
        self.actions_of(key).any(|(_, action)| leaves(action))
    }

    /// The shares that one share has become.
    pub fn split_factor(&self, key: Option<Key>) -> f64 {
        self.actions_of(key).filter_map(|(_, action)| split_factor(action)).product()
    }

    /// The latest close, or else the price at the start, adjusted for actions since.
    pub fn price(&self, key: Option<Key>, start: Option<Decimal>) -> Option<Decimal> {
        let close =
            |&(day, prices): &(NaiveDate, &[f64])| Some((day, *prices.get(key?).filter(|price| **price > 0.0)?));
        let latest = self.prices.iter().find_map(close);
        if latest.is_none() && self.actions_of(key).next().is_none() {
            return start;
        }
        let (since, price) = latest.or(start.map(|price| (self.from, to_f64(price))))?;
        let actions = self.actions_of(key).filter(|(day, _)| *day > since);
        Some(decimal(actions.fold(price, |price, (_, action)| ex_price(action, price))))
    }

    /// `universe`, a snapshot of the interval's start, as it stands at the end.
    pub fn bring_forward(&self, universe: &Universe) -> Result<Universe, UniverseError> {
        if self.from >= self.to {
            return Ok(universe.clone());
        }
        let keys: Vec<_> = universe.rows().map(|row| self.feed.find(universe.id(row))).collect();
        let factors: Vec<_> = keys.iter().map(|key| self.split_factor(*key)).collect();
        let changed = universe.columns().iter().filter_map(|column| {
            let cells = match &*column.cells {
                Cells::Number(cells) => Cells::Number(self.numbers(universe, column, cells, &keys, &factors)?),
                Cells::Flag(cells) => Cells::Flag(self.parent_flags(&column.name, cells, &keys)?),
                _ => return None,
            };
            // Shares that came from a market cap no longer give that cap back.
            let origin = if column.origin == Origin::Derived { Origin::Read } else { column.origin };
            Some(Column::new(&column.name, cells).with_origin(origin))
        });
        let mut later = universe.with_columns(changed.collect())?;
        if later.column("market_cap").is_some() {
            let caps = Cells::Number(later.rows().map(|row| later.market_cap(row)).collect());
            later = later.with_columns(vec![Column::new("market_cap", caps).with_origin(Origin::Derived)])?;
        }
        let staying: Vec<Row> = later.rows().filter(|row| !self.has_left(keys[*row])).collect();
        if staying.len() == later.len() { Ok(later) } else { later.pick(staying) }
    }

    /// A column's new cells, unless time leaves it alone.
    fn numbers(
        &self,
        universe: &Universe,
        column: &Column,
        cells: &[Option<Decimal>],
        keys: &[Option<Key>],
        factors: &[f64],
    ) -> Option<Vec<Option<Decimal>>> {
        let split = |scale: fn(Decimal, Decimal) -> Option<Decimal>| {
            let is_split = |factor: f64| factor.to_bits() != 1.0_f64.to_bits();
            let scaled = cells.iter().zip(factors);
            let scaled = scaled.map(|(&cell, &by)| if is_split(by) { scale(cell?, decimal(by)) } else { cell });
            factors.iter().copied().any(is_split).then(|| scaled.collect())
        };
        let rate = |row| self.feed.data.rates.on(universe.currency(row), self.to);
        match (column.name.as_str(), column.kind()) {
            ("price", _) => Some(universe.rows().map(|row| self.price(keys[row], cells[row])).collect()),
            ("usd_rate", _) if universe.column("currency").is_some() => {
                Some(universe.rows().map(|row| rate(row).or(cells[row])).collect())
            }
            (_, Kind::Number(Unit::Shares)) => split(Decimal::checked_mul),
            (_, Kind::Number(Unit::Local)) => split(Decimal::checked_div),
            _ => None,
        }
    }

    /// A parent's column without the securities deleted from it, if any were.
    fn parent_flags(&self, name: &str, cells: &[Option<bool>], keys: &[Option<Key>]) -> Option<Vec<Option<bool>>> {
        let deletes = |action: &ActionKind| matches!(action, ActionKind::ParentDeletion { parent } if parent.eq_ignore_ascii_case(name));
        let flag = |(cell, key): (&Option<bool>, &Option<Key>)| {
            if self.actions_of(*key).any(|(_, action)| deletes(action)) { Some(false) } else { *cell }
        };
        self.actions.iter().any(|due| deletes(self.feed.kind(*due))).then(|| cells.iter().zip(keys).map(flag).collect())
    }
}
