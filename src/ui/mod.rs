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
#[cfg(feature = "bench")]
mod headless;
mod history;
mod icon;
mod job;
mod kit;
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

use std::path::PathBuf;

use app::App;
use command::{Command, MenuAction};
use cx::Cx;
#[cfg(feature = "bench")]
pub use headless::Headless;
use tab::Tab;

const APP_ID: &str = "index-workbench";
const TITLE: &str = "Index Workbench";

#[derive(Debug, thiserror::Error)]
#[error(
    "The window could not open: {}\nThere may be no display, or no graphics driver for Vulkan, Metal, \
     DirectX or OpenGL. The commands work without one: see index-workbench --help.",
    // The windowing library puts the position in its own source before the cause.
    .0.to_string().rsplit(": ").next().unwrap_or_default()
)]
pub struct WindowError(eframe::Error);

/// Opens the window on a file or folder, or else on the demo.
pub fn open_window(path: Option<&std::path::Path>) -> Result<(), WindowError> {
    let start = |renderer| {
        let viewport = egui::ViewportBuilder::default()
            .with_app_id(APP_ID)
            .with_title(TITLE)
            .with_icon(icon::icon())
            .with_inner_size([1440.0, 860.0])
            .with_min_inner_size([1100.0, 640.0]);
        let options = eframe::NativeOptions { viewport, renderer, ..Default::default() };
        let (path, home) = (path.map(PathBuf::from), eframe::storage_dir(APP_ID));
        eframe::run_native(TITLE, options, Box::new(|cc| Ok(Box::new(App::new(cc, path, home)))))
    };
    // Virtual desktops often lack one of the two renderers.
    start(eframe::Renderer::Wgpu).or_else(|first| start(eframe::Renderer::Glow).map_err(|_| first)).map_err(WindowError)
}
