//! Which of a table's items are shown, and in what order.

use std::cmp::Ordering;

use chrono::Datelike;
use rayon::prelude::*;

use super::TableColumn;
use crate::export::Cell;
use crate::import::read_typed;
use crate::market::{Unit, to_f64};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sort {
    pub column: usize,
    pub descending: bool,
}

#[derive(PartialEq, PartialOrd)]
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
            Cell::Text(text) => Self::Text(text.to_lowercase()),
            Cell::Number(number) => Self::Number(to_f64(number)),
            Cell::Float(number, _) if number.is_nan() => Self::Blank,
            Cell::Float(number, _) => Self::Number(number),
            Cell::Date(day) => Self::Number(day.num_days_from_ce().into()),
        }
    }
}

/// A filter such as `> 0.3` or `weight <= 5%`.
struct Bound {
    column: usize,
    limit: f64,
    accepted: &'static [Ordering],
}

impl Bound {
    /// It tests the column of numbers that it names, or else the sorted one, or else the first.
    fn parse<T>(filter: &str, columns: &[TableColumn<'_, T>], sort: Option<Sort>) -> Option<Self> {
        use Ordering::{Equal, Greater, Less};
        const SIGNS: [(&str, &[Ordering]); 4] =
            [(">=", &[Greater, Equal]), ("<=", &[Less, Equal]), (">", &[Greater]), ("<", &[Less])];
        let ((name, limit), accepted) =
            SIGNS.iter().find_map(|(sign, accepted)| Some((filter.split_once(sign)?, accepted)))?;
        let limit =
            [Unit::Plain, Unit::Percent, Unit::Usd].into_iter().find_map(|unit| read_typed(limit, unit).ok())?;
        let fits = |column: &TableColumn<'_, T>| column.is_numeric && column.title.to_lowercase().contains(name.trim());
        let mut candidates = sort.map(|sort| sort.column).into_iter().chain(0..columns.len());
        let column = candidates.find(|column| columns.get(*column).is_some_and(fits))?;
        Some(Self { column, limit: to_f64(limit), accepted })
    }

    fn holds(&self, cell: Cell) -> bool {
        let Key::Number(number) = cell.into() else { return false };
        number.partial_cmp(&self.limit).is_some_and(|order| self.accepted.contains(&order))
    }
}

/// The positions of the items that meet `filter`: a bound, or else words that their text or id must all hold.
/// Blanks sort last either way.
pub(super) fn arrange<'a, T: Sync>(
    items: &'a [T],
    columns: &[TableColumn<'_, T>],
    id_of: &(dyn Fn(&'a T) -> Option<&'a str> + Sync),
    filter: &str,
    sort: Option<Sort>,
) -> Vec<u32> {
    let filter = filter.to_lowercase();
    let bound = Bound::parse(&filter, columns, sort);
    let matches = |item: &'a T| {
        if let Some(bound) = &bound {
            return bound.holds((columns[bound.column].cell)(item).value);
        }
        let mut wanted: Vec<_> = filter.split_whitespace().collect();
        let cells = columns.iter().filter(|column| !column.is_numeric).map(|column| (column.cell)(item));
        let texts = cells.map(|cell| format!("{} {}", cell.written(0), cell.tag.map_or("", |(tag, _)| tag)));
        id_of(item).map(str::to_owned).into_iter().chain(texts).any(|text| {
            let text = text.to_lowercase();
            wanted.retain(|word| !text.contains(word));
            wanted.is_empty()
        })
    };
    let positions = (0..items.len() as u32)
        .into_par_iter()
        .filter(|position| filter.trim().is_empty() || matches(&items[*position as usize]));
    let Some((column, descending)) = sort.and_then(|sort| Some((columns.get(sort.column)?, sort.descending))) else {
        return positions.collect();
    };
    let mut keyed: Vec<(Key, u32)> =
        positions.map(|position| ((column.cell)(&items[position as usize]).value.into(), position)).collect();
    keyed.par_sort_by(|(a, _), (b, _)| {
        let order = a.partial_cmp(b).unwrap_or(Ordering::Equal);
        if descending && *a != Key::Blank && *b != Key::Blank { order.reverse() } else { order }
    });
    keyed.into_iter().map(|(_, position)| position).collect()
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
        let arranged =
            |filter, descending| arrange(&items, &columns, &|_| None, filter, Some(Sort { column: 1, descending }));
        assert_eq!(arranged("", false), [0, 2, 1]);
        assert_eq!(arranged("", true), [2, 0, 1]);
        assert_eq!(arranged("bank ALDER", true), [0]);
        assert_eq!(
            ["> 9", "size<=9", ">= 0.009k", "price > 1"].map(|bound| arranged(bound, false)),
            [&[2][..], &[0], &[0, 2], &[]]
        );
    }
}
