//! A back-test in the background, and what to show while it is not there.

use std::ops::ControlFlow;
use std::sync::Arc;

use egui::{Context, Label, ProgressBar, RichText, Ui};

use super::serial::next_serial;
use crate::history::{HistoryError, LevelSeries, Series};
use crate::market::words;
use crate::methodology::Methodology;
use crate::review::{Failure, Waivers};
use crate::ui::job::{CRASHED, Job, JobProgress};
use crate::ui::kit::{self, text};
use crate::ui::theme::{Tone, palette};
use crate::ui::{Cx, MenuAction, Tab};
use crate::workspace::{Edit, HistoryReport, HistoryRequest, PricedHoldings, Workspace};

/// A finished back-test, with its series ready to plot.
pub struct Backtested {
    pub report: HistoryReport,
    /// Tells this result from every other: the key for anything worked out from it.
    pub serial: u64,
    pub decrement: Option<LevelSeries>,
    tracks: [LevelSeries; 3],
}

impl Backtested {
    /// Runs the request. There is no result if it was cancelled.
    fn run(request: &HistoryRequest, reporter: &JobProgress) -> Option<Result<Arc<Self>, HistoryError>> {
        let progress =
            |done| if reporter.report(done as f32) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
        match request.run(&progress) {
            Ok(report) => Some(Ok(Arc::new(Self {
                tracks: Series::ALL.map(|series| report.history.track(series)),
                decrement: report.history.decrement_track(),
                serial: next_serial(),
                report,
            }))),
            Err(HistoryError::Cancelled) => None,
            Err(error) => Some(Err(error)),
        }
    }

    pub fn track(&self, series: Series) -> &LevelSeries {
        &self.tracks[series as usize]
    }

    /// The rules as they were run; none for a given basket.
    pub fn methodology(&self) -> Option<&Methodology> {
        self.report.request.methodology()
    }

    /// The name of the index, or of the holdings file.
    pub fn name(&self) -> &str {
        self.report.request.name()
    }
}

#[derive(Default)]
pub struct BacktestJob {
    job: Job<HistoryRequest, Result<Arc<Backtested>, HistoryError>>,
    /// The history that was last asked for; none where no market is open.
    wanted: Option<HistoryRequest>,
    last_good: Option<Arc<Backtested>>,
    /// The last result with no proposal accepted.
    as_given: Option<Arc<Backtested>>,
    has_ended: bool,
}

impl BacktestJob {
    /// Call on every frame. Back-tests `methodology` on the workspace's data and with its waivers.
    pub fn want(&mut self, ctx: &Context, workspace: &Workspace, methodology: &Methodology) {
        match workspace.history_request(methodology) {
            Some(request) => self.want_of(ctx, request),
            None => *self = Self::default(),
        }
    }

    /// Call on every frame, in place of [`Self::want`].
    pub fn want_basket(&mut self, ctx: &Context, basket: &Arc<PricedHoldings>) {
        self.want_of(ctx, HistoryRequest::of_basket(basket.clone()));
    }

    fn want_of(&mut self, ctx: &Context, request: HistoryRequest) {
        self.has_ended = self.job.want(ctx, request.clone(), || {
            let request = request.clone();
            move |reporter: &JobProgress| Backtested::run(&request, reporter)
        });
        let newest = self.job.value().and_then(|result| result.clone().ok());
        self.last_good = newest
            .or(self.last_good.take())
            .filter(|good| good.report.request.is_same_index(&request));
        let unchanged = self.last_good.clone().filter(|good| good.report.market.accepted.is_empty());
        self.as_given = unchanged
            .or(self.as_given.take())
            .filter(|given| given.report.request.has_rules_of(&request));
        self.wanted = Some(request);
    }

    /// The same history before the proposals that [`Self::result`] has accepted.
    pub fn before_proposals(&self) -> Option<&Arc<Backtested>> {
        let result = self
            .last_good
            .as_ref()
            .filter(|result| !result.report.market.accepted.is_empty())?;
        self.as_given
            .as_ref()
            .filter(|given| given.report.market.stated_closes() == result.report.market.stated_closes())
    }

    /// The last good result for this index and data. It may be for earlier rules: see [`Self::is_current`].
    pub fn result(&self) -> Option<&Arc<Backtested>> {
        self.last_good.as_ref()
    }

    /// Whether [`Self::result`] is the one that was last asked for.
    pub fn is_current(&self) -> bool {
        self.has_ended && self.failure().is_none()
    }

    fn failure(&self) -> Option<&HistoryError> {
        self.job.value().filter(|_| self.has_ended)?.as_ref().err()
    }

