//! Our levels against a published or corrected series.

use egui::Ui;

use super::plots::Plots;
use super::slot::{ByAddress, Slot};
use crate::export::Cell;
use crate::history::{LevelSeries, Series};
use crate::import::{self, MappedFile, NamedLevels};
use crate::market::notice::Notice;
use crate::market::{to_decimal, words};
use crate::ui::data::{Load, with_part};
use crate::ui::history::{BacktestJob, Backtested};
use crate::ui::job::Memo;
use crate::ui::kit::{self, CellValue, PathPrompt, Table, TableColumn, Wanted, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx};
use crate::workspace::Workspace;
use crate::workspace::compare::{CompareError, DayGap, LevelComparison, RESTATEMENT_BP, same_series};

struct Published {
    name: String,
    /// The file's columns of levels; never empty.
    series: Vec<NamedLevels>,
    warnings: Vec<Notice>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum List {
    #[default]
    Returns,
    Levels,
    All,
}

impl List {
    fn has(self, day: &DayGap) -> bool {
        match self {
            Self::Returns => day.return_differs(),
            Self::Levels => day.level_differs(),
            Self::All => true,
        }
    }
}

type Key = (ByAddress<Backtested>, Series, ByAddress<Published>, usize);

#[derive(Default)]
pub struct LevelsPage {
    job: BacktestJob,
    file: Slot<Published>,
    series: Series,
    /// The header of the file's series that the user chose, in place of the one named like ours.
    column: Option<String>,
    compared: Memo<Key, Result<LevelComparison, CompareError>>,
    /// Counts the comparisons made, which tells the table that its rows are new.
    made: u64,
    plots: Plots,
    list: List,
}

impl LevelsPage {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let workspace = &cx.reviewed.workspace;
        self.job.want(ui, workspace, workspace.methodology());
        let Some(file) = self.file.get() else { return self.empty_state(ui, cx) };
        let Some(ours) = self.job.result().cloned() else { return self.empty_state(ui, cx) };
        kit::heading(ui, &format!("Against {}", file.name), workspace.methodology().name());
        ui.horizontal_wrapped(|ui| {
            text::lead(
                ui,
                format!("An error of over {RESTATEMENT_BP} basis points in a day is the bar for a restatement review."),
            );
            if ui.button("Choose another…").clicked() {
                cx.send(self.ask());
            }
        });
        self.job.ui(ui);
        let named = |name: &str| same_series(&file.series, name);
        let series = self.series;
        let column = self.column.as_deref().and_then(named);
        let position = column.or_else(|| named(series.label())).unwrap_or(0);
        let compared = self
            .compared
            .get((ByAddress(ours.clone()), series, ByAddress(file.clone()), position), || {
                self.made += 1;
                let theirs = LevelSeries::new(file.series[position].levels.clone());
                LevelComparison::between(("our series", ours.track(series)), ("the file", &theirs))
            });
        let choose = |ui: &mut Ui| {
            let ours = Series::ALL.map(|series| (series, series.label()));
            if let Some(series) = kit::choice(ui, "Our series", series.label(), 120.0, ours) {
                self.series = series;
                self.column = None;
            }
            ui.label("against");
            let theirs = file.series.iter().map(|series| (series.name.clone(), &series.name));
            self.column =
                kit::choice(ui, "Their series", &file.series[position].name, 130.0, theirs).or(self.column.take());
        };
        let comparison = match compared {
            Ok(comparison) => comparison,
            Err(error) => {
                ui.horizontal(choose);
                return kit::empty_state(
                    ui,
                    "The two cannot be compared",
                    &words::capitalised(&error.to_string()),
                    |_| {},
                );
            }
        };
        figures(ui, comparison);
        super::notes(ui, &[comparison.notes(), words::each(&file.warnings)].concat());
        self.plots.ui(ui, cx, comparison, true, choose);
        if let Some(day) = days_table(ui, cx, comparison, &mut self.list, self.made) {
            self.plots.inspect(day.date);
        }
    }

