//! A screen's rule, where it comes from, and its counts.

use egui::{Align, Layout, Ui};

use crate::market::{field, words};
use crate::review::{Facts, Screen, StepAt};
use crate::ui::kit::{self, text};
use crate::ui::theme::Tone;
use crate::ui::{Cx, decisions};

/// The room that a step's controls need beside its counts, in points.
const CONTROLS_WIDTH: f32 = 215.0;

/// Returns "Step 5 of 8 · rulebook: Eligibility".
pub fn provenance(at: &StepAt, position: usize, count: usize) -> String {
    let clause = at
        .step
        .clause
        .as_ref()
        .map_or_default(|clause| format!(" · rulebook: {clause}"));
    format!("Step {} of {count}{clause}", position + 1)
}

pub fn header(ui: &mut Ui, cx: &mut Cx<'_>, screen: &Screen, position: usize) {
    kit::heading(ui, &screen.at.title(), &provenance(&screen.at, position, cx.trail().screens.len()));
    text::lead(ui, screen.at.sentence());
    remarks(ui, screen);
    decisions::step_note(ui, cx, screen.at.id());
    ui.add_space(2.0);
    let mut controls = |ui: &mut Ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| decisions::step_controls(ui, cx, &screen.at))
    };
    let fitted = ui.horizontal(|ui| {
        counts(ui, screen);
        (ui.available_width() > CONTROLS_WIDTH).then(|| controls(ui))
    });
    if fitted.inner.is_none() {
        ui.horizontal(controls);
    }
}

/// Shows our reading of the rule, any threshold that was found, and what was waived or inferred.
fn remarks(ui: &mut Ui, screen: &Screen) {
    if let Some(reading) = screen.at.reading() {
        text::small(ui, Tone::Muted, format!("Our reading: {reading}"));
    }
    if let Some(found) = screen.found_words() {
        text::small(ui, Tone::Accent, found);
    }
    let labels = |columns: Vec<&String>| {
        words::list(columns.into_iter().map(|column| words::in_sentence(&field::label(column))), "and")
    };
    if let Some(why) = screen.at.off_words() {
        text::small(ui, Tone::Caution, format!("{}: this step excludes nobody.", words::capitalised(why)));
    } else if !screen.waived.is_empty() {
        let effect =
            if matches!(screen.facts, Facts::Skipped) { "this step is skipped" } else { "the step runs without it" };
        text::small(
            ui,
            Tone::Caution,
            format!("Waived: the data has no {}, so {effect}.", labels(screen.waived.iter().collect())),
        );
    }
    let is_inferred = |name: &&String| {
        screen
            .frame
            .universe
            .column(name)
            .is_some_and(|column| column.origin == crate::market::Origin::Inferred)
    };
    let inferred: Vec<_> = screen
        .checks()
        .into_iter()
        .map(|check| &check.field)
        .filter(is_inferred)
        .collect();
    if !inferred.is_empty() {
        text::small(ui, Tone::Caution, format!("Inferred, not given in the file: {}.", labels(inferred)));
    }
}

/// Returns what to call the securities that fail the test and stay in.
pub(super) fn buffered_label(screen: &Screen) -> &'static str {
    if screen.at.step.unless.is_some() { "exempt" } else { "kept by the buffer" }
}

/// Shows the headline figures, in the current row.
fn counts(ui: &mut Ui, screen: &Screen) {
    let counts = screen.counts;
    let members = if counts.members_lost == 1 { "member lost" } else { "members lost" };
    kit::stat(ui, &words::count(counts.came_in), "came in", Tone::Plain);
    kit::stat(
        ui,
        &words::count(counts.excluded),
        "excluded",
        if counts.excluded > 0 { Tone::Bad } else { Tone::Plain },
    );
    for (count, label, tone) in [
        (counts.members_lost, members, Tone::Bad),
        (counts.buffered, buffered_label(screen), Tone::Good),
        (counts.overridden, "overridden", Tone::Caution),
    ] {
        if count > 0 {
            kit::stat(ui, &words::count(count), label, tone);
        }
    }
}
