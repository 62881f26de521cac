//! Opening the real window, and what is left behind when that fails.

mod log;
mod start;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use egui::{Context, ViewportBuilder, ViewportCommand};

use super::theme::Tone;
use super::{App, Command, TITLE};
use log::Log;
use start::{Renderer, Start};

const APP_ID: &str = "index-workbench";

#[derive(Debug, thiserror::Error)]
pub enum WindowError {
    #[error("There is no renderer called {0} on this system. Choose {names}.", names = Renderer::names())]
    UnknownRenderer(String),
    #[error(
        "The window could not open: {0}\nThere may be no display, or no graphics driver. The commands work without one: see index-workbench --help."
    )]
    NotOpened(String),
    #[error(
        "Index Workbench stopped because of a fault of its own. Any unsaved work that it kept is offered at the next start."
    )]
    Panicked,
}

/// Opens the window on a file or folder, or else on the demo.
pub fn open_window(path: Option<&Path>, renderer: Option<&str>) -> Result<(), WindowError> {
    let named = |name: &str| Renderer::named(name).ok_or_else(|| WindowError::UnknownRenderer(name.to_owned()));
    let asked = renderer.map(named).transpose()?;
    let home = eframe::storage_dir(APP_ID);
    let log = Log::in_folder(home.clone());
    log.record_panics();
    let start = Start::recorded_in(home.as_deref());
    if let Some(died) = start.died {
        log.write(&format!("The last start, with {died}, ended before anything was drawn."));
    }
    let first = asked.unwrap_or(start.usual);
    let start = Arc::new(Mutex::new(start));
    let attempt = |renderer| {
        let outcome = catch_unwind(AssertUnwindSafe(|| run(renderer, path, home.clone(), &start)))
            .unwrap_or(Err(WindowError::Panicked));
        outcome.inspect_err(|error| log.write(&format!("With {renderer}: {error}")))
    };
    // Virtual desktops often lack one of the two.
    let outcome = match attempt(first) {
        Err(error @ WindowError::NotOpened(_)) if asked.is_none() => attempt(first.other()).map_err(|_| error),
        outcome => outcome,
    };
    outcome.inspect_err(|error| log.show(error))
}

fn run(
    renderer: Renderer,
    path: Option<&Path>,
    home: Option<PathBuf>,
    start: &Arc<Mutex<Start>>,
) -> Result<(), WindowError> {
    #[cfg(all(unix, not(target_os = "macos")))]
    if renderer == Renderer::Software {
        restart_in_software(path)?;
    }
    let died = start.lock().ok().and_then(|mut start| {
        start.begin(renderer);
        start.died
    });
    let icon = eframe::icon_data::from_png_bytes(include_bytes!("../../../assets/icon.png")).unwrap_or_default();
    let viewport = ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_title(TITLE)
        .with_icon(icon)
        .with_inner_size([1440.0, 860.0])
        .with_min_inner_size([1100.0, 640.0]);
    let options = eframe::NativeOptions { viewport, renderer: renderer.backend(), ..Default::default() };
    let create = |cc: &eframe::CreationContext<'_>| {
        let start = start.clone();
        once_shown(&cc.egui_ctx, move || _ = start.lock().map(|mut start| start.succeed()));
        let mut app = App::new(cc, path.map(PathBuf::from), home);
        app.queue.extend(died.map(|died| {
            Command::Say(Tone::Caution, format!("The last start failed with {died}. This one uses {renderer}."))
        }));
        app
    };
    let outcome = eframe::run_native(TITLE, options, Box::new(|cc| Ok(Box::new(create(cc)))));
    if let Ok(mut start) = start.lock() {
        start.end();
    }
    outcome.map_err(|error| WindowError::NotOpened(cause(&error.to_string()).to_owned()))
}

/// The windowing library puts the position in its own source before the cause.
fn cause(message: &str) -> &str {
    message
        .split_once(".rs:")
        .and_then(|(_, rest)| rest.split_once(": "))
        .map_or(message, |(_, cause)| cause)
}

/// Calls `note` when the first frame has been painted, and leaves the full screen of a presentation that was quit.
/// eframe restores that as it shows the window, so it cannot be prevented earlier.
fn once_shown(ctx: &Context, note: impl Fn() + Send + Sync + 'static) {
    let begin = move |ui: &mut egui::Ui| match ui.cumulative_frame_nr() {
        0 => ui.request_repaint(),
        1 => {
            note();
            ui.send_viewport_cmd(ViewportCommand::Fullscreen(false));
        }
        _ => {}
    };
    ctx.on_begin_pass("start", Arc::new(begin));
}

/// Mesa takes its choice of driver from the environment, which only a new process can safely be given.
#[cfg(all(unix, not(target_os = "macos")))]
fn restart_in_software(path: Option<&Path>) -> Result<(), WindowError> {
    use std::os::unix::process::CommandExt;
    const SWITCH: &str = "LIBGL_ALWAYS_SOFTWARE";
    if std::env::var_os(SWITCH).is_some_and(|value| value == "1") {
        return Ok(());
    }
    let restart = |program| {
        std::process::Command::new(program)
            .args(["--renderer", "software", "--"])
            .args(path)
            .env(SWITCH, "1")
            .exec()
    };
    Err(WindowError::NotOpened(std::env::current_exe().map_or_else(|error| error, restart).to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cause_loses_only_its_position_in_the_source() {
        assert_eq!(cause("winit: os error at src/mod.rs:765: no display: it is not set"), "no display: it is not set");
        assert_eq!(cause("WGPU error: no surface: {}"), "WGPU error: no surface: {}");
    }

    #[test]
    fn full_screen_is_left_once_the_window_is_shown_and_never_again() {
        let ctx = Context::default();
        once_shown(&ctx, || {});
        let leaves = |()| {
            let output = ctx.run_ui(egui::RawInput::default(), |_| {});
            let commands = output.viewport_output[&egui::ViewportId::ROOT].commands.clone();
            output.drop_without_applying_deltas();
            commands.contains(&ViewportCommand::Fullscreen(false))
        };
        assert_eq!([(); 3].map(leaves), [false, true, false]);
    }
}
