//! Bringing another file into the open review.

use std::path::PathBuf;

use super::supply::ColumnSupplier;
use super::{HOLDINGS_FIELDS, Load, with_part};
use crate::import::{self, MappedFile};
use crate::market::{Kind, field};
use crate::review;
use crate::ui::kit::{PathPrompt, Question, Wanted};
use crate::ui::{Command, MenuAction, Tab};
use crate::workspace::Workspace;

/// The column that a fund's holdings fill where the index reads no parent's membership.
const PARENT: &str = "in_parent";

pub fn open_members(path: PathBuf) -> Command {
    with_part(path, |_, part| as_members(part))
}

fn as_members(part: MappedFile) -> Command {
    let adopt = |open: &Workspace, part: MappedFile| {
        Ok(Command::adopt(&format!("Opening {}", part.source.name), &open.with_members(part)?))
    };
    Load::of_file(part, HOLDINGS_FIELDS, adopt).start()
}

/// Asks for a file to join. If it does not bring the `wanted` column, the ways to supply that are offered again.
pub fn ask_to_join(wanted: Option<String>) -> Command {
    let about = "Scores, ESG research or a fund's holdings. Its rows are matched by id, ISIN, ticker or issuer.";
    Command::show(
        PathPrompt::new("Join a file to the snapshot", Wanted::File, |path| join_for(path, wanted)).about(about),
    )
}

pub fn join(path: PathBuf) -> Command {
    join_for(path, None)
}

/// Joins a file to the snapshot. A fund's holdings can serve in three ways, so the user is first asked which.
fn join_for(path: PathBuf, wanted: Option<String>) -> Command {
    with_part(path, move |open, part| {
        let is_holdings = import::inspect(&part).is_ok_and(|inspection| inspection.report.is_holdings);
        if !is_holdings || part.mapping.supplies.is_some() {
            let load = joining(open, part, None)
                .and_then(move || wanted.clone().map_or(Command::NOTHING, ColumnSupplier::if_absent));
            return Command::from(MenuAction::GoTo(Tab::Data)).and(load.start());
        }
        let parent = parent_column(open);
        let text = format!(
            "These are a fund's holdings. They can be the index's current members, stand for its parent index \
             (“{}” is then Yes for each of them), or add their columns.",
            field::label(&parent)
        );
        let question = Question::new(format!("Use {}", part.source.name), text)
            .answer("Current members", as_members(part.clone()))
            .answer("Parent index", joined(open, part.clone(), Some(parent)))
            .answer("Add columns", joined(open, part, None));
        Command::show(question)
    })
}

/// The column that a parent index's holdings fill: the first yes/no `in_` column that the index reads, or [`PARENT`].
pub fn parent_column(open: &Workspace) -> String {
    let mut columns = review::needs(&open.request()).into_iter().map(|need| need.column);
    columns
        .find(|column| column.starts_with("in_") && can_be_supplied(column))
        .unwrap_or(PARENT.to_owned())
}

/// Whether a list of securities can supply this column, as Yes for each of them.
pub fn can_be_supplied(column: &str) -> bool {
    field::known(column).is_none_or(|field| field.kind == Kind::Flag)
}

/// Asks for a list whose securities get Yes in this column.
pub fn ask_for_list(column: String) -> Command {
    let about = format!("A fund's holdings or a list of ids. “{}” is Yes for each of them.", field::label(&column));
    let supply = |path| with_part(path, |open, part| joined(open, part, Some(column)));
    Command::show(PathPrompt::new("Open holdings or a list", Wanted::File, supply).about(about))
}

/// Goes to the Data tab, and starts [`joining`] the file.
fn joined(open: &Workspace, part: MappedFile, supplies: Option<String>) -> Command {
    Command::from(MenuAction::GoTo(Tab::Data)).and(joining(open, part, supplies).start())
}

/// The load that joins a file. If it `supplies` a column, that column is Yes for each of the file's securities.
fn joining(open: &Workspace, mut part: MappedFile, supplies: Option<String>) -> Load {
    part.mapping.supplies = supplies.or(part.mapping.supplies);
    let doing = format!("Joining {}", part.source.name);
    Load::changing(open, doing, |files| files.parts.push(part))
}

pub fn ask_for_rates() -> Command {
    prompt_for_rates(|open, part| {
        Load::changing(open, format!("Opening {}", part.source.name), |files| files.rates = Some(part))
    })
}

/// Asks for a file of exchange rates, and starts the load that `load` makes with it.
pub fn prompt_for_rates(load: impl FnOnce(&Workspace, MappedFile) -> Load + Send + 'static) -> Command {
    let read = |path| with_part(path, |open, part| load(open, part).start());
    let about = "A date, a currency and its rate in US dollars on each row, or the ECB's history as downloaded.";
    Command::show(PathPrompt::new("Open exchange rates", Wanted::File, read).about(about))
}