    fn empty_state(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        if self.file.get().is_some() || cx.workspace.dataset().market().is_none() {
            return self.job.empty_state(ui, cx);
        }
        let why = "Open a provider's series, or a corrected one: a date and a level on each row. If it has another \
                   base, it is scaled to meet ours on the first day that both have.";
        kit::empty_state(ui, "Which levels?", why, |ui| {
            if kit::primary_button(ui, "Open levels…").clicked() {
                cx.send(self.ask());
            }
        });
    }

    fn ask(&self) -> Command {
        let fill = self.file.filler();
        let read = move |_: &Workspace, part: MappedFile| {
            let (series, warnings) = import::read_levels(&part)?;
            Ok(fill(Published { name: part.source.name, series, warnings }))
        };
        let open = |path| with_part(path, |_, part| Load::of_file(part, &["date"], read).start());
        Command::show(
            PathPrompt::new("Open levels", Wanted::File, open).about("A date, then one or more columns of levels."),
        )
    }
}

fn figures(ui: &mut Ui, comparison: &LevelComparison) {
    ui.horizontal(|ui| {
        kit::stat(ui, &words::count(comparison.days.len()), "days in both", Tone::Plain);
        for (list, what) in [(List::Returns, "returns"), (List::Levels, "levels")] {
            let count = comparison.days.iter().filter(|day| list.has(day)).count();
            let label = format!("{what} over {RESTATEMENT_BP} bp apart");
            kit::stat(ui, &words::count(count), &label, if count == 0 { Tone::Good } else { Tone::Bad });
        }
        if let Some((day, bp)) = comparison.worst_day().filter(|(_, bp)| bp.abs() >= 0.005) {
            kit::stat(ui, &LevelComparison::in_words(bp), &format!("worst day, {}", words::date(day)), Tone::Plain);
        }
    });
}

/// The table of the gaps on each day. Returns the day that was clicked.
fn days_table(
    ui: &mut Ui,
    cx: &mut Cx<'_>,
    comparison: &LevelComparison,
    list: &mut List,
    made: u64,
) -> Option<DayGap> {
    let level = |level: f64| CellValue::as_words(Cell::Float(level, 8), words::fixed(to_decimal(level), 2));
    let gap = |bp: Option<f64>, differs: bool| {
        let words = bp.map_or_default(LevelComparison::in_words);
        let (flag, tone) = if differs { ("⚠ ", Tone::Bad) } else { ("", Tone::Muted) };
        CellValue::as_words(bp.map(|bp| Cell::Float(bp, 4)), format!("{flag}{words}")).tone(tone)
    };
    let rebased = TableColumn::number("Theirs, rebased", |day: &&DayGap| level(day.b_rebased));
    let columns = [
        Some(
            TableColumn::text("Day", 110.0, |day: &&DayGap| CellValue::as_words(day.date, words::date(day.date)))
                .stretch(1.0),
        ),
        Some(TableColumn::number("Ours", |day: &&DayGap| level(day.a)).width(96.0)),
        Some(TableColumn::number("Theirs", |day: &&DayGap| level(day.b)).width(96.0)),
        comparison.scale.map(|_| rebased),
        Some(
            TableColumn::number("Gap in return", |day: &&DayGap| gap(day.return_bp, day.return_differs())).width(124.0),
        ),
        Some(
            TableColumn::number("Gap in level", |day: &&DayGap| gap(Some(day.level_bp), day.level_differs()))
                .width(124.0),
        ),
    ];
    let days: Vec<_> = comparison.days.iter().filter(|day| list.has(day)).collect();
    let lists = [(List::Returns, "Returns differ"), (List::Levels, "Levels differ"), (List::All, "All days")];
    let table = Table::new("levels compared", &days, columns.into_iter().flatten()).keyed((made, *list));
    table
        .when_empty("No day differs by that much.")
        .show(ui, cx, |ui| kit::pills(ui, list, lists))
        .map(|day| **day)
}
