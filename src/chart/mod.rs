//! Charts as descriptions, which the window, the slides and the PDF writer all paint.
//!
//! A [`Chart`] is built once from a trail or a history. A painter asks it for its axes, draws them, and then asks for
//! its series and marks. Nothing here knows a toolkit: colours are roles, and the painter's [`Ruler`] measures text.
//! Lengths are in the window's points, which a page scales down.

mod axis;
mod colour;
pub mod dates;
mod exposures;
mod funnel;
mod geometry;
mod label;
mod marks;
mod time;
pub mod weights;

pub use axis::{Area, Axes, Axis, AxisRange, X_AXIS_HEIGHT, X_TICK_SPACING, Y_AXIS_WIDTH, Y_TICK_SPACING};
pub use axis::{RIGHT_MARGIN, TITLE_HEIGHT, plot_size};
pub use colour::{Colour, SERIES_ON_WHITE};
pub use exposures::ExposureBars;
pub use funnel::Funnel;
pub use geometry::{Anchor, Point, Rect, Size, point};
pub use label::{Font, Label, Ruler};
pub use marks::{Mark, Series};
pub use time::{Curve, CurveStyle, DatedValue, TimeChart, value_on, within};

/// The colours of a chart, each with its meaning.
pub type Legend = Vec<(Colour, String)>;

/// The data and the layout of one chart.
pub trait Chart {
    /// Returns the line that says what the chart shows.
    fn title(&self) -> String;

    /// Returns the colours that a reader needs explained.
    fn legend(&self) -> Legend;

    /// Returns the axes for a chart whose size, with its axis labels, is `size`. A diagram without axes returns `None`.
    fn axes(&self, size: Size, ruler: &dyn Ruler) -> Option<Axes<'static>>;

    /// Returns the data, from back to front, in the values of the axes. The painter clips it to the plot.
    fn series(&self, area: &Area) -> Vec<Series>;

    /// Returns the labels and shapes that go over the series, from back to front.
    fn marks(&self, area: &Area, ruler: &dyn Ruler) -> Vec<Mark>;
}
