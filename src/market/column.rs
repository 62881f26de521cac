//! Typed columns. A blank cell is `None`, never a zero or an empty string.

use std::num::NonZeroU32;
use std::sync::{Arc, OnceLock};

use chrono::NaiveDate;
use foldhash::HashMap;
use rust_decimal::Decimal;

use super::{Kind, Row, Unit, field};

/// Text cells with each distinct value held once, so that a test runs once per value.
#[derive(Clone, Debug, Default)]
pub struct Texts {
    distinct: Arc<[Arc<str>]>,
    /// Each row's position in `distinct`, counted from 1. That leaves 0 for a blank, so a code takes four bytes.
    codes: Vec<Option<NonZeroU32>>,
}

impl Texts {
    pub fn get(&self, row: Row) -> Option<&str> {
        self.code(row).map(|code| &*self.distinct[code])
    }

    /// The cell's position in [`Self::distinct`].
    pub fn code(&self, row: Row) -> Option<usize> {
        self.codes[row].map(|code| code.get() as usize - 1)
    }

    pub fn distinct(&self) -> &[Arc<str>] {
        &self.distinct
    }

    pub fn iter(&self) -> impl Iterator<Item = Option<&str>> {
        Row::all(self.codes.len()).map(|row| self.get(row))
    }
}

impl PartialEq for Texts {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<S: AsRef<str>> FromIterator<Option<S>> for Texts {
    fn from_iter<I: IntoIterator<Item = Option<S>>>(cells: I) -> Self {
        TextPool::default().texts(cells)
    }
}

/// Interned strings, taken from one snapshot of a data folder. The other snapshots mostly repeat them, and share them
/// instead of making copies. Clones of a pool share its strings.
#[derive(Clone, Debug, Default)]
pub struct TextPool(Arc<OnceLock<HashMap<Arc<str>, usize>>>);

/// All pools are equal, since a pool only saves memory and changes no result.
impl PartialEq for TextPool {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for TextPool {}

impl TextPool {
    /// Takes the texts of these columns, unless it has been filled already.
    pub fn fill(&self, columns: &[Column]) {
        self.0.get_or_init(|| {
            let mut known = HashMap::default();
            for column in columns {
                let Cells::Text(texts) = &*column.cells else { continue };
                for text in texts.distinct() {
                    let next = known.len();
                    known.entry(text.clone()).or_insert(next);
                }
            }
            known
        });
    }

    pub fn texts<S: AsRef<str>>(&self, cells: impl IntoIterator<Item = Option<S>>) -> Texts {
        let known = self.0.get();
        let mut distinct = Vec::new();
        let mut codes_of_known = vec![None; known.map_or(0, HashMap::len)];
        let mut others: HashMap<Arc<str>, Option<NonZeroU32>> = HashMap::default();
        let mut add = |text: &Arc<str>| {
            distinct.push(text.clone());
            NonZeroU32::new(distinct.len() as u32)
        };
        let mut code_of = |text: &str| {
            if let Some((shared, &position)) = known.and_then(|known| known.get_key_value(text)) {
                codes_of_known[position] = codes_of_known[position].or_else(|| add(shared));
                return codes_of_known[position];
            }
            others
                .get(text)
                .copied()
                .unwrap_or_else(|| *others.entry(text.into()).or_insert_with_key(&mut add))
        };
        let codes = cells
            .into_iter()
            .map(|cell| {
                cell.filter(|text| !text.as_ref().is_empty())
                    .and_then(|text| code_of(text.as_ref()))
            })
            .collect();
        Texts { distinct: distinct.into(), codes }
    }
}

/// The cells of one column.
#[derive(Clone, Debug, PartialEq)]
pub enum Cells {
    Text(Texts),
    Number(Vec<Option<Decimal>>),
    Flag(Vec<Option<bool>>),
    Date(Vec<Option<NaiveDate>>),
}

impl Cells {
    pub fn len(&self) -> usize {
        match self {
            Self::Text(cells) => cells.codes.len(),
            Self::Number(cells) => cells.len(),
            Self::Flag(cells) => cells.len(),
            Self::Date(cells) => cells.len(),
        }
    }

    #[inline]
    pub fn get(&self, row: Row) -> Value<'_> {
        match self {
            Self::Text(cells) => cells.get(row).map(Value::Text),
            Self::Number(cells) => cells[row].map(Value::Number),
            Self::Flag(cells) => cells[row].map(Value::Flag),
            Self::Date(cells) => cells[row].map(Value::Date),
        }
        .unwrap_or(Value::Blank)
    }

    /// A number that equal cells of this column share. None for a blank, and in a column of numbers or flags.
    pub fn key(&self, row: Row) -> Option<i32> {
        match self {
            Self::Text(cells) => cells.codes[row].map(|code| code.get() as i32),
            Self::Date(cells) => cells[row].map(|day| chrono::Datelike::num_days_from_ce(&day)),
            Self::Number(_) | Self::Flag(_) => None,
        }
    }

    pub fn shared_text(&self, row: Row) -> Option<Arc<str>> {
        if let Self::Text(cells) = self { cells.code(row).map(|code| cells.distinct[code].clone()) } else { None }
    }

