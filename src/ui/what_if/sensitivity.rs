//! Members and turnover across the range of one number.

use std::sync::Arc;

use egui::{Align, Align2, CursorIcon, Layout, ProgressBar, Rect, Ui, UiBuilder, pos2, vec2};
use egui_extras::{Size, StripBuilder};
use rust_decimal::Decimal;

use crate::market::{to_f64, words};
use crate::methodology::{Methodology, Parameter};
use crate::review::{Override, Sweep, SweptParameter, Trial, TrialOutcome, Waivers};
use crate::ui::Cx;
use crate::ui::job::{Job, JobProgress, Memo};
use crate::ui::kit::{self, Axis, AxisRange, PlotArea, text};
use crate::ui::theme::{self, Tone, palette};

/// All that a sweep depends on. The swept number is not part of it, so setting it starts no new sweep.
#[derive(Clone, PartialEq)]
struct SweepInputs {
    swept: SweptParameter,
    sweep: Sweep,
    rules: Methodology,
    /// The review in hand, by its address.
    stage: usize,
    waivers: Waivers,
    overrides: Vec<Override>,
}

#[derive(Default)]
pub struct SensitivityChart {
    inputs: Memo<(u64, SweptParameter), Arc<SweepInputs>>,
    job: Job<Arc<SweepInputs>, (Arc<SweepInputs>, Vec<Trial>)>,
}

impl SensitivityChart {
    pub const LEAST_HEIGHT: f32 = 350.0;

    /// Stops any sweep that is running.
    pub fn stop(&mut self) {
        self.job.cancel();
        self.job.resume();
    }

    /// Draws the chart, and returns the value that was clicked. `original` is the rulebook's value.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        swept: &SweptParameter,
        parameter: &Parameter,
        original: Option<Decimal>,
    ) -> Option<Decimal> {
        let current = parameter.number()?;
        let reviewed = cx.reviewed;
        let inputs = self.inputs.get((cx.revision, swept.clone()), || {
            let workspace = &reviewed.workspace;
            let around = |centre| Sweep::around(centre, parameter, cx.trail().universe());
            let centre = original.filter(|original| around(*original).covers(current)).unwrap_or(current);
            Arc::new(SweepInputs {
                swept: swept.clone(),
                sweep: around(centre),
                rules: swept
                    .set(workspace.methodology(), centre)
                    .unwrap_or_else(|_| workspace.methodology().clone()),
                stage: Arc::as_ptr(workspace.stage()).addr(),
                waivers: workspace.waivers().clone(),
                overrides: workspace.decisions().overrides.clone(),
            })
        });
        let is_current = self.job.want(ui, inputs.clone(), || {
            let inputs = inputs.clone();
            let trail = reviewed.report.trail.clone();
            let by_rulebook = reviewed.by_rulebook.clone().unwrap_or_else(|| trail.clone());
            move |reporter: &JobProgress| {
                let swept = &inputs.swept;
                let values = &inputs.sweep.values;
                let trials = swept.try_values(values, &trail.request, &by_rulebook, &|share| reporter.report(share))?;
                Some((inputs, trials))
            }
        });
        kit::section(ui, "Across its range");
        let Some((asked, trials)) = self.job.value().filter(|_| is_current) else {
            text::small(ui, Tone::Muted, self.job.waiting_words("Running the review at each value…"));
            let bar = ProgressBar::new(self.job.progress().unwrap_or(0.0))
                .desired_height(4.0)
                .fill(palette(ui).accent);
            ui.add(bar).accessible_name("Progress of the sensitivity chart");
            return None;
        };
        let low = to_f64(trials.first()?.value);
        let high = to_f64(trials.last()?.value);
        let x = if asked.sweep.log { AxisRange::log(low, high) } else { AxisRange::linear(low, high) };
        let plot = SweepPlot { trials, x: x.padded(0.01), parameter, current };
        let height = (ui.available_height() - 26.0).clamp(270.0, 520.0);
        let clicked = kit::figure(ui, cx, &format!("Sensitivity to {}", parameter.label), height, |ui, _| plot.ui(ui));
        let has_gaps = trials.iter().any(|trial| trial.outcome.is_err());
        text::small(
            ui,
            Tone::Muted,
            format!("Click to set the value.{}", if has_gaps { " Shaded: no pro-forma." } else { "" }),
        );
        clicked
    }
}

struct SweepPlot<'a> {
    trials: &'a [Trial],
    x: AxisRange,
    parameter: &'a Parameter,
    current: Decimal,
}

/// Reads one plotted figure from the review at one value.
type Metric = fn(&TrialOutcome) -> Option<f64>;

fn point(trial: &Trial, metric: Metric) -> Option<[f64; 2]> {
    Some([to_f64(trial.value), metric(trial.outcome.as_ref().ok()?)?])
}

