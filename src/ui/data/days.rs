//! The other days whose data a review reads, and a lone snapshot's files for them.

use egui::{Grid, Ui};

use super::Load;
use crate::market::words;
use crate::ui::files::{PathPrompt, Wanted, with_part};
use crate::ui::kit::{self, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};

pub fn ui(ui: &mut Ui, cx: &mut Cx<'_>) {
    let (report, files) = (&cx.reviewed.report, &cx.reviewed.workspace.data.files);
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
            ui.label(day.map(words::date).unwrap_or_default());
            match files.dated.get(&name) {
                Some(part) => drop(ui.label(&part.source.name)),
                None => drop(text::toned(ui, Tone::Caution, "⚠ The snapshot stands in")),
            }
            if ui.button("Open its file…").accessible_name(format!("Open the file of the {name} day")).clicked() {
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
