//! The frame around the views: bars, the review picker, the finder and help.

mod finder;
mod help;
mod review_picker;
mod status_bar;
mod top_bar;
mod waiting;

pub use finder::Finder;
pub use help::Help;
pub use review_picker::ReviewPicker;
pub use status_bar::status_bar;
pub use top_bar::{shortcuts, top_bar};
pub use waiting::{splash, wait_notice};
