//! What it would take for the security to get in, or how much room it has.

use egui::Ui;

use crate::market::Row;
use crate::review::Headroom;
use crate::ui::Cx;
use crate::ui::job::{CRASHED, Job, JobProgress};
use crate::ui::kit::text;
use crate::ui::theme::{self, Tone};

#[derive(Default)]
pub struct HeadroomLine(Job<(u64, Row), Headroom>);

impl HeadroomLine {
    pub fn ui(&mut self, ui: &mut Ui, cx: &Cx<'_>, row: Row) {
        let is_current = self.0.want(ui, (cx.revision, row), || {
            let trail = cx.reviewed.report.trail.clone();
            move |reporter: &JobProgress| trail.headroom(row, &|| reporter.report(0.0))
        });
        match self.0.value().filter(|_| is_current) {
            Some(room) if room.words.is_empty() => {}
            Some(room) => {
                let line = ui.label(egui::RichText::new(&room.words).font(theme::bold(13.0)));
                if room.change.is_some() {
                    line.on_hover_text("Confirmed by running the review again with this one value changed.");
                }
            }
            None if self.0.has_crashed() => drop(text::small(ui, Tone::Bad, CRASHED)),
            None if cx.trail().is_in(row) => drop(text::small(ui, Tone::Muted, "Working out how much room it has…")),
            None => drop(text::small(ui, Tone::Muted, "Working out what it would take…")),
        }
    }
}
