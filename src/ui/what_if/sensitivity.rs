//! Members and turnover across the range of one number.

use std::sync::Arc;

use egui::{Align, Align2, CursorIcon, Layout, ProgressBar, Rect, Shape, Ui, UiBuilder, pos2, vec2};
use rust_decimal::Decimal;

use crate::market::{to_f64, words};
use crate::methodology::{Methodology, Parameter};
use crate::review::{Lever, Outcome, Override, Sweep, Trial, Waivers};
use crate::ui::Cx;
use crate::ui::job::{Job, JobProgress, Memo};
use crate::ui::kit::{self, Axis, Canvas, text};
use crate::ui::theme::{self, Tone, palette};

/// All that a sweep depends on. The swept number is not part of it, so setting it starts no new sweep.
#[derive(Clone, PartialEq)]
struct Question {
    lever: Lever,
    sweep: Sweep,
    rules: Methodology,
    /// The review in hand, by its address.
    stage: usize,
    waivers: Waivers,
    overrides: Vec<Override>,
}

#[derive(Default)]
pub struct SensitivityChart {
    question: Memo<(u64, Lever), Arc<Question>>,
    job: Job<Arc<Question>, (Arc<Question>, Vec<Trial>)>,
}

impl SensitivityChart {
    pub const LEAST_HEIGHT: f32 = 350.0;

    /// Stops any sweep that is running.
    pub fn rest(&mut self) {
        self.job.cancel();
        self.job.resume();
    }

    /// `original` is the rulebook's value. Returns the value that was clicked.
    pub fn ui(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        lever: &Lever,
        parameter: &Parameter,
        original: Option<Decimal>,
    ) -> Option<Decimal> {
        let (current, reviewed) = (parameter.number()?, cx.reviewed);
        let question = self.question.get((cx.revision, lever.clone()), || {
            let (workspace, around) =
                (&reviewed.workspace, |centre| Sweep::around(centre, parameter, cx.trail().universe()));
            let centre = original.filter(|original| around(*original).covers(current)).unwrap_or(current);
            Arc::new(Question {
                lever: lever.clone(),
                sweep: around(centre),
                rules: lever.set(&workspace.methodology, centre).unwrap_or_else(|_| workspace.methodology.clone()),
                stage: Arc::as_ptr(&workspace.stage).addr(),
                waivers: workspace.waivers.clone(),
                overrides: workspace.decisions.overrides.clone(),
            })
        });
        let is_current = self.job.want(ui, question.clone(), || {
            let (question, trail) = (question.clone(), reviewed.report.trail.clone());
            let by_rulebook = reviewed.by_rulebook.clone().unwrap_or_else(|| trail.clone());
            move |reporter: &JobProgress| {
                let (lever, values) = (&question.lever, &question.sweep.values);
                let trials = lever.try_values(values, &trail.request, &by_rulebook, &|share| reporter.report(share))?;
                Some((question, trials))
            }
        });
        kit::section(ui, "Across its range");
        let Some((asked, trials)) = self.job.value().filter(|_| is_current) else {
            text::small(ui, Tone::Muted, "Running the review at each value…");
            let bar = ProgressBar::new(self.job.progress().unwrap_or(0.0)).desired_height(4.0).fill(palette(ui).accent);
            ui.add(bar).accessible_name("Progress of the sensitivity chart");
            return None;
        };
        let (low, high) = (to_f64(trials.first()?.value), to_f64(trials.last()?.value));
        let x = if asked.sweep.log { Axis::log(low, high) } else { Axis::linear(low, high) };
        let plot = Plot { trials, x, parameter, current };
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

struct Plot<'a> {
    trials: &'a [Trial],
    x: Axis,
    parameter: &'a Parameter,
    current: Decimal,
}

type Reading = fn(&Outcome) -> Option<f64>;

impl Plot<'_> {
    fn ui(&self, ui: &mut Ui) -> Option<Decimal> {
        let half = vec2(ui.available_width(), ui.available_height() / 2.0 - 3.0);
        let members: Reading = |outcome| Some(outcome.members as f64);
        let added: Reading = |outcome| Some(outcome.difference.as_ref()?.added.len() as f64);
        let turnover: Reading = |outcome| Some(to_f64(outcome.difference.as_ref()?.turnover_pct));
        let upper = ui.allocate_ui(half, |ui| self.canvas(ui, members)).inner;
        let lower = ui.allocate_ui(half, |ui| self.canvas(ui, turnover)).inner;
        let tick = |tick| words::number(Canvas::decimal(tick), self.parameter.unit());
        for (canvas, title) in [(&upper, ""), (&lower, self.parameter.label.as_str())] {
            self.shade_gaps(ui, canvas);
            canvas.x_axis(ui, title, tick);
        }
        upper.y_axis(ui, "", Canvas::whole);
        let corner = Rect::from_min_size(ui.max_rect().min, vec2(half.x, 14.0));
        let mut corner = ui.new_child(UiBuilder::new().max_rect(corner).layout(Layout::left_to_right(Align::Center)));
        kit::legend(
            &mut corner,
            [(palette(ui).series(0), "Members"), (palette(ui).series(3), "of which added against the rulebook")],
        );
        lower.y_axis(ui, "Turnover against the rulebook", |tick| format!("{}%", Canvas::decimal(tick)));
        let response = upper.response.clone() | lower.response.clone();
        let pointed = response.hover_pos().or(response.interact_pointer_pos()).and_then(|at| {
            let distance = |trial: &&Trial| (upper.x_of(to_f64(trial.value)) - at.x).abs();
            self.trials.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
        });
        self.line(ui, &upper, added, pointed, 3);
        self.line(ui, &upper, members, pointed, 0);
        self.line(ui, &lower, turnover, pointed, 1);
        let now = upper.x_of(to_f64(self.current)).min(upper.rect.right() - 28.0).max(upper.rect.left());
        let label = format!("now {}", self.parameter.words());
        let label = text::one_line(ui, &label, theme::bold(11.5), palette(ui).text, 110.0);
        text::paint(ui, pos2(now, upper.rect.bottom() + 19.0), Align2::CENTER_TOP, label);
        let (trial, clicked) = (pointed?, response.clicked());
        let hovered = if upper.response.hovered() { upper.response } else { lower.response };
        hovered.on_hover_cursor(CursorIcon::PointingHand).on_hover_text_at_pointer(self.words(trial));
        clicked.then_some(trial.value)
    }

