//! Where the rules are kept, and saving them.

use std::path::PathBuf;

use egui::{Align, Label, Layout, RichText, Ui};

use super::new_index::NewIndex;
use crate::export::write_file;
use crate::methodology::catalogue;
use crate::ui::kit::{self, PathPrompt, Question, Wanted};
use crate::ui::theme::{self, Tone};
use crate::ui::{Command, Cx};
use crate::workspace::{Edit, FileKind, RulesFile, Workspace, read_rules};

/// The buttons above the form, and where the rules are saved. While the form holds refused changes it is not
/// `in_force`, and cannot be saved.
pub fn toolbar(ui: &mut Ui, cx: &mut Cx<'_>, in_force: bool) {
    let workspace = cx.workspace;
    let file = workspace.rules().file.as_ref();
    let is_built_in = catalogue::has(workspace.methodology().id());
    let (state, tone) = match file {
        Some(file) if file.holds == *workspace.methodology() => (format!("Saved in {}", file.name()), Tone::Muted),
        Some(file) => (format!("Changed since {} was saved", file.name()), Tone::Caution),
        None if is_built_in => ("Built in: a change here is a what-if".into(), Tone::Muted),
        None => ("Not saved as a file yet".into(), Tone::Caution),
    };
    let button =
        |ui: &mut Ui, leads: bool, label| if leads { kit::primary_button(ui, label) } else { ui.button(label) };
    ui.horizontal(|ui| {
        if button(ui, is_built_in && file.is_none(), "New index…").clicked() {
            cx.show(NewIndex::default());
        }
        ui.add_enabled_ui(in_force, |ui| {
            if let Some(file) = file
                && button(ui, file.holds != *workspace.methodology(), "Save rules").clicked()
            {
                cx.send(save_again(file.clone()));
            }
            if button(ui, !is_built_in && file.is_none(), "Save rules as…").clicked() {
                cx.send(ask_where(workspace));
            }
        });
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add(Label::new(RichText::new(state).size(theme::SMALL).color(tone.color(ui))).truncate());
        });
    });
}

/// The command that saves the rules in their file, or asks for a file where they have none.
pub fn save_rules(workspace: &Workspace) -> Command {
    workspace.rules().file.clone().map_or_else(|| ask_where(workspace), save_again)
}

fn ask_where(workspace: &Workspace) -> Command {
    let name = format!("{}.toml", workspace.methodology().id());
    let prompt = PathPrompt::new("Save the rules", Wanted::NewFile(name), |mut path| {
        if FileKind::of(&path) != FileKind::Methodology {
            path.add_extension("toml");
        }
        kit::unless_in_the_way(std::slice::from_ref(&path), save(path.clone()))
    });
    Command::show(prompt.about("A methodology file. It opens on any data, here and on the command line."))
}

/// Saves over the rules' file, asking first if it was changed outside the window.
fn save_again(file: RulesFile) -> Command {
    Command::work("Saving the rules", move |_| {
        if !file.path.exists() || read_rules(&file.path).is_ok_and(|rules| rules == file.holds) {
            return save(file.path);
        }
        let why = "It was changed outside this window. Any changes not shown here will be lost.";
        Command::show(Question::new(format!("Replace {}?", file.name()), why).answer("Replace", save(file.path)))
    })
}

fn save(path: PathBuf) -> Command {
    Command::work("Saving the rules", move |open| {
        let file = RulesFile { path, holds: open.methodology().clone() };
        match write_file(&file.path, open.rules().to_text().as_bytes()) {
            Ok(()) => Command::Remember(file.path.clone()).and(use_file(file, "Saved")),
            Err(error) => Command::fail("The rules were not saved", &error),
        }
    })
}

/// Makes the file's rules the index in hand, and then says that the file was saved or reloaded.
pub fn use_file(file: RulesFile, verb: &str) -> Command {
    let done = Command::Say(Tone::Good, format!("{verb} {}", file.path.display()));
    Command::edit_then(Edit::UseRulesFile(file), done)
}
