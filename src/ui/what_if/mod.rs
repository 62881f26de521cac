//! Trying a change of rules: the editor beside a step, its sensitivity chart, and the bar that sums up the effect.

mod bar;
mod editor;
pub mod inputs;
pub mod picker;
mod sensitivity;

pub use bar::ChangeBar;
pub use editor::{StepEditor, edit_button, setting_input};

use super::{Command, Cx};
use crate::market::IndexId;
use crate::methodology::Methodology;
use crate::workspace::Workspace;

/// Puts edited rules in force. `index` is the one, in their chain, that was changed.
pub fn apply(cx: &mut Cx<'_>, name: String, index: &IndexId, edited: Methodology) {
    let index = index.to_owned();
    let change = move |workspace: &mut Workspace| {
        workspace.methodology = edited.reworded(&index, workspace.rulebook())?;
        Ok(())
    };
    cx.send(Command::Edit { name, change: Box::new(change) });
}
