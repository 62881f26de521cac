//! A document's tables.

use super::style::{Align, CELL, TextStyle};
use crate::chart::Colour;

/// Cells wrap, and the columns' titles, if there are any, repeat on every page. A table without rows is not shown.
pub struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<TableCell>>,
}

#[derive(Clone)]
pub struct Column {
    pub title: String,
    /// The column's width, relative to those of the others.
    pub width: f32,
    pub align: Align,
}

pub fn left(title: &str, width: f32) -> Column {
    Column { title: title.to_owned(), width, align: Align::Left }
}

pub fn right(title: &str, width: f32) -> Column {
    Column { title: title.to_owned(), width, align: Align::Right }
}

/// The length of a bar is a share of its column's width.
pub enum TableCell {
    Text(String, TextStyle),
    /// Bars laid end to end.
    Bar(Vec<(f32, Colour)>),
    /// Two thin bars, one above the other.
    Pair([(f32, Colour); 2]),
}

pub fn plain(text: impl Into<String>) -> TableCell {
    TableCell::Text(text.into(), CELL)
}

pub fn tinted(text: impl Into<String>, colour: Colour) -> TableCell {
    TableCell::Text(text.into(), CELL.coloured(colour))
}

pub fn muted(text: impl Into<String>) -> TableCell {
    tinted(text, Colour::Muted)
}
