//! Bringing a snapshot forward to a later day: prices, rates, shares, suspensions, exits and changes of id.

use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::{HashMap, HashSet};
use rust_decimal::Decimal;

use crate::history::feed::{Feed, ScheduledAction, SecurityKey};
use crate::market::{
    ActionKind, Cells, Column, Holding, Kind, MarketData, Members, Origin, Row, SecurityId, Unit, Universe,
    UniverseError, is_weekday, to_decimal, to_f64,
};
use crate::methodology::LevelRules;

/// What happened to each security between two closes.
pub struct Interval<'a> {
    feed: &'a Feed,
    from: NaiveDate,
    to: NaiveDate,
    /// The interval's actions, sorted by key and then by when they apply. Regular dividends are left out.
    actions: Vec<ScheduledAction>,
    /// The days' prices, latest first and by the waterfall within a day.
    prices: Vec<(NaiveDate, &'a [f64])>,
}

impl<'a> Interval<'a> {
    pub fn new(feed: &'a Feed, from: NaiveDate, to: NaiveDate) -> Self {
        let later = &feed.actions[feed.actions.partition_point(|scheduled| scheduled.day <= from)..];
        let within = later.iter().copied().take_while(|scheduled| scheduled.day <= to);
        let mut actions: Vec<_> = within
            .filter(|scheduled| !matches!(feed.kind(*scheduled), ActionKind::Dividend { .. }))
            .collect();
        actions.sort_by_key(|scheduled| scheduled.key);
        let days = feed.data.prices.days.iter().copied().enumerate().rev();
        let prices = days
            .filter(|&(_, day)| from < day && day <= to && is_weekday(day))
            .flat_map(|(line, day)| {
                feed.waterfall(day)
                    .into_iter()
                    .filter_map(move |grid| Some((day, grid.get(line)?.as_slice())))
            });
        Self { feed, from, to, actions, prices: prices.collect() }
    }

    /// The actions of the security that has this key at the start, through any change of id.
    fn actions_of(&self, key: Option<SecurityKey>) -> impl Iterator<Item = (ScheduledAction, &ActionKind)> {
        let own = |key: Option<SecurityKey>| {
            let rest = &self.actions[self.actions.partition_point(|scheduled| Some(scheduled.key) < key)..];
            rest.iter().copied().take_while(move |scheduled| Some(scheduled.key) == key)
        };
        // Each action must come after the one before, so that ids that swap cannot go round for ever.
        let next = move |last: &ScheduledAction| {
            let is_rename = matches!(self.feed.kind(*last), ActionKind::IdChange { .. });
            own(if is_rename { last.other } else { Some(last.key) }).find(|scheduled| scheduled.is_after(last))
        };
        std::iter::successors(own(key).next(), next).map(|scheduled| (scheduled, self.feed.kind(scheduled)))
    }

    pub fn has_left(&self, key: Option<SecurityKey>) -> bool {
        self.actions_of(key).any(|(_, action)| action.is_exit())
    }

    /// The number of shares that one share has become, through splits, stock dividends and id changes.
    pub fn split_factor(&self, key: Option<SecurityKey>) -> f64 {
        let factor = |(_, action): (_, &ActionKind)| {
            if let ActionKind::IdChange { ratio, .. } = action { Some(*ratio) } else { action.split_factor() }
        };
        self.actions_of(key).filter_map(factor).product()
    }

    /// The latest close, or else the price at the start, adjusted for actions since.
    pub fn price(&self, key: Option<SecurityKey>, start: Option<Decimal>) -> Option<Decimal> {
        let actions: Vec<_> = self.actions_of(key).collect();
        let key_on = |day| {
            let is_rename = |(scheduled, action): &&(ScheduledAction, &ActionKind)| {
                scheduled.day <= day && matches!(action, ActionKind::IdChange { .. })
            };
            actions.iter().rfind(is_rename).map_or(key, |(scheduled, _)| scheduled.other)
        };
        let close = |&(day, prices): &(NaiveDate, &[f64])| {
            Some((day, *prices.get(key_on(day)?.index()).filter(|price| **price > 0.0)?))
        };
        let latest = self.prices.iter().find_map(close);
        if latest.is_none() && actions.is_empty() {
            return start;
        }
        let (since, price) = latest.or(start.map(|price| (self.from, to_f64(price))))?;
        let later = actions.iter().filter(|(scheduled, _)| scheduled.day > since);
        Some(to_decimal(later.fold(price, |price, (_, action)| action.ex_price(price))))
    }

    /// `universe`, a snapshot of the interval's start, as it stands at the end. Its ids stay as they were.
    pub fn bring_forward(&self, universe: &Universe) -> Result<Universe, UniverseError> {
        if self.from >= self.to {
            return Ok(universe.clone());
        }
        let issued = self
            .shares_with_issues(universe)
            .map(|shares| Column::new("shares", Cells::Number(shares)));
        self.moved(universe, issued.into_iter().chain(self.suspensions(universe)).collect())
    }

