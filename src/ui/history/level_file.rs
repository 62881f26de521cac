//! A file of levels, plotted on its own.

use std::sync::Arc;

use egui::{Align, Id, Layout, Ui};

use super::overlays::OverlayLine;
use super::performance::Performance;
use super::{LevelPlot, header};
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{self, text};
use crate::ui::theme::Tone;
use crate::workspace::LevelFile;

/// How many other series may be laid over the chosen one. With more, they could not be told apart, and none is.
const MOST_BESIDE: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum LowerPage {
    #[default]
    Drawdown,
    Returns,
    Risk,
}

#[derive(Default)]
pub struct LevelFileView {
    /// The position of the chosen series among the file's.
    chosen: usize,
    plot: LevelPlot,
    page: LowerPage,
    performance: Memo<Id, Arc<Performance>>,
}

impl LevelFileView {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, file: &Arc<LevelFile>) {
        let chosen = if self.chosen < file.series.len() { self.chosen } else { 0 };
        let others =
            (0..file.series.len()).filter(|position| *position != chosen && file.series.len() <= MOST_BESIDE + 1);
        let line = |(color_position, position): (usize, usize)| {
            let (name, track) = &file.series[position];
            OverlayLine { name, track, color_position, is_overlay: position != chosen, serial: 0 }
        };
        let lines: Vec<_> = std::iter::once(chosen).chain(others).enumerate().map(line).collect();
        self.plot.zoom.cover(lines[0].track);
        let days = self.plot.zoom.days();
        let key = Id::unique((Arc::as_ptr(file), chosen, days));
        let performance = self
            .performance
            .get(key, || Arc::new(Performance::new(&lines, days, key)))
            .clone();
        header::row(ui, cx, |ui, _| header::note(ui, Tone::Muted, "Levels as the file has them"));
        header::figures(ui, &[], &performance);
        for warning in &file.warnings {
            text::small(ui, Tone::Caution, warning.to_string());
        }
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            let names = file.series.iter().map(|(name, _)| name).enumerate();
            if file.series.len() > 1 {
                self.chosen = kit::choice(ui, "Series", lines[0].name, 220.0, names).unwrap_or(chosen);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.plot.controls(ui, lines[0].track));
        });
        let plotted: Vec<_> = lines.iter().map(|line| line.plotted(ui)).collect();
        let height = ui.available_height() * 0.56;
        kit::figure(ui, cx, "Levels", height, |ui, _| self.plot.show(ui, &plotted, &[]));
        let page = self.page;
        let pills = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            kit::pills(
                ui,
                &mut self.page,
                [(LowerPage::Drawdown, "Drawdown"), (LowerPage::Returns, "Years"), (LowerPage::Risk, "Risk")],
            );
        };
        if page == LowerPage::Risk {
            performance.risk_table().stamped("").show(ui, cx, pills);
            return;
        }
        ui.horizontal(pills);
        if page == LowerPage::Returns {
            performance.annual_returns(ui, cx, "");
        } else {
            performance.drawdown_plot(ui, cx, &mut self.plot, ui.available_height());
        }
    }
}
