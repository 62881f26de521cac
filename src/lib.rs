//! Index Workbench: equity index reviews, weights and level histories.
//!
//! `docs/architecture.md` has the map of the code and its invariants.

#[cfg(feature = "bench")]
#[doc(hidden)]
pub mod bench;
mod cancel;
mod chart;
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

/// Reading and reviewing make many small strings, which the system's allocators are slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Runs the program on this process's arguments: a command, or else the window.
pub fn run() -> ExitCode {
    cli::run(ui::open_window)
}
