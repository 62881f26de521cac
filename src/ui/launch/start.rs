//! Which renderer to start with. A driver that crashes takes the process with it, so each start is recorded on disk.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Names the renderer of a start that has not drawn yet. A live process holds it locked.
const STARTING: &str = "starting";
/// Names the renderer that last drew.
const WORKED: &str = "renderer";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Renderer {
    OpenGl,
    /// Direct3D 12 or Metal.
    #[cfg(any(windows, target_os = "macos"))]
    Native,
    /// OpenGL without the graphics card.
    #[cfg(all(unix, not(target_os = "macos")))]
    Software,
}

impl Renderer {
    /// This system's renderers, the usual one first.
    #[cfg(any(windows, target_os = "macos"))]
    const BOTH: [(Self, &str); 2] =
        [(Self::Native, if cfg!(windows) { "direct3d" } else { "metal" }), (Self::OpenGl, "opengl")];
    #[cfg(all(unix, not(target_os = "macos")))]
    const BOTH: [(Self, &str); 2] = [(Self::OpenGl, "opengl"), (Self::Software, "software")];

    pub fn named(name: &str) -> Option<Self> {
        Self::BOTH
            .into_iter()
            .find(|(_, own)| own.eq_ignore_ascii_case(name.trim()))
            .map(|(renderer, _)| renderer)
    }

    pub fn names() -> String {
        Self::BOTH.map(|(_, name)| name).join(" or ")
    }

    pub fn other(self) -> Self {
        Self::BOTH[usize::from(self == Self::BOTH[0].0)].0
    }

    pub fn backend(self) -> eframe::Renderer {
        match self {
            Self::OpenGl => eframe::Renderer::Glow,
            #[cfg(any(windows, target_os = "macos"))]
            Self::Native => eframe::Renderer::Wgpu,
            #[cfg(all(unix, not(target_os = "macos")))]
            Self::Software => eframe::Renderer::Glow,
        }
    }
}

impl std::fmt::Display for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(Self::BOTH[usize::from(*self != Self::BOTH[0].0)].1)
    }
}

/// Without a folder that can be written to, the window still opens, and nothing is recorded.
pub struct Start {
    home: Option<PathBuf>,
    /// The renderer of an earlier start that never drew.
    pub died: Option<Renderer>,
    /// The renderer to try first.
    pub usual: Renderer,
    begun: Option<(Renderer, File)>,
}

impl Start {
    pub fn recorded_in(home: Option<&Path>) -> Self {
        let read = |name| {
            let file = File::open(home?.join(name))
                .ok()
                .filter(|file| !matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock)))?;
            Renderer::named(&std::io::read_to_string(file).ok()?)
        };
        let died = read(STARTING);
        let usual = died
            .map(Renderer::other)
            .or_else(|| read(WORKED))
            .unwrap_or(Renderer::BOTH[0].0);
        Self { home: home.map(Path::to_owned), died, usual, begun: None }
    }

    pub fn begin(&mut self, renderer: Renderer) {
        let mark = |home: &PathBuf| {
            fs::create_dir_all(home).ok()?;
            let mut file = File::create(home.join(STARTING)).ok()?;
            write!(file, "{renderer}").ok()?;
            _ = file.try_lock();
            Some((renderer, file))
        };
        self.begun = self.home.as_ref().and_then(mark);
    }

    pub fn succeed(&mut self) {
        if let Some(((renderer, _), home)) = self.begun.as_ref().zip(self.home.as_ref()) {
            _ = fs::write(home.join(WORKED), renderer.to_string());
        }
        self.end();
    }

    /// Records that the start did not kill the process.
    pub fn end(&mut self) {
        if let Some(((), home)) = self.begun.take().map(drop).zip(self.home.as_ref()) {
            _ = fs::remove_file(home.join(STARTING));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_a_start_that_died_the_other_renderer_is_tried_and_kept() {
        let home = tempfile::tempdir().unwrap();
        let open = || Start::recorded_in(Some(home.path()));
        let mut first = open();
        let usual = first.usual;
        first.begin(usual);
        assert_eq!(open().died, None, "it is still starting");
        drop(first);
        let mut second = open();
        assert_eq!((second.died, second.usual), (Some(usual), usual.other()));
        second.begin(second.usual);
        second.succeed();
        assert_eq!((open().died, open().usual), (None, usual.other()));
    }
}
