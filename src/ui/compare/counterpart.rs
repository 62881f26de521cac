//! What the pro-forma is set against: how the user chooses it, and how its basket is made.

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;

use super::slot::{ByAddress, Slot};
use crate::import;
use crate::market::notice::{Notice, ReviewReason};
use crate::market::{Members, field, words};
use crate::methodology::{Methodology, catalogue};
use crate::review::Trail;
use crate::ui::data::{HOLDINGS_FIELDS, Load, with_part};
use crate::ui::index_picker::IndexPicker;
use crate::ui::kit::{PathPrompt, Wanted};
use crate::ui::{Command, Cx, kit};
use crate::workspace::compare::{BasketComparison, ComparedBasket};
use crate::workspace::{FileKind, ReviewChoice, Reviewed, Workspace};

/// How many of an index's family are offered without the picker.
const SUGGESTED: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Against {
    Rulebook,
    Earlier,
    Index,
    Holdings,
}

/// A file that the user opened to compare with.
pub struct OpenedFile {
    name: String,
    holds: FileContent,
    warnings: Vec<Notice>,
}

enum FileContent {
    Members(Members),
    Review(Arc<Trail>),
}

/// The other side of a comparison of baskets.
#[derive(Clone, PartialEq)]
pub enum Counterpart {
    Rulebook(ByAddress<Trail>),
    Earlier(ReviewChoice),
    Index(ByAddress<Methodology>),
    File(ByAddress<OpenedFile>),
}

#[derive(Default)]
pub struct Choices {
    index: Slot<Methodology>,
    earlier: Slot<OpenedFile>,
    holdings: Slot<OpenedFile>,
}

impl Choices {
    /// The other side of the comparison; none until there is one. `before` is the data's previous review, if any.
    pub fn counterpart(&self, cx: &Cx<'_>, against: Against, before: Option<&ReviewChoice>) -> Option<Counterpart> {
        let file = |slot: &Slot<OpenedFile>| slot.get().map(|file| Counterpart::File(ByAddress(file)));
        match against {
            Against::Rulebook => cx
                .reviewed
                .by_rulebook
                .clone()
                .map(|trail| Counterpart::Rulebook(ByAddress(trail))),
            Against::Earlier => before.cloned().map(Counterpart::Earlier).or_else(|| file(&self.earlier)),
            Against::Index => {
                let other = self.index.get().filter(|other| other.id() != cx.trail().methodology().id());
                other.map(|other| Counterpart::Index(ByAddress(other)))
            }
            Against::Holdings => file(&self.holdings),
        }
    }

    /// The command that asks the user for the other side of the comparison.
    pub fn ask(&self, against: Against) -> Command {
        let (title, about, slot) = match against {
            Against::Rulebook => return Command::NOTHING,
            Against::Index => {
                let fill = self.index.filler();
                return Command::show(IndexPicker::then(move |rules| fill(rules.in_force)));
            }
            Against::Earlier => ("Open an earlier review", "A saved review, or its proforma.csv.", &self.earlier),
            Against::Holdings => {
                ("Open holdings", "A fund's holdings, a provider's pro-forma or a list of ids.", &self.holdings)
            }
        };
        let fill = slot.filler();
        Command::show(PathPrompt::new(title, Wanted::File, |path| open(path, fill)).about(about))
    }

    /// Stands in for the comparison while there is no other side.
    pub fn empty_state(&self, ui: &mut Ui, cx: &mut Cx<'_>, against: Against) {
        let (title, why, button) = match against {
            Against::Rulebook => return super::nothing_edited(ui, cx),
            Against::Earlier => (
                "This data has no earlier review",
                "Open the last review as it was saved, which also says why each security was in or out, or its proforma.csv.",
                "Open an earlier review…",
            ),
            Against::Index => (
                "Which index?",
                "It is run on this same snapshot. You see the overlap, the active weights, and the step behind each difference.",
                "Choose an index to compare…",
            ),
            Against::Holdings => (
                "Whose holdings?",
                "Open a fund's or a provider's file as you downloaded it. Each name that we lack comes with our reason.",
                "Open holdings…",
            ),
        };
        kit::empty_state(ui, title, why, |ui| {
            if kit::primary_button(ui, button).clicked() {
                cx.send(self.ask(against));
            }
            if against == Against::Index {
                self.suggestions(ui, cx);
            }
        });
    }

