//! The price panel while it is filled, in any order.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use foldhash::HashMap;

use super::layout::PriceField;
use crate::import::limits;
use crate::market::{Currency, Listing, PriceGrid, is_weekday, previous_weekday};

/// The bits of a NaN that marks a cell which was given two different prices. The cell stays blank whatever comes after.
const DISPUTED: u64 = f64::NAN.to_bits() | 1;

pub enum PanelError {
    /// The cell already has this other number.
    Differs(f64),
    Full,
}

/// A cell of a column that is blank or 0 on most days.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct SparseCell {
    pub security: usize,
    pub day: NaiveDate,
    pub field: PriceField,
    pub value: f64,
    pub currency: Option<Currency>,
}

/// The prices read so far. Days, securities and grids are numbered as they are first met, until [`Panel::in_order`]
/// sorts the days.
#[derive(Default)]
pub struct Panel {
    pub days: Vec<NaiveDate>,
    pub ids: Vec<String>,
    pub listings: Vec<Listing>,
    pub grids: Vec<(PriceField, PriceGrid)>,
    pub events: Vec<SparseCell>,
    /// For each security, the fields that its files have.
    pub fields: Vec<Vec<PriceField>>,
    /// For each security, the day of the row that its aliases are from.
    aliased_on: Vec<NaiveDate>,
    day_positions: HashMap<NaiveDate, usize>,
    securities: HashMap<String, usize>,
    cells: usize,
}

/// What became of the prices dated on a weekend.
#[derive(Default)]
pub struct WeekendCounts {
    pub moved: usize,
    pub unused: usize,
}

impl Panel {
    pub fn is_empty(&self) -> bool {
        self.cells == 0
    }

    pub fn grid(&mut self, field: PriceField) -> usize {
        self.grids.iter().position(|(known, _)| *known == field).unwrap_or_else(|| {
            self.grids.push((field, vec![Vec::new(); self.days.len()]));
            self.grids.len() - 1
        })
    }

    pub fn day(&mut self, day: NaiveDate) -> usize {
        *self.day_positions.entry(day).or_insert_with(|| {
            self.grids.iter_mut().for_each(|(_, grid)| grid.push(Vec::new()));
            self.days.push(day);
            self.days.len() - 1
        })
    }

    pub fn security(&mut self, id: &str) -> usize {
        self.securities.get(id).copied().unwrap_or_else(|| {
            self.securities.insert(id.to_owned(), self.ids.len());
            self.ids.push(id.to_owned());
            self.listings.push(Listing::default());
            self.fields.push(Vec::new());
            self.aliased_on.push(NaiveDate::MIN);
            self.ids.len() - 1
        })
    }

    pub fn set_aliases(&mut self, security: usize, day: NaiveDate, aliases: Vec<String>) {
        if day >= self.aliased_on[security] && !aliases.is_empty() {
            self.aliased_on[security] = day;
            self.listings[security].aliases = aliases;
        }
    }

    pub fn set_currency(&mut self, security: usize, day: NaiveDate, currency: Currency) {
        let spans = &mut self.listings[security].currencies;
        match spans.iter_mut().find(|span| span.0 == currency) {
            Some((_, first, last)) => {
                *first = day.min(*first);
                *last = day.max(*last);
            }
            None => spans.push((currency, day, day)),
        }
    }

    #[inline]
    pub fn set(&mut self, grid: usize, day: usize, security: usize, number: f64) -> Result<(), PanelError> {
        let line = &mut self.grids[grid].1[day];
        if security >= line.len() {
            self.cells += self.ids.len() - line.len();
            if self.cells > limits::PRICES {
                return Err(PanelError::Full);
            }
            line.resize(self.ids.len(), f64::NAN);
        }
        let cell = &mut line[security];
        if cell.to_bits() == f64::NAN.to_bits() {
            *cell = number;
        } else if !cell.is_nan() && cell.to_bits() != number.to_bits() {
            return Err(PanelError::Differs(std::mem::replace(cell, f64::from_bits(DISPUTED))));
        }
        Ok(())
    }

    /// Sorts the days and the events. A weekend's price becomes Friday's where Friday has none.
    pub fn in_order(&mut self) -> WeekendCounts {
        let mut weekends: Vec<_> = self.days.iter().copied().filter(|day| !is_weekday(*day)).collect();
        weekends.sort_unstable();
        let mut counts = WeekendCounts::default();
        let mut moved = foldhash::HashSet::default();
        let closes = self.grid(PriceField::Close);
        for day in weekends {
            let from = self.day(day);
            let to = self.day(previous_weekday(day));
            let has_close = |line: &[f64], security| line.get(security).is_some_and(|close: &f64| !close.is_nan());
            for security in 0..self.ids.len() {
                let grid = &self.grids[closes].1;
                match (has_close(&grid[from], security), has_close(&grid[to], security)) {
                    (true, true) => counts.unused += 1,
                    (true, false) => {
                        counts.moved += 1;
                        moved.insert((security, day));
                        for (_, grid) in &mut self.grids {
                            let number = grid[from].get(security).copied().unwrap_or(f64::NAN);
                            let width = grid[to].len().max(security + 1);
                            grid[to].resize(width, f64::NAN);
                            grid[to][security] = number;
                        }
                    }
                    (false, _) => {}
                }
            }
        }
        for event in self
            .events
            .iter_mut()
            .filter(|event| moved.contains(&(event.security, event.day)))
        {
            event.day = previous_weekday(event.day);
        }
        self.events
            .sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        self.events.dedup();
        let order: BTreeMap<_, _> = self.day_positions.drain().filter(|(day, _)| is_weekday(*day)).collect();
        for (_, grid) in &mut self.grids {
            grid.iter_mut().for_each(Vec::shrink_to_fit);
            *grid = order.values().map(|line| std::mem::take(&mut grid[*line])).collect();
        }
        self.days = order.into_keys().collect();
        self.listings
            .iter_mut()
            .for_each(|listing| listing.currencies.sort_by_key(|span| span.1));
        counts
    }
}
