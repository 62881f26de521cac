//! What a modal dialog must provide.

use egui::Ui;

use super::Cx;

/// Whether a dialog stays open after this frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Stay,
    Close,
}

impl Flow {
    pub fn close_if(done: bool) -> Self {
        if done { Self::Close } else { Self::Stay }
    }
}

/// A modal dialog. Escape closes any dialog.
pub trait Dialog: Send {
    fn title(&self) -> String;

    fn width(&self) -> f32 {
        520.0
    }

    /// Returns whether a click outside also closes the dialog, which suits one that holds nothing to lose.
    fn is_light(&self) -> bool {
        false
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow;
}
