//! The Checks page: the findings on the snapshot, each of which can be corrected or marked as checked.

use egui::Ui;

use super::{Load, with_part};
use crate::checks::{Finding, FindingStatus};
use crate::import::{self, MappedFile};
use crate::market::{to_decimal, words};
use crate::ui::decisions::{self, Record};
use crate::ui::kit::{self, CellValue, PathPrompt, Table, TableColumn, Wanted, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};
use crate::workspace::{Edit, Workspace, WorkspaceError};

pub fn ui(ui: &mut Ui, cx: &mut Cx<'_>) {
    let trail = cx.trail();
    let checks = &cx.reviewed.checks;
    let against = checks
        .against
        .as_ref()
        .map_or("itself alone".into(), |name| format!("itself and {name}"));
    kit::heading(ui, "Checks", &format!("The snapshot against {against}"));
    let open: Vec<_> = checks.open().collect();
    ui.horizontal_wrapped(|ui| {
        let tone = |count: usize| if count == 0 { Tone::Good } else { Tone::Caution };
        let deciding = open.iter().filter(|finding| finding.decides_membership()).count();
        kit::stat(ui, &words::count(open.len()), "to look into", tone(open.len()));
        kit::stat(ui, &words::count(deciding), "decide a membership", tone(deciding));
        kit::stat(ui, &words::count(checks.findings.len() - open.len()), "checked", Tone::Plain);
        kit::stat(ui, &words::count(trail.request.corrections.len()), "corrected", Tone::Plain);
    });
    if let Some(splits) =
        words::named(&checks.splits, "member split, which is no error", "members split, which is no error")
    {
        text::small(ui, Tone::Muted, splits);
    }
    ui.horizontal_wrapped(|ui| file_buttons(ui, cx));
    let is_checked = |finding: &Finding| finding.status == FindingStatus::Checked;
    let columns = [
        TableColumn::text("Security", 190.0, move |finding: &Finding| {
            let tag = if is_checked(finding) {
                Some(("checked", Tone::Good))
            } else {
                finding.decides_membership().then_some(("in or out", Tone::Caution))
            };
            CellValue::text(&finding.name).tag(tag)
        })
        .stretch(1.5),
        TableColumn::number("Effect", |finding: &Finding| {
            CellValue::as_words(to_decimal(finding.effect_bp), Finding::bp_words(finding.effect_bp))
        }),
        TableColumn::text("What looks wrong", 240.0, move |finding: &Finding| {
            CellValue::text(finding.description()).tone(if is_checked(finding) { Tone::Muted } else { Tone::Plain })
        })
        .stretch(4.0),
    ];
    let chosen = checks
        .findings
        .iter()
        .find(|finding| cx.location.security.as_ref() == Some(&finding.id));
    let mut queue = Vec::new();
    let mut beside = Cx { queue: &mut queue, ..*cx };
    Table::new("findings", &checks.findings, columns)
        .of_securities(|finding| Some(&finding.id))
        .wrapping()
        .when_empty("Nothing that bears on this index looks wrong.")
        .show(ui, cx, |ui| match chosen {
            Some(finding) => actions(ui, &mut beside, finding),
            None if checks.findings.is_empty() => {}
            None => drop(text::small(ui, Tone::Muted, "Click a finding to correct it, or to mark it as checked")),
        });
    cx.queue.append(&mut queue);
}

/// The controls for the chosen finding.
fn actions(ui: &mut Ui, cx: &mut Cx<'_>, finding: &Finding) {
    if let Some(row) = cx.trail().universe().find(&finding.id) {
        decisions::correct_button(ui, cx, row, "Correct it…");
    }
    // The box follows a click at once, where the finding's status waits for the review to run again.
    let mut is_checked = finding.is_marked_in(&cx.workspace.decisions().checked);
    if ui.checkbox(&mut is_checked, "Checked, and right").changed() {
        cx.send(Edit::MarkChecked { security: finding.id.clone(), marks: finding.marks().collect(), is_checked });
    }
}

/// The buttons that open an earlier snapshot or a file of corrections.
fn file_buttons(ui: &mut Ui, cx: &mut Cx<'_>) {
    if ui.button("Check against a snapshot…").clicked() {
        let adopt = |open: &Workspace, part: MappedFile| {
            Ok(Command::adopt(&format!("Opening {}", part.source.name), &open.with_previous(&part)?))
        };
        cx.show(ask("Open an earlier snapshot", "Last quarter's, to see what has jumped since.", adopt));
    }
    if ui.button("Load corrections…").clicked() {
        cx.show(ask("Open corrections", "A row for each cell: id, column, value and reason.", |open, part| {
            load_corrections(open, &part)
        }));
    }
    if !cx.workspace.decisions().corrections.is_empty() && ui.button("See the corrections").clicked() {
        cx.show(Record);
    }
}

/// A prompt for a snapshot or a corrections file, which `read` then takes in.
fn ask(title: &str, about: &str, read: fn(&Workspace, MappedFile) -> Result<Command, WorkspaceError>) -> PathPrompt {
    let fields: Vec<_> = ["column", "value", "reason"]
        .map(String::from)
        .into_iter()
        .chain(super::snapshot_fields(&[]))
        .collect();
    let load = move |path| {
        with_part(path, move |_, part| {
            Load::of_file(part, &fields.iter().map(String::as_str).collect::<Vec<_>>(), read).start()
        })
    };
    PathPrompt::new(title, Wanted::File, load).about(about)
}

fn load_corrections(open: &Workspace, part: &MappedFile) -> Result<Command, WorkspaceError> {
    let (corrections, warnings) = import::read_corrections(part, &open.stage().request)?;

    let said = format!(
        "{} loaded. {}",
        words::counted(corrections.len(), "correction", "corrections"),
        words::each(&warnings).join(" ")
    );
    Ok(Command::edit_then(Edit::Correct(corrections), Command::Say(Tone::Plain, said)))
}
