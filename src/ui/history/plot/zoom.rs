//! The period that is on show.

use chrono::{Datelike, Months, NaiveDate};
use egui::{Response, Ui};

use crate::chart::dates::{day_at, x_of};
use crate::history::LevelSeries;
use crate::ui::kit::{self, AxisRange};

const FEWEST_DAYS: f64 = 7.0;
/// The scrolling, in points, that halves or doubles the period.
const SCROLL_TO_DOUBLE: f64 = 180.0;

#[derive(Clone, Copy)]
pub struct Zoom {
    /// All the days of the history.
    whole: AxisRange,
    /// The days that the user zoomed in on, or `None` for the whole history.
    part: Option<AxisRange>,
}

impl Default for Zoom {
    fn default() -> Self {
        Self { whole: AxisRange::linear(0.0, 1.0), part: None }
    }
}

impl Zoom {
    /// Sets the whole history to this track's days. A period that the user chose stays, as far as it fits.
    pub fn cover(&mut self, track: &LevelSeries) {
        let Some(first) = track.points().first() else { return };
        let Some(last) = track.points().last() else { return };
        self.whole = AxisRange::linear(x_of(first.0), x_of(last.0));
        let AxisRange { min, max, .. } = self.axis();
        self.set(min, max - min);
    }

    pub fn axis(&self) -> AxisRange {
        self.part.unwrap_or(self.whole)
    }

    /// Returns the first and last day on show.
    pub fn days(&self) -> (NaiveDate, NaiveDate) {
        (day_at(self.axis().min), day_at(self.axis().max))
    }

    fn set(&mut self, from: f64, length: f64) {
        let length = length.max(FEWEST_DAYS);
        let AxisRange { min, max, .. } = self.whole;
        let from = from.min(max - length).max(min);
        self.part = (length < max - min).then(|| AxisRange::linear(from, from + length));
    }

    /// Moves just far enough to have `day` on show.
    pub fn reveal(&mut self, day: NaiveDate) {
        let AxisRange { min, max, .. } = self.axis();
        let x = x_of(day);
        self.set(min + (x - max).max(0.0) + (x - min).min(0.0), max - min);
    }

    /// A drag moves the period, and the wheel or a pinch zooms about the pointer.
    pub(super) fn follow(&mut self, ui: &Ui, plot: &Response) {
        let before = self.axis();
        let width = f64::from(plot.rect.width().max(1.0));
        let Some(pointer) = plot.hover_pos().or(plot.interact_pointer_pos()) else { return };
        let (scroll, pinch) = ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
        let length = before.max - before.min;
        let slide = f64::from(plot.drag_delta().x + scroll.x);
        let factor = f64::from(pinch) * (f64::from(scroll.y) / SCROLL_TO_DOUBLE).exp2();
        if slide == 0.0 && (factor - 1.0).abs() < f64::EPSILON {
            return;
        }
        let share = f64::from(pointer.x - plot.rect.left()) / width;
        let zoomed = (length / factor).max(FEWEST_DAYS);
        self.set(before.min + share * (length - zoomed) - slide / width * length, zoomed);
        ui.request_repaint();
    }

    /// Shows a button for each usual period that is shorter than the whole, in the current row.
    pub fn buttons(&mut self, ui: &mut Ui) {
        let last = day_at(self.whole.max);
        let back = |months| last.checked_sub_months(Months::new(months));
        let ranges = [
            ("1M", "The last month", back(1)),
            ("6M", "The last six months", back(6)),
            ("YTD", "The year to date", NaiveDate::from_ymd_opt(last.year() - 1, 12, 31)),
            ("1Y", "The last year", back(12)),
            ("3Y", "The last three years", back(36)),
            ("10Y", "The last ten years", back(120)),
        ];
        let fits = |(label, about, first): (_, _, Option<NaiveDate>)| {
            Some((label, about, first.filter(|first| x_of(*first) > self.whole.min)?))
        };
        let mut ranges: Vec<_> = ranges.into_iter().filter_map(fits).collect();
        ranges.push((
            "All",
            "The whole history. Scroll on the plot to zoom, and drag to move.",
            day_at(self.whole.min),
        ));
        if ui.layout().prefer_right_to_left() {
            ranges.reverse();
        }
        for (label, about, first) in ranges {
            if kit::pill(ui, self.days() == (first, last), label)
                .on_hover_text(about)
                .clicked()
            {
                self.set(x_of(first), self.whole.max - x_of(first));
                ui.request_repaint();
            }
        }
    }
}
