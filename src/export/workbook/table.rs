//! A sheet that is one table, with a frozen header and filters.

use rust_xlsxwriter::{FormatAlign, Worksheet, XlsxError};

use super::styles::{CellStyle, Content, LINE_HEIGHT, height_of, put};
use crate::export::Cell;

/// The header's row, counted from 0. Above it are the title, the stamp and the totals, where no filter hides them.
const HEADER_ROW: u32 = 3;
pub const TOTAL_ROW: u32 = HEADER_ROW - 1;
/// The first row of data, counted from 1 as formulas count.
pub const FIRST_LINE: usize = HEADER_ROW as usize + 2;

pub struct SheetColumn {
    title: String,
    /// The width in characters.
    width: u8,
    style: CellStyle,
    cells: Vec<Content>,
}

impl SheetColumn {
    /// The height of the cell at `position`, if it is text that wraps.
    fn height(&self, position: usize) -> Option<u16> {
        match &self.cells[position] {
            Content::Value(Cell::Text(text)) if self.style == CellStyle::Prose => Some(height_of(text, self.width)),
            _ => None,
        }
    }
}

/// Builds a table's columns from its rows.
pub struct SheetTable<'a, T> {
    rows: &'a [T],
    fields: Vec<SheetColumn>,
}

impl<'a, T> SheetTable<'a, T> {
    pub fn new(rows: &'a [T]) -> Self {
        Self { rows, fields: Vec::new() }
    }

    pub fn column<C: Into<Content>>(
        mut self,
        title: &str,
        width: u8,
        style: CellStyle,
        cell: impl Fn(&'a T) -> C,
    ) -> Self {
        let cells = self.rows.iter().map(|row| cell(row).into()).collect();
        self.fields.push(SheetColumn { title: title.to_owned(), width, style, cells });
        self
    }

    pub fn text<C: Into<Content>>(self, title: &str, width: u8, cell: impl Fn(&'a T) -> C) -> Self {
        self.column(title, width, CellStyle::Text, cell)
    }

    /// Adds a column of text that wraps, so that the sheet is narrow enough to print at a readable size.
    pub fn prose<C: Into<Content>>(self, title: &str, width: u8, cell: impl Fn(&'a T) -> C) -> Self {
        self.column(title, width, CellStyle::Prose, cell)
    }

    /// Writes the table. A column with nothing in it is hidden and not left out, so every column keeps its letter.
    pub fn write(self, sheet: &mut Worksheet) -> Result<(), XlsxError> {
        for (column, field) in (0..).zip(&self.fields) {
            sheet.set_column_width(column, field.width)?;
            put(sheet, HEADER_ROW, column, &field.title.as_str().into(), &field.style.heading())?;
            let format = field.style.format().set_align(FormatAlign::Top);
            let mut filled = (HEADER_ROW + 1..)
                .zip(&field.cells)
                .filter(|(_, cell)| !is_blank(cell))
                .peekable();
            if filled.peek().is_none() && !self.rows.is_empty() {
                sheet.set_column_hidden(column)?;
            }
            filled.try_for_each(|(row, cell)| put(sheet, row, column, cell, &format))?;
        }
        for (row, position) in (HEADER_ROW + 1..).zip(0..self.rows.len()) {
            let tallest = self.fields.iter().filter_map(|field| field.height(position)).max();
            if let Some(height) = tallest.filter(|height| *height > LINE_HEIGHT) {
                sheet.set_row_height(row, height)?;
            }
        }
        let last_row = HEADER_ROW + self.rows.len() as u32;
        let last_column = self.fields.len() as u16 - 1;
        sheet
            .autofilter(HEADER_ROW, 0, last_row, last_column)?
            .set_row_height(HEADER_ROW, 46)?;
        sheet
            .set_freeze_panes(HEADER_ROW + 1, 2)?
            .set_repeat_rows(HEADER_ROW, HEADER_ROW)?
            .set_landscape();
        sheet.set_margins(0.4, 0.4, 0.5, 0.7, 0.3, 0.3);
        Ok(())
    }
}

fn is_blank(content: &Content) -> bool {
    match content {
        Content::Value(Cell::Text(text)) => text.is_empty(),
        other => *other == Content::Value(Cell::Blank),
    }
}
