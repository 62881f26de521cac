//! Trying a change of rules: the editor beside a step, its sensitivity chart, and the bar that sums up the effect.

mod bar;
mod editor;
mod sensitivity;

pub use bar::ChangeBar;
pub use editor::{StepEditor, edit_button, setting_input};

use super::Cx;
use crate::workspace::Edit;

/// For rules that break a limit, shows a button that merges their caps into one `limits` step, where that can be done.
pub fn offer_to_hold_caps(ui: &mut egui::Ui, cx: &mut Cx<'_>) {
    let rules = cx.workspace.methodology();
    if !rules.definition().clone().hold_caps_together() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        ui.label("A later cap undid an earlier one.");
        if super::kit::primary_button(ui, "Hold the caps together").clicked() {
            cx.send(Edit::HoldCapsTogether);
        }
    });
}