    fn canvas(&self, ui: &mut Ui, reading: Reading) -> Canvas {
        let most = self.trials.iter().filter_map(|trial| reading(trial.outcome.as_ref().ok()?)).fold(0.0, f64::max);
        Canvas::new(ui, self.x, Axis::linear(0.0, most * 1.1))
    }

    /// A value without a pro-forma is shaded half way to its neighbours.
    fn shade_gaps(&self, ui: &Ui, canvas: &Canvas) {
        let x = |place: usize| canvas.x_of(to_f64(self.trials[place.min(self.trials.len() - 1)].value));
        for place in (0..self.trials.len()).filter(|place| self.trials[*place].outcome.is_err()) {
            let span = x(place.saturating_sub(1)).midpoint(x(place)).round()..=x(place).midpoint(x(place + 1)).round();
            ui.painter().rect_filled(Rect::from_x_y_ranges(span, canvas.rect.y_range()), 0, palette(ui).bad_wash);
        }
    }

    fn line(&self, ui: &Ui, canvas: &Canvas, reading: Reading, pointed: Option<&Trial>, series: usize) {
        let (palette, painter) = (palette(ui), ui.painter());
        let point = |trial: &Trial| Some(canvas.point(to_f64(trial.value), reading(trial.outcome.as_ref().ok()?)?));
        for stretch in self.trials.split(|trial| point(trial).is_none()) {
            painter.add(Shape::line(stretch.iter().filter_map(point).collect(), (1.6, palette.series(series))));
        }
        for (trial, at) in self.trials.iter().filter_map(|trial| Some((trial, point(trial)?))) {
            painter.circle_filled(at, if pointed == Some(trial) { 4.5 } else { 2.0 }, palette.series(series));
        }
        let now = canvas.x_of(to_f64(self.current)).clamp(canvas.rect.left(), canvas.rect.right());
        Canvas::dashed(ui, pos2(now, canvas.rect.top()), pos2(now, canvas.rect.bottom()), palette.text);
    }

    fn words(&self, trial: &Trial) -> String {
        let outcome = trial.outcome.as_ref().map_or_else(String::clone, |outcome| {
            let against = outcome.difference.as_ref().map(|difference| {
                let (added, dropped) = (words::count(difference.added.len()), words::count(difference.dropped.len()));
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
