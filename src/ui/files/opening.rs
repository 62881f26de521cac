//! Opens whatever a path holds.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::Context;

use super::{plot_basket, plotting};
use crate::import::{MappedFile, file_name};
use crate::market::{Calendar, words};
use crate::methodology::catalogue;
use crate::ui::Command;
use crate::ui::data::{DateQuestion, Load, join, open_members, refused_folder, with_part};
use crate::ui::kit::{PathPrompt, Question, Wanted};
use crate::ui::preferences::Preferences;
use crate::ui::theme::Tone;
use crate::workspace::{
    Dataset, Edit, FileKind, Rules, RulesFile, SavedFile, SnapshotFiles, Workspace, WorkspaceError, read_rules,
};

pub fn ask_what_to_open(preferences: &Preferences) -> Command {
    let prompt = PathPrompt::new("Open", Wanted::FileOrFolder, Command::Open)
        .about("A snapshot, a data folder, a saved review, a methodology file, or holdings, prices or levels to plot.");
    Command::show(prompt.recent(preferences.recent.clone()))
}

pub fn ask_for_members() -> Command {
    let prompt = PathPrompt::new("Open current members", Wanted::File, open_members);
    Command::show(
        prompt.about("An earlier members.csv, pro-forma or saved review, a list of ids, or a fund's holdings."),
    )
}

pub fn ask_for_next_quarter() -> Command {
    let go_on = |path| {
        with_part(path, |open, part| {
            let doing = format!("Opening {}", part.source.name);
            let finish = |open: &Workspace, files| {
                let next = open.run(None).next_quarter(files)?;
                let said = format!(
                    "{}, from the last review's members. Its overrides and corrections stay with it",
                    next.stage().label()
                );
                Ok(Command::adopt_then("Going on to the next quarter", &next, Command::Say(Tone::Plain, said)))
            };
            Load::of_snapshot(doing, open.next_files(part), finish).start()
        })
    };
    let about =
        "The mapping, joined files and indices carry over, and this review's result becomes the current members.";
    Command::show(PathPrompt::new("Open the next quarter's snapshot", Wanted::File, go_on).about(about))
}

pub fn open_demo() -> Command {
    const DOING: &str = "Opening the demo";
    Command::work(DOING, |open| match Workspace::open(Dataset::demo(), open.rules().without_unsaved_edits()) {
        Ok(demo) => Command::adopt(DOING, &demo.after(open)),
        Err(error) => Command::fail(format!("{DOING} failed"), &error),
    })
}

fn doing(path: &Path) -> String {
    format!("Opening {}", file_name(path))
}

pub fn open(path: PathBuf) -> Command {
    Command::work(doing(&path), move |open| {
        opened(&path, open.rules().without_unsaved_edits(), Some(open)).unwrap_or_else(|failure| failure)
    })
}

/// The first review: the one at `path`, or the demo's. A path that fails says so over the demo.
pub fn start(path: Option<PathBuf>, index: Option<&str>) -> Command {
    // Someone's own file opens on the index they last used; the demo opens on its showpiece.
    let last_used = index.filter(|_| path.is_some()).and_then(catalogue::find);
    let Some(methodology) = last_used.or_else(catalogue::first) else { return Command::NOTHING };
    let afterwards = match path {
        Some(path) if FileKind::of(&path) == FileKind::Methodology => Command::Open(path),
        Some(path) => match opened(&path, methodology.clone().into(), None) {
            Ok(command) => return command,
            Err(failure) => failure,
        },
        None => Command::NOTHING,
    };
    match Workspace::open(Dataset::demo(), methodology) {
        Ok(demo) => Command::adopt("Opening the demo", &demo).and(afterwards),
        Err(error) => Command::Say(Tone::Bad, error.to_string()),
    }
}

/// The command that adopts what the path holds, or else the one that reports why it cannot.
fn opened(path: &Path, rules: Rules, open: Option<&Workspace>) -> Result<Command, Command> {
    let doing = doing(path);
    let failed = |error: WorkspaceError| Command::fail(format!("{doing} failed"), &error);
    // A plot is no review of its own, so at the start it waits for the demo's.
    let beside_a_review = |plot: Command| {
        let plot = plot.and(Command::Remember(path.to_owned()));
        if open.is_some() { Ok(plot) } else { Err(plot) }
    };
    let command = match (FileKind::of(path), open) {
        (FileKind::Folder, _) => {
            if let Some(plot) = plotting::for_folder(path) {
                return beside_a_review(plot);
            }
            let again = path.to_owned();
            let refused = |error| refused_folder(doing.clone(), path, error, move || Command::Open(again.clone()));
            let dataset = Dataset::read_folder(path, &[]);
            let workspace = dataset.and_then(|dataset| Workspace::open(dataset, rules)).map_err(refused)?;
            Command::adopt(&doing, &after(workspace, open))
        }
        (FileKind::SavedReview, _) => open_saved(path, true, open).map_err(failed)?,
        (FileKind::Methodology, Some(open)) => {
            let holds = read_rules(path).map_err(failed)?;
            let workspace = open.with_index(RulesFile { path: path.to_owned(), holds }).map_err(failed)?;
            Command::adopt(&doing, &workspace)
        }
        _ => {
            let part = MappedFile::read(path).map_err(|error| failed(error.into()))?;
            return match plotting::for_table(path, &part) {
                Some(plot) => beside_a_review(plot),
                None => opened_snapshot(path, part, rules, open.cloned()),
            };
        }
    };
    Ok(command.and(Command::Remember(path.to_owned())))
}

