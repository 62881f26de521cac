//! The history under the edited rules against the history under the rulebook.

use std::sync::Arc;

use egui::Ui;
use rust_decimal::Decimal;

use super::plots::Plots;
use super::slot::ByAddress;
use crate::history::{LevelSeries, Series};
use crate::market::{to_decimal, words};
use crate::ui::Cx;
use crate::ui::history::{BacktestJob, Backtested};
use crate::ui::job::Memo;
use crate::ui::kit::{self, CellValue, Table, TableColumn};
use crate::ui::theme::Tone;
use crate::workspace::compare::{CompareError, LevelComparison};

const SIDES: [&str; 2] = ["Yours", "Rulebook"];

/// One measure of both histories, in per cent.
struct Measure {
    name: String,
    pct: [Option<Decimal>; 2],
}

impl Measure {
    fn difference(&self) -> Option<Decimal> {
        Some(self.pct[0]? - self.pct[1]?)
    }
}

struct Compared {
    levels: LevelComparison,
    /// The table's rows. The first is the return over the whole period, and the last are the calendar years.
    measures: Vec<Measure>,
    tracking_error_pct: Option<Decimal>,
}

type Key = ([ByAddress<Backtested>; 2], Series);

#[derive(Default)]
pub struct HistoriesPage {
    jobs: [BacktestJob; 2],
    series: Series,
    compared: Memo<Key, Result<Compared, CompareError>>,
    plots: Plots,
}

impl HistoriesPage {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let workspace = &cx.reviewed.workspace;
        if workspace.dataset().market().is_some() && !workspace.is_edited() {
            return super::nothing_edited(ui, cx);
        }
        for (job, rules) in self.jobs.iter_mut().zip([workspace.methodology(), workspace.rulebook()]) {
            job.want(ui, workspace, rules);
        }
        let [Some(yours), Some(rulebook)] = self.jobs.each_ref().map(|job| job.result().cloned()) else {
            let waiting = self.jobs.iter_mut().find(|job| job.result().is_none());
            return waiting.into_iter().for_each(|job| job.empty_state(ui, cx));
        };
        kit::heading(ui, "Against the rulebook's history", workspace.methodology().name());
        kit::text::lead(ui, "Both are back-tested on this data. Overrides belong to one review, and are in neither.");
        self.jobs.iter_mut().for_each(|job| job.ui(ui));
        let both = [yours, rulebook];
        let series = self.series;
        let compared = match self
            .compared
            .get((both.clone().map(ByAddress), series), || Compared::of(&both, series))
        {
            Ok(compared) => compared,
            Err(error) => return kit::empty_state(ui, "The two cannot be compared", &error.to_string(), |_| {}),
        };
        compared.figures(ui);
        super::notes(ui, &compared.levels.notes());
        let choose = |ui: &mut Ui| kit::pills(ui, &mut self.series, Series::ALL.map(|series| (series, series.label())));
        self.plots.ui(ui, cx, &compared.levels, false, choose);
        let pct = |pct: Option<Decimal>| CellValue::as_words(pct, in_words(pct));
        let columns = [
            TableColumn::text("Measure", 220.0, |measure: &Measure| CellValue::text(&measure.name)).stretch(1.0),
            TableColumn::number(SIDES[0], |measure: &Measure| pct(measure.pct[0])).width(110.0),
            TableColumn::number(SIDES[1], |measure: &Measure| pct(measure.pct[1])).width(110.0),
            TableColumn::number("Difference", |measure: &Measure| pct(measure.difference())).width(110.0),
        ];
        let table = Table::new("histories compared", &compared.measures, columns);
        table.keyed((series.label(), Arc::as_ptr(&both[0]))).show(ui, cx, |_| {});
    }
}

fn in_words(pct: Option<Decimal>) -> String {
    pct.map_or("–".into(), |pct| format!("{}%", words::fixed(pct, 2)))
}

/// The figure to six decimals; none where it is missing or not finite, such as the mean of no reviews.
fn rounded(pct: Option<f64>) -> Option<Decimal> {
    pct.filter(|pct| pct.is_finite()).map(|pct| to_decimal(pct).round_dp(6))
}

impl Compared {
    fn of(both: &[Arc<Backtested>; 2], series: Series) -> Result<Self, CompareError> {
        let [a, b] = both.each_ref().map(|each| each.track(series));
        let levels = LevelComparison::between((SIDES[0], a), (SIDES[1], b))?;
        // Another schedule can start on another day, so both are measured over the days that they share.
        let tracks = &levels.tracks;
        let measure = |name: &str, of: &dyn Fn(&LevelSeries) -> Option<f64>| Measure {
            name: name.to_owned(),
            pct: tracks.each_ref().map(|track| rounded(of(track))),
        };
        let turnover = |each: &Arc<Backtested>| {
            let reviews: Vec<_> = each
                .report
                .history
                .reviews
                .iter()
                .filter_map(|review| review.turnover_pct)
                .collect();
            rounded(Some(reviews.iter().sum::<f64>() / reviews.len() as f64))
        };
        let mut measures = vec![
            measure("Return over the whole period", &LevelSeries::return_pct),
            measure("Return a year", &LevelSeries::annualised_return_pct),
            measure("Volatility", &LevelSeries::volatility_pct),
            measure("Maximum drawdown", &|track| track.maximum_drawdown().map(|fall| fall.depth_pct)),
            Measure { name: "One-way turnover at the average review".into(), pct: both.each_ref().map(turnover) },
        ];
        let years = tracks[0].annual_returns().into_iter().zip(tracks[1].annual_returns()).rev();
        measures.extend(years.map(|(a, b)| Measure {
            name: format!("Return in {}{}", a.year, if a.partial { " (part)" } else { "" }),
            pct: [a, b].map(|year| rounded(Some(year.return_pct))),
        }));
        Ok(Self { tracking_error_pct: rounded(tracks[0].tracking_error_pct(&tracks[1])), levels, measures })
    }

    fn figures(&self, ui: &mut Ui) {
        let [yours, rulebook] = self.measures[0].pct;
        let figures = [
            (yours, "return, your rules"),
            (rulebook, "return, the rulebook"),
            (self.measures[0].difference(), "difference"),
            (self.tracking_error_pct, "tracking error a year"),
        ];
        ui.horizontal(|ui| {
            for (pct, label) in figures {
                kit::stat(ui, &in_words(pct), label, Tone::Plain);
            }
        });
    }
}
