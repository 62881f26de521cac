//! Which of a table's items are shown, and in what order.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use chrono::Datelike;

use super::TableColumn;
use crate::export::Cell;
use crate::import::read_typed;
use crate::market::{Unit, to_f64};

/// The number of items that are filtered or sorted between two checks of the deadline.
const BATCH: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sort {
    pub column: usize,
    pub descending: bool,
}

#[derive(Clone, PartialEq, PartialOrd)]
enum Key {
    Number(f64),
    Text(String),
    Blank,
}

impl From<Cell> for Key {
    fn from(cell: Cell) -> Self {
        match cell {
            Cell::Blank => Self::Blank,
            Cell::Text(text) if text.is_empty() => Self::Blank,
            Cell::Text(text) => Self::Text(lowercase(text)),
            Cell::Number(number) => Self::Number(to_f64(number)),
            Cell::Float(number, _) if number.is_nan() => Self::Blank,
            Cell::Float(number, _) => Self::Number(number),
            Cell::Date(day) => Self::Number(day.num_days_from_ce().into()),
        }
    }
}

/// An item that the filter lets through. Blanks sort last either way, and ties keep the items' order.
#[derive(Clone, PartialEq)]
struct Match {
    key: Key,
    descending: bool,
    position: u32,
}

impl Eq for Match {}

impl Ord for Match {
    fn cmp(&self, other: &Self) -> Ordering {
        // No key holds a NaN.
        let order = self.key.partial_cmp(&other.key).unwrap_or(Ordering::Equal);
        let is_reversed = self.descending && self.key != Key::Blank && other.key != Key::Blank;
        (if is_reversed { order.reverse() } else { order }).then(self.position.cmp(&other.position))
    }
}

impl PartialOrd for Match {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

fn lowercase(mut text: String) -> String {
    if !text.is_ascii() {
        return text.to_lowercase();
    }
    text.make_ascii_lowercase();
    text
}

/// A filter such as `> 0.3` or `weight <= 5%`.
struct Bound {
    column: usize,
    limit: f64,
    accepted: &'static [Ordering],
}

impl Bound {
    /// Reads a filter as a bound, if it is one. The bound tests the column of numbers that it names, or else the sorted one, or else the first.
    fn parse<T>(filter: &str, columns: &[TableColumn<'_, T>], sort: Option<Sort>) -> Option<Self> {
        use Ordering::{Equal, Greater, Less};
        const SIGNS: [(&str, &[Ordering]); 4] =
            [(">=", &[Greater, Equal]), ("<=", &[Less, Equal]), (">", &[Greater]), ("<", &[Less])];
        let ((name, limit), accepted) = SIGNS
            .iter()
            .find_map(|(sign, accepted)| Some((filter.split_once(sign)?, accepted)))?;
        let limit = [Unit::Plain, Unit::Percent, Unit::Usd]
            .into_iter()
            .find_map(|unit| read_typed(limit, unit).ok())?;
        let fits = |column: &TableColumn<'_, T>| column.is_numeric && column.title.to_lowercase().contains(name.trim());
        let mut candidates = sort.map(|sort| sort.column).into_iter().chain(0..columns.len());
        let column = candidates.find(|column| columns.get(*column).is_some_and(fits))?;
        Some(Self { column, limit: to_f64(limit), accepted })
    }

    fn holds(&self, cell: Cell) -> bool {
        let Key::Number(number) = cell.into() else { return false };
        number
            .partial_cmp(&self.limit)
            .is_some_and(|order| self.accepted.contains(&order))
    }
}

/// Everything that decides a table's rows. The filter is a bound, or else words that an item's text or id must all hold.
pub(super) struct Query<'q, 'a, T> {
    pub items: &'a [T],
    pub columns: &'q [TableColumn<'a, T>],
    pub id_of: &'q dyn Fn(&'a T) -> Option<&'a str>,
    pub filter: &'q str,
    pub sort: Option<Sort>,
}

impl<'a, T> Query<'_, 'a, T> {
    fn holds_words(&self, item: &'a T, words: &[&str]) -> bool {
        let mut wanted = words.to_vec();
        let cells = self
            .columns
            .iter()
            .filter(|column| !column.is_numeric)
            .map(|column| (column.cell)(item));
        let texts = cells.flat_map(|cell| [cell.written(0), cell.tag.map_or("", |(tag, _)| tag).to_owned()]);
        texts.chain((self.id_of)(item).map(str::to_owned)).map(lowercase).any(|text| {
            wanted.retain(|word| !text.contains(word));
            wanted.is_empty()
        })
    }

    fn matches_among(&self, positions: std::ops::Range<usize>) -> Vec<Match> {
        let filter = self.filter.to_lowercase();
        let bound = Bound::parse(&filter, self.columns, self.sort);
        let words = filter.split_whitespace().collect::<Vec<_>>();
        let matches = |item: &'a T| match &bound {
            Some(bound) => bound.holds((self.columns[bound.column].cell)(item).value),
            None => words.is_empty() || self.holds_words(item, &words),
        };
        let sort = self
            .sort
            .and_then(|sort| Some((self.columns.get(sort.column)?, sort.descending)));
        let key = |item| sort.map_or(Key::Blank, |(column, _)| (column.cell)(item).value.into());
        let descending = sort.is_some_and(|(_, descending)| descending);
        let keyed = |position: usize| {
            let item = &self.items[position];
            matches(item).then(|| Match { key: key(item), descending, position: position as u32 })
        };
        positions.filter_map(keyed).collect()
    }
}

