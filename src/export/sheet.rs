//! A table of typed cells, written as CSV or as text for the clipboard.

use std::borrow::Cow;
use std::fmt::Write;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::market::{IndexId, SecurityId, StepId, Universe, Value};

/// One cell. Text and numbers are kept apart so that only text is guarded.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Blank,
    Text(String),
    /// An exact number, written with every decimal that it has.
    Number(Decimal),
    /// A number, and how many decimals it is written with.
    Float(f64, usize),
    Date(NaiveDate),
}

impl Cell {
    fn write(&self, to: &mut String) {
        // Writing to a string cannot fail.
        _ = match self {
            Self::Blank => Ok(()),
            Self::Text(text) => to.write_str(&guarded(text)),
            Self::Number(number) => write_decimal(*number, to),
            Self::Float(number, decimals) => write!(to, "{number:.decimals$}"),
            Self::Date(day) => write!(to, "{day}"),
        };
    }
}

/// Writes a decimal as `Display` does, but without a 96-bit division for each digit where the digits fit in 64 bits.
fn write_decimal(number: Decimal, to: &mut String) -> std::fmt::Result {
    let Ok(digits @ 1..) = u64::try_from(number.mantissa()) else {
        return write!(to, "{number}");
    };
    let scale = number.scale() as usize;
    write!(to, "{digits:0width$}", width = scale + 1)?;
    if scale > 0 {
        to.insert(to.len() - scale, '.');
    }
    Ok(())
}

/// Puts `'` before text that a spreadsheet would run. Text that already looks guarded gets
/// another, so that taking one off always gives the text back.
fn guarded(text: &str) -> Cow<'_, str> {
    if text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

macro_rules! from_id {
    ($($id:ty),+) => {$(
        impl From<&$id> for Cell {
            fn from(id: &$id) -> Self {
                id.as_str().into()
            }
        }
    )+};
}

from_id!(SecurityId, IndexId, StepId);

impl From<Decimal> for Cell {
    fn from(number: Decimal) -> Self {
        Self::Number(number)
    }
}

impl From<NaiveDate> for Cell {
    fn from(day: NaiveDate) -> Self {
        Self::Date(day)
    }
}

impl From<Value<'_>> for Cell {
    fn from(value: Value<'_>) -> Self {
        match value {
            Value::Blank => Self::Blank,
            Value::Number(number) => Self::Number(number.normalize()),
            Value::Date(day) => Self::Date(day),
            Value::Text(_) | Value::Flag(_) => Self::Text(value.to_string()),
        }
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(cell: Option<T>) -> Self {
        cell.map_or(Self::Blank, Into::into)
    }
}

/// A header and its rows.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sheet {
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Sheet {
    pub fn new<S: Into<String>>(
        header: impl IntoIterator<Item = S>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows: rows.into_iter().collect() }
    }

    /// A snapshot under our column names.
    pub fn of_universe(universe: &Universe) -> Self {
        let columns = universe.columns();
        let row = |row| columns.iter().map(|column| column.cells.get(row).into()).collect();
        Self::new(columns.iter().map(|column| &column.name), universe.rows().map(row))
    }

    /// Adds a last column, `caveats`, that says on every row how the result departs from the rulebook.
    #[must_use]
    pub fn stamped(mut self, stamp: &str) -> Self {
        self.header.push("caveats".into());
        self.rows.iter_mut().for_each(|row| row.push(stamp.into()));
        self
    }

    pub fn to_csv(&self) -> Vec<u8> {
        self.delimited(b',')
    }

    /// Tab-separated text, as spreadsheets paste it.
    pub fn to_clipboard(&self) -> String {
        String::from_utf8_lossy(&self.delimited(b'\t')).into_owned()
    }

    fn delimited(&self, delimiter: u8) -> Vec<u8> {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(delimiter)
            .flexible(true)
            .from_writer(Vec::new());
        // A flexible writer into memory has no way to fail.
        let _ = writer.write_record(self.header.iter().map(|name| guarded(name).into_owned()));
        let mut record = csv::ByteRecord::new();
        let mut text = String::new();
        for row in &self.rows {
            record.clear();
            for cell in row {
                text.clear();
                cell.write(&mut text);
                record.push_field(text.as_bytes());
            }
            let _ = writer.write_byte_record(&record);
        }
        writer.into_inner().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_keeps_every_decimal() {
        for number in ["0", "0.00", "7", "0.0050", "1200.10", "-0.5", "18446744073709551616.25"] {
            let sheet = Sheet::new(["a"], [vec![number.parse::<Decimal>().unwrap().into()]]);
            assert_eq!(sheet.to_clipboard(), format!("a\n{number}\n"));
        }
    }

    #[test]
    fn text_is_guarded_and_numbers_are_not() {
        let sheet = Sheet::new(["a", "b", "c"], [vec!["=1+1".into(), Decimal::NEGATIVE_ONE.into(), "'-x".into()]]);
        assert_eq!(sheet.to_csv(), b"a,b,c\n'=1+1,-1,''-x\n");
        assert_eq!(sheet.to_clipboard(), "a\tb\tc\n'=1+1\t-1\t''-x\n");
    }
}
