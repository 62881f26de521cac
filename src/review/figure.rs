//! One security's value of a measure, and arithmetic that tells a blank from a value too large to hold.

use rust_decimal::Decimal;

use crate::market::Row;

/// A number, or why there is none.
pub type Figure = Result<Decimal, NoFigure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoFigure {
    Blank,
    /// The arithmetic overflowed for the security in this row. In a sum over a population, that may be another's.
    TooLarge(Row),
}

/// Returns a cell as a figure.
pub fn of_cell(cell: Option<Decimal>) -> Figure {
    cell.ok_or(NoFigure::Blank)
}

/// Returns both numbers. A blank makes the pair blank, however large the other figure is.
pub fn both(left: Figure, right: Figure) -> Result<(Decimal, Decimal), NoFigure> {
    if right == Err(NoFigure::Blank) { Err(NoFigure::Blank) } else { Ok((left?, right?)) }
}

/// Returns the quotient. It is blank for a divisor of 0, and `overflow` where it is too large to hold.
pub fn divide(dividend: Decimal, divisor: Decimal, overflow: NoFigure) -> Figure {
    dividend
        .checked_div(divisor)
        .ok_or(if divisor.is_zero() { NoFigure::Blank } else { overflow })
}