    /// `universe` at the end's prices and rates, with its shares adjusted for splits alone.
    pub fn reprice(&self, universe: &Universe) -> Result<Universe, UniverseError> {
        self.moved(universe, Vec::new())
    }

    /// Every share count at the end, where a rights issue or a takeover for shares has added to any.
    fn shares_with_issues(&self, universe: &Universe) -> Option<Vec<Option<Decimal>>> {
        let issues = |scheduled: &ScheduledAction| {
            let action = self.feed.kind(*scheduled);
            let pays_in_shares = matches!(action, ActionKind::Acquisition { ratio, .. } if *ratio > 0.0);
            (pays_in_shares && scheduled.other.is_some()) || matches!(action, ActionKind::Rights { .. })
        };
        let mut shares = universe.numbers("shares").filter(|_| self.actions.iter().any(issues))?.to_vec();
        let mut actions = self.actions.clone();
        actions.sort_by(|a, b| a.is_after(b).cmp(&b.is_after(a)));
        let mut renamed: HashMap<SecurityKey, Option<Row>> = HashMap::default();
        for scheduled in actions {
            let row_of =
                |key: SecurityKey| renamed.get(&key).copied().unwrap_or_else(|| universe.find(self.feed.id(key)));
            let Some(row) = row_of(scheduled.key) else { continue };
            let other = scheduled.other.and_then(row_of);
            let count = shares[row];
            let action = self.feed.kind(scheduled);
            let times = |factor: f64| count?.checked_mul(to_decimal(factor));
            match *action {
                ActionKind::Rights { ratio, price } if self.is_taken_up(scheduled, price, universe, row) => {
                    shares[row] = times(1.0 + ratio);
                }
                ActionKind::Acquisition { ratio, .. } if let Some(buyer) = other => {
                    shares[buyer] = shares[buyer].and_then(|own| own.checked_add(times(ratio).unwrap_or_default()));
                }
                ActionKind::IdChange { ratio, .. } => {
                    shares[row] = times(ratio);
                    renamed.extend(
                        [(scheduled.key, None)]
                            .into_iter()
                            .chain(scheduled.other.map(|new| (new, Some(row)))),
                    );
                }
                ActionKind::Split { .. }
                | ActionKind::StockDividend { .. }
                | ActionKind::Dividend { .. }
                | ActionKind::SpecialDividend { .. }
                | ActionKind::Rights { .. }
                | ActionKind::SpinOff { .. }
                | ActionKind::Acquisition { .. }
                | ActionKind::Delisting { .. }
                | ActionKind::Suspension
                | ActionKind::ParentDeletion { .. } => shares[row] = action.split_factor().map_or(count, times),
            }
        }
        Some(shares)
    }

    /// Whether rights at `price` cost less than the share did the day before. Nobody takes up dearer ones.
    fn is_taken_up(&self, scheduled: ScheduledAction, price: f64, universe: &Universe, row: Row) -> bool {
        let until_eve = Interval::new(self.feed, self.from, scheduled.day.pred_opt().unwrap_or(self.from));
        let last = until_eve.price(self.feed.find(universe.id(row)), universe.number("price", row));
        last.is_some_and(|last| price < to_f64(last))
    }

    /// The column `suspended`, set for securities that were suspended in the interval and have had no close since.
    fn suspensions(&self, universe: &Universe) -> Option<Column> {
        let suspensions = self
            .actions
            .iter()
            .filter(|scheduled| *self.feed.kind(**scheduled) == ActionKind::Suspension);
        let has_traded = |scheduled: &ScheduledAction| {
            self.prices.iter().any(|(day, prices)| {
                *day > scheduled.day && prices.get(scheduled.key.index()).is_some_and(|price| *price > 0.0)
            })
        };
        let rows: Vec<_> = suspensions
            .filter(|scheduled| !has_traded(scheduled))
            .filter_map(|scheduled| universe.find(self.feed.id(scheduled.key)))
            .collect();
        let column = universe.column("suspended").filter(|_| !rows.is_empty())?;
        let Cells::Flag(mut flags) = (*column.cells).clone() else { return None };
        for row in rows {
            flags[row] = Some(true);
        }
        Some(Column::new(&column.name, Cells::Flag(flags)))
    }

