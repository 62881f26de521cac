//! Returns and risk of the lines on the plot.

use chrono::{Datelike, NaiveDate};
use egui::{Id, Ui};

use super::overlays::OverlayLine;
use super::percent::signed_pct;
use super::plot::{Curve, CurveStyle, PeriodBar, TimePlot, bars};
use super::{Click, LevelPlot, columns, tables};
use crate::history::{Drawdown, LevelSeries, YearReturn};
use crate::market::words;
use crate::ui::Cx;
use crate::ui::kit::{self, CellValue, Table, TableColumn, text};
use crate::ui::theme::{Tone, palette};

/// One line's returns and risk over the period on show.
pub struct LineStatistics {
    pub name: String,
    color_position: usize,
    pub is_overlay: bool,
    pub track: LevelSeries,
    pub volatility_pct: Option<f64>,
    pub maximum_drawdown: Option<Drawdown>,
    /// The tracking error against the first line; none unless this is an overlay.
    pub tracking_error_pct: Option<f64>,
    drawdowns: Vec<(NaiveDate, f64)>,
    /// Each calendar year's return over the whole history, whatever period is on show.
    years: Vec<YearReturn>,
    /// The years in which this line starts later or ends sooner than the first line.
    short_years: Vec<i32>,
}

impl LineStatistics {
    /// When the maximum drawdown began, ended and was recovered.
    pub fn drawdown_words(&self) -> String {
        let Some(Drawdown { peak, trough, recovered, .. }) = self.maximum_drawdown else {
            return "It never fell".into();
        };
        let after = recovered.map_or("not yet recovered".into(), |day| format!("recovered by {}", words::date(day)));
        format!("{} to {}, {after}", words::date(peak), words::date(trough))
    }

    fn year(&self, year: i32) -> Option<&YearReturn> {
        self.years.iter().find(|one| one.year == year)
    }
}

pub struct Performance {
    pub lines: Vec<LineStatistics>,
    years: Vec<i32>,
    key: Id,
}

/// The levels within a period. Where its first day has no level, it starts from the last level before that day.
fn within(track: &LevelSeries, (first, last): (NaiveDate, NaiveDate)) -> LevelSeries {
    let before = track.points().iter().rfind(|point| point.0 <= first);
    track.between(before.map_or(first, |point| point.0), last)
}

impl Performance {
    /// `key` changes whenever the lines or the days do.
    pub fn new(lines: &[OverlayLine<'_>], days: (NaiveDate, NaiveDate), key: Id) -> Self {
        let own = lines.first().map(|line| line.track);
        let whole = own
            .and_then(|own| Some((own.points().first()?.0, own.points().last()?.0)))
            .unwrap_or(days);
        let measure = |line: &OverlayLine<'_>| {
            let track = within(line.track, days);
            let shared = within(line.track, whole);
            let ends = [
                shared.points().first().filter(|first| first.0 > whole.0),
                shared.points().last().filter(|last| last.0 < whole.1),
            ];
            LineStatistics {
                name: line.name.to_owned(),
                color_position: line.color_position,
                is_overlay: line.is_overlay,
                volatility_pct: track.volatility_pct(),
                maximum_drawdown: track.maximum_drawdown(),
                tracking_error_pct: own.filter(|_| line.is_overlay).and_then(|own| track.tracking_error_pct(own)),
                drawdowns: track.drawdowns(),
                years: shared.annual_returns(),
                short_years: ends.into_iter().flatten().map(|end| end.0.year()).collect(),
                track,
            }
        };
        let lines: Vec<_> = lines.iter().map(measure).collect();
        let years = lines
            .first()
            .into_iter()
            .flat_map(|own| &own.years)
            .map(|one| one.year)
            .collect();
        Self { lines, years, key }
    }