    fn suggestions(&self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let ours = cx.trail().methodology().definition();
        let family = catalogue::all().filter(|index| index.family == ours.family && index.id != ours.id);
        for index in family.take(SUGGESTED) {
            if ui.button(&index.name).clicked()
                && let Some(index) = catalogue::find(&index.id)
            {
                cx.send(self.index.filler()(index));
            }
        }
    }
}

fn open(path: PathBuf, fill: impl Fn(OpenedFile) -> Command + Send + Sync + 'static) -> Command {
    if FileKind::of(&path) == FileKind::SavedReview {
        return Command::work("Opening the review", move |_| match Workspace::open_saved(&path) {
            Ok((saved, verification)) => {
                let differs = verification
                    .differences
                    .iter()
                    .map(|how| Notice::new(ReviewReason::DiffersFromSaved { difference: how.clone() }));
                let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                fill(OpenedFile { name, holds: FileContent::Review(saved.report.trail), warnings: differs.collect() })
            }
            Err(error) => Command::fail("Opening the review failed", &error),
        });
    }
    with_part(path, |_, part| {
        let read = move |_: &Workspace, part: import::MappedFile| {
            let (members, warnings) = import::read_members(&part)?;
            Ok(fill(OpenedFile { name: part.source.name, holds: FileContent::Members(members), warnings }))
        };
        Load::of_file(part, HOLDINGS_FIELDS, read).start()
    })
}

impl Counterpart {
    /// The name of the other side, for a heading.
    pub fn title(&self) -> String {
        match self {
            Self::Rulebook(_) => "the rulebook".into(),
            Self::Earlier(ReviewChoice::Scheduled(dates)) => format!("the {}", words::in_sentence(&dates.label())),
            Self::Earlier(ReviewChoice::AsOf { date, .. }) => words::date(*date),
            Self::Index(index) => index.0.name().to_owned(),
            Self::File(file) => file.0.name.clone(),
        }
    }

    /// Compares the open review with this side. That can run a back-test, so call it off the window's thread.
    pub fn compare(&self, reviewed: &Reviewed) -> Result<BasketComparison, Box<dyn Error + Send + Sync>> {
        let workspace = &reviewed.workspace;
        let trail = reviewed.report.trail.clone();
        let (name, theirs) = match self {
            Self::Rulebook(rulebook) => {
                ("your version", ComparedBasket::of_review("the rulebook", rulebook.0.clone())?)
            }
            Self::Earlier(choice) => {
                ("this review", ComparedBasket::of_review("the one before", workspace.review_at(choice)?.report.trail)?)
            }
            Self::Index(index) => (trail.methodology().name(), other_index(workspace, &index.0)?),
            Self::File(file) => ("this review", file.0.basket(workspace.rulebook().id())?),
        };
        Ok(BasketComparison::between(ComparedBasket::of_review(name, trail.clone())?, theirs))
    }
}

fn other_index(workspace: &Workspace, index: &Methodology) -> Result<ComparedBasket, Box<dyn Error + Send + Sync>> {
    let trail = workspace.review_of(index)?;
    let columns: Vec<_> = trail.waived.iter().map(|missing| field::label(&missing.column)).collect();
    let note =
        (!columns.is_empty()).then(|| Notice::new(ReviewReason::ColumnsWaived { index: index.name().into(), columns }));
    Ok(ComparedBasket { notes: note.into_iter().collect(), ..ComparedBasket::of_review(index.name(), trail)? })
}

impl OpenedFile {
    fn basket(&self, index: &str) -> Result<ComparedBasket, Box<dyn Error + Send + Sync>> {
        let mut basket = match &self.holds {
            FileContent::Members(members) => ComparedBasket::of_members("The file", members.clone(), Some(index))?,
            FileContent::Review(trail) => ComparedBasket::of_review("the saved review", trail.clone())?,
        };
        basket.notes.extend(self.warnings.iter().cloned());
        Ok(basket)
    }
}
