//! The pack's page, type and colours. Lengths are in points.

use crate::export::palette::{Colour, INK, MUTED};

/// A4.
pub const PAGE: (f32, f32) = (595.28, 841.89);
pub const LEFT: f32 = 48.0;
pub const RIGHT: f32 = PAGE.0 - LEFT;
pub const WIDTH: f32 = RIGHT - LEFT;
pub const TOP: f32 = 60.0;
pub const BOTTOM: f32 = PAGE.1 - 58.0;

#[derive(Clone, Copy)]
pub struct TextStyle {
    pub size: f32,
    pub bold: bool,
    pub colour: Colour,
}

pub const TITLE: TextStyle = TextStyle { size: 22.0, bold: true, colour: INK };
pub const FIGURE: TextStyle = TextStyle { size: 18.0, bold: true, colour: INK };
pub const SECTION: TextStyle = TextStyle { size: 15.0, bold: true, colour: INK };
pub const HEADING: TextStyle = TextStyle { size: 10.0, bold: true, colour: INK };
pub const BODY: TextStyle = TextStyle { size: 9.0, bold: false, colour: INK };
pub const CELL: TextStyle = TextStyle { size: 8.0, bold: false, colour: INK };
pub const SMALL: TextStyle = TextStyle { size: 7.5, bold: false, colour: MUTED };

impl TextStyle {
    pub const fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    pub const fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    /// The height of a line.
    pub fn leading(self) -> f32 {
        self.size * 1.4
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    Centre,
    Right,
}
