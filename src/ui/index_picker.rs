//! Chooses among the built-in indices and the user's own: by family, or by searching.

use egui::{ScrollArea, Ui};

use crate::market::IndexId;
use crate::methodology::catalogue;
use crate::ui::kit::list::{self, Search};
use crate::ui::kit::{self, Dialog, Flow, text};
use crate::ui::preferences::OwnIndex;
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx, MenuAction, Tab};
use crate::workspace::{Edit, Rules, Workspace};

type Chosen = Box<dyn Fn(Rules) -> Command + Send>;

const YOURS: &str = "Yours";

struct Entry<'a> {
    id: &'a IndexId,
    name: &'a str,
    about: String,
    family: &'static str,
    own: Option<&'a OwnIndex>,
}

fn entries(own: &[OwnIndex]) -> impl Iterator<Item = Entry<'_>> {
    let built_in = catalogue::all().map(|index| Entry {
        id: &index.id,
        name: &index.name,
        about: index.about.clone().unwrap_or_default(),
        family: index.family.as_deref().unwrap_or_default(),
        own: None,
    });
    let about = |index: &OwnIndex| {
        index
            .path
            .as_ref()
            .map_or("Kept by this program, in no file".into(), |path| path.display().to_string())
    };
    built_in.chain(own.iter().map(move |index| Entry {
        id: &index.id,
        name: &index.name,
        about: about(index),
        family: YOURS,
        own: Some(index),
    }))
}

pub struct IndexPicker {
    search: Search,
    /// The family whose indices are listed. The first frame sets it to that of the index in hand.
    family: Option<&'static str>,
    /// What to do with the choice, if not to open it.
    chosen: Option<Chosen>,
}

impl IndexPicker {
    pub fn to_open() -> Self {
        Self { search: Search::default(), family: None, chosen: None }
    }

    /// A picker for some other purpose, such as an index to compare with.
    pub fn then(chosen: impl Fn(Rules) -> Command + Send + 'static) -> Self {
        Self { chosen: Some(Box::new(chosen)), ..Self::to_open() }
    }

    fn found<'a>(&self, own: &'a [OwnIndex]) -> Vec<Entry<'a>> {
        let query = self.search.text.trim().to_lowercase();
        if query.is_empty() {
            return entries(own).filter(|index| Some(index.family) == self.family).collect();
        }
        let has_all = |text: String| query.split_whitespace().all(|word| text.to_lowercase().contains(word));
        let title = |index: &Entry| format!("{} {}", index.id, index.name);
        let mut found: Vec<_> = entries(own)
            .filter(|index| has_all(format!("{} {}", title(index), index.about)))
            .collect();
        found.sort_by_key(|index| (*index.id != query, !has_all(title(index))));
        found
    }

    fn pick(&self, index: &Entry, workspace: &Workspace) -> Command {
        let built_in = || Some(Ok(catalogue::find(index.id)?.into()));
        match (index.own.map(OwnIndex::read).or_else(built_in), &self.chosen) {
            (None, _) => Command::NOTHING,
            (Some(Err(error)), _) => Command::fail(format!("Opening {} failed", index.name), &error),
            (Some(Ok(rules)), Some(chosen)) => chosen(rules),
            // In a family, an index keeps the rules that it was left with, unless its file has changed.
            (Some(Ok(rules)), None) if rules.file.is_none() && workspace.is_in_family(index.id) => {
                Edit::OpenRelative(index.id.clone()).into()
            }
            (Some(Ok(rules)), None) => Edit::OpenIndex(rules).into(),
        }
    }

    fn families(&mut self, ui: &mut Ui, own: &[OwnIndex]) {
        let mut families: Vec<_> = entries(own).map(|index| index.family).collect();
        families.dedup();
        ui.horizontal_wrapped(|ui| {
            for family in families {
                if kit::pill(ui, self.search.text.is_empty() && self.family == Some(family), family).clicked() {
                    self.family = Some(family);
                    self.search = Search::default();
                }
            }
        });
    }
}

impl Dialog for IndexPicker {
    fn title(&self) -> String {
        "Choose an index".into()
    }

    fn width(&self) -> f32 {
        680.0
    }

    fn is_light(&self) -> bool {
        true
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let open = cx.workspace.rulebook().id();
        let own = cx.own_indices;
        if self.family.is_none() {
            self.family = entries(own)
                .find(|index| index.id == open)
                .or(entries(own).next())
                .map(|index| index.family);
            self.search.cursor = self.found(own).iter().position(|index| index.id == open).unwrap_or(0);
        }
        self.search.ui(ui, "Search by name, id or what it holds", self.found(own).len());
        self.families(ui, own);
        let found = self.found(own);
        let mut picked = found.get(self.search.cursor).filter(|_| self.search.entered);
        let height = (ui.content_rect().height() - 330.0).min(9.0 * list::LINE_HEIGHT);
        ScrollArea::vertical()
            .max_height(height)
            .min_scrolled_height(height)
            .auto_shrink(false)
            .show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                for (position, index) in found.iter().enumerate() {
                    let remark = (index.id.as_str(), if index.id == open { Tone::Accent } else { Tone::Muted });
                    let line = list::line(ui, position == self.search.cursor, index.name, &index.about, remark);
                    if self.search.moved && position == self.search.cursor {
                        line.scroll_to_me(None);
                    }
                    picked = picked.or(line.clicked().then_some(index));
                }
                if found.is_empty() {
                    text::toned(ui, Tone::Muted, "No index matches. Try fewer words.");
                }
            });
        if let Some(index) = picked {
            cx.send(self.pick(index, cx.workspace));
            return Flow::Close;
        }
        let ways = [("Open a methodology file…", MenuAction::Open), ("Build your own", MenuAction::GoTo(Tab::Rules))];
        let forgettable = found
            .get(self.search.cursor)
            .filter(|index| index.own.is_some() && index.id != open);
        let asked = ui.horizontal(|ui| {
            if let Some(index) = forgettable
                && ui.button(format!("Take {} off this list", index.name)).clicked()
            {
                cx.send(Command::Forget(index.id.clone()));
            }
            ways.into_iter()
                .filter(|_| self.chosen.is_none())
                .filter(|(label, _)| ui.button(*label).clicked())
                .last()
        });
        Flow::close_if(asked.inner.map(|(_, action)| cx.send(action)).is_some())
    }
}
