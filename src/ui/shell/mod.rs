//! The frame around the views: bars, pickers, the finder, help and what is remembered.

mod finder;
mod help;
mod index_picker;
pub mod list;
mod notices;
mod preferences;
mod review_picker;
mod status_bar;
mod timeline;
mod top_bar;

pub use finder::Finder;
pub use help::Help;
pub use index_picker::IndexPicker;
pub use notices::{failure, splash, wait_notice};
pub use preferences::{OwnIndex, Preferences};
pub use review_picker::ReviewPicker;
pub use status_bar::status_bar;
pub use timeline::timeline;
pub use top_bar::{shortcuts, top_bar};
