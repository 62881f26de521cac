//! Corrections to a snapshot's cells: a file of them, or one that is typed.

use super::cell::{self, tidy};
use super::frame::DataFrame;
use super::log::quoted;
use super::schema::CORRECTIONS;
use super::typing::from_texts;
use super::{ImportError, MappedFile, securities};
use crate::market::notice::Notice;
use crate::market::{CellEdit, Kind, OwnedValue, Row, Unit, UniverseError, Value, field, words};
use crate::review::{Correction, Request};

/// Why a cell cannot take a value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InvalidCell {
    #[error("The snapshot has no column {0}. Name it as `inspect` does.")]
    NoColumn(String),
    #[error("An id cannot be corrected. Change it in the file.")]
    Id,
    #[error("{0} {1}.")]
    Unreadable(String, &'static str),
    #[error("With it, {0}.")]
    Unfit(#[from] UniverseError),
}

/// Reads a new value for one cell of `column`. Its decimal mark is a point, and empty text gives a blank.
pub fn read_cell(request: &Request, column: &str, text: &str) -> Result<OwnedValue, InvalidCell> {
    let kind = request
        .column(column)
        .ok_or_else(|| InvalidCell::NoColumn(column.to_owned()))?
        .kind();
    if column == field::ID {
        return Err(InvalidCell::Id);
    }
    let text = cell::trimmed(text);
    let unreadable = |why| InvalidCell::Unreadable(quoted(text), why);
    let cells = from_texts(column, kind, &[Some(text)]).map_err(unreadable)?;
    let value = match (cells.get(Row::new(0)), kind) {
        (Value::Number(pct), Kind::Number(Unit::Percent)) if pct < 0.into() || pct > 100.into() => {
            return Err(unreadable("is not between 0 and 100%"));
        }
        (Value::Number(_), Kind::Number(unit))
            if text.ends_with('%') && !matches!(unit, Unit::Percent | Unit::Plain) =>
        {
            return Err(unreadable("is a percentage, and this column holds amounts"));
        }
        (value, _) => OwnedValue::from(value),
    };
    Ok(value)
}

/// Reads `id,column,value,reason`, and checks each row against the snapshot that it corrects.
pub fn read_corrections(part: &MappedFile, request: &Request) -> Result<(Vec<Correction>, Vec<Notice>), ImportError> {
    let universe = &request.universe;
    let mut frame = DataFrame::read(part, &CORRECTIONS)?;
    frame.require(&["id", "column", "reason"]);
    securities::refuse_repeats(&mut frame, &["column", "id"]);
    let mut corrections = Vec::new();
    let mut edits = Vec::new();
    let mut last = None;
    for line in frame.rows() {
        let Some(id) = frame.owned_text("id", line) else { continue };
        let Some(column) = frame.owned_text("column", line) else { continue };
        let Some(reason) = frame.owned_text("reason", line) else { continue };
        let column = if request.column(&column).is_some() { column } else { tidy(&column) };
        let Some(row) = universe.find(id.as_str()) else {
            frame.fail(line, "id", format!("The snapshot has no id {id}. Write it as the snapshot does."));
            continue;
        };
        match read_cell(request, &column, frame.text("value", line).unwrap_or_default()) {
            Ok(value) => {
                edits.push(CellEdit { row, column: column.clone(), value: value.clone() });
                corrections.push(Correction { id: id.into(), column, value, reason });
                last = Some(line);
            }
            Err(invalid) => frame.fail(line, "value", invalid.to_string()),
        }
    }
    // The corrections are checked together, since a new currency is valid only with its rate.
    if let Some(line) = last
        && let Err(error) = universe.with_cells(&edits)
    {
        let message = format!("{} once these are applied. Correct that too.", words::capitalised(&error.to_string()));
        frame.fail(line, "value", message);
    }
    frame.name_unread_columns();
    frame.log.finish_with(corrections)
}
