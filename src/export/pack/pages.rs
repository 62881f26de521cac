//! Marks on pages, a cursor that flows down them, and their rendering as PDF.

use krilla::Document;
use krilla::color::rgb;
use krilla::destination::XyzDestination;
use krilla::geom::{PathBuilder, Point};
use krilla::metadata::Metadata;
use krilla::outline::{Outline, OutlineNode};
use krilla::page::PageSettings;
use krilla::paint::Fill;
use krilla::surface::Surface;

use super::fonts::Fonts;
use super::style::{Align, BOTTOM, LEFT, PAGE, RIGHT, SMALL, TOP, TextStyle, WIDTH};
use crate::export::palette::{CAUTION, Colour, RULE};

enum Mark {
    Text { x: f32, baseline: f32, text: String, style: TextStyle },
    Shape { corners: Vec<(f32, f32)>, colour: Colour },
}

/// Pages in the making. Nothing is rendered until their number is known.
pub struct Pages {
    fonts: Fonts,
    done: Vec<Vec<Mark>>,
    marks: Vec<Mark>,
    /// Title, page and height of each section, for the reader's bookmarks.
    bookmarks: Vec<(String, usize, f32)>,
    /// The top of the free space on the current page.
    pub y: f32,
}

impl Pages {
    pub fn new(fonts: Fonts) -> Self {
        Self { fonts, done: Vec::new(), marks: Vec::new(), bookmarks: Vec::new(), y: TOP }
    }

    /// Starts a new page unless `height` fits on this one, and says whether it did.
    pub fn reserve(&mut self, height: f32) -> bool {
        let turn = self.y + height > BOTTOM && !self.marks.is_empty();
        if turn {
            self.done.push(std::mem::take(&mut self.marks));
            self.y = TOP;
        }
        turn
    }

    pub fn bookmark(&mut self, title: &str) {
        self.bookmarks.push((title.to_owned(), self.done.len(), self.y));
    }

    pub fn width(&self, text: &str, style: TextStyle) -> f32 {
        style.size * text.chars().map(|letter| self.fonts.advance(letter, style.bold)).sum::<f32>()
    }

    /// Breaks at spaces, and inside a word only where it is too long for a line.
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
                    (start, used) = (end, self.width(&paragraph[end..at], style));
                }
                used += advance;
            }
            lines.push(paragraph[start..].to_owned());
        }
        lines
    }

    /// As much as fits on one line.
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

    /// One line, whose top is at `y` and whose `align` edge is at `x`.
    pub fn text(&mut self, x: f32, y: f32, text: &str, style: TextStyle, align: Align) {
        let x = match align {
            Align::Left => x,
            Align::Centre => x - self.width(text, style) / 2.0,
            Align::Right => x - self.width(text, style),
        };
        self.marks
            .push(Mark::Text { x, baseline: y + style.size * 1.06, text: text.to_owned(), style });
    }

    pub fn shape(&mut self, corners: impl IntoIterator<Item = (f32, f32)>, colour: Colour) {
        self.marks.push(Mark::Shape { corners: corners.into_iter().collect(), colour });
    }

    pub fn rect(&mut self, x: f32, y: f32, width: f32, height: f32, colour: Colour) {
        if width > 0.0 && height > 0.0 {
            self.shape([(x, y), (x + width, y), (x + width, y + height), (x, y + height)], colour);
        }
    }

    /// A hairline across the page.
    pub fn rule(&mut self, y: f32) {
        self.rect(LEFT, y - 0.25, WIDTH, 0.5, RULE);
    }

    /// Ends the last page, and puts `footer`, `stamp` and its number on every one.
    pub fn finish(&mut self, footer: &str, stamp: &str) {
        self.done.push(std::mem::take(&mut self.marks));
        let count = self.done.len();
        let stamp_style = SMALL.coloured(CAUTION).bold();
        let footer = self.shortened(footer, SMALL, WIDTH - 70.0);
        let stamp = self.wrap(stamp, stamp_style, WIDTH);
        for page in 0..count {
            self.rule(BOTTOM + 16.0);
            self.text(LEFT, BOTTOM + 22.0, &footer, SMALL, Align::Left);
            self.text(RIGHT, BOTTOM + 22.0, &format!("Page {} of {count}", page + 1), SMALL, Align::Right);
            for (line, text) in stamp.iter().take(3).enumerate() {
                self.text(RIGHT, TOP - 38.0 + line as f32 * SMALL.leading(), text, stamp_style, Align::Right);
            }
            self.done[page].append(&mut self.marks);
        }
    }

    pub fn render(self, title: &str) -> krilla::error::KrillaResult<Vec<u8>> {
        let mut document = Document::new();
        let settings = PageSettings::from_wh(PAGE.0, PAGE.1).unwrap_or_default();
        for marks in &self.done {
            let mut page = document.start_page_with(settings.clone());
            let mut surface = page.surface();
            for mark in marks {
                mark.render(&mut surface, &self.fonts);
            }
        }
        let mut outline = Outline::new();
        for (title, page, y) in self.bookmarks {
            outline.push_child(OutlineNode::new(title, XyzDestination::new(page, Point::from_xy(0.0, y))));
        }
        document.set_outline(outline);
        document.set_metadata(
            Metadata::new()
                .title(title.to_owned())
                .language("en".into())
                .creator("Index Workbench".into()),
        );
        document.finish()
    }
}

impl Mark {
    fn render(&self, surface: &mut Surface<'_>, fonts: &Fonts) {
        let (Self::Text { style: TextStyle { colour, .. }, .. } | Self::Shape { colour, .. }) = self;
        let [_, red, green, blue] = colour.to_be_bytes();
        surface.set_fill(Some(Fill { paint: rgb::Color::new(red, green, blue).into(), ..Fill::default() }));
        match self {
            Self::Text { x, baseline, text, style } => fonts.draw(surface, *x, *baseline, text, style.size, style.bold),
            Self::Shape { corners, .. } => {
                let Some((first, rest)) = corners.split_first() else { return };
                let mut path = PathBuilder::new();
                path.move_to(first.0, first.1);
                for (x, y) in rest {
                    path.line_to(*x, *y);
                }
                path.close();
                if let Some(path) = path.finish() {
                    surface.draw_path(&path);
                }
            }
        }
    }
}

#[cfg(test)]
impl Pages {
    /// Each finished page's text, leaving out any that strays past a margin.
    pub fn texts_within_margins(&self) -> Vec<String> {
        let within = |mark: &Mark| match mark {
            Mark::Text { x, baseline, text, style } => {
                (*x > LEFT - 1.0 && x + self.width(text, *style) < RIGHT + 1.0 && *baseline < BOTTOM + 32.0)
                    .then(|| text.clone())
            }
            Mark::Shape { .. } => None,
        };
        self.done
            .iter()
            .map(|marks| marks.iter().filter_map(within).collect::<Vec<_>>().join(" "))
            .collect()
    }
}
