//! A screen's slide, with the securities that a committee discusses at the top of its table.

use egui::Ui;

use crate::market::{Row, words};
use crate::review::{Screen, Trail, Verdict};
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{self, CellValue, TableColumn, text};
use crate::ui::screens::{self, BinSelection, List, ScreenChart, StyleStage};
use crate::ui::theme::Tone;

#[derive(Default)]
pub struct ScreenSlide {
    chart: ScreenChart,
    rows: Memo<(u64, usize), (Vec<Row>, String)>,
    /// The bar that was clicked, with the position of the screen whose chart it is in.
    picked: Option<(usize, BinSelection)>,
}

/// Returns the table's rows, with those to discuss first, and a heading that counts those out and those still in.
fn to_discuss(trail: &Trail, screen: &Screen) -> (Vec<Row>, String) {
    let (lost, mut others): (Vec<_>, Vec<_>) =
        List::Excluded.rows(screen).into_iter().partition(|row| trail.is_member(*row));
    let overridden: Vec<_> = screen
        .came_in()
        .filter(|row| screen.verdict(*row) == Verdict::Overridden)
        .collect();
    let mut near = List::NearMisses.rows(screen);
    near.retain(|row| !lost.contains(row) && !overridden.contains(row));
    others.retain(|row| !screen.is_near_miss(*row));
    let near_out = near.iter().filter(|row| screen.excludes(**row)).count();
    let listed = |parts: [(usize, &str, &str); 2]| {
        let parts = parts.into_iter().filter(|(count, ..)| *count > 0);
        let parts: Vec<_> = parts.map(|(count, one, many)| words::counted(count, one, many)).collect();
        (!parts.is_empty()).then(|| parts.join(", "))
    };
    let out = listed([(lost.len(), "member lost", "members lost"), (near_out, "near miss", "near misses")]);
    let kept =
        listed([(overridden.len(), "by override", "by override"), (near.len() - near_out, "near miss", "near misses")]);
    let heading = format!(
        "{} out{}{}",
        words::count(screen.counts.excluded),
        out.map_or_default(|out| format!(" ({out})")),
        kept.map_or_default(|kept| format!(" · still in: {kept}"))
    );
    ([lost, overridden, near, others].concat(), heading)
}

fn outcome(screen: &Screen) -> TableColumn<'_, Row> {
    TableColumn::text("Result", 50.0, |row: &Row| {
        if screen.excludes(*row) {
            CellValue::text("✗ Out").tone(Tone::Bad)
        } else {
            CellValue::text("✓ In").tone(Tone::Good)
        }
    })
}

impl ScreenSlide {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, position: usize) {
        let trail = cx.trail();
        let screen = &*trail.screens[position];
        screens::header(ui, cx, screen, position);
        if let Some(pick) = self.chart.ui(ui, cx, screen, (ui.available_height() * 0.45).max(130.0)) {
            self.picked = Some((position, pick));
        }
        self.picked
            .take_if(|(own, pick)| *own != position || pick.revision != cx.revision);
        let (rows, heading) = self.rows.get((cx.revision, position), || to_discuss(trail, screen));
        let picked = self.picked.as_ref().map(|(_, pick)| pick);
        let mut is_pick_cleared = false;
        screens::security_table(
            trail,
            screen,
            picked.map_or(rows, |pick| &pick.rows),
            self.chart.field(),
            StyleStage::default(),
        )
        .with_column(1, outcome(screen))
        .wrapping()
        .keyed(("slide", position, picked.map(|pick| &pick.label)))
        .show(ui, cx, |ui| match picked {
            Some(pick) => is_pick_cleared = kit::pill(ui, true, &format!("{} ×", pick.label)).clicked(),
            None => drop(text::strong(ui, Tone::Plain, heading)),
        });
        self.picked.take_if(|_| is_pick_cleared);
    }
}
