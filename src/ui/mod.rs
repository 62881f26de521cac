//! The window.

/// Opens the window on a file or folder, or else on the demo.
pub fn open_window(_path: Option<std::path::PathBuf>) -> Result<(), String> {
    Err("The window is not built yet.".into())
}
