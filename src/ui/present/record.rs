//! Every departure from the rulebook and every note, on one slide.

use egui::{Grid, Label, ScrollArea, Ui};

use crate::market::{Row, field, words};
use crate::review::{Report, Subject};
use crate::ui::Cx;
use crate::ui::kit::{self, text};
use crate::ui::theme::Tone;

pub const TITLE: &str = "Decisions and notes";

pub struct RecordEntry {
    kind: &'static str,
    tone: Tone,
    /// The name of the security, step or column that the entry is about.
    about: String,
    security: Option<Row>,
    words: String,
}

pub fn entries(report: &Report) -> Vec<RecordEntry> {
    let trail = &report.trail;
    let universe = report.trail.universe();
    let entry =
        |kind, about: String, words: String| RecordEntry { kind, tone: Tone::Caution, about, security: None, words };
    let of_security = |kind, id: &str, words| {
        let security = universe.find(id);
        RecordEntry { security, ..entry(kind, security.map_or(id, |row| universe.name(row)).to_owned(), words) }
    };
    let overrides = trail
        .request
        .overrides
        .iter()
        .map(|each| of_security("Override", &each.id, trail.override_words(each)));
    let effect = trail
        .override_effect()
        .map(|effect| entry("Effect", "Against no overrides".into(), effect));
    let edits = report
        .edits
        .iter()
        .map(|edit| entry("Edited rule", "Methodology".into(), edit.clone()));
    let waived = trail.waived.iter().map(|missing| {
        let steps = words::list(missing.steps.iter().map(|step| &step.title), "and");
        entry("Waiver", field::label(&missing.column), format!("Not in the data, and needed for {steps}."))
    });
    let data_waivers = report
        .data_waivers
        .iter()
        .map(|waiver| entry("Waiver", "Data".into(), waiver.to_string()));
    let notes = report.notes.iter().map(|note| {
        let plain = match &note.subject {
            Subject::Security(id) => of_security("Note", id, note.text.clone()),
            Subject::Step(id) => entry("Note", trail.step_title(id), note.text.clone()),
        };
        RecordEntry { tone: Tone::Accent, ..plain }
    });
    overrides
        .chain(effect)
        .chain(edits)
        .chain(waived)
        .chain(data_waivers)
        .chain(notes)
        .collect()
}

pub fn record(ui: &mut Ui, cx: &mut Cx<'_>) {
    kit::heading(ui, TITLE, "Overrides, edited rules, waivers and notes");
    ui.add_space(8.0);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        Grid::new("record")
            .num_columns(3)
            .spacing([24.0, 10.0])
            .striped(true)
            .show(ui, |ui| {
                for entry in entries(&cx.reviewed.report) {
                    text::strong(ui, entry.tone, entry.kind);
                    match entry.security {
                        Some(row) if ui.link(&entry.about).clicked() => cx.select(row),
                        Some(_) => {}
                        None => drop(ui.label(&entry.about)),
                    }
                    ui.add(Label::new(entry.words).wrap());
                    ui.end_row();
                }
            });
    });
}
