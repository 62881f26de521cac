//! The log of failed starts and panics. A window has no terminal to print them to.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::PathBuf;

use super::WindowError;
use crate::ui::TITLE;

/// The log is begun afresh once it has more bytes than this.
const LARGEST_BYTES: u64 = 1 << 20;

#[derive(Clone)]
pub struct Log(PathBuf);

impl Log {
    pub fn in_folder(home: Option<PathBuf>) -> Self {
        let home = home.filter(|home| fs::create_dir_all(home).is_ok());
        Self(home.unwrap_or_else(std::env::temp_dir).join("index-workbench.log"))
    }

    pub fn write(&self, entry: &str) {
        let is_full = fs::metadata(&self.0).is_ok_and(|file| file.len() > LARGEST_BYTES);
        let file = OpenOptions::new()
            .create(true)
            .write(true)
            .append(!is_full)
            .truncate(is_full)
            .open(&self.0);
        let now = chrono::Local::now().format("%F %T");
        let version = env!("CARGO_PKG_VERSION");
        // There is nowhere left to report a failure to.
        _ = file.and_then(|mut file| writeln!(file, "{now} {version} {entry}"));
    }

    /// Logs every panic, even a panic of background work, which the window survives.
    pub fn record_panics(&self) {
        let log = self.clone();
        let print = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            log.write(&panic.to_string());
            print(panic);
        }));
    }

    pub fn show(&self, error: &WindowError) {
        let text = format!("{error}\n\nThe details are in {}.", self.0.display());
        rfd::MessageDialog::new()
            .set_level(rfd::MessageLevel::Error)
            .set_title(TITLE)
            .set_description(text)
            .show();
    }
}
