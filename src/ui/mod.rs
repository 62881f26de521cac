//! The window. Views read a [`Cx`] and queue [`Command`]s; only the app applies them.
//!
//! A submodule imports only from those before it here, which `tests/layers.rs` enforces.
//!
//! | Submodules | Their job |
//! |---|---|
//! | `tab`, `theme`, `job`, `preferences` | Names of places, colours, background work, and what is remembered |
//! | `context` | What a view may read, and the commands and dialogs by which it asks for changes |
//! | `kit` | The parts that views are made of |
//! | `session`, `watch` | The open workspace with its undo history, and files that change on disk |
//! | `failure`, `index_picker`, `what_if`, `decisions` | Views and dialogs that several tabs show |
//! | `screens`, `security`, `proforma`, `weights`, `present`, `data` | Tabs, the security panel and the slides |
//! | `files` | Opening, saving and exporting a review |
//! | `history`, `compare`, `rules` | The other tabs |
//! | `shell`, `app`, `headless`, `launch` | The frame around the tabs, the app, and ways to start it |

mod app;
mod compare;
mod context;
mod data;
mod decisions;
mod failure;
mod files;
#[cfg(any(test, feature = "bench"))]
mod headless;
mod history;
mod index_picker;
mod job;
mod kit;
mod launch;
mod preferences;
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
use context::{Command, Cx, MenuAction};
#[cfg(feature = "bench")]
pub use headless::Headless;
pub use launch::open_window;
use tab::Tab;

const TITLE: &str = "Index Workbench";
