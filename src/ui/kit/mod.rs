//! The parts that views are made of.

mod cell;
mod chart;
mod controls;
mod dialog;
mod export;
mod figure;
pub mod inputs;
mod keys;
mod layout;
pub mod list;
pub mod picker;
mod plot;
mod prompt;
mod rows;
mod steps;
mod table;
pub mod text;

pub use crate::chart::{Axis, AxisRange};
pub use crate::ui::context::{Dialog, Flow};
pub use cell::{CellValue, TableColumn, override_tag};
pub use chart::{WindowRuler, chart, themed_legend};
pub use controls::{choice, date_box, dropdown, pill, pills, primary_button, search_box};
pub use dialog::{Message, Question, buttons, show_dialogs};
pub use export::{RenderError, export_file, export_file_then, export_files, slug, unless_in_the_way};
pub use figure::{corner_legend, figure, is_capturing, legend};
pub use keys::{key_pressed, list_cursor, ring_the_focus, set_keys_free, step_by_arrows};
pub use layout::{callout, empty_state, heading, left_panel, page, section, stat};
pub use plot::{PlotArea, PlotItems, plot, plot_size};
pub use prompt::{PathPrompt, Wanted};
pub use steps::{StepEntry, step_list};
pub use table::Table;
#[cfg(any(test, feature = "bench"))]
pub use table::{is_sorting, sort_and_filter_tables};
