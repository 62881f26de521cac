//! The styles of a document's text. Sizes are in points.

use crate::chart::Colour;

#[derive(Clone, Copy)]
pub struct TextStyle {
    pub size: f32,
    pub bold: bool,
    pub colour: Colour,
}

pub const TITLE: TextStyle = TextStyle { size: 22.0, bold: true, colour: Colour::Text };
pub const FIGURE: TextStyle = TextStyle { size: 18.0, bold: true, colour: Colour::Text };
pub const SECTION: TextStyle = TextStyle { size: 15.0, bold: true, colour: Colour::Text };
pub const HEADING: TextStyle = TextStyle { size: 10.0, bold: true, colour: Colour::Text };
pub const BODY: TextStyle = TextStyle { size: 9.0, bold: false, colour: Colour::Text };
pub const CELL: TextStyle = TextStyle { size: 8.0, bold: false, colour: Colour::Text };
pub const SMALL: TextStyle = TextStyle { size: 7.5, bold: false, colour: Colour::Muted };

impl TextStyle {
    pub const fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    pub const fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    /// Returns the distance from one line to the next.
    pub fn leading(self) -> f32 {
        self.size * 1.4
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}
