//! Plots over time. Those that share a [`Zoom`] move together.

mod bars;
mod levels;
mod marks;
mod readout;
mod time_plot;
mod zoom;

pub use crate::chart::CurveStyle;
pub use bars::{PeriodBar, bars};
pub use levels::{LevelLine, LevelPlot};
pub use marks::{Mark, MarkKind};
pub use time_plot::{Click, Curve, TimePlot};
pub use zoom::Zoom;