/// The new workspace with the decisions of the one that was open, if any was.
fn after(workspace: Workspace, open: Option<&Workspace>) -> Workspace {
    match open {
        Some(open) => workspace.after(open),
        None => workspace,
    }
}

/// A snapshot that cannot be read as it is opens once its questions are answered.
fn opened_snapshot(path: &Path, part: MappedFile, rules: Rules, open: Option<Workspace>) -> Result<Command, Command> {
    let files = SnapshotFiles { parts: vec![part], ..SnapshotFiles::default() };
    let own_path = path.to_owned();
    let as_found = files.clone();
    let adopt = move |files: SnapshotFiles| {
        let is_mapped_by_hand = files != as_found;
        let dataset = Dataset::read_files(files, Calendar::default())?;
        let mut workspace = after(Workspace::open(dataset, rules.clone())?, open.as_ref());
        workspace.is_mapped_by_hand = is_mapped_by_hand;
        let is_undated = workspace.dataset().reports.first().is_some_and(|file| file.date.is_none());
        let ask = if is_undated { Command::show(DateQuestion::new(&workspace)) } else { Command::NOTHING };
        Ok(Command::adopt_then(&doing(&own_path), &workspace, ask).and(Command::Remember(own_path.clone())))
    };
    adopt(files.clone())
        .map_err(|error| Load::of_snapshot(doing(path), files, move |_, files| adopt(files)).refused(error))
}

/// Opens a saved review. Unless the file is `kept` for the user, as a recovery copy is not, it counts as unsaved.
pub(super) fn open_saved(path: &Path, kept: bool, open: Option<&Workspace>) -> Result<Command, WorkspaceError> {
    let (mut reviewed, verification) = Workspace::open_saved(path)?;
    reviewed.workspace = after(reviewed.workspace, open);
    let differences = &verification.differences;
    let verdict = if verification.is_edited {
        let cause = "Its contents are not those that were saved. Do not rely on it; restore it from a copy.";
        Command::fail("This file was edited", &cause)
    } else if !verification.corrections.is_empty() {
        let corrections = words::list(verification.corrections.iter().map(|correction| correction.words()), "and");
        let text = format!(
            "You see the saved result. Since it was saved, {corrections}. With that correction, {}.",
            words::first_few(&verification.corrected, verification.corrected.len())
        );
        let apply = Edit::ApplyEngineCorrections.into();
        Command::show(Question::new("Saved before a correction", text).answer("Apply the correction", apply))
    } else if differences.is_empty() {
        Command::Say(Tone::Good, if kept { "Run again, it gives the saved result" } else { "Restored" }.into())
    } else {
        let cause =
            format!("What you see is today's run. It differs: {}.", words::first_few(differences, differences.len()));
        Command::fail("The result is not the saved one", &cause)
    };
    let saved = if kept {
        Command::Saved(Box::new(SavedFile::new(path, reviewed.workspace.clone())))
    } else {
        Command::Restored
    };
    let then = Box::new(saved.and(verdict));
    Ok(Command::Adopt { name: words::in_sentence(&doing(path)), reviewed: Arc::new(reviewed), confirmed: false, then })
}

/// What to do with a file dropped on the window. Only a table needs asking about.
pub fn dropped(ctx: &Context) -> Option<Command> {
    let path = ctx.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()))?;
    if FileKind::of(&path) != FileKind::Table {
        return Some(Command::Open(path));
    }
    Some(Command::work(doing(&path), move |open| {
        if let Some(plot) = MappedFile::read(&path).ok().and_then(|part| plotting::for_table(&path, &part)) {
            return plot;
        }
        let can_join = !open.dataset().files.parts.is_empty();
        let more = if can_join { ", more columns to join to the open one," } else { "," };
        let text = format!("Is it a snapshot of the universe{more} the index's current members, or a basket to plot?");
        let mut question =
            Question::new(format!("Open {}", file_name(&path)), text).answer("Snapshot", Command::Open(path.clone()));
        if can_join {
            question = question.answer("Join it", join(path.clone()));
        }
        let question = question.answer("Current members", open_members(path.clone()));
        Command::show(question.answer("Plot it", plot_basket(Some(path), None)))
    }))
}