/// A sort that can stop after any batch: the items go into a tree, and then come out of it in order.
#[derive(Clone, Default)]
struct Pending {
    examined: usize,
    matches: BTreeSet<Match>,
    order: Vec<u32>,
}

impl Pending {
    /// Does one batch of the work. Returns whether the order is complete.
    fn do_batch<T>(&mut self, query: &Query<'_, '_, T>) -> bool {
        let end = query.items.len().min(self.examined + BATCH);
        self.matches.extend(query.matches_among(self.examined..end));
        self.examined = end;
        if end < query.items.len() {
            return false;
        }
        self.order.extend(
            std::iter::from_fn(|| self.matches.pop_first())
                .take(BATCH)
                .map(|found| found.position),
        );
        self.matches.is_empty()
    }
}

/// The positions of the items that a table shows, kept from frame to frame.
#[derive(Clone, Default)]
pub(super) struct Arrangement {
    /// A hash of everything that the latest query depended on.
    stamp: Option<egui::Id>,
    /// The last finished order, and the number of items that it was made from.
    finished: Option<(usize, Arc<[u32]>)>,
    pending: Option<Pending>,
}

impl Arrangement {
    /// Works until the deadline, and for one batch at least. Returns the positions of the items to show. Until the new
    /// order is complete, that is the last one, or `None` if the number of items has changed.
    pub fn advance<T>(&mut self, stamp: egui::Id, query: &Query<'_, '_, T>, deadline: Instant) -> Option<Arc<[u32]>> {
        let count = query.items.len();
        if self.stamp.replace(stamp) != Some(stamp) {
            self.pending = (query.sort.is_some() || !query.filter.trim().is_empty()).then(Pending::default);
            if self.pending.is_none() {
                self.finished = Some((count, (0..count as u32).collect()));
            }
        }
        while let Some(pending) = &mut self.pending {
            if pending.do_batch(query) {
                self.finished = self.pending.take().map(|done| (count, done.order.into()));
            } else if Instant::now() >= deadline {
                break;
            }
        }
        self.finished
            .as_ref()
            .filter(|(of, _)| *of == count)
            .map(|(_, order)| order.clone())
    }

    pub fn is_pending(&self) -> bool {
        self.pending.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::super::CellValue;
    use super::*;

    #[test]
    fn numbers_sort_by_value_with_blanks_last_and_the_filter_needs_every_word() {
        let items = [("Alder Bank", Some(9)), ("Birch Bank", None), ("Alder Mills", Some(10))];
        let columns = [
            TableColumn::text("Name", 0.0, |item: &(&str, Option<i32>)| CellValue::text(item.0)),
            TableColumn::number("Size", |item: &(&str, Option<i32>)| CellValue::fixed(item.1.map(Into::into), 0)),
        ];
        let arranged = |filter, descending| {
            let sort = Some(Sort { column: 1, descending });
            let query = Query { items: &items, columns: &columns, id_of: &|_| None, filter, sort };
            Arrangement::default()
                .advance(egui::Id::NULL, &query, Instant::now())
                .unwrap()
                .to_vec()
        };
        assert_eq!(arranged("", false), [0, 2, 1]);
        assert_eq!(arranged("", true), [2, 0, 1]);
        assert_eq!(arranged("bank ALDER", true), [0]);
        assert_eq!(
            ["> 9", "size<=9", ">= 0.009k", "price > 1"].map(|bound| arranged(bound, false)),
            [&[2][..], &[0], &[0, 2], &[]]
        );
    }

    #[test]
    fn a_long_table_keeps_its_last_order_until_the_new_one_is_whole() {
        let items: Vec<u32> = (0..BATCH as u32 * 2).collect();
        let columns = [TableColumn::number("Rest", |item: &u32| CellValue::count(*item as usize % 7))];
        let mut arrangement = Arrangement::default();
        let mut frame = |items: &[u32], sort: Option<Sort>| {
            let query = Query { items, columns: &columns, id_of: &|_| None, filter: "", sort };
            arrangement
                .advance(egui::Id::unique((items.len(), sort)), &query, Instant::now())
                .map(|order| order.to_vec())
        };
        let sort = Some(Sort { column: 0, descending: true });
        let mut sorted = items.clone();
        sorted.sort_by_key(|item| std::cmp::Reverse(item % 7));
        let frames = [None, sort, sort, sort].map(|sort| frame(&items, sort).unwrap());
        assert_eq!(frames, [&items, &items, &items, &sorted].map(Vec::clone));
        assert_eq!(frame(&items[1..], sort), None, "the last order names a row that has gone");
    }
}