    /// `universe` at the end's prices, rates and splits, without the securities that have left.
    /// `settled` are columns that the caller has already worked out for the end.
    fn moved(&self, universe: &Universe, settled: Vec<Column>) -> Result<Universe, UniverseError> {
        let keys: Vec<_> = universe.rows().map(|row| self.feed.find(universe.id(row))).collect();
        let factors: Vec<_> = keys.iter().map(|key| self.split_factor(*key)).collect();
        let changed = universe.columns().iter().filter_map(|column| {
            let cells = match &*column.cells {
                Cells::Number(cells) => Cells::Number(self.numbers(universe, column, cells, &keys, &factors)?),
                Cells::Flag(cells) => Cells::Flag(self.parent_flags(&column.name, cells, &keys)?),
                Cells::Text(_) | Cells::Date(_) => return None,
            };
            // Shares that came from a market cap no longer give that cap back.
            let origin = if column.origin == Origin::Derived { Origin::Read } else { column.origin };
            Some(Column::new(&column.name, cells).with_origin(origin))
        });
        let later = universe.with_columns(changed.chain(settled).collect())?.with_market_caps()?;
        let staying: Vec<Row> = later.rows().filter(|row| !self.has_left(keys[*row])).collect();
        if staying.len() == later.len() { Ok(later) } else { later.pick(staying) }
    }

    /// A column of numbers at the interval's end; none where the column does not change.
    fn numbers(
        &self,
        universe: &Universe,
        column: &Column,
        cells: &[Option<Decimal>],
        keys: &[Option<SecurityKey>],
        factors: &[f64],
    ) -> Option<Vec<Option<Decimal>>> {
        let split = |scale: fn(Decimal, Decimal) -> Option<Decimal>| {
            let is_split = |factor: f64| factor.to_bits() != 1.0_f64.to_bits();
            let scaled = cells.iter().zip(factors);
            let scaled = scaled.map(|(&cell, &by)| if is_split(by) { scale(cell?, to_decimal(by)) } else { cell });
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

    /// A parent index's membership column, cleared for the securities deleted from it; none where none were.
    fn parent_flags(
        &self,
        name: &str,
        cells: &[Option<bool>],
        keys: &[Option<SecurityKey>],
    ) -> Option<Vec<Option<bool>>> {
        let deletes = |action: &ActionKind| {
            let ActionKind::ParentDeletion { parent } = action else { return false };
            parent.eq_ignore_ascii_case(name)
        };
        let flag = |(cell, key): (&Option<bool>, &Option<SecurityKey>)| {
            if self.actions_of(*key).any(|(_, action)| deletes(action)) { Some(false) } else { *cell }
        };
        self.actions
            .iter()
            .any(|scheduled| deletes(self.feed.kind(*scheduled)))
            .then(|| cells.iter().zip(keys).map(flag).collect())
    }
}

/// A snapshot of `from` under the ids that its securities have on `to`, which may be the earlier day.
/// Where the snapshot has a row under the new id too, that row is kept and the old one dropped.
pub fn with_ids_of(feed: &Feed, universe: Universe, from: NaiveDate, to: NaiveDate) -> Result<Universe, UniverseError> {
    let renamed = feed.renamed(from, to);
    let rows = renamed
        .iter()
        .filter_map(|(old, new)| Some((universe.find(feed.id(*old))?, feed.id(*new))));
    let mut rows: Vec<_> = rows.collect();
    if rows.is_empty() {
        return Ok(universe);
    }
    rows.sort_by_key(|(row, _)| universe.id_order(*row));
    let mut ids: Vec<_> = universe.rows().map(|row| Some(universe.id(row))).collect();
    for (row, _) in &rows {
        ids[*row] = None;
    }
    let mut taken: HashSet<&SecurityId> = ids.iter().flatten().copied().collect();
    for (row, new) in rows {
        ids[row] = taken.insert(new).then_some(new);
    }
    let staying = universe.pick(universe.rows().filter(|row| ids[*row].is_some()))?;
    staying.with_columns(vec![Column::new("id", Cells::Text(ids.iter().filter(|id| id.is_some()).copied().collect()))])
}

/// The members as of the close of `from`, carried through the id changes and splits up to the close of `to`.
pub fn members_on(data: &Arc<MarketData>, mut members: Members, from: NaiveDate, to: NaiveDate) -> Members {
    let feed = Feed::new(data.clone(), LevelRules::default());
    let interval = Interval::new(&feed, from, to);
    let renamed = feed.renamed(from, to.max(from));
    for holding in members.by_index.values_mut().flatten().chain(&mut members.unlabelled) {
        let key = feed.find(&holding.id);
        let factor = to_decimal(interval.split_factor(key));
        let Holding { id, index_shares, shares, price, .. } = holding;
        for count in [index_shares, shares] {
            *count = count.and_then(|count| count.checked_mul(factor));
        }
        *price = price.and_then(|price| price.after_split(factor));
        if let Some(new) = key.and_then(|key| renamed.get(&key)) {
            feed.id(*new).clone_into(id);
        }
    }
    members
}
