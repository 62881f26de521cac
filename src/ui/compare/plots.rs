//! Two series of levels, and beside them the gap between the two.

use chrono::NaiveDate;
use egui::{Align, Layout, Ui};

use crate::market::words;
use crate::ui::history::{Click, Curve, CurveStyle, LevelLine, LevelPlot, Mark, MarkKind, TimePlot};
use crate::ui::theme::palette;
use crate::ui::{Cx, kit};
use crate::workspace::compare::{DayGap, LevelComparison};

#[derive(Default)]
pub struct Plots {
    levels: LevelPlot,
}

impl Plots {
    pub fn inspect(&mut self, day: NaiveDate) {
        self.levels.chosen = Some(day);
        self.levels.zoom.reveal(day);
    }

    /// Draws both plots. With `flagged`, the days whose returns differ are marked.
    /// `toolbar` goes beside the range buttons.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        comparison: &LevelComparison,
        flagged: bool,
        toolbar: impl FnOnce(&mut Ui),
    ) {
        let palette = palette(ui);
        let [a, b] = &comparison.tracks;
        ui.horizontal(|ui| {
            toolbar(ui);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.levels.controls(ui, a));
        });
        let [a_name, b_name] = comparison.names.each_ref().map(|name| words::capitalised(name));
        let gap_title = format!("{a_name} over {}", words::in_sentence(&b_name));
        let lines = [
            LevelLine { name: a_name, track: a, color: palette.accent, rebased: false },
            LevelLine { name: b_name, track: b, color: palette.series(3), rebased: false },
        ];
        let mark = |day: &DayGap| {
            let label = format!("Returns differ by {}", LevelComparison::in_words(day.return_bp?));
            Some(Mark { date: day.date, kind: MarkKind::Alert, label })
        };
        let marks: Vec<_> = comparison
            .days
            .iter()
            .filter(|day| flagged && day.return_differs())
            .filter_map(mark)
            .collect();
        let gaps: Vec<_> = comparison.days.iter().map(|day| (day.date, day.level_bp / 100.0)).collect();
        let gap = TimePlot {
            title: &gap_title,
            curves: vec![Curve { name: "Gap in level", color: palette.series(2), points: &gaps, scale: 1.0 }],
            style: CurveStyle::Shaded,
            marks: &marks,
            chosen: self.levels.chosen,
            ..TimePlot::default()
        };
        let height = (ui.available_height() * 0.45).clamp(150.0, 380.0);
        let click = ui.columns(2, |sides| {
            let left =
                kit::figure(&mut sides[0], cx, "levels compared", height, |ui, _| self.levels.show(ui, &lines, &[]));
            left.or(kit::figure(&mut sides[1], cx, "gap in level", height, |ui, _| gap.show(ui, &mut self.levels.zoom)))
        });
        if let Some(Click::Day(day)) = click {
            self.inspect(day);
        }
    }
}
