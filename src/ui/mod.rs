//! The window. Views read a [`Cx`] and queue [`Command`]s; only the app applies them.
//!
//! `kit` has the parts that views are made of, `shell` the frame around them, and each tab has a
//! folder of its own.

mod app;
mod apply;
mod command;
mod compare;
mod cx;
mod data;
mod decisions;
mod files;
#[cfg(any(test, feature = "bench"))]
mod headless;
mod history;
mod job;
mod kit;
mod launch;
mod present;
mod proforma;
mod rules;
mod screens;
mod security;
mod session;
mod shell;
mod tab;
#[cfg(test)]
mod tests;
mod theme;
mod watch;
mod weights;
mod what_if;

use app::App;
use command::{Command, MenuAction};
use cx::Cx;
#[cfg(feature = "bench")]
pub use headless::Headless;
pub use launch::open_window;
use tab::Tab;

const TITLE: &str = "Index Workbench";
