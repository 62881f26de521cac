//! The History tab: an index's levels through its reviews and corporate actions.

mod day;
mod findings;
mod header;
mod job;
mod level_file;
mod overlays;
mod percent;
mod performance;
mod plot;
mod reviews;
mod serial;
mod shown;
mod tables;
mod weights;

use std::sync::Arc;

use chrono::NaiveDate;
use egui::{Align, Id, Layout, Ui, UiBuilder};

pub use job::{BacktestJob, Backtested};
pub use plot::{Click, Curve, CurveStyle, LevelLine, LevelPlot, Mark, MarkKind, TimePlot};

use super::job::Memo;
use super::theme::Tone;
use super::{Cx, kit};
use crate::history::{History, Series};
use crate::market::words;
use crate::workspace::Plotted;
use day::DayPanel;
use findings::FindingsPanel;
use level_file::LevelFileView;
use overlays::Overlays;
use performance::Performance;
use shown::ShownHistory;

/// With this much height left for the plots and tables, the drawdown is always under the levels.
const ROOM_FOR_DRAWDOWN: f32 = 680.0;
const STALE_OPACITY: f32 = 0.55;
const GUTTER: f32 = 24.0;

/// The page that is shown under the plot of levels.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum LowerPage {
    #[default]
    Drawdown,
    Returns,
    Risk,
    Reviews,
    Groups,
    DailyCheck,
    Day,
    Events,
    Warnings,
}

#[derive(Default)]
pub struct HistoryView {
    job: BacktestJob,
    /// The series that the headline figures and the statistics describe.
    series: Series,
    plot: LevelPlot,
    overlays: Overlays,
    page: LowerPage,
    shown: Memo<u64, Arc<ShownHistory>>,
    performance: Memo<Id, Arc<Performance>>,
    day: DayPanel,
    findings: FindingsPanel,
    level_file: LevelFileView,
}

