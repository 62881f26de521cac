//! The Data days page: the other days whose data a review reads, and the file given for each beside a lone snapshot.

use egui::{Grid, Ui};

use super::{Load, with_part};
use crate::market::words;
use crate::ui::kit::{self, Dialog, Flow, PathPrompt, Wanted, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};
use crate::workspace::Workspace;

pub fn ui(ui: &mut Ui, cx: &mut Cx<'_>) {
    let report = &cx.reviewed.report;
    let files = &cx.reviewed.workspace.dataset().files;
    kit::heading(ui, "Data days", "");
    text::lead(
        ui,
        "This review reads more than one day. Where a day has no file, the snapshot stands in, and every export says so.",
    );
    ui.add_space(8.0);
    Grid::new("data days").spacing([24.0, 8.0]).show(ui, |ui| {
        ui.label("Selection");
        ui.label(words::date(report.trail.request.date));
        ui.label(&report.source);
        ui.end_row();
        for (name, day) in report.other_days() {
            let label = words::capitalised(&name.replace('_', " "));
            ui.label(&label);
            ui.label(day.map_or_default(words::date));
            match files.dated.get(&name) {
                Some(part) => drop(ui.label(&part.source.name)),
                None => drop(text::toned(ui, Tone::Caution, "⚠ The snapshot stands in")),
            }
            if ui
                .button("Open its file…")
                .accessible_name(format!("Open the file of the {name} day"))
                .clicked()
            {
                cx.send(ask_for(name.clone()));
            }
            if files.dated.contains_key(&name) && ui.button("Remove").clicked() {
                cx.send(
                    Load::changing(cx.workspace, "Removing the file", |files| drop(files.dated.remove(&name))).start(),
                );
            }
            ui.end_row();
        }
    });
}

/// Asks for the snapshot of the data day with this name.
fn ask_for(day: String) -> Command {
    let title = format!("Open the file of the {day} day");
    let read = |path| {
        with_part(path, |open, part| {
            Load::changing(open, format!("Opening {}", part.source.name), |files| drop(files.dated.insert(day, part)))
                .start()
        })
    };
    Command::show(PathPrompt::new(title, Wanted::File, read).about("A snapshot of that day, with the same ids."))
}

/// Asks which day a snapshot is of, where neither its file name nor its title rows say.
pub struct DateQuestion {
    file: String,
    date: String,
}

impl DateQuestion {
    pub fn new(workspace: &Workspace) -> Self {
        Self { file: workspace.dataset().name.clone(), date: workspace.stage().request.date.to_string() }
    }
}

impl Dialog for DateQuestion {
    fn title(&self) -> String {
        "Which day is this snapshot of?".into()
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let why = "The day decides which review it serves, and how long each security has traded.";
        text::toned(ui, Tone::Plain, format!("{} names no day. {why}", self.file));
        let (date, entered) = ui.horizontal(|ui| kit::date_box(ui, &mut self.date, "Snapshot date")).inner;
        kit::buttons(ui, |ui| {
            let clicked = ui
                .add_enabled_ui(date.is_some(), |ui| kit::primary_button(ui, "Use this date"))
                .inner
                .clicked();
            let chosen = date.filter(|_| clicked || entered);
            chosen
                .map(|date| {
                    cx.send(
                        Load::changing(cx.workspace, "Dating the snapshot", |files| files.date = Some(date)).start(),
                    )
                })
                .is_some()
        })
    }
}