    pub fn drawdown_plot(&self, ui: &mut Ui, cx: &mut Cx<'_>, levels: &mut LevelPlot, height: f32) -> Option<Click> {
        // The index's three series have almost the same drawdown, so only the chosen one is drawn.
        let lines = self
            .lines
            .iter()
            .enumerate()
            .filter(|(position, line)| *position == 0 || line.is_overlay);
        let curves =
            lines.map(|(_, line)| Curve::new(&line.name, palette(ui).series(line.color_position), &line.drawdowns));
        let plot = TimePlot {
            title: "Drawdown from the period's high",
            curves: curves.collect(),
            style: CurveStyle::Shaded,
            chosen: levels.chosen,
            ..TimePlot::default()
        };
        kit::figure(ui, cx, "Drawdown", height, |ui, _| plot.show(ui, &mut levels.zoom))
    }

    pub fn risk_table(&self) -> Table<'_, LineStatistics> {
        let day = |point: Option<&(NaiveDate, f64)>| point.map_or(CellValue::text(""), |point| tables::date(point.0));
        let mut columns = vec![
            TableColumn::text("Series", 150.0, |line: &LineStatistics| CellValue::text(&line.name)).stretch(1.0),
            TableColumn::text("From", 96.0, move |line: &LineStatistics| day(line.track.points().first())),
            TableColumn::text("To", 96.0, move |line: &LineStatistics| day(line.track.points().last())),
            TableColumn::number("Return", |line: &LineStatistics| tables::change(line.track.return_pct())).width(88.0),
            TableColumn::number("A year", |line: &LineStatistics| tables::change(line.track.annualised_return_pct())),
            TableColumn::number("Volatility", |line: &LineStatistics| tables::share(line.volatility_pct)),
        ];
        if self.lines.iter().any(|line| line.is_overlay) {
            columns.push(TableColumn::number("Tracking error", |line: &LineStatistics| {
                tables::share(line.tracking_error_pct)
            }));
        }
        columns.extend([
            TableColumn::number("Maximum drawdown", |line: &LineStatistics| {
                tables::share(line.maximum_drawdown.map(|fall| fall.depth_pct))
            }),
            TableColumn::text("When", 200.0, |line: &LineStatistics| {
                CellValue::text(line.drawdown_words()).tone(Tone::Muted)
            })
            .stretch(2.0),
        ]);
        Table::new("returns and risk", &self.lines, columns).keyed(self.key)
    }

    pub fn annual_returns(&self, ui: &mut Ui, cx: &mut Cx<'_>, stamp: &str) {
        let [mut left, mut right] = columns(ui, [0.48, 0.52]);
        let is_part = |year: i32| self.lines.first().and_then(|own| own.year(year)).is_some_and(|one| one.partial);
        let label = |year: i32| if is_part(year) { format!("{year} (part)") } else { year.to_string() };
        let cluster = |year: &i32| {
            let bar = |line: &LineStatistics| {
                let one = line.year(*year)?;
                let color = palette(ui).series(line.color_position);
                let words = format!("{}, {year}{}: {}", line.name, part_note(one), signed_pct(one.return_pct));
                Some(PeriodBar { pct: one.return_pct, color, words })
            };
            (label(*year), self.lines.iter().filter_map(bar).collect())
        };
        let clusters: Vec<_> = self.years.iter().map(cluster).collect();
        let height = left.available_height();
        kit::figure(&mut left, cx, "Annual returns", height, |ui, _| bars(ui, "Return in each year", &clusters));

        let mut columns = vec![TableColumn::text("Year", 92.0, |year: &i32| CellValue::text(label(*year)))];
        columns.extend(self.lines.iter().map(|line| {
            let cell = move |year: &i32| match line.year(*year) {
                Some(one) if one.partial && line.short_years.contains(year) => {
                    tables::change(Some(one.return_pct)).tag(Some(("part", Tone::Caution)))
                }
                one => tables::change(one.map(|one| one.return_pct)),
            };
            TableColumn::number(&line.name, cell).stretch(1.0)
        }));
        let table = Table::new("annual returns", &self.years, columns)
            .keyed(self.key)
            .stamped(stamp);
        table
            .sorted_by(0, true)
            .show(&mut right, cx, |ui| _ = text::strong(ui, Tone::Plain, "Annual returns"));
    }
}

fn part_note(year: &YearReturn) -> &'static str {
    if year.partial { " (part)" } else { "" }
}
