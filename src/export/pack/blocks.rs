//! Headings, paragraphs, figures and tables that flow from page to page.

use super::pages::Pages;
use super::style::{Align, BODY, CELL, FIGURE, HEADING, LEFT, SECTION, SMALL, TOP, TextStyle, WIDTH};
use crate::export::palette::{CAUTION, CAUTION_SOFT, Colour, MUTED};

const GUTTER: f32 = 10.0;
const ROW_PADDING: f32 = 2.6;

/// A table's column: its title, its width relative to the others, and its alignment.
pub struct Heading(pub String, pub f32, pub Align);

pub fn left(title: &str, width: f32) -> Heading {
    Heading(title.to_owned(), width, Align::Left)
}

pub fn right(title: &str, width: f32) -> Heading {
    Heading(title.to_owned(), width, Align::Right)
}

/// A table's cell.
pub enum TableCell {
    Text(String, TextStyle),
    /// Lengths as parts of the column's width, laid end to end.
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
    tinted(text, MUTED)
}

impl Pages {
    /// Opens a section, on a new page unless `height` of it fits on this one.
    pub fn section(&mut self, title: &str, height: f32) {
        self.gap(24.0);
        self.reserve(height + 30.0);
        self.bookmark(title);
        self.paragraph(title, SECTION);
    }

    /// A heading that stays with `height` of what follows.
    pub fn heading(&mut self, title: &str, height: f32) {
        self.gap(12.0);
        self.reserve(height + 20.0);
        self.paragraph(title, HEADING);
    }

    /// Space, except at the top of a page.
    pub fn gap(&mut self, height: f32) {
        if self.y > TOP {
            self.y += height;
        }
    }

    pub fn paragraph(&mut self, text: &str, style: TextStyle) {
        for line in self.wrap(text, style, WIDTH) {
            self.reserve(style.leading());
            self.text(LEFT, self.y, &line, style, Align::Left);
            self.y += style.leading();
        }
        self.y += 3.0;
    }

    /// Lines on a tinted band, for what a reader must not miss.
    pub fn notice(&mut self, items: &[String]) {
        let style = BODY.coloured(CAUTION);
        let lines: Vec<_> = items.iter().flat_map(|item| self.wrap(item, style, WIDTH - 24.0)).collect();
        for part in lines.chunks(40) {
            let height = part.len() as f32 * style.leading() + 16.0;
            self.gap(8.0);
            self.reserve(height);
            self.rect(LEFT, self.y, WIDTH, height, CAUTION_SOFT);
            self.rect(LEFT, self.y, 2.5, height, CAUTION);
            for (position, line) in part.iter().enumerate() {
                self.text(LEFT + 12.0, self.y + 8.0 + position as f32 * style.leading(), line, style, Align::Left);
            }
            self.y += height;
        }
    }

    /// A row of large numbers, each over its label.
    pub fn figures(&mut self, figures: &[(String, &str, Colour)]) {
        self.gap(12.0);
        self.reserve(44.0);
        for (position, (number, label, colour)) in figures.iter().enumerate() {
            let x = LEFT + WIDTH * position as f32 / figures.len() as f32;
            self.text(x, self.y, number, FIGURE.coloured(*colour), Align::Left);
            self.text(x, self.y + FIGURE.leading(), label, CELL.coloured(MUTED), Align::Left);
        }
        self.y += 42.0;
    }

    /// Swatches with their meanings.
    pub fn legend<S: AsRef<str>>(&mut self, entries: &[(S, Colour)]) {
        let mut x = LEFT;
        for (label, colour) in entries {
            let width = self.width(label.as_ref(), SMALL) + 22.0;
            if x + width > LEFT + WIDTH {
                (x, self.y) = (LEFT, self.y + SMALL.leading());
            }
            self.rect(x, self.y + 2.2, 6.0, 6.0, *colour);
            self.text(x + 9.0, self.y, label.as_ref(), SMALL, Align::Left);
            x += width;
        }
        self.y += SMALL.leading() + 4.0;
    }

    /// Cells wrap, and the titles, if there are any, repeat on every page.
    pub fn table(&mut self, headings: &[Heading], rows: impl IntoIterator<Item = Vec<TableCell>>) {
        let titles: Vec<_> = headings
            .iter()
            .map(|heading| TableCell::Text(heading.0.clone(), SMALL.bold()))
            .collect();
        let titled = headings.iter().any(|heading| !heading.0.is_empty());
        for (position, row) in rows.into_iter().enumerate() {
            let title_height = if position == 0 { 30.0 } else { 0.0 };
            let height = self.row_height(headings, &row);
            if (self.reserve(height.min(120.0) + title_height) || position == 0) && titled {
                self.row(headings, &titles);
            }
            self.row(headings, &row);
        }
        self.y += 5.0;
    }

    fn lines(&self, headings: &[Heading], row: &[TableCell]) -> Vec<Vec<String>> {
        let lines = |(entry, (_, width)): (&TableCell, (f32, f32))| match entry {
            TableCell::Text(text, style) => self.wrap(text, *style, width),
            TableCell::Bar(_) | TableCell::Pair(_) => Vec::new(),
        };
        row.iter().zip(spans(headings)).map(lines).collect()
    }

    fn row_height(&self, headings: &[Heading], row: &[TableCell]) -> f32 {
        self.lines(headings, row).iter().map(Vec::len).fold(1, usize::max) as f32 * CELL.leading() + 2.0 * ROW_PADDING
    }

    /// Line by line, so that a note longer than a page is still printed whole.
    fn row(&mut self, headings: &[Heading], row: &[TableCell]) {
        let cells = self.lines(headings, row);
        self.y += ROW_PADDING;
        for line in 0..cells.iter().map(Vec::len).fold(1, usize::max) {
            self.reserve(CELL.leading());
            for (((entry, lines), heading), (x, width)) in row.iter().zip(&cells).zip(headings).zip(spans(headings)) {
                match (entry, lines.get(line)) {
                    (TableCell::Text(_, style), Some(text)) => {
                        self.text(
                            if heading.2 == Align::Right { x + width } else { x },
                            self.y,
                            text,
                            *style,
                            heading.2,
                        );
                    }
                    (TableCell::Bar(parts), _) if line == 0 => {
                        parts.iter().fold(x, |x, (part, colour)| {
                            self.rect(x, self.y + 2.5, part * width, 6.0, *colour);
                            x + part * width
                        });
                    }
                    (TableCell::Pair(bars), _) if line == 0 => {
                        for (offset, (part, colour)) in [1.2, 5.9].into_iter().zip(bars) {
                            self.rect(x, self.y + offset, part * width, 4.0, *colour);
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

/// The left edge and width of each column.
fn spans(headings: &[Heading]) -> impl Iterator<Item = (f32, f32)> {
    let unit = (WIDTH - GUTTER * (headings.len() as f32 - 1.0)) / headings.iter().map(|heading| heading.1).sum::<f32>();
    headings.iter().scan(LEFT, move |x, heading| {
        let span = (*x, heading.1 * unit);
        *x += span.1 + GUTTER;
        Some(span)
    })
}