    /// One line on a back-test that is running, cancelled or failed, or that open findings may move.
    pub fn ui(&mut self, ui: &mut Ui) {
        let Some(wanted) = self.wanted.clone() else { return };
        let name = wanted.name();
        if self.is_current() {
            if let Some(caution) = self.last_good.as_ref().and_then(|result| result.report.inspection.caution()) {
                let words = RichText::new(format!("⚠ {name}: {caution}")).color(Tone::Caution.color(ui));
                ui.horizontal(|ui| ui.add(Label::new(words).truncate()));
            }
            return;
        }
        let stale = if self.last_good.is_some() { "Out of date. " } else { "" };
        let (tone, words) = match self.failure() {
            Some(failure) => {
                (Tone::Bad, format!("{stale}{name} cannot be back-tested. {}", explain(failure, wanted.methodology())))
            }
            None if self.job.has_crashed() => (Tone::Bad, format!("{stale}{name} was not back-tested. {CRASHED}")),
            None if self.job.is_cancelled() => {
                (Tone::Caution, format!("{stale}The back-test of {name} was cancelled."))
            }
            None => {
                (if stale.is_empty() { Tone::Muted } else { Tone::Caution }, format!("{stale}Back-testing {name}…"))
            }
        };
        ui.horizontal(|ui| {
            self.controls(ui, 120.0);
            ui.add(Label::new(RichText::new(words).color(tone.color(ui))).truncate());
        });
    }

    /// In place of a whole view, while there is no result: why not, and the cure.
    pub fn empty_state(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let Some(wanted) = self.wanted.clone() else {
            let why = "What is open holds one day. A history needs a data folder, with daily prices and the snapshots \
                       for each review, or else a basket and its prices.";
            return kit::empty_state(ui, "There is no history in this data", why, |ui| {
                if kit::primary_button(ui, "Open a data folder…").clicked() {
                    cx.send(MenuAction::Open);
                }
                offer(ui, cx, MenuAction::PlotBasket);
                offer(ui, cx, MenuAction::OpenDemo);
            });
        };
        let name = wanted.name();
        if wanted.methodology().is_some_and(|methodology| methodology.schedule().is_none()) {
            let why = format!("{name} does not say when its reviews are held. Give it a schedule to back-test it.");
            kit::empty_state(ui, "These rules have no schedule", &why, |ui| {
                offer(ui, cx, MenuAction::GoTo(Tab::Rules))
            });
        } else if let Some(failure) = self.failure() {
            kit::empty_state(
                ui,
                &format!("{name} cannot be back-tested"),
                &explain(failure, wanted.methodology()),
                |ui| {
                    cure(ui, cx, failure);
                },
            );
        } else if self.job.has_crashed() {
            kit::empty_state(ui, &format!("{name} was not back-tested"), CRASHED, |_| {});
        } else if self.job.is_cancelled() {
            let why = format!("{name} has no levels yet.");
            kit::empty_state(ui, "The back-test was cancelled", &why, |ui| self.controls(ui, 0.0));
        } else {
            let why = "Running each review, and every day's prices and corporate actions.";
            kit::empty_state(ui, &format!("Back-testing {name}"), why, |ui| self.controls(ui, 320.0));
        }
    }

    fn controls(&mut self, ui: &mut Ui, bar_width: f32) {
        if let Some(done) = self.job.progress() {
            let bar = ProgressBar::new(done)
                .desired_width(bar_width)
                .desired_height(6.0)
                .fill(palette(ui).accent);
            ui.scope(|ui| {
                ui.visuals_mut().extreme_bg_color = palette(ui).line;
                ui.add(bar).accessible_name("Back-test progress");
            });
            if ui.button("Cancel").accessible_name("Cancel the back-test").clicked() {
                self.job.cancel();
            }
        } else if !self.has_ended && self.job.is_cancelled() && ui.button("Run again").clicked() {
            self.job.resume();
            ui.request_repaint();
        }
    }
}

/// Words a failure for the window: missing columns go by an analyst's names, without the command line's cure.
fn explain(failure: &HistoryError, methodology: Option<&Methodology>) -> String {
    let (HistoryError::Review { effective, cause: Failure::MissingColumns(missing) }, Some(methodology)) =
        (failure, methodology)
    else {
        return failure.to_string();
    };
    let columns = missing
        .iter()
        .map(|one| format!("{} ({})", methodology.label(&one.column), one.column));
    let day = words::date(*effective);
    let columns = words::list(columns, "and");
    format!("The review effective {day} needs {columns}, which its snapshot lacks. Complete the folder's snapshots.")
}

fn offer(ui: &mut Ui, cx: &mut Cx<'_>, action: MenuAction) {
    if ui.button(action.label()).clicked() {
        cx.send(action);
    }
}

fn cure(ui: &mut Ui, cx: &mut Cx<'_>, failure: &HistoryError) {
    if let HistoryError::Review { cause: Failure::MissingColumns(missing), .. } = failure
        && missing.iter().all(|column| !column.essential)
    {
        if ui.button("Go on without the missing columns").clicked() {
            cx.send(Edit::SetWaivers(Waivers { all: true, ..cx.workspace.waivers().clone() }));
        }
        text::small(ui, Tone::Muted, "Their tests are skipped, and every export says so.");
    } else if cx.plotted().is_some() {
        offer(ui, cx, MenuAction::PlotBasket);
        super::header::close_button(ui, cx);
    } else {
        offer(ui, cx, if cx.workspace.is_edited() { MenuAction::ResetRules } else { MenuAction::Open });
    }
}
