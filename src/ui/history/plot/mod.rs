//! Plots over time. Those that share a [`Zoom`] move together.

mod bars;
mod dates;
mod levels;
mod marks;
mod readout;
mod time_plot;
mod zoom;

pub use bars::{PeriodBar, bars};
pub use levels::{LevelLine, LevelPlot};
pub use marks::{Mark, MarkKind};
pub use time_plot::{Click, Curve, CurveStyle, TimePlot};
pub use zoom::Zoom;

/// The height of an x axis of dates, which needs no title.
const DATE_AXIS_HEIGHT: f32 = 20.0;
