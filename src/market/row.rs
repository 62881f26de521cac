//! The position of a security in a universe, as a type that no other count can be mistaken for.

use std::ops::{Index, IndexMut, Range};

/// A security's position in its universe. It indexes any slice that has an item for each security.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Row(usize);

/// An iterator over a universe's rows, in order.
pub type Rows = std::iter::Map<Range<usize>, fn(usize) -> Row>;

impl Row {
    pub const fn new(index: usize) -> Self {
        Self(index)
    }

    pub const fn index(self) -> usize {
        self.0
    }

    /// The rows of a universe of `count` securities.
    pub fn all(count: usize) -> Rows {
        (0..count).map(Self)
    }

    /// Pairs each security's item with its row.
    pub fn enumerate<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = (Self, T)> {
        (0..).map(Self).zip(items)
    }
}

macro_rules! index_by_row {
    ($($items:ty),+) => {$(
        impl<T> Index<Row> for $items {
            type Output = T;

            fn index(&self, row: Row) -> &T {
                &self[row.0]
            }
        }

        impl<T> IndexMut<Row> for $items {
            fn index_mut(&mut self, row: Row) -> &mut T {
                &mut self[row.0]
            }
        }
    )+};
}

index_by_row!([T], Vec<T>);
