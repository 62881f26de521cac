//! Text in a chart. A label that does not fit is shortened or left out, and is never printed over another.

use super::{Anchor, Colour, Mark, Point, Rect, Size};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Font {
    /// In points.
    pub size: f32,
    pub is_bold: bool,
}

impl Font {
    /// The font of tick labels, and of most other text in a chart.
    pub const LABEL: Self = Self::regular(11.5);

    pub const fn regular(size: f32) -> Self {
        Self { size, is_bold: false }
    }

    pub const fn bold(size: f32) -> Self {
        Self { size, is_bold: true }
    }

    /// Returns the height of a line, in points: Inter's ascent and descent.
    pub fn height(self) -> f32 {
        self.size * 1.21
    }
}

/// Measures text as the painter will draw it.
pub trait Ruler {
    /// Returns the width of one line, in points.
    fn width(&self, text: &str, font: Font) -> f32;
}

impl dyn Ruler + '_ {
    /// Returns `text` as a label that has yet to be placed.
    pub fn label(&self, text: &str, font: Font, colour: Colour) -> Label {
        let size = Size { width: self.width(text, font), height: font.height() };
        let rect = Rect::anchored(Anchor::LEFT_TOP, Point::default(), size);
        Label { text: text.to_owned(), font, colour, rect, angle: 0.0, is_backed: false }
    }

    /// Returns `text`, cut with an ellipsis if it is wider than `width`, or `None` if too little of it fits to be read.
    pub fn shortened(&self, text: &str, font: Font, width: f32) -> Option<String> {
        const FEWEST_LETTERS: usize = 3;
        if self.width(text, font) <= width {
            return Some(text.to_owned());
        }
        let cut_at = |end: usize| format!("{}…", text[..end].trim_end());
        let ends: Vec<_> = text.char_indices().skip(FEWEST_LETTERS).map(|(end, _)| end).collect();
        let fitting = ends.partition_point(|end| self.width(&cut_at(*end), font) <= width);
        Some(cut_at(ends[fitting.checked_sub(1)?]))
    }

    /// Like [`Self::shortened`], but drops whole words from the end unless even the first is too wide.
    pub fn shortened_by_words(&self, text: &str, font: Font, width: f32) -> Option<String> {
        let first_words = text.rmatch_indices(' ').map(|(end, _)| format!("{}…", &text[..end]));
        let mut longest_first = [text.to_owned()].into_iter().chain(first_words);
        longest_first
            .find(|words| self.width(words, font) <= width)
            .or_else(|| self.shortened(text, font, width))
    }

    /// Returns `text` on one line, or on two if it is wider than `width`. What still does not fit is shortened.
    pub fn on_two_lines(&self, text: &str, font: Font, width: f32) -> Vec<String> {
        let spaces = text.match_indices(' ').map(|(at, _)| at);
        let last_break = spaces.take_while(|at| self.width(&text[..*at], font) <= width).last();
        let lines = match last_break {
            Some(at) if self.width(text, font) > width => vec![&text[..at], &text[at + 1..]],
            _ => vec![text],
        };
        lines.into_iter().filter_map(|line| self.shortened(line, font, width)).collect()
    }
}

/// One line of text and its place.
#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub text: String,
    pub font: Font,
    pub colour: Colour,
    /// The room that the text takes before it is turned.
    pub rect: Rect,
    /// The clockwise turn about the top left corner of `rect`, in radians.
    pub angle: f32,
    /// Whether the text goes on a patch of the page's colour, so that it can be read over bars and grid lines.
    pub is_backed: bool,
}

impl Label {
    /// The opacity of the patch behind a backed label.
    pub const BACKING_OPACITY: f32 = 0.85;

    /// Returns the room that the label would take with its `anchor` at `at`.
    pub fn spot(&self, anchor: Anchor, at: Point) -> Rect {
        Rect::anchored(anchor, at, self.rect.size())
    }

    /// Returns the label as a mark, with its `anchor` at `at`.
    pub fn placed(self, anchor: Anchor, at: Point) -> Mark {
        Mark::Label(Self { rect: self.spot(anchor, at), ..self })
    }
}

/// Finds room for labels, in the order of their importance.
pub(super) struct Placer {
    bounds: Rect,
    /// Bars, dots and lines, which a label avoids if it can.
    data: Vec<Rect>,
    /// The labels so far, which a label always avoids.
    labels: Vec<Rect>,
    pub marks: Vec<Mark>,
}

impl Placer {
    pub fn new(bounds: Rect, data: Vec<Rect>) -> Self {
        Self { bounds, data, labels: Vec::new(), marks: Vec::new() }
    }

    pub fn avoid(&mut self, data: Rect) {
        self.data.push(data);
    }

    fn is_clear_of_labels(&self, spot: Rect) -> bool {
        self.bounds.encloses(spot) && !self.labels.iter().any(|label| label.overlaps(spot))
    }

    pub fn is_free(&self, spot: Rect) -> bool {
        self.is_clear_of_labels(spot) && !self.data.iter().any(|data| data.overlaps(spot))
    }

    /// Returns whether a label's leader line can run through `spot`. Unlike a label, it may cross a horizontal line.
    pub fn is_free_for_leader(&self, spot: Rect) -> bool {
        self.is_clear_of_labels(spot) && !self.data.iter().any(|data| data.height() > 0.0 && data.overlaps(spot))
    }

    pub fn put(&mut self, label: Label, spot: Rect) {
        self.labels.push(spot.grown(2.0, 0.0));
        self.marks.push(Mark::Label(Label { rect: spot, is_backed: true, ..label }));
    }

    /// Puts the label in the first free spot, or else over data in the first spot that has no label, or else nowhere.
    pub fn put_in_best(&mut self, label: Label, spots: &[Rect]) {
        let free = spots.iter().find(|spot| self.is_free(**spot));
        if let Some(spot) = free.or_else(|| spots.iter().find(|spot| self.is_clear_of_labels(**spot))) {
            self.put(label, *spot);
        }
    }
}

/// A ruler for tests, on which every letter is half as wide as the font's size.
#[cfg(test)]
pub struct Monospace;

#[cfg(test)]
impl Ruler for Monospace {
    fn width(&self, text: &str, font: Font) -> f32 {
        text.chars().count() as f32 * font.size / 2.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RULER: &dyn Ruler = &Monospace;
    /// Each letter is one point wide.
    const FONT: Font = Font::regular(2.0);

    #[test]
    fn text_that_does_not_fit_is_shortened_or_left_out() {
        let within = |width| RULER.shortened("Søndre Bank", FONT, width);
        assert_eq!(within(11.0).unwrap(), "Søndre Bank");
        assert_eq!(within(8.0).unwrap(), "Søndre…");
        assert_eq!(within(4.0).unwrap(), "Søn…");
        assert_eq!(within(3.0), None);
        assert_eq!(RULER.shortened_by_words("Søndre Bank", FONT, 10.0).unwrap(), "Søndre…");
    }

    #[test]
    fn a_title_breaks_at_the_last_space_that_fits() {
        assert_eq!(RULER.on_two_lines("Cap on each tier", FONT, 16.0), ["Cap on each tier"]);
        assert_eq!(RULER.on_two_lines("Cap on each tier", FONT, 12.0), ["Cap on each", "tier"]);
        assert_eq!(RULER.on_two_lines("Cap on each tier", FONT, 6.0), ["Cap on", "each…"]);
    }
}
