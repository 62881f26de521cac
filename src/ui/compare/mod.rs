//! The Compare tab: the open review, or its history, against another.

mod baskets;
mod chart;
mod counterpart;
mod histories;
mod levels;
mod plots;
mod slot;
mod terms;

use egui::Ui;

use super::Cx;
use super::kit::{self, text};
use super::theme::Tone;
use crate::market::words;
use counterpart::Against;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Page {
    Baskets(Against),
    Histories,
    Levels,
}

/// Each page, with its title and a line on what it is for.
const PAGES: [(Page, &str, &str); 6] = [
    (Page::Baskets(Against::Earlier), "The review before", "What changed, and why"),
    (Page::Baskets(Against::Index), "Another index", "On the same snapshot"),
    (Page::Baskets(Against::Holdings), "A fund's holdings", "Or a provider's pro-forma"),
    (Page::Baskets(Against::Rulebook), "The rulebook", "Against your edited rules"),
    (Page::Histories, "The rulebook's history", "Against your edited rules"),
    (Page::Levels, "Published levels", "Days over 3 basis points apart"),
];
/// The position in [`PAGES`] of the first page that compares levels and not baskets.
const FIRST_HISTORY: usize = 4;

#[derive(Default)]
pub struct CompareView {
    /// The page that the user chose; until then, the one that suits the data is shown.
    page: Option<Page>,
    /// The fingerprint of the data's first file. What was opened to compare with belongs to that data.
    data: Option<String>,
    baskets: baskets::BasketsPage,
    histories: histories::HistoriesPage,
    levels: levels::LevelsPage,
}

impl CompareView {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let data = cx.workspace.dataset().inputs.first().map(|input| &input.sha256);
        if self.data.as_ref() != data {
            *self = Self { data: data.cloned(), ..Self::default() };
        }
        let page =
            self.page
                .unwrap_or(Page::Baskets(match (&cx.reviewed.by_rulebook, cx.workspace.dataset().market()) {
                    (Some(_), _) => Against::Rulebook,
                    (None, Some(_)) => Against::Earlier,
                    (None, None) => Against::Holdings,
                }));
        kit::left_panel(ui, |ui| self.list(ui, page));
        kit::page(ui, |ui| match self.page.unwrap_or(page) {
            Page::Baskets(against) => self.baskets.ui(ui, cx, against),
            Page::Histories => self.histories.ui(ui, cx),
            Page::Levels => self.levels.ui(ui, cx),
        });
    }

    fn list(&mut self, ui: &mut Ui, current: Page) {
        let position = PAGES.iter().position(|(page, ..)| *page == current).unwrap_or(0);
        self.page = kit::step_by_arrows(ui, position, PAGES.len())
            .map(|next| PAGES[next].0)
            .or(self.page);
        ui.spacing_mut().item_spacing.y = 4.0;
        for (position, (page, title, detail)) in PAGES.into_iter().enumerate() {
            if position == 0 || position == FIRST_HISTORY {
                ui.horizontal(|ui| {
                    ui.add_space(10.0);
                    text::small(
                        ui,
                        Tone::Muted,
                        if position == 0 { "This pro-forma against" } else { "Our levels against" },
                    );
                });
            }
            if kit::list::line(ui, page == current, title, detail, ("", Tone::Muted)).clicked() {
                self.page = Some(page);
            }
        }
    }
}

/// What a reader should know about the comparison, in the small print.
fn notes(ui: &mut Ui, notes: &[impl std::fmt::Display]) {
    if !notes.is_empty() {
        text::small(ui, Tone::Caution, words::each(notes).join(" "));
    }
}

/// The empty state that stands in for a comparison with the rulebook, while the rules are the rulebook's.
fn nothing_edited(ui: &mut Ui, cx: &mut Cx<'_>) {
    let why = "Drag a threshold on Screens, or change any step on Rules, and see here what that does.";
    kit::empty_state(ui, "The rules are as the rulebook has them", why, |ui| {
        if kit::primary_button(ui, "Edit the rules").clicked() {
            cx.send(super::MenuAction::GoTo(super::Tab::Rules));
        }
    });
}
