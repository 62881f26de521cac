//! A screen's slide, with the securities that a committee discusses at the top of its table.

use egui::Ui;

use crate::market::{Row, words};
use crate::review::{Screen, Trail, Verdict};
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{self, text};
use crate::ui::screens::{self, List, Pick, ScreenChart, Stage};
use crate::ui::theme::Tone;

#[derive(Default)]
pub struct ScreenSlide {
    chart: ScreenChart,
    rows: Memo<(u64, usize), (Vec<Row>, String)>,
    /// With the place of the screen whose chart it was picked in.
    picked: Option<(usize, Pick)>,
}

/// The rows, and a line that says what order they are in.
fn to_discuss(trail: &Trail, screen: &Screen) -> (Vec<Row>, String) {
    let (lost, mut others): (Vec<_>, Vec<_>) =
        List::Excluded.rows(screen).into_iter().partition(|row| trail.is_member(*row));
    let overridden: Vec<_> = screen.came_in().filter(|row| screen.verdict(*row) == Verdict::Overridden).collect();
    let mut near = List::NearMisses.rows(screen);
    near.retain(|row| !lost.contains(row) && !overridden.contains(row));
    others.retain(|row| !screen.is_near_miss(*row));
    let rest = if lost.is_empty() && near.is_empty() {
        ("excluded", "excluded")
    } else {
        ("other excluded", "others excluded")
    };
    let parts = [
        (lost, ("member lost", "members lost")),
        (overridden, ("overridden", "overridden")),
        (near, ("near miss", "near misses")),
        (others, rest),
    ];
    let order = parts.iter().filter(|(rows, _)| !rows.is_empty());
    let order: Vec<_> = order.map(|(rows, (one, many))| words::counted(rows.len(), one, many)).collect();
    (parts.into_iter().flat_map(|(rows, _)| rows).collect(), order.join(", then "))
}

impl ScreenSlide {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, place: usize) {
        let trail = cx.trail();
        let screen = &*trail.screens[place];
        screens::header(ui, cx, screen, place);
        if let Some(pick) = self.chart.ui(ui, cx, screen, (ui.available_height() * 0.45).max(130.0)) {
            self.picked = Some((place, pick));
        }
        self.picked.take_if(|(own, pick)| *own != place || pick.revision != cx.revision);
        let (rows, order) = self.rows.get((cx.revision, place), || to_discuss(trail, screen));
        let (picked, mut dropped) = (self.picked.as_ref().map(|(_, pick)| pick), false);
        screens::security_table(
            trail,
            screen,
            picked.map_or(rows, |pick| &pick.rows),
            self.chart.field(),
            Stage::default(),
        )
        .keyed(("slide", place, picked.map(|pick| &pick.label)))
        .show(ui, cx, |ui| match picked {
            Some(pick) => dropped = kit::pill(ui, true, &format!("{} ×", pick.label)).clicked(),
            None => drop(text::strong(ui, Tone::Plain, order)),
        });
        self.picked.take_if(|_| dropped);
    }
}
