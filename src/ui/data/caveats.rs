//! The data's warnings, and the waivers, each of which can be withdrawn.

use egui::{Label, ScrollArea, Ui};

use super::Load;
use crate::market::{field, words};
use crate::review::Missing;
use crate::ui::theme::Tone;
use crate::ui::{Cx, kit};
use crate::workspace::{Edit, Workspace};

pub fn ui(ui: &mut Ui, cx: &mut Cx<'_>) {
    let report = &cx.reviewed.report;
    kit::heading(ui, "Warnings and waivers", &report.source);
    let warnings = report.warnings();
    if warnings.is_empty() && report.waivers().is_empty() {
        let why = "The data was read without a warning, and nothing is waived.";
        return kit::empty_state(ui, "Nothing to report", why, |_| {});
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.set_width(ui.available_width() - 10.0);
        let count = report.waivers().len();
        if count > 0 {
            kit::section(ui, &format!("{}, stamped on every export", words::counted(count, "waiver", "waivers")));
            kit::callout(ui, Tone::Caution, |ui| waivers(ui, cx));
        }
        if !warnings.is_empty() {
            kit::section(ui, &words::counted(warnings.len(), "warning", "warnings"));
        }
        if !report.trail.request.uncorrected.is_empty() && kit::primary_button(ui, "Apply the corrections").clicked() {
            cx.send(Edit::ApplyEngineCorrections);
        }
        for warning in warnings {
            kit::callout(ui, Tone::Muted, |ui| ui.add(Label::new(warning.to_string()).selectable(true)));
        }
    });
}

fn waivers(ui: &mut Ui, cx: &mut Cx<'_>) {
    let report = &cx.reviewed.report;
    let data = cx.reviewed.workspace.dataset();
    for missing in &report.trail.waived {
        let label = field::label(&missing.column);
        if waiver(ui, &label, &missing.waiver(), true) {
            cx.send(withdraw(missing.column.clone(), &report.trail.waived));
        }
    }
    for notice in &report.data_waivers {
        let position = data
            .reports
            .iter()
            .position(|file| file.waiver().is_some_and(|own| notice.is_or_records(&own)));
        // Without the waiver the file cannot be read, so withdrawing it shows the unreadable cells again.
        if waiver(ui, "blank cells", &notice.to_string(), position.is_some())
            && let Some(position) = position
        {
            cx.send(Load::remapping(cx.workspace, position, |mapping| mapping.blank_unreadable = false).start());
        }
    }
}

/// The line of one waiver. Returns whether the user withdrew it.
fn waiver(ui: &mut Ui, name: &str, sentence: &str, can_withdraw: bool) -> bool {
    let row = ui.horizontal(|ui| {
        let withdrawn = can_withdraw && ui.button("Withdraw").accessible_name(format!("Withdraw {name}")).clicked();
        ui.add(Label::new(sentence).wrap());
        withdrawn
    });
    row.inner
}

/// Adds these columns to the user's waivers.
pub fn waive(workspace: &Workspace, columns: Vec<String>) -> Edit {
    let mut waivers = workspace.waivers().clone();
    waivers.columns.extend(columns);
    Edit::SetWaivers(waivers)
}

/// Takes back the waiver of one of the columns that are `waived`.
pub fn withdraw(column: String, waived: &[Missing]) -> Edit {
    Edit::WithdrawWaiver { column, waived: waived.iter().map(|missing| missing.column.clone()).collect() }
}
