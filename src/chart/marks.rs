//! What a chart is drawn with: series in the values of its axes, and marks in points.

use super::{Colour, Label, Point};

/// Data to plot. A position is `[x, y]`, and a width or a radius is in points.
#[derive(Clone, Debug, PartialEq)]
pub enum Series {
    /// A rectangle between two x values and two y values.
    Bar {
        x: [f64; 2],
        y: [f64; 2],
        fill: Colour,
        outline: Option<Colour>,
    },
    Line {
        points: Vec<[f64; 2]>,
        width: f32,
        colour: Colour,
    },
    /// A dashed line, as for a cap.
    Reference {
        ends: [[f64; 2]; 2],
        colour: Colour,
    },
    Dot {
        at: [f64; 2],
        radius: f32,
        colour: Colour,
    },
    /// The area between two lines that have the same x values. Both axes must be linear.
    Band {
        x: Vec<f64>,
        lower: Vec<f64>,
        upper: Vec<f64>,
        colour: Colour,
        opacity: f32,
    },
}

/// A label or a shape at a position in points.
#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    Label(Label),
    Line {
        points: Vec<Point>,
        colour: Colour,
    },
    /// A filled, convex shape.
    Polygon {
        corners: Vec<Point>,
        colour: Colour,
    },
    /// The outline of a circle, which singles out a dot.
    Ring {
        centre: Point,
        radius: f32,
        colour: Colour,
    },
}

impl Mark {
    /// The width of a [`Mark::Line`], a [`Series::Reference`] and a bar's outline, in points.
    pub const LINE_WIDTH: f32 = 1.0;
    /// The width of a [`Mark::Ring`], in points.
    pub const RING_WIDTH: f32 = 1.5;
}
