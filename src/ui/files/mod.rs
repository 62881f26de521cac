//! Opening, saving and exporting: each asks for a path, and then works off the window's thread.

mod exporting;
mod opening;
mod plotting;
mod recovery;

pub use exporting::{SaveFirst, ask_what_to_export, save};
pub use opening::{ask_for_members, ask_for_next_quarter, ask_what_to_open, dropped, open, open_demo, start};
pub use plotting::{SaveProposalsFirst, plot_basket, save_proposals};
pub use recovery::Recovery;