    /// The number of cells that are not blank.
    pub fn filled(&self) -> usize {
        Row::all(self.len())
            .filter(|row| !matches!(self.get(*row), Value::Blank))
            .count()
    }

    #[inline]
    pub fn number(&self, row: Row) -> Option<Decimal> {
        if let Self::Number(cells) = self { cells[row] } else { None }
    }

    /// New cells of this column's type that hold these values. A value of another type becomes a blank.
    pub fn holding<'a>(&self, values: impl Iterator<Item = Value<'a>>) -> Self {
        macro_rules! cells {
            ($kind:ident) => {
                Self::$kind(
                    values
                        .map(|value| if let Value::$kind(own) = value { Some(own) } else { None })
                        .collect(),
                )
            };
        }
        match self {
            Self::Text(_) => cells!(Text),
            Self::Number(_) => cells!(Number),
            Self::Flag(_) => cells!(Flag),
            Self::Date(_) => cells!(Date),
        }
    }

    /// The cells of these rows, in this order; `None` gives a blank.
    pub fn pick(&self, rows: &[Option<Row>]) -> Self {
        fn pick<T: Copy>(cells: &[Option<T>], rows: &[Option<Row>]) -> Vec<Option<T>> {
            rows.iter().map(|row| row.and_then(|row| cells[row])).collect()
        }
        match self {
            Self::Text(cells) => {
                Self::Text(Texts { distinct: cells.distinct.clone(), codes: pick(&cells.codes, rows) })
            }
            Self::Number(cells) => Self::Number(pick(cells, rows)),
            Self::Flag(cells) => Self::Flag(pick(cells, rows)),
            Self::Date(cells) => Self::Date(pick(cells, rows)),
        }
    }
}

/// One cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value<'a> {
    Blank,
    Text(&'a str),
    Number(Decimal),
    Flag(bool),
    Date(NaiveDate),
}

/// The cell as our files write it.
impl std::fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Blank => Ok(()),
            Self::Text(text) => f.write_str(text),
            Self::Number(number) => write!(f, "{}", number.normalize()),
            Self::Flag(flag) => f.write_str(if *flag { "Y" } else { "N" }),
            Self::Date(date) => write!(f, "{date}"),
        }
    }
}

/// A [`Value`] that owns its text, and so can outlive its column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OwnedValue {
    Blank,
    Text(String),
    Number(Decimal),
    Flag(bool),
    Date(NaiveDate),
}

impl OwnedValue {
    pub fn as_value(&self) -> Value<'_> {
        match self {
            Self::Blank => Value::Blank,
            Self::Text(text) => Value::Text(text),
            Self::Number(number) => Value::Number(*number),
            Self::Flag(flag) => Value::Flag(*flag),
            Self::Date(day) => Value::Date(*day),
        }
    }
}

impl From<Value<'_>> for OwnedValue {
    fn from(value: Value<'_>) -> Self {
        match value {
            Value::Blank => Self::Blank,
            Value::Text(text) => Self::Text(text.to_owned()),
            Value::Number(number) => Self::Number(number),
            Value::Flag(flag) => Self::Flag(flag),
            Value::Date(day) => Self::Date(day),
        }
    }
}

/// How a column came to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    /// As the source gave it.
    #[default]
    Read,
    /// Guessed from other columns, such as a security type from a name. Always shown as a guess.
    Inferred,
    /// One value for every row, given by the user or a layout.
    Constant,
    /// Exact arithmetic on other columns, such as shares from market cap and price.
    Derived,
}

/// A named column. Cloning shares the cells.
#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub name: String,
    pub cells: Arc<Cells>,
    pub origin: Origin,
}

impl Column {
    pub fn new(name: impl Into<String>, cells: Cells) -> Self {
        Self { name: name.into(), cells: Arc::new(cells), origin: Origin::Read }
    }

    #[must_use]
    pub fn with_origin(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }

    pub fn kind(&self) -> Kind {
        field::known(&self.name).map_or_else(|| self.stored_kind(), |field| field.kind)
    }

    pub(super) fn stored_kind(&self) -> Kind {
        match *self.cells {
            Cells::Text(_) => Kind::Text,
            Cells::Number(_) if self.name.ends_with("_pct") => Kind::Number(Unit::Percent),
            Cells::Number(_) => Kind::Number(Unit::Plain),
            Cells::Flag(_) => Kind::Flag,
            Cells::Date(_) => Kind::Date,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pool_shares_its_texts_and_adds_none() {
        let pool = TextPool::default();
        let first: Texts = [Some("Alder"), Some("Birch")].into_iter().collect();
        pool.fill(&[Column::new("name", Cells::Text(first.clone()))]);
        let cells = [Some("Cedar"), Some("Birch"), None, Some("Birch"), Some("Cedar")];
        let second = pool.texts(cells);
        assert!(second.iter().eq(cells));
        assert_eq!(second.distinct(), ["Cedar".into(), "Birch".into()]);
        assert!(Arc::ptr_eq(&first.distinct()[1], &second.distinct()[1]));
    }
}
