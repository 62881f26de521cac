//! Ctrl+K: finds a security and says at once why it is in or out. It finds commands too.

use egui::Ui;
use rayon::prelude::*;

use crate::market::{Row, Universe, field};
use crate::ui::decisions::outcome;
use crate::ui::job::Memo;
use crate::ui::kit::list::{self, Search};
use crate::ui::kit::{Dialog, Flow, text};
use crate::ui::theme::Tone;
use crate::ui::{Cx, MenuAction};

const MOST_SHOWN: usize = 8;
const MOST_ACTIONS: usize = 3;
/// The position of the loosest test of a match.
const LOOSE: usize = 2;

#[derive(Clone, Copy)]
enum Found {
    Security(Row),
    Action(MenuAction),
}

#[derive(Default)]
pub struct Finder {
    search: Search,
    found: Memo<(String, u64), Vec<Found>>,
    count: usize,
}

/// Exact ids and tickers first, then names that start so, then the rest; the larger company first.
fn find(universe: &Universe, query: &str) -> Vec<Found> {
    let query = query.trim().to_lowercase();
    if query.is_empty() {
        return Vec::new();
    }
    let closeness = |row: Row| {
        let codes =
            [Some(universe.id(row).as_str()), universe.text(field::TICKER, row), universe.text(field::ISIN, row)];
        let name = universe.name(row).to_lowercase();
        let codes = || codes.into_iter().flatten();
        let tests: [&dyn Fn() -> bool; 3] =
            [&|| codes().any(|code| code.eq_ignore_ascii_case(&query)), &|| name.starts_with(&query), &|| {
                query.split_whitespace().all(|word| name.contains(word))
                    || codes().any(|code| code.to_lowercase().contains(&query))
            }];
        Some((tests.iter().position(|test| test())?, std::cmp::Reverse(universe.market_cap(row)), row))
    };
    let mut rows: Vec<_> = (0..universe.len())
        .into_par_iter()
        .map(Row::new)
        .filter_map(closeness)
        .collect();
    rows.par_sort_unstable();
    let is_named = |action: &MenuAction| query.len() > 2 && action.label().to_lowercase().contains(&query);
    let actions: Vec<_> = MenuAction::all()
        .filter(is_named)
        .take(MOST_ACTIONS)
        .map(Found::Action)
        .collect();
    // A command's name is a surer match than words somewhere in a company's.
    let sure = rows
        .partition_point(|(closeness, ..)| *closeness < LOOSE)
        .min(MOST_SHOWN - actions.len());
    let securities = || rows.iter().map(|(.., row)| Found::Security(*row));
    securities()
        .take(sure)
        .chain(actions)
        .chain(securities().skip(sure))
        .take(MOST_SHOWN)
        .collect()
}

impl Dialog for Finder {
    fn title(&self) -> String {
        MenuAction::Find.label()
    }

    fn width(&self) -> f32 {
        660.0
    }

    fn is_light(&self) -> bool {
        true
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        self.search.ui(ui, "Name, ticker or id, or a command", self.count);
        let trail = cx.trail();
        let universe = cx.trail().universe();
        let found = self
            .found
            .get((self.search.text.clone(), cx.revision), || find(universe, &self.search.text));
        self.count = found.len();
        if found.is_empty() && !self.search.text.trim().is_empty() {
            text::toned(ui, Tone::Muted, "This snapshot has no security of that name or id.");
        }
        let mut picked = found.get(self.search.cursor).filter(|_| self.search.entered);
        ui.spacing_mut().item_spacing.y = 0.0;
        for (position, each) in found.iter().enumerate() {
            let is_current = position == self.search.cursor;
            let line = match *each {
                Found::Security(row) => {
                    let (outcome, tone) = outcome(trail, row);
                    let title = format!("{} ({})", universe.name(row), universe.code(row));
                    let reason = if trail.screens.is_empty() { String::new() } else { trail.reason(row) };
                    list::line(ui, is_current, &title, &reason, (&outcome, tone))
                }
                Found::Action(action) => {
                    let shortcut = action.shortcut_words(ui);
                    list::line(ui, is_current, &action.label(), "Command", (&shortcut, Tone::Muted))
                }
            };
            picked = picked.or(line.clicked().then_some(each));
        }
        match picked {
            Some(Found::Security(row)) => cx.select(*row),
            Some(Found::Action(action)) => cx.send(*action),
            None => return Flow::Stay,
        }
        Flow::Close
    }
}
