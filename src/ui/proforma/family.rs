//! The indices that are reviewed together: each one's figures, who moves between them, and their segments.

use egui::{Grid, ScrollArea, Ui};

use crate::market::{IndexId, words};
use crate::ui::index_picker::IndexPicker;
use crate::ui::job::{CRASHED, Job};
use crate::ui::kit::{self, CellValue, Question, Table, TableColumn, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};
use crate::workspace::{Edit, Family, FamilyMove, Overview, Reviewed, SegmentCheck, Workspace};

/// One index's row in the grid.
struct Line {
    /// The id of the index's rulebook.
    id: IndexId,
    name: String,
    review: String,
    /// The index's headline figures, or the reason why it has no pro-forma.
    figures: Result<Overview, String>,
}

struct Summary {
    lines: Vec<Line>,
    moves: Vec<FamilyMove>,
    segments: Vec<SegmentCheck>,
}

impl Summary {
    fn of(family: &Family) -> Self {
        let line = |each: &Reviewed| Line {
            id: each.workspace.rulebook().id().clone(),
            name: each.workspace.methodology().name().to_owned(),
            review: each.workspace.stage().label(),
            figures: each
                .report
                .proforma()
                .map(|_| each.overview())
                .map_err(|failure| failure.to_string()),
        };
        Self {
            lines: family.reviews.iter().map(line).collect(),
            moves: family.moves(),
            segments: family.segment_checks(),
        }
    }
}

#[derive(Default)]
pub struct FamilyPage {
    job: Job<u64, Summary>,
}

impl FamilyPage {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let workspace = &cx.reviewed.workspace;
        let reviewed = cx.reviewed;
        if !workspace.is_in_family(workspace.rulebook().id()) {
            let why = "Review several indices on this snapshot, with one members file, one export and one saved file.";
            return kit::empty_state(ui, "This index is reviewed alone", why, |ui| add_button(ui, cx));
        }
        self.job.want(ui, cx.revision, || {
            let reviewed = reviewed.clone();
            move |_: &_| Some(Summary::of(&reviewed.workspace.run_family(Some(&reviewed))))
        });
        match self.job.value() {
            _ if self.job.has_crashed() => kit::empty_state(ui, "The family was not reviewed", CRASHED, |_| {}),
            None => kit::empty_state(ui, "Reviewing the family…", "", |ui| drop(ui.spinner())),
            Some(summary) => show(ui, cx, summary),
        }
    }
}

fn add_button(ui: &mut Ui, cx: &mut Cx<'_>) {
    if ui.button("Add an index…").clicked() {
        cx.show(IndexPicker::then(|rules| Edit::AddToFamily(rules).into()));
    }
}

fn show(ui: &mut Ui, cx: &mut Cx<'_>, summary: &Summary) {
    ScrollArea::both()
        .id_salt("family")
        .max_height(ui.available_height() * 0.6)
        .show(ui, |ui| {
            Grid::new("family").spacing([20.0, 4.0]).show(ui, |ui| {
                for title in ["Index", "Review", "Members", "Added", "Deleted", "Turnover", "Limits", "Findings"] {
                    text::small(ui, Tone::Muted, title);
                }
                ui.end_row();
                summary.lines.iter().for_each(|each| line(ui, cx, each));
            });
            add_button(ui, cx);
            for check in &summary.segments {
                let (mark, tone) = if check.exceptions.is_empty() { ("✓", Tone::Good) } else { ("✗", Tone::Bad) };
                text::small(ui, tone, format!("{mark} {check}"));
            }
        });
    let columns = [
        TableColumn::text("Security", 200.0, |each: &FamilyMove| CellValue::text(&each.name)).stretch(1.0),
        TableColumn::text("Leaves", 160.0, |each: &FamilyMove| CellValue::text(words::list(&each.from, "and")))
            .stretch(1.0),
        TableColumn::text("Joins", 160.0, |each: &FamilyMove| CellValue::text(words::list(&each.to, "and")))
            .stretch(1.0),
    ];
    let title = format!("{} between them", words::counted(summary.moves.len(), "security moves", "securities move"));
    let table = Table::new("family moves", &summary.moves, columns)
        .keyed(summary.moves.len())
        .of_securities(|each| Some(&each.id));
    table
        .when_empty("None leaves one of them and joins another.")
        .show(ui, cx, |ui| drop(text::strong(ui, Tone::Plain, title)));
}

fn line(ui: &mut Ui, cx: &mut Cx<'_>, Line { id, name, review, figures }: &Line) {
    let is_open = id == cx.workspace.rulebook().id();
    if is_open {
        text::strong(ui, Tone::Plain, name);
    } else if ui.link(name).clicked() {
        cx.send(Edit::OpenRelative(id.clone()));
    }
    text::toned(ui, Tone::Muted, review);
    match figures {
        Ok(Overview { members, changes, turnover_pct, broken_limits, open_findings }) => {
            let counts = [Some(*members), changes.map(|each| each.0), changes.map(|each| each.1)]
                .map(|count| count.map(words::count));
            for figure in counts.into_iter().chain([turnover_pct.map(words::weight)]) {
                ui.label(figure.unwrap_or("–".into()));
            }
            match broken_limits {
                0 => text::toned(ui, Tone::Good, "All hold"),
                count => text::toned(ui, Tone::Bad, format!("{count} broken")),
            };
            text::toned(
                ui,
                if *open_findings == 0 { Tone::Muted } else { Tone::Caution },
                words::count(*open_findings),
            );
        }
        Err(failure) => {
            text::toned(ui, Tone::Bad, "No pro-forma").on_hover_text(failure);
            (0..5).for_each(|_| drop(ui.label("")));
        }
    }
    if !is_open && ui.small_button("Remove").accessible_name(format!("Remove {name}")).clicked() {
        cx.send(remove(cx.workspace, id, name));
    }
    ui.end_row();
}

/// Takes an index out of the family, after asking if that leaves work out of what is saved.
fn remove(workspace: &Workspace, id: &IndexId, name: &str) -> Command {
    let removal = Edit::RemoveFromFamily(id.clone()).into();
    let work = workspace.work_only_in(id);
    if work.is_empty() {
        return removal;
    }
    let text = format!("The family will be saved and exported without {}.", words::first_few(&work, work.len()));
    Command::show(Question::new(format!("Remove {name}?"), text).answer("Remove it", removal))
}
