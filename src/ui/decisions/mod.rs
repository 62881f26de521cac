//! What a committee records: notes, steps marked as reviewed, and overrides.

mod correcting;
mod note;
mod overriding;
mod record;

use egui::Ui;

pub use correcting::CorrectionDialog;
pub use record::Record;

use super::Cx;
use super::kit::{self, text};
use super::theme::Tone;
use crate::market::{Row, StepId, words};
use crate::review::{AppliedCorrection, Override, StepAt, Subject, Trail};
use crate::workspace::Edit;
use note::NoteDialog;
use overriding::OverrideDialog;

/// Returns whether the security is in or out, in a few words.
pub fn outcome(trail: &Trail, row: Row) -> (String, Tone) {
    let line = trail.proforma().and_then(|proforma| proforma.line(row));
    match (line, trail.excluded_at(row), trail.is_member(row)) {
        (Some(line), _, false) if trail.has_members() => {
            (format!("Added at {}", words::weight(line.weight_pct)), Tone::Good)
        }
        (Some(line), ..) => (format!("In at {}", words::weight(line.weight_pct)), Tone::Good),
        (_, Some(screen), true) => (format!("Deleted at {}", screen.at.title()), Tone::Bad),
        (_, Some(screen), false) => (format!("Out at {}", screen.at.title()), Tone::Bad),
        _ if trail.is_in(row) => ("Selected, but not weighted".into(), Tone::Caution),
        _ => ("Not reviewed".into(), Tone::Muted),
    }
}

/// The tick, the note button and the edit button of a step, in a row that fills from the right.
pub fn step_controls(ui: &mut Ui, cx: &mut Cx<'_>, at: &StepAt) {
    let id = at.id().to_owned();
    let mut reviewed = cx.workspace.decisions().reviewed.contains(&id);
    if ui.checkbox(&mut reviewed, "Reviewed").changed() {
        cx.send(Edit::MarkReviewed { step: id.clone(), is_reviewed: reviewed });
    }
    if ui.button("Note…").accessible_name("Note on this step").clicked() {
        cx.show(NoteDialog::new(cx.workspace, Subject::Step(id), at.title()));
    }
    if !cx.location.presenting {
        super::what_if::edit_button(ui, cx, at);
    }
}

/// A step's note, if it has one.
pub fn step_note(ui: &mut Ui, cx: &Cx<'_>, step: &StepId) {
    note_callout(ui, cx, &Subject::Step(step.to_owned()));
}

fn note_callout(ui: &mut Ui, cx: &Cx<'_>, subject: &Subject) {
    if let Some(note) = cx.workspace.decisions().notes.get(subject) {
        kit::callout(ui, Tone::Accent, |ui| ui.label(format!("Note: {note}")));
    }
}

/// A security's overrides and note, and the buttons that add to them.
pub fn of_security(ui: &mut Ui, cx: &mut Cx<'_>, row: Row) {
    let trail = cx.trail();
    let universe = cx.trail().universe();
    for decision in trail.overrides_of(row) {
        kit::callout(ui, Tone::Caution, |ui| {
            text::small(ui, Tone::Caution, trail.override_words(decision));
            withdraw_button(ui, cx, decision);
        });
    }
    for each in trail
        .request
        .corrections
        .iter()
        .filter(|each| each.correction.id == *universe.id(row))
    {
        kit::callout(ui, Tone::Caution, |ui| correction(ui, cx, each));
    }
    if let Some(finding) = cx.reviewed.open_findings().find(|finding| finding.id == *universe.id(row)) {
        kit::callout(ui, Tone::Caution, |ui| text::small(ui, Tone::Caution, format!("⚠ {}", finding.description())));
    }
    let subject = Subject::Security(universe.id(row).to_owned());
    note_callout(ui, cx, &subject);
    ui.horizontal_wrapped(|ui| {
        let has_note = cx.workspace.decisions().notes.contains_key(&subject);
        if ui.button(if has_note { "Edit the note…" } else { "Add a note…" }).clicked() {
            cx.show(NoteDialog::new(cx.workspace, subject, universe.name(row).to_owned()));
        }
        let dialog = OverrideDialog::new(trail, row);
        let button = ui.add_enabled(dialog.is_some(), egui::Button::new("Override…"));
        if let Some(dialog) = dialog.filter(|_| {
            button
                .on_disabled_hover_text("There is no screen here that a committee could set aside.")
                .clicked()
        }) {
            cx.show(dialog);
        }
        correct_button(ui, cx, row, "Correct…");
    });
}

/// A button that opens the correction dialog, on the cell that the security's finding proposes if it has one.
pub fn correct_button(ui: &mut Ui, cx: &mut Cx<'_>, row: Row, label: &str) {
    if ui.button(label).clicked() {
        let id = cx.trail().universe().id(row);
        let mut findings = cx.reviewed.checks.findings.iter().filter(|finding| finding.id == *id);
        let proposed = findings.find_map(|finding| finding.proposal.corrections.first().cloned());
        cx.show(CorrectionDialog::new(cx.trail(), row, proposed));
    }
}

fn correction(ui: &mut Ui, cx: &mut Cx<'_>, applied: &AppliedCorrection) {
    text::small(ui, Tone::Caution, applied.words(cx.trail().universe()));
    if ui.small_button("Withdraw").clicked() {
        cx.send(Edit::WithdrawCorrection(applied.correction.clone()));
    }
}

fn withdraw_button(ui: &mut Ui, cx: &mut Cx<'_>, decision: &Override) {
    if ui.small_button("Withdraw").clicked() {
        cx.send(Edit::WithdrawOverride(decision.clone()));
    }
}
