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

/// Puts edited rules in force. `index` is the index that was changed: the open one, or one that it is built on.
pub fn apply(cx: &mut Cx<'_>, name: String, index: &IndexId, edited: Methodology) {
    let index = index.to_owned();
    let change = move |workspace: &mut Workspace| {
        workspace.methodology = edited.reworded(&index, workspace.rulebook())?;
        Ok(())
    };
    cx.send(Command::Edit { name, change: Box::new(change) });
}

/// For rules that break a limit, shows a button that merges their caps into one `limits` step, where that can be done.
pub fn offer_to_hold_caps(ui: &mut egui::Ui, cx: &mut Cx<'_>) {
    let rules = &cx.workspace.methodology;
    if !rules.definition().clone().hold_caps_together() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        ui.label("A later cap undid an earlier one.");
        if super::kit::primary_button(ui, "Hold the caps together").clicked() {
            cx.edit_rules("holding the caps together", |rules| {
                rules.edited(rules.id(), |own| _ = own.hold_caps_together())
            });
        }
    });
}
