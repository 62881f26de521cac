//! Everything that can be asked of the app.

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Key, KeyboardShortcut, Modifiers, ThemePreference};

use super::Dialog;
use crate::checks::Finding;
use crate::import::SourceFile;
use crate::market::{IndexId, SecurityId, StepId};
use crate::ui::Tab;
use crate::ui::tab::DataPage;
use crate::ui::theme::Tone;
use crate::workspace::{Edit, Reviewed, SavedFile, Workspace};

/// What a menu, a shortcut and the finder all offer under one name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MenuAction {
    Open,
    OpenMembers,
    PlotBasket,
    OpenDemo,
    NextQuarter,
    Save,
    SaveAs,
    SaveRules,
    Export,
    Undo,
    Redo,
    ResetRules,
    PickIndex,
    PickReview,
    Find,
    Present,
    GoTo(Tab),
    Theme(ThemePreference),
    Help,
    Quit,
}

impl MenuAction {
    /// The menu, section by section.
    pub const MENU: [&[Self]; 5] = [
        &[Self::Open, Self::OpenMembers, Self::NextQuarter, Self::PlotBasket, Self::OpenDemo],
        &[Self::Save, Self::SaveAs, Self::SaveRules, Self::Export],
        &[Self::Undo, Self::Redo, Self::ResetRules],
        &[Self::PickIndex, Self::PickReview, Self::Find, Self::Present],
        &[Self::Help, Self::Quit],
    ];
    pub const THEMES: [Self; 3] =
        [Self::Theme(ThemePreference::Light), Self::Theme(ThemePreference::Dark), Self::Theme(ThemePreference::System)];

    pub fn all() -> impl Iterator<Item = Self> {
        Self::MENU
            .into_iter()
            .flatten()
            .copied()
            .chain(Tab::ALL.map(Self::GoTo))
            .chain(Self::THEMES)
    }

    pub fn label(self) -> String {
        match self {
            Self::Open => "Open…",
            Self::OpenMembers => "Open current members…",
            Self::NextQuarter => "Next quarter…",
            Self::PlotBasket => "Plot a basket…",
            Self::OpenDemo => "Open the demo market",
            Self::Save => "Save review",
            Self::SaveAs => "Save review as…",
            Self::SaveRules => "Save rules",
            Self::Export => "Export…",
            Self::Undo => "Undo",
            Self::Redo => "Redo",
            Self::ResetRules => "Reset to the rulebook",
            Self::PickIndex => "Choose an index…",
            Self::PickReview => "Choose a review…",
            Self::Find => "Find a security",
            Self::Present => "Present",
            Self::GoTo(tab) => return format!("Go to {}", tab.label()),
            Self::Theme(ThemePreference::Light) => "Light theme",
            Self::Theme(ThemePreference::Dark) => "Dark theme",
            Self::Theme(ThemePreference::System) => "System theme",
            Self::Help => "Help and shortcuts",
            Self::Quit => "Quit",
        }
        .to_owned()
    }

    /// The shortcut as this system writes it, such as "Ctrl+S"; empty if there is none.
    pub fn shortcut_words(self, ctx: &egui::Context) -> String {
        self.shortcut().map_or_default(|shortcut| ctx.format_shortcut(&shortcut))
    }

    pub fn shortcut(self) -> Option<KeyboardShortcut> {
        const NUMBERS: [Key; 7] = [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7];
        let plain = Modifiers::COMMAND;
        let shifted = Modifiers::COMMAND | Modifiers::SHIFT;
        let (modifiers, key) = match self {
            Self::Open => (plain, Key::O),
            Self::OpenMembers => (shifted, Key::O),
            Self::Save => (plain, Key::S),
            Self::SaveAs => (shifted, Key::S),
            Self::Export => (plain, Key::E),
            Self::Undo => (plain, Key::Z),
            Self::Redo => (shifted, Key::Z),
            Self::PickIndex => (plain, Key::I),
            Self::PickReview => (plain, Key::R),
            Self::Find => (plain, Key::K),
            Self::Present => (Modifiers::NONE, Key::F5),
            Self::GoTo(tab) => (plain, NUMBERS[tab as usize]),
            Self::Help => (Modifiers::NONE, Key::F1),
            Self::Quit => (plain, Key::Q),
            Self::NextQuarter
            | Self::PlotBasket
            | Self::OpenDemo
            | Self::ResetRules
            | Self::SaveRules
            | Self::Theme(_) => return None,
        };
        Some(KeyboardShortcut::new(modifiers, key))
    }
}

