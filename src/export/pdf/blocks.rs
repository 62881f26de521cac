//! Sets a document's blocks, which flow from page to page.

use super::pages::{LEFT, Pages, RIGHT, TOP, WIDTH};
use crate::chart::{Colour, Legend};
use crate::export::document::style::{Align, BODY, CELL, FIGURE, HEADING, SECTION, SMALL, TextStyle};
use crate::export::document::{Block, KeyFigure};

/// A longer notice is split into several bands, each of which fits on a page.
const NOTICE_LINES: usize = 40;

impl Pages {
    pub fn block(&mut self, block: &Block) {
        match block {
            Block::Section { title, keep } => {
                self.space(24.0);
                self.reserve(keep + 30.0);
                self.bookmark(title);
                self.paragraph(title, SECTION);
            }
            Block::Heading { title, keep } => {
                self.space(12.0);
                self.reserve(keep + 20.0);
                self.paragraph(title, HEADING);
            }
            Block::Bookmark(title) => self.bookmark(title),
            Block::Paragraph(text, style) => self.paragraph(text, *style),
            Block::Notice(sentences) => self.notice(sentences),
            Block::KeyFigures(figures) => self.key_figures(figures),
            Block::Legend(legend) => self.caption("", legend),
            Block::Table(table) => self.table(table),
            Block::Chart { caption, chart, height } => {
                self.reserve(height + 30.0);
                self.caption(caption, &chart.legend());
                self.chart(chart.as_ref(), *height);
            }
            Block::Signatures(roles) => self.signatures(roles),
            Block::Space(height) => self.space(*height),
            Block::KeepTogether(height) => _ = self.reserve(*height),
            Block::PageBreak => _ = self.turn(),
        }
    }

    fn space(&mut self, height: f32) {
        if self.y > TOP {
            self.y += height;
        }
    }

    fn paragraph(&mut self, text: &str, style: TextStyle) {
        for line in self.wrap(text, style, WIDTH) {
            self.reserve(style.leading());
            self.text(LEFT, self.y, &line, style, Align::Left);
            self.y += style.leading();
        }
        self.y += 3.0;
    }

    fn notice(&mut self, sentences: &[String]) {
        let style = BODY.coloured(Colour::Caution);
        let lines: Vec<_> = sentences.iter().flat_map(|text| self.wrap(text, style, WIDTH - 24.0)).collect();
        for band in lines.chunks(NOTICE_LINES) {
            let height = band.len() as f32 * style.leading() + 16.0;
            self.space(8.0);
            self.reserve(height);
            self.rect(LEFT, self.y, WIDTH, height, Colour::CautionWash);
            self.rect(LEFT, self.y, 2.5, height, Colour::Caution);
            for (position, line) in band.iter().enumerate() {
                self.text(LEFT + 12.0, self.y + 8.0 + position as f32 * style.leading(), line, style, Align::Left);
            }
            self.y += height;
        }
    }

    fn key_figures(&mut self, figures: &[KeyFigure]) {
        self.space(12.0);
        self.reserve(44.0);
        for (position, figure) in figures.iter().enumerate() {
            let x = LEFT + WIDTH * position as f32 / figures.len() as f32;
            self.text(x, self.y, &figure.value, FIGURE.coloured(figure.colour), Align::Left);
            self.text(x, self.y + FIGURE.leading(), &figure.label, CELL.coloured(Colour::Muted), Align::Left);
        }
        self.y += 42.0;
    }

    /// Sets a caption with a legend after it. Either may be empty.
    fn caption(&mut self, caption: &str, legend: &Legend) {
        if caption.is_empty() && legend.is_empty() {
            return;
        }
        self.reserve(SMALL.leading());
        let mut x = LEFT;
        if !caption.is_empty() {
            let style = SMALL.bold().coloured(Colour::Text);
            let caption = self.shortened(caption, style, WIDTH);
            self.y += 3.0;
            self.text(x, self.y, &caption, style, Align::Left);
            x += self.width(&caption, style) + 14.0;
        }
        for (colour, label) in legend {
            let label = self.shortened(label, SMALL, WIDTH - 22.0);
            let width = self.width(&label, SMALL) + 22.0;
            if x + width > RIGHT {
                x = LEFT;
                self.y += SMALL.leading();
            }
            self.rect(x, self.y + 2.2, 6.0, 6.0, *colour);
            self.text(x + 9.0, self.y, &label, SMALL, Align::Left);
            x += width;
        }
        self.y += SMALL.leading() + 4.0;
    }

    fn signatures(&mut self, roles: &[String]) {
        for role in roles {
            self.reserve(46.0);
            self.y += 30.0;
            for (label, start, width) in [(role.as_str(), 0.0, 0.38), ("Signature", 0.41, 0.38), ("Date", 0.82, 0.18)] {
                self.rect(LEFT + start * WIDTH, self.y, width * WIDTH, 0.5, Colour::Muted);
                self.text(LEFT + start * WIDTH, self.y + 2.0, label, SMALL, Align::Left);
            }
            self.y += 14.0;
        }
    }
}
