//! Index levels, with others laid over them.

use chrono::NaiveDate;
use egui::{Color32, Ui};

use super::{Click, Curve, CurveStyle, Mark, MarkKind, TimePlot, Zoom};
use crate::history::LevelSeries;
use crate::ui::kit;

pub struct LevelLine<'a> {
    pub name: String,
    pub track: &'a LevelSeries,
    pub color: Color32,
    /// Whether the line is scaled to meet the first line, on the first day on show that both have.
    pub rebased: bool,
}

/// What the user has chosen in a plot of levels. Each plot needs its own.
#[derive(Default)]
pub struct LevelPlot {
    pub zoom: Zoom,
    log: bool,
    /// The day that is being inspected.
    pub chosen: Option<NaiveDate>,
    /// The day of the mark to single out.
    pub ringed: Option<NaiveDate>,
    /// What the marks mean.
    pub key: &'static [(MarkKind, &'static str)],
}

impl LevelPlot {
    /// Shows the range buttons and the logarithmic scale, in the current row. `first` is the first line's track.
    pub fn controls(&mut self, ui: &mut Ui, first: &LevelSeries) {
        self.zoom.cover(first);
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.spacing_mut().button_padding.x = 7.0;
            self.log ^= kit::pill(ui, self.log, "Log")
                .on_hover_text("Equal returns take equal heights")
                .clicked();
            ui.add_space(6.0);
            self.zoom.buttons(ui);
        });
    }

    /// Fills the room that is left, so call it in a [`kit::figure`]. The plot spans the days of the first line.
    pub fn show(&mut self, ui: &mut Ui, lines: &[LevelLine<'_>], marks: &[Mark]) -> Option<Click> {
        let first = lines.first()?.track;
        self.zoom.cover(first);
        let from = self.zoom.days().0;
        let scale = |track: &LevelSeries| {
            let start = from.max(track.points().first()?.0);
            Some(first.level_on(start)? / track.level_on(start)?)
        };
        let curves = lines.iter().map(|line| Curve {
            name: &line.name,
            color: line.color,
            points: line.track.points(),
            scale: scale(line.track).filter(|_| line.rebased).unwrap_or(1.0),
        });
        let plot = TimePlot {
            title: if lines.iter().skip(1).any(|line| line.rebased) { "Level, rebased" } else { "Level" },
            curves: curves.collect(),
            style: if self.log { CurveStyle::LogLevels } else { CurveStyle::Levels },
            marks,
            key: self.key,
            chosen: self.chosen,
            ringed: self.ringed,
            limit: None,
        };
        plot.show(ui, &mut self.zoom)
    }
}
