//! Sets a table, with its titles again at the top of every page.

use super::pages::{LEFT, Pages, WIDTH};
use crate::export::document::style::{Align, CELL, SMALL};
use crate::export::document::table::{Column, Table, TableCell};

const GUTTER: f32 = 10.0;
const ROW_PADDING: f32 = 2.6;
/// A taller row, in points, may start on one page and end on the next.
const TALLEST_UNBROKEN_ROW: f32 = 120.0;

/// Where a column is on the page.
#[derive(Clone, Copy)]
struct Span {
    left: f32,
    width: f32,
    align: Align,
}

fn spans(columns: &[Column]) -> Vec<Span> {
    let room = WIDTH - GUTTER * (columns.len() as f32 - 1.0);
    let unit = room / columns.iter().map(|column| column.width).sum::<f32>();
    let next = |left: &mut f32, column: &Column| {
        let span = Span { left: *left, width: column.width * unit, align: column.align };
        *left += span.width + GUTTER;
        Some(span)
    };
    columns.iter().scan(LEFT, next).collect()
}

/// Returns the number of lines in a row whose cells have these lines.
fn line_count(cells: &[Vec<String>]) -> usize {
    cells.iter().map(Vec::len).fold(1, usize::max)
}

impl Pages {
    pub(super) fn table(&mut self, table: &Table) {
        let spans = spans(&table.columns);
        let title = |column: &Column| TableCell::Text(column.title.clone(), SMALL.bold());
        let titles: Vec<_> = table.columns.iter().map(title).collect();
        let has_titles = table.columns.iter().any(|column| !column.title.is_empty());
        let titles = has_titles.then_some(&titles[..]);
        for (position, row) in table.rows.iter().enumerate() {
            let titles_height = if position == 0 { 30.0 } else { 0.0 };
            let height = line_count(&self.wrap_cells(&spans, row)) as f32 * CELL.leading() + 2.0 * ROW_PADDING;
            let is_new_page = self.reserve(height.min(TALLEST_UNBROKEN_ROW) + titles_height);
            if let Some(titles) = titles.filter(|_| is_new_page || position == 0) {
                self.row(&spans, titles, None);
            }
            self.row(&spans, row, titles);
        }
        self.y += 5.0;
    }

    /// Returns the lines of text in each cell.
    fn wrap_cells(&self, spans: &[Span], row: &[TableCell]) -> Vec<Vec<String>> {
        let lines = |(cell, span): (&TableCell, &Span)| match cell {
            TableCell::Text(text, style) => self.wrap(text, *style, span.width),
            TableCell::Bar(_) | TableCell::Pair(_) => Vec::new(),
        };
        row.iter().zip(spans).map(lines).collect()
    }

    /// Sets a row line by line, so that a note longer than a page is printed whole, under `titles` on each new page.
    fn row(&mut self, spans: &[Span], row: &[TableCell], titles: Option<&[TableCell]>) {
        let cells = self.wrap_cells(spans, row);
        self.y += ROW_PADDING;
        for line in 0..line_count(&cells) {
            let is_new_page = self.reserve(CELL.leading());
            if let Some(titles) = titles.filter(|_| is_new_page) {
                self.row(spans, titles, None);
            }
            for ((cell, lines), span) in row.iter().zip(&cells).zip(spans) {
                match (cell, lines.get(line)) {
                    (TableCell::Text(_, style), Some(text)) => {
                        let x = if span.align == Align::Right { span.left + span.width } else { span.left };
                        self.text(x, self.y, text, *style, span.align);
                    }
                    (TableCell::Bar(bars), _) if line == 0 => {
                        let mut x = span.left;
                        for (share, colour) in bars {
                            self.rect(x, self.y + 2.5, share * span.width, 6.0, *colour);
                            x += share * span.width;
                        }
                    }
                    (TableCell::Pair(bars), _) if line == 0 => {
                        for (offset, (share, colour)) in [1.2, 5.9].into_iter().zip(bars) {
                            self.rect(span.left, self.y + offset, share * span.width, 4.0, *colour);
                        }
                    }
                    _ => {}
                }
            }
            self.y += CELL.leading();
        }
        self.y += ROW_PADDING;
        self.rule(self.y);
    }
}
