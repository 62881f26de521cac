//! What a tab shows in place of a review that failed: the cause, and the ways to cure it.

use egui::{RichText, Ui};

use crate::market::{field, words};
use crate::review::{Failure, Missing};
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone};
use crate::ui::{Command, Cx, MenuAction, Tab};
use crate::workspace::Edit;

/// Why the review has no pro-forma, with the buttons that cure it. Nothing if it has one.
pub fn failure(ui: &mut Ui, cx: &mut Cx<'_>) {
    let Err(failure) = &cx.trail().result else { return };
    if let Failure::MissingColumns(missing) = failure {
        return missing_columns(ui, cx, missing);
    }
    kit::callout(ui, Tone::Bad, |ui| {
        text::strong(ui, Tone::Bad, "No pro-forma");
        ui.label(failure.to_string());
        match failure {
            Failure::NoMembers { .. } if ui.button(MenuAction::OpenMembers.label()).clicked() => {
                cx.send(MenuAction::OpenMembers)
            }
            Failure::BadOverride { .. } if ui.button("Show the overrides").clicked() => cx.send(Command::ShowDecisions),
            _ => {}
        }
    });
}

fn missing_columns(ui: &mut Ui, cx: &mut Cx<'_>, missing: &[Missing]) {
    kit::callout(ui, Tone::Caution, |ui| {
        let title = format!(
            "{} needs {} that this data lacks",
            cx.trail().methodology().name(),
            words::counted(missing.len(), "column", "columns")
        );
        ui.label(RichText::new(title).font(theme::bold(theme::LEAD)));
        let can_go_on = missing.iter().all(|each| !each.essential);
        ui.label(if can_go_on {
            "Waiving a column leaves its test out, and a missing free float counts as 100%. Every export then says so."
        } else {
            "Some of them rank or weight the index, so it cannot run without them."
        });
        alternatives(ui, cx);
        let mut waived: Vec<&Missing> = Vec::new();
        ui.horizontal(|ui| {
            if can_go_on && kit::primary_button(ui, "Waive and go on").clicked() {
                waived.extend(missing);
            }
            if cx.location.tab != Tab::Data && ui.button("Map columns or add a file").clicked() {
                cx.send(MenuAction::GoTo(Tab::Data));
            }
            if ui.button("Choose another index").clicked() {
                cx.send(MenuAction::PickIndex);
            }
        });
        let list = egui::ScrollArea::vertical()
            .id_salt("missing")
            .max_height((ui.available_height() - 12.0).max(80.0));
        waived.extend(list.auto_shrink([false, true]).show(ui, |ui| column_list(ui, missing)).inner);
        if !waived.is_empty() {
            let mut waivers = cx.workspace.waivers().clone();
            waivers.columns.extend(waived.into_iter().map(|each| each.column.clone()));
            cx.send(Edit::SetWaivers(waivers));
        }
    });
}

fn alternatives(ui: &mut Ui, cx: &mut Cx<'_>) {
    let indices = &cx.reviewed.alternatives;
    if indices.is_empty() {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        ui.label("This data can serve:");
        for index in indices {
            if ui.button(index.name()).clicked() {
                cx.send(Edit::OpenIndex(index.clone().into()));
            }
        }
    });
}

/// Returns the column whose own button was clicked.
fn column_list<'a>(ui: &mut Ui, missing: &'a [Missing]) -> Option<&'a Missing> {
    let mut waived = None;
    egui::Grid::new("missing").num_columns(4).spacing([18.0, 2.0]).show(ui, |ui| {
        for each in missing {
            let label = field::label(&each.column);
            ui.label(&label);
            text::small(ui, Tone::Muted, &each.column);
            if each.essential {
                text::small(ui, Tone::Bad, "cannot be waived");
            } else if ui.small_button("Waive").accessible_name(format!("Waive {label}")).clicked() {
                waived = Some(each);
            }
            let steps = words::list(each.steps.iter().map(|step| &step.title), "and");
            ui.add(egui::Label::new(RichText::new(format!("for {steps}")).weak()).truncate());
            ui.end_row();
        }
    });
    waived
}
