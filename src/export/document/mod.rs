//! A document as a value: what it says and in what order. It knows nothing of reviews, and `pdf` sets it on pages.

pub mod style;
pub mod table;

use self::style::TextStyle;
use self::table::{Column, Table, TableCell};
use crate::chart::{Chart, Colour, Legend};

#[derive(Default)]
pub struct Document {
    /// The title in the file's properties.
    pub title: String,
    /// The line at the top left of every page, which may be empty.
    pub header: String,
    /// The line at the foot of every page, beside the page's number.
    pub footer: String,
    /// A caveat at the top right of every page, which may be empty.
    pub stamp: String,
    pub blocks: Vec<Block>,
}

/// A part of a document. Blocks follow each other down the page, at its full width. Lengths are in points.
pub enum Block {
    /// A large heading with a bookmark. It moves to a new page unless `keep` points of what follows fit under it.
    Section {
        title: String,
        keep: f32,
    },
    /// A small heading, which moves like that of a section.
    Heading {
        title: String,
        keep: f32,
    },
    /// An entry in the reader's outline that has no heading on the page.
    Bookmark(String),
    Paragraph(String, TextStyle),
    /// Sentences on a tinted band, for what a reader must not miss.
    Notice(Vec<String>),
    /// A row of large numbers.
    KeyFigures(Vec<KeyFigure>),
    /// Swatches with their meanings, for the bars in a table.
    Legend(Legend),
    Table(Table),
    /// A chart of this height, with its axis labels, under its legend and its caption. The caption may be empty.
    Chart {
        caption: String,
        chart: Box<dyn Chart>,
        height: f32,
    },
    /// Lines for a name, a signature and a date, for each of these roles.
    Signatures(Vec<String>),
    /// Blank space, except at the top of a page.
    Space(f32),
    /// Starts a new page unless this height is left on the current one.
    KeepTogether(f32),
    PageBreak,
}

pub struct KeyFigure {
    pub value: String,
    pub label: String,
    pub colour: Colour,
}

impl KeyFigure {
    pub fn new(value: String, label: &str, colour: Colour) -> Self {
        Self { value, label: label.to_owned(), colour }
    }
}

impl Document {
    pub fn push(&mut self, block: Block) {
        self.blocks.push(block);
    }

    pub fn section(&mut self, title: &str, keep: f32) {
        self.push(Block::Section { title: title.to_owned(), keep });
    }

    pub fn heading(&mut self, title: &str, keep: f32) {
        self.push(Block::Heading { title: title.to_owned(), keep });
    }

    pub fn paragraph(&mut self, text: &str, style: TextStyle) {
        self.push(Block::Paragraph(text.to_owned(), style));
    }

    pub fn table(&mut self, columns: &[Column], rows: impl IntoIterator<Item = Vec<TableCell>>) {
        self.push(Block::Table(Table { columns: columns.to_vec(), rows: rows.into_iter().collect() }));
    }

    /// Adds a chart with its own title as the caption.
    pub fn chart(&mut self, chart: impl Chart + 'static, height: f32) {
        self.push(Block::Chart { caption: chart.title(), chart: Box::new(chart), height });
    }
}