impl SweepPlot<'_> {
    fn ui(&self, ui: &mut Ui) -> Option<Decimal> {
        let members: Metric = |outcome| Some(outcome.members as f64);
        let added: Metric = |outcome| Some(outcome.difference.as_ref()?.added.len() as f64);
        let turnover: Metric = |outcome| Some(to_f64(outcome.difference.as_ref()?.turnover_pct));
        let x = Axis::in_unit(self.x, self.parameter.unit());
        let counts = Axis::counts(self.range(members));
        let percent = Axis::new(self.range(turnover), |tick| format!("{tick}%")).title("Turnover against the rulebook");
        let panels = [
            (x.clone(), counts, &[(added, 3), (members, 0)][..]),
            (x.title(&self.parameter.label), percent, &[(turnover, 1)]),
        ];
        let mut areas = Vec::new();
        StripBuilder::new(ui).sizes(Size::remainder(), 2).vertical(|mut strip| {
            for (x, y, series) in &panels {
                strip.cell(|ui| areas.push(self.panel(ui, x, y, series)));
            }
        });
        let [upper, lower] = &areas[..] else { return None };
        let corner = Rect::from_min_size(ui.max_rect().min, vec2(ui.max_rect().width(), 14.0));
        let mut corner = ui.new_child(UiBuilder::new().max_rect(corner).layout(Layout::left_to_right(Align::Center)));
        kit::legend(
            &mut corner,
            [(palette(ui).series(0), "Members"), (palette(ui).series(3), "of which added against the rulebook")],
        );
        let response = upper.response.clone() | lower.response.clone();
        let pointed = response.hover_pos().or(response.interact_pointer_pos()).and_then(|at| {
            let distance = |trial: &&Trial| (upper.x_of(to_f64(trial.value)) - at.x).abs();
            self.trials.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
        });
        let now = upper
            .x_of(to_f64(self.current))
            .min(upper.rect.right() - 28.0)
            .max(upper.rect.left());
        let label = format!("now {}", self.parameter.words());
        let label = text::one_line(ui, &label, theme::bold(11.5), palette(ui).text, 110.0);
        text::paint(ui, pos2(now, upper.rect.bottom() + 19.0), Align2::CENTER_TOP, label);
        let trial = pointed?;
        let clicked = response.clicked();
        for (area, (.., series)) in areas.iter().zip(&panels) {
            for ([x, y], color) in series
                .iter()
                .filter_map(|(metric, color)| Some((point(trial, *metric)?, *color)))
            {
                ui.painter().circle_filled(area.point(x, y), 4.5, palette(ui).series(color));
            }
        }
        let hovered = if upper.response.hovered() { upper } else { lower }.response.clone();
        hovered
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text_at_pointer(self.words(trial));
        clicked.then_some(trial.value)
    }

    fn range(&self, metric: Metric) -> AxisRange {
        let most = self
            .trials
            .iter()
            .filter_map(|trial| point(trial, metric))
            .fold(0.0, |most, [_, y]| y.max(most));
        AxisRange::linear(0.0, most * 1.07).padded(0.03)
    }

    /// `series` pairs each metric with its position in the palette.
    fn panel(&self, ui: &mut Ui, x: &Axis<'_>, y: &Axis<'_>, series: &[(Metric, usize)]) -> PlotArea {
        let palette = palette(ui);
        kit::plot(ui, x, y, |items, area| {
            // A value without a pro-forma is shaded half way to its neighbours.
            let at = |position: usize| area.x_of(to_f64(self.trials[position.min(self.trials.len() - 1)].value));
            for position in (0..self.trials.len()).filter(|position| self.trials[*position].outcome.is_err()) {
                let edges =
                    [position.saturating_sub(1), position + 1].map(|other| at(other).midpoint(at(position)).round());
                items.shade(edges.map(|edge| area.x_at(edge)), palette.bad_wash);
            }
            for &(metric, color) in series {
                for run in self.trials.split(|trial| point(trial, metric).is_none()) {
                    let points = run.iter().filter_map(|trial| point(trial, metric));
                    items.line(points.clone(), 1.6, palette.series(color));
                    items.points(points, 2.0, palette.series(color));
                }
            }
            let now = to_f64(self.current).clamp(self.x.min, self.x.max);
            items.dashed_line([[now, area.y.max], [now, area.y.min]], palette.text);
        })
    }

    fn words(&self, trial: &Trial) -> String {
        let outcome = trial.outcome.as_ref().map_or_else(ToString::to_string, |outcome| {
            let against = outcome.difference.as_ref().map(|difference| {
                let added = words::count(difference.added.len());
                let dropped = words::count(difference.dropped.len());
                format!(
                    "\n{added} added, {dropped} dropped\n{} one-way turnover",
                    words::weight(difference.turnover_pct)
                )
            });
            words::counted(outcome.members, "member", "members") + &against.unwrap_or_default()
        });
        format!("At {}: {outcome}", words::exact(trial.value, self.parameter.unit()))
    }
}