impl HistoryView {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        match &cx.workspace.plotted {
            Some(Plotted::Levels(file)) => return kit::page(ui, |ui| self.level_file.ui(ui, cx, file)),
            Some(Plotted::Basket(basket)) => self.job.want_basket(ui, basket),
            None => self.job.want(ui, cx.workspace, cx.workspace.methodology()),
        }
        let Some(backtested) = self.job.result().cloned() else {
            return kit::page(ui, |ui| self.job.empty_state(ui, cx));
        };
        let shown = self
            .shown
            .get(backtested.serial, || Arc::new(ShownHistory::new(backtested.clone())))
            .clone();
        let before = self.job.before_proposals().cloned();
        if let Some(day) = self.findings.ui(ui, cx, &backtested, self.job.is_current()) {
            self.choose(ui, day);
        }
        kit::page(ui, |ui| {
            self.overlays.want(ui, cx.workspace);
            self.plot.zoom.cover(backtested.track(self.series));
            let lines = self.overlays.lines(&shown, before.as_deref(), self.series);
            let days = self.plot.zoom.days();
            let key = Id::unique((
                lines
                    .iter()
                    .map(|line| (line.serial, line.color_position, line.name))
                    .collect::<Vec<_>>(),
                days,
            ));
            let performance = self
                .performance
                .get(key, || Arc::new(Performance::new(&lines, days, key)))
                .clone();
            header::title(ui, cx, &shown, self.job.is_current(), &mut self.findings);
            self.job.ui(ui);
            if !self.job.is_current() {
                ui.multiply_opacity(STALE_OPACITY);
            }
            header::figures(ui, &backtested.report.history.reviews, &performance);
            ui.add_space(4.0);
            self.overlays.notices(ui, backtested.track(self.series));
            if let Some(dividends) = &backtested.report.inspection.dividends {
                header::note(
                    ui,
                    if self.series == Series::Price { Tone::Muted } else { Tone::Caution },
                    &dividends.to_string(),
                );
            }
            self.controls(ui, cx, &backtested);
            let room = ui.available_height();
            let is_tall = room >= ROOM_FOR_DRAWDOWN;
            self.levels(ui, cx, &shown, room * if is_tall { 0.42 } else { 0.48 });
            if is_tall {
                let click = performance.drawdown_plot(ui, cx, &mut self.plot, room * 0.16);
                self.follow(cx, &shown, click);
            }
            self.lower_half(ui, cx, &shown, &performance, is_tall);
        });
    }

    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, backtested: &Backtested) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            kit::pills(ui, &mut self.series, Series::ALL.map(|series| (series, series.label())));
            ui.add_space(8.0);
            self.overlays.menu(ui, cx);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.plot.controls(ui, backtested.track(self.series));
            });
        });
    }

    fn levels(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, shown: &ShownHistory, height: f32) {
        let lines = self
            .overlays
            .lines(shown, self.job.before_proposals().map(Arc::as_ref), self.series);
        let lines: Vec<_> = lines.iter().map(|line| line.plotted(ui)).collect();
        self.plot.ringed = reviews::day_of_open_review(cx.workspace);
        self.plot.key = &shown::MARK_KEY;
        let click = kit::figure(ui, cx, "Index levels", height, |ui, _| self.plot.show(ui, &lines, &shown.marks));
        self.follow(cx, shown, click);
    }

    /// Does what a click on any plot asks for.
    fn follow(&mut self, cx: &mut Cx<'_>, shown: &ShownHistory, click: Option<Click>) {
        match click {
            Some(Click::Day(day)) => {
                self.plot.chosen = Some(day);
                self.page = LowerPage::Day;
            }
            Some(Click::Mark(position)) => {
                let reviews = &shown.history().reviews;
                let findings = &shown.backtested.report.inspection.findings;
                if let Some(review) = reviews.get(position) {
                    reviews::open(cx, review, self.job.is_current(), None);
                } else if let Some(finding) = findings.get(position - reviews.len()) {
                    self.findings.reveal(finding);
                    self.plot.chosen = Some(finding.date);
                }
            }
            None => {}
        }
    }

    fn lower_half(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        shown: &ShownHistory,
        performance: &Performance,
        is_tall: bool,
    ) {
        let pages = pages(shown, is_tall);
        let page = pages
            .iter()
            .map(|(page, _)| *page)
            .find(|page| *page == self.page)
            .unwrap_or(pages[0].0);
        let mut next = page;
        let mut click = None;
        let mut day = None;
        let pills = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            kit::pills(ui, &mut next, pages);
        };
        ui.add_space(2.0);
        match page {
            LowerPage::Risk => _ = performance.risk_table().stamped(&shown.stamp).show(ui, cx, pills),
            LowerPage::Events => day = tables::events(shown).show(ui, cx, pills).map(|event| event.date),
            LowerPage::Warnings => day = tables::warnings(shown).show(ui, cx, pills).and_then(|(day, ..)| *day),
            _ => {
                ui.horizontal(pills);
                match page {
                    LowerPage::Returns => performance.annual_returns(ui, cx, &shown.stamp),
                    LowerPage::Reviews => day = reviews::ui(ui, cx, shown, self.plot.chosen, self.job.is_current()),
                    LowerPage::Groups => click = weights::groups(ui, cx, shown, &mut self.plot),
                    LowerPage::DailyCheck => click = weights::daily_check(ui, cx, shown, &mut self.plot),
                    LowerPage::Day => day = self.day.ui(ui, cx, shown, self.plot.chosen),
                    _ => click = performance.drawdown_plot(ui, cx, &mut self.plot, ui.available_height()),
                }
            }
        }
        if next != page {
            self.page = next;
            ui.request_repaint();
        }
        if let Some(day) = day {
            self.choose(ui, day);
        }
        self.follow(cx, shown, click);
    }

    /// Makes `day` the chosen day on every plot, and scrolls it into view.
    fn choose(&mut self, ui: &Ui, day: NaiveDate) {
        self.plot.chosen = Some(day);
        self.plot.zoom.reveal(day);
        ui.request_repaint();
    }
}

/// The lower pages that this history has, with their labels.
fn pages(shown: &ShownHistory, is_tall: bool) -> Vec<(LowerPage, String)> {
    let History { reviews, events, groups, .. } = shown.history();
    let pages = [
        (!is_tall).then(|| (LowerPage::Drawdown, "Drawdown".into())),
        Some((LowerPage::Returns, "Years".into())),
        Some((LowerPage::Risk, "Risk".into())),
        (!reviews.is_empty()).then(|| (LowerPage::Reviews, format!("Reviews {}", words::count(reviews.len())))),
        (!groups.is_empty()).then(|| (LowerPage::Groups, words::plural(shown.group_label()))),
        shown
            .history()
            .rules()
            .daily_check
            .as_ref()
            .map(|_| (LowerPage::DailyCheck, "Daily check".into())),
        Some((LowerPage::Day, "One day".into())),
        Some((LowerPage::Events, format!("Events {}", words::count(events.len())))),
        Some((LowerPage::Warnings, format!("Warnings {}", words::count(shown.warnings.len())))),
    ];
    pages.into_iter().flatten().collect()
}

/// Cuts the room that is left into columns, with these shares of its width.
fn columns<const N: usize>(ui: &mut Ui, shares: [f32; N]) -> [Ui; N] {
    let (_, mut room) = ui.allocate_space(ui.available_size());
    let width = room.width() - GUTTER * (N - 1) as f32;
    shares.map(|share| {
        let (column, rest) = room.split_left_right_at_x((room.left() + width * share).round());
        room = rest.with_min_x(rest.left() + GUTTER);
        ui.new_child(UiBuilder::new().max_rect(column).layout(Layout::top_down(Align::Min)))
    })
}
