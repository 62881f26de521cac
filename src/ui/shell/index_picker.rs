//! Chooses among the built-in indices: by family, or by searching.

use egui::{ScrollArea, Ui};

use super::list::{self, Search};
use crate::methodology::{Definition, Methodology, catalogue};
use crate::ui::kit::{self, Dialog, Flow, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx, MenuAction, Tab};

type Chosen = Box<dyn Fn(Methodology) -> Command + Send>;

pub struct IndexPicker {
    search: Search,
    /// None until the first frame, which opens on the family of the index in hand.
    family: Option<&'static str>,
    /// What to do with the choice, if not to open it.
    chosen: Option<Chosen>,
}

impl IndexPicker {
    pub fn to_open() -> Self {
        Self { search: Search::default(), family: None, chosen: None }
    }

    /// A picker for some other purpose, such as an index to compare with.
    pub fn then(chosen: impl Fn(Methodology) -> Command + Send + 'static) -> Self {
        Self { chosen: Some(Box::new(chosen)), ..Self::to_open() }
    }

    fn found(&self) -> Vec<&'static Definition> {
        let query = self.search.text.trim().to_lowercase();
        if query.is_empty() {
            return catalogue::all().filter(|index| Some(family_of(index)) == self.family).collect();
        }
        let has_all = |text: String| query.split_whitespace().all(|word| text.to_lowercase().contains(word));
        let title = |index: &Definition| format!("{} {}", index.id, index.name);
        let mut found: Vec<_> = catalogue::all()
            .filter(|index| has_all(format!("{} {}", title(index), index.about.as_deref().unwrap_or_default())))
            .collect();
        found.sort_by_key(|index| (index.id != query, !has_all(title(index))));
        found
    }

    fn families(&mut self, ui: &mut Ui) {
        let mut families: Vec<_> = catalogue::all().map(family_of).collect();
        families.dedup();
        ui.horizontal_wrapped(|ui| {
            for family in families {
                if kit::pill(ui, self.search.text.is_empty() && self.family == Some(family), family).clicked() {
                    (self.family, self.search) = (Some(family), Search::default());
                }
            }
        });
    }
}

fn family_of(index: &'static Definition) -> &'static str {
    index.family.as_deref().unwrap_or_default()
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
        if self.family.is_none() {
            self.family = catalogue::all().find(|index| index.id == *open).or(catalogue::all().next()).map(family_of);
            self.search.cursor = self.found().iter().position(|index| index.id == *open).unwrap_or(0);
        }
        self.search.ui(ui, "Search by name, id or what it holds", self.found().len());
        self.families(ui);
        let found = self.found();
        let mut picked = found.get(self.search.cursor).copied().filter(|_| self.search.entered);
        let height = (ui.content_rect().height() - 330.0).min(9.0 * list::LINE_HEIGHT);
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (position, index) in found.iter().enumerate() {
                let remark = (index.id.as_str(), if index.id == *open { Tone::Accent } else { Tone::Muted });
                let line = list::line(
                    ui,
                    position == self.search.cursor,
                    &index.name,
                    index.about.as_deref().unwrap_or_default(),
                    remark,
                );
                if self.search.moved && position == self.search.cursor {
                    line.scroll_to_me(None);
                }
                picked = picked.or(line.clicked().then_some(*index));
            }
            if found.is_empty() {
                text::toned(ui, Tone::Muted, "No index matches. Try fewer words.");
            }
        });
        if let Some(methodology) = picked.and_then(|index| catalogue::find(&index.id)) {
            match &self.chosen {
                Some(chosen) => cx.send(chosen(methodology)),
                None => cx.load(format!("Opening {}", methodology.name()), move |open| open.with_index(methodology)),
            }
            return Flow::Close;
        }
        let own = [("Open a methodology file…", MenuAction::Open), ("Build your own", MenuAction::GoTo(Tab::Rules))];
        let asked = ui.horizontal(|ui| {
            own.into_iter().filter(|_| self.chosen.is_none()).filter(|(label, _)| ui.button(*label).clicked()).last()
        });
        Flow::close_if(asked.inner.map(|(_, action)| cx.send(action)).is_some())
    }
}
