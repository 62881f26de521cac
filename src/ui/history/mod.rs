//! The History tab: an index's levels through its reviews and corporate actions.

mod job;
mod plot;

pub use job::{BacktestJob, Backtested};
pub use plot::{Click, Curve, LevelLine, LevelPlot, Mark, MarkKind, Style, TimePlot};
