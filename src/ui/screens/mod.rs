//! The Screens tab: the funnel, and for each step its rule, counts, chart and tables.

mod chart;
mod funnel;
mod header;
mod lists;
mod moves;
mod style_columns;

use egui::Ui;

pub use chart::{BinSelection, ScreenChart};
pub use funnel::{bar, figure};
pub use header::{header, provenance};
pub use lists::{List, security_table};
pub use style_columns::StyleStage;

use super::{Cx, kit};
use crate::review::{Screen, Trail};
use crate::ui::failure::failure;

#[derive(Default)]
pub struct ScreensView {
    chart: ScreenChart,
    lists: lists::Lists,
}

/// Returns the position of the step on show. At first that is the screen that cost the most members, or else
/// the one that excluded most.
fn current(trail: &Trail, chosen: Option<&str>) -> Option<usize> {
    let interest = |screen: &Screen| {
        (
            screen.counts.members_lost > 0 && screen.counts.buffered > 0,
            screen.counts.members_lost,
            screen.counts.excluded,
        )
    };
    let chosen = trail.screens.iter().position(|screen| Some(screen.at.id().as_str()) == chosen);
    chosen.or_else(|| (0..trail.screens.len()).max_by_key(|position| interest(&trail.screens[*position])))
}

impl ScreensView {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let trail = cx.trail();
        let Some(position) = current(trail, cx.location.screen.as_deref()) else {
            return kit::page(ui, |ui| failure(ui, cx));
        };
        let screen = &*trail.screens[position];
        if cx.location.screen.as_deref() != Some(screen.at.id()) {
            // Once shown, the step stays, whatever an edit does to the counts.
            cx.send(super::Command::ShowScreen(screen.at.id().to_owned()));
        }
        kit::left_panel(ui, |ui| funnel::funnel(ui, cx, position));
        kit::page(ui, |ui| {
            failure(ui, cx);
            header::header(ui, cx, screen, position);
            ui.add_space(6.0);
            let height = (ui.available_height() * 0.42).clamp(130.0, 340.0);
            if let Some(pick) = self.chart.ui(ui, cx, screen, height) {
                self.lists.pick(screen, pick);
            }
            self.lists.ui(ui, cx, screen, self.chart.field());
        });
    }
}
