//! Saving the review, and exporting its documents.

use std::path::Path;
use std::sync::Arc;

use egui::Ui;

use crate::export::Format;
use crate::import::file_name;
use crate::market::words;
use crate::ui::kit::{self, Dialog, Flow, PathPrompt, Question, Wanted, export_files, text, unless_in_the_way};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};
use crate::workspace::{EXTENSION, Reviewed, SavedFile, Workspace};

fn review_name(workspace: &Workspace) -> String {
    format!("{}-{}", workspace.methodology().id(), workspace.stage().request.date)
}

fn save_to(path: &Path, then: Command) -> Command {
    let path = path.to_owned();
    Command::work("Saving", move |workspace| match workspace.run(None).save(&path) {
        Ok(()) => Command::Say(Tone::Good, format!("Saved {}", path.display()))
            .and(Command::Saved(Box::new(SavedFile::new(&path, workspace.clone()))))
            .and(Command::Remember(path))
            .and(then),
        Err(error) => Command::fail("The review was not saved", &error),
    })
}

/// Saves the review to the file that holds it, after asking if that would lose anything which the file has.
fn save_again(file: SavedFile, then: Command) -> Command {
    Command::work("Saving", move |workspace| {
        let name = file_name(&file.path);
        let dropped = workspace.lacks_of(&file.holds);
        let (title, text, answer) = if file.has_changed_on_disk() {
            let text = "It was changed outside this window. Whatever was saved in it since will be lost.";
            (format!("Replace {name}?"), text.to_owned(), "Replace it")
        } else if dropped.is_empty() {
            return save_to(&file.path, then);
        } else {
            let dropped = words::first_few(&dropped, dropped.len());
            let text = format!("{name} holds {dropped}, which this review no longer has.");
            ("Save without them?".to_owned(), text, "Save without them")
        };
        let question = Question::new(title, text).answer("Save as another file", crate::ui::MenuAction::SaveAs.into());
        Command::show(question.answer(answer, save_to(&file.path, then)))
    })
}

/// Saves the review to its file, or asks for one, and goes on with `then`.
pub fn save(file: Option<&SavedFile>, workspace: &Workspace, then: Command) -> Command {
    if let Some(file) = file {
        return save_again(file.clone(), then);
    }
    let prompt = PathPrompt::new(
        "Save the review",
        Wanted::NewFile(format!("{}.{EXTENSION}", review_name(workspace))),
        |mut path| {
            if path
                .extension()
                .is_none_or(|extension| !extension.eq_ignore_ascii_case(EXTENSION))
            {
                path.add_extension(EXTENSION);
            }
            unless_in_the_way(std::slice::from_ref(&path), save_to(&path, then))
        },
    );
    Command::show(
        prompt.about("One file with the data, rules, decisions and result. It opens without the source files."),
    )
}

pub fn ask_what_to_export(reviewed: &Arc<Reviewed>) -> Command {
    match reviewed.report.proforma() {
        Ok(_) => Command::show(ExportChoice { formats: FORMATS.map(|(format, ..)| format).to_vec() }),
        Err(_) => Command::Do(crate::ui::MenuAction::GoTo(crate::ui::Tab::Proforma))
            .and(Command::Say(Tone::Caution, "There is no pro-forma to export yet".into())),
    }
}

const FORMATS: [(Format, &str, &str); 3] = [
    (Format::Csv, "CSV files", "The pro-forma, changes, decisions and weights by step, for other programs."),
    (Format::Xlsx, "Pro-forma workbook", "An Excel file with live formulas, fit to send to a fund manager."),
    (Format::Pdf, "Committee pack", "A PDF with the funnel, changes, weight moves, decisions and a sign-off block."),
];

struct ExportChoice {
    formats: Vec<Format>,
}

impl Dialog for ExportChoice {
    fn title(&self) -> String {
        "Export".into()
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        for (format, label, about) in FORMATS {
            let mut wanted = self.formats.contains(&format);
            if ui.checkbox(&mut wanted, label).changed() {
                self.formats.retain(|other| *other != format);
                self.formats.extend(wanted.then_some(format));
            }
            text::small(ui, Tone::Muted, about);
        }
        if let count @ 2.. = cx.workspace.rules_together().len() {
            ui.label(format!("Each of the family's {count} indices gets a folder."));
        }
        if let count @ 1.. = cx.reviewed.open_findings().count() {
            text::toned(
                ui,
                Tone::Caution,
                format!("⚠ {} still open on the Checks page.", words::counted(count, "finding is", "findings are")),
            );
        }
        let stamp = cx.reviewed.report.stamp();
        if !stamp.is_empty() {
            kit::callout(ui, Tone::Caution, |ui| {
                text::toned(ui, Tone::Caution, format!("Every file will say: {stamp}."))
            });
        }
        kit::buttons(ui, |ui| {
            let chosen = ui
                .add_enabled_ui(!self.formats.is_empty(), |ui| kit::primary_button(ui, "Choose a folder…"))
                .inner
                .clicked();
            let entered =
                ui.memory(|memory| memory.focused().is_none()) && ui.input(|input| input.key_pressed(egui::Key::Enter));
            let chosen = chosen || (entered && !self.formats.is_empty());
            if chosen {
                // The very latest edits count, even if the view has not caught up with them.
                let workspace = cx.workspace.clone();
                let last = cx.reviewed.clone();
                let formats = self.formats.clone();
                let make = move || Ok(workspace.run_family(Some(&last)).files(&formats, &[])?);
                cx.send(export_files("Export to a folder", &review_name(cx.workspace), make));
            }
            chosen
        })
    }
}

/// Asks about unsaved work before the command that would lose it.
pub struct SaveFirst(pub Option<Command>);

impl Dialog for SaveFirst {
    fn title(&self) -> String {
        "Save this review first?".into()
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        ui.label("It has decisions, edited rules or column mappings that are not saved.");
        kit::buttons(ui, |ui| {
            let save = kit::primary_button(ui, "Save").clicked();
            let discard = ui.button("Don't save").clicked();
            let Some(then) = self.0.take_if(|_| save || discard) else { return false };
            cx.send(if save { Command::Save { ask: false, then: Box::new(then) } } else { then });
            true
        })
    }
}
