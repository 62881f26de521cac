//! Opening, saving and exporting: each asks for a path, and then works off the window's thread.

mod exporting;
mod opening;
mod plotting;
mod prompt;
mod recovery;

pub use exporting::{
    RenderError, SaveFirst, ask_what_to_export, export_file, export_file_then, export_files, save, slug,
    unless_in_the_way,
};
pub use opening::{
    ask_for_members, ask_for_next_quarter, ask_what_to_open, dropped, open, open_demo, start, with_part,
};
pub use plotting::{SaveProposalsFirst, plot_basket, save_proposals};
pub use prompt::{PathPrompt, Wanted};
pub use recovery::Recovery;
