//! Items on pages, and a cursor that moves down them. Lengths are in points.

use super::fonts::Fonts;
use crate::chart::{Colour, Point, Rect, Size, point};
use crate::export::document::Document;
use crate::export::document::style::{Align, SMALL, TextStyle};

/// The size of A4 paper.
pub const PAGE: Size = Size { width: 595.28, height: 841.89 };
pub const LEFT: f32 = 48.0;
pub const RIGHT: f32 = PAGE.width - LEFT;
pub const WIDTH: f32 = RIGHT - LEFT;
pub const TOP: f32 = 60.0;
pub const BOTTOM: f32 = PAGE.height - 58.0;

/// Something that is drawn on a page.
pub enum Item {
    /// One line, from the left end of its baseline, turned clockwise by `angle` radians.
    Text {
        start: Point,
        text: String,
        style: TextStyle,
        angle: f32,
    },
    Polygon {
        corners: Vec<Point>,
        colour: Colour,
        opacity: f32,
    },
    Line {
        points: Vec<Point>,
        width: f32,
        colour: Colour,
        is_dashed: bool,
    },
    /// Items that show only inside an outline.
    Clipped {
        outline: Vec<Point>,
        items: Vec<Item>,
    },
}

/// An entry in the reader's outline.
pub struct Bookmark {
    pub title: String,
    /// The page's position, from 0.
    pub page: usize,
    pub y: f32,
}

/// Pages that are being filled. They are kept as items, since each footer needs the number of pages.
pub struct Pages {
    pub fonts: Fonts,
    pub finished: Vec<Vec<Item>>,
    /// The items of the current page.
    pub items: Vec<Item>,
    pub bookmarks: Vec<Bookmark>,
    /// The top of the free space on the current page.
    pub y: f32,
}

impl Pages {
    pub fn new(fonts: Fonts) -> Self {
        Self { fonts, finished: Vec::new(), items: Vec::new(), bookmarks: Vec::new(), y: TOP }
    }

    /// Starts a new page unless this one is empty, and returns whether it did.
    pub fn turn(&mut self) -> bool {
        if self.items.is_empty() {
            return false;
        }
        self.finished.push(std::mem::take(&mut self.items));
        self.y = TOP;
        true
    }

    /// Starts a new page unless `height` fits on this one, and returns whether it did.
    pub fn reserve(&mut self, height: f32) -> bool {
        self.y + height > BOTTOM && self.turn()
    }

    pub fn bookmark(&mut self, title: &str) {
        self.bookmarks
            .push(Bookmark { title: title.to_owned(), page: self.finished.len(), y: self.y });
    }

    pub fn width(&self, text: &str, style: TextStyle) -> f32 {
        style.size * self.fonts.ems(text, style.bold)
    }

    /// Returns the lines of `text`, broken at spaces, and inside a word only where it is too long for a line.
    pub fn wrap(&self, text: &str, style: TextStyle, width: f32) -> Vec<String> {
        let mut lines = Vec::new();
        for paragraph in text.lines() {
            let mut start = 0;
            let mut space = None;
            let mut used = 0.0;
            for (at, letter) in paragraph.char_indices() {
                let advance = style.size * self.fonts.advance(letter, style.bold);
                if letter == ' ' {
                    space = Some(at + 1);
                } else if used + advance > width && at > start {
                    let end = space.take().unwrap_or(at);
                    lines.push(paragraph[start..end].trim_end().to_owned());
                    start = end;
                    used = self.width(&paragraph[end..at], style);
                }
                used += advance;
            }
            lines.push(paragraph[start..].to_owned());
        }
        lines
    }

    /// Returns as much of `text` as fits on one line, with an ellipsis if that is not all.
    pub fn shortened(&self, text: &str, style: TextStyle, width: f32) -> String {
        if self.width(text, style) <= width {
            return text.to_owned();
        }
        self.wrap(text, style, width - style.size)
            .into_iter()
            .next()
            .unwrap_or_default()
            + "…"
    }

    /// Adds one line, whose top is at `y` and whose `align` edge is at `x`.
    pub fn text(&mut self, x: f32, y: f32, text: &str, style: TextStyle, align: Align) {
        let x = match align {
            Align::Left => x,
            Align::Right => x - self.width(text, style),
        };
        let start = point(x, y + style.size * 1.06);
        self.items.push(Item::Text { start, text: text.to_owned(), style, angle: 0.0 });
    }

    pub fn rect(&mut self, x: f32, y: f32, width: f32, height: f32, colour: Colour) {
        if width > 0.0 && height > 0.0 {
            let corners = Rect::between(point(x, y), point(x + width, y + height)).corners().into();
            self.items.push(Item::Polygon { corners, colour, opacity: 1.0 });
        }
    }

    /// Adds a hairline across the page.
    pub fn rule(&mut self, y: f32) {
        self.rect(LEFT, y - 0.25, WIDTH, 0.5, Colour::Line);
    }

    /// Ends the last page, and puts the document's footer, header and stamp and the page's number on every page.
    pub fn finish(&mut self, document: &Document) {
        if !self.turn() && self.finished.is_empty() {
            self.finished.push(Vec::new());
        }
        let count = self.finished.len();
        for bookmark in &mut self.bookmarks {
            bookmark.page = bookmark.page.min(count - 1);
        }
        let footer = self.shortened(&document.footer, SMALL, WIDTH - 70.0);
        let header = self.shortened(&document.header, SMALL, WIDTH / 2.0);
        let header_width = if header.is_empty() { 0.0 } else { self.width(&header, SMALL) + 12.0 };
        let stamp_style = SMALL.coloured(Colour::Caution).bold();
        let stamp = self.wrap(&document.stamp, stamp_style, WIDTH - header_width);
        for page in 0..count {
            self.rule(BOTTOM + 16.0);
            self.text(LEFT, BOTTOM + 22.0, &footer, SMALL, Align::Left);
            self.text(RIGHT, BOTTOM + 22.0, &format!("Page {} of {count}", page + 1), SMALL, Align::Right);
            self.text(LEFT, TOP - 38.0, &header, SMALL, Align::Left);
            for (line, text) in stamp.iter().take(3).enumerate() {
                self.text(RIGHT, TOP - 38.0 + line as f32 * SMALL.leading(), text, stamp_style, Align::Right);
            }
            self.finished[page].append(&mut self.items);
        }
    }
}