type Work = Box<dyn FnOnce(&Workspace) -> Command + Send>;

pub enum Command {
    Do(MenuAction),
    /// Shows a security in the panel, by id.
    Select(Option<SecurityId>),
    /// Goes to a step of Screens or of Weights, by id.
    ShowScreen(StepId),
    ShowWeightStep(StepId),
    ShowData(DataPage),
    /// Shows the list of overrides, corrections and notes.
    ShowDecisions,
    /// Takes one of the user's own indices off the picker.
    Forget(IndexId),
    /// Changes the workspace, and goes on with `then` once the change is made. The review runs again behind it.
    Edit {
        edit: Box<Edit>,
        then: Box<Command>,
    },
    /// Hands a view what background work has made for it. The workspace is not changed.
    Deliver(Box<dyn FnOnce() + Send>),
    /// Slow work, with a notice that can cancel it. What it returns is done next.
    Work {
        doing: String,
        work: Work,
    },
    /// Makes a loaded workspace the open one, and goes on. Unless `confirmed`, asks before unsaved work is lost.
    Adopt {
        name: String,
        reviewed: Arc<Reviewed>,
        confirmed: bool,
        then: Box<Command>,
    },
    /// Opens whatever the path holds.
    Open(PathBuf),
    /// Saves the review, asking where if need be, and goes on.
    Save {
        ask: bool,
        then: Box<Command>,
    },
    /// Notes what a file holds, once it has been opened or saved.
    Saved(Box<SavedFile>),
    /// Notes that this file's mapping was saved.
    MappingSaved(SourceFile),
    /// Notes that these accepted proposals are in a file, or are not wanted in one.
    ProposalsSettled(Vec<Finding>),
    /// Notes that the open workspace came from the recovery copy: no file holds it, and undo cannot drop it.
    Restored,
    Remember(PathBuf),
    Show(Box<dyn Dialog>),
    /// Shows a failure with its cause and cure.
    Fail {
        title: String,
        cause: String,
    },
    /// A line in the status bar.
    Say(Tone, String),
    /// Closes the window without asking.
    Close,
    All(Vec<Command>),
}

impl From<MenuAction> for Command {
    fn from(action: MenuAction) -> Self {
        Self::Do(action)
    }
}

impl From<Edit> for Command {
    fn from(edit: Edit) -> Self {
        Self::edit_then(edit, Self::NOTHING)
    }
}

impl Command {
    pub const NOTHING: Self = Self::All(Vec::new());

    pub fn show(dialog: impl Dialog + 'static) -> Self {
        Self::Show(Box::new(dialog))
    }

    /// A failure with its cause and cure.
    pub fn fail(title: impl Into<String>, cause: &dyn std::fmt::Display) -> Self {
        Self::Fail { title: title.into(), cause: cause.to_string() }
    }

    pub fn work(doing: impl Into<String>, work: impl FnOnce(&Workspace) -> Self + Send + 'static) -> Self {
        Self::Work { doing: doing.into(), work: Box::new(work) }
    }

    /// `then` is done only if the edit is made.
    pub fn edit_then(edit: Edit, then: impl Into<Self>) -> Self {
        Self::Edit { edit: Box::new(edit), then: Box::new(then.into()) }
    }

    /// Runs the workspace's review, so call it off the window's thread.
    pub fn adopt(doing: &str, workspace: &Workspace) -> Self {
        Self::adopt_then(doing, workspace, Self::NOTHING)
    }

    /// `then` is done only if the user lets the workspace be adopted.
    pub fn adopt_then(doing: &str, workspace: &Workspace, then: Self) -> Self {
        let name = crate::market::words::in_sentence(doing);
        let reviewed = Arc::new(workspace.run(None));
        Self::Adopt { name, reviewed, confirmed: false, then: Box::new(then) }
    }

    #[must_use]
    pub fn and(self, next: impl Into<Self>) -> Self {
        Self::All(vec![self, next.into()])
    }
}
