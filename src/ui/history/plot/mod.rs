//! Plots over time. Those that share a [`Zoom`] move together.

mod bars;
mod dates;
mod levels;
mod marks;
mod readout;
mod time_plot;
mod zoom;

use egui::Ui;

pub use bars::{Bar, bars};
pub use levels::{LevelLine, LevelPlot};
pub use marks::{Mark, MarkKind};
pub use time_plot::{Click, Curve, Style, TimePlot};
pub use zoom::Zoom;

use crate::ui::kit::{Axis, Canvas};

/// A canvas with room for dates under it, which need no title.
fn canvas(ui: &mut Ui, x: Axis, y: Axis) -> Canvas {
    let foot = ui.available_rect_before_wrap().bottom() - 20.0;
    let mut canvas = Canvas::new(ui, x, y);
    canvas.rect.max.y = foot.max(canvas.rect.top() + 1.0);
    canvas
}
