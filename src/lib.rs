//! Index Workbench: equity index reviews, weights and level histories.
//!
//! A rulebook is data. The engine runs it and leaves a trail, and every view and export is a
//! reading of that trail, so a reason on screen cannot disagree with the result.
//!
//! ```text
//! files ─ import ─▶ Universe ─┐
//! assets/methodologies/*.toml ┴─ review ─▶ Trail ─┬─▶ ui, cli, export
//!                                                 └─▶ history ─▶ levels, events ─▶ ui, cli, export
//! ```
//!
//! | Module | Its job | Must not know |
//! |---|---|---|
//! | `market` | Securities, prices, rates, actions, the field catalogue, the calendar | any rulebook |
//! | `methodology` | The file format, its validation, schedules, the built-in catalogue | data |
//! | `review` | Screens, selection, weighting, capping; the trail and its sentences | any index by name |
//! | `history` | Baskets, actions, the divisor, the back-test, statistics | any index by name |
//! | `checks` | What looks wrong in the data, its effect on the index, and the change proposed | files, the window |
//! | `import`, `export` | Bytes to values and back | each other, the window |
//! | `demo` | The seeded, fictional market | the window |
//! | `workspace` | What the user has open: inputs, edits, decisions, undo; the saved review | egui |
//! | `cli`, `ui` | Two faces over the same calls | each other; any rule |
//!
//! Invariants:
//!
//! - Imports point up this table only. The first five modules read no file and no clock.
//! - Whatever a rule compares or a pro-forma publishes is a decimal. Daily prices, the level chain
//!   and z-scores are `f64`.
//! - Results depend neither on the order of rows nor on the number of threads.
//! - No input causes a panic, and files are written atomically.

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod cancel;
#[deny(clippy::wildcard_enum_match_arm)]
mod checks;
mod cli;
mod demo;
mod export;
#[deny(clippy::wildcard_enum_match_arm)]
mod history;
mod import;
#[deny(clippy::wildcard_enum_match_arm)]
mod market;
#[deny(clippy::wildcard_enum_match_arm)]
mod methodology;
#[deny(clippy::wildcard_enum_match_arm)]
mod review;
mod ui;
mod workspace;

use std::process::ExitCode;

/// Runs the program on this process's arguments: a command, or else the window.
pub fn run() -> ExitCode {
    cli::run(ui::open_window)
}
