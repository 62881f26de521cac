//! Plots over time. Those that share a [`Zoom`] move together.

mod dates;
mod levels;
mod marks;
mod readout;
mod time_plot;
mod zoom;

pub use levels::{LevelLine, LevelPlot};
pub use marks::{Mark, MarkKind};
pub use time_plot::{Click, Curve, Style, TimePlot};
pub use zoom::Zoom;
