//! One step's page: its explanation, its main chart, and under that the group weights and the table.

use egui::{Align, Label, Layout, Rect, RichText, Ui, UiBuilder, vec2};
use egui_extras::{Size, StripBuilder};

use super::charts;
use super::passes::PassPlayback;
use super::shown::{ShownWeights, WeightsKey};
use super::summaries::{StepSummaries, StepSummary, SummaryKind};
use super::transfers::Transfers;
use super::treemap::Treemap;
use super::tween::Tween;
use crate::chart::weights::{Concentration, GroupFlow, MOST_BARS, Stacks, TwoPartChart, WeightBars};
use crate::chart::{Chart, Legend};
use crate::review::{WeightStep, Weighting};
use crate::ui::failure::failure;
use crate::ui::job::Memo;
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone};
use crate::ui::{Cx, decisions, proforma, screens};

/// A narrower page, in points, has only the table under its main chart.
const ROOM_FOR_SIDE_CHART: f32 = 660.0;
const CAPTION_HEIGHT: f32 = 22.0;
/// The width that a figure keeps for its Save picture button.
const BUTTON_WIDTH: f32 = 100.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum ChartKind {
    Limits,
    Line,
    Bars,
    Treemap,
    Concentration,
}

#[derive(Default)]
pub struct WeightsPage {
    /// The chart that the user chose, where a step has more than one.
    chosen: Option<ChartKind>,
    /// The revision and the step that the playback belongs to.
    playing: Option<(u64, usize)>,
    playback: PassPlayback,
    moves: Memo<WeightsKey, bool>,
    stacks: Memo<u64, Stacks>,
    bars: Memo<WeightsKey, WeightBars>,
    tween: Tween,
    lines: Memo<WeightsKey, Vec<TwoPartChart>>,
    concentration: Memo<WeightsKey, Concentration>,
    flow: Memo<u64, GroupFlow>,
    treemap: Treemap,
    transfers: Transfers,
}

impl WeightsPage {
    /// Returns the step that was clicked in the group weights.
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, summaries: &StepSummaries, position: usize) -> Option<usize> {
        let weighting = cx.trail().weighting.as_ref()?;
        let summary = &summaries.list[position];
        if self.playing.replace((cx.revision, position)) != Some((cx.revision, position)) {
            self.playback = PassPlayback::default();
        }
        header(ui, cx, weighting, summary, position);
        let chart = self.controls(ui, cx, weighting, summaries, position);
        let key = WeightsKey { revision: cx.revision, entry: summary.kind, passes_made: self.playback.made() };
        let weights = key.weights(weighting);
        let shown = ShownWeights { key, weights, moves: *self.moves.get(key, || weights.moves()) };
        let name = format!("{} {}", cx.trail().methodology().id(), summary.title);
        let below = match summary.kind {
            SummaryKind::Final => (summaries.checks.len() as f32 * 28.0 + 72.0).min(ui.available_height() * 0.6),
            _ => (ui.available_height() * 0.46).min(350.0),
        };
        let height = (ui.available_height() - below).max(120.0);
        match weights
            .step
            .and_then(WeightStep::limited)
            .filter(|_| chart == ChartKind::Limits)
        {
            Some(limited) => drop(ui.allocate_ui(vec2(ui.available_width(), height), |ui| {
                ui.set_min_height(height);
                super::binding::table(ui, cx, limited, position);
            })),
            None => kit::figure(ui, cx, &name, height, |ui, cx| self.main_chart(ui, cx, &shown, chart)),
        }
        ui.add_space(4.0);
        if summary.kind == SummaryKind::Final {
            proforma::checklist(&summaries.checks).show(ui, cx, |ui| drop(text::strong(ui, Tone::Plain, "Checklist")));
            return None;
        }
        if ui.available_width() < ROOM_FOR_SIDE_CHART {
            self.transfers.ui(ui, cx, &shown);
            return None;
        }
        let mut clicked = None;
        let columns = StripBuilder::new(ui).size(Size::remainder()).size(Size::exact(4.0));
        columns.size(Size::relative(0.5).at_least(396.0)).horizontal(|mut strip| {
            strip.cell(|ui| clicked = self.side_chart(ui, cx, &shown, summaries, position));
            strip.empty();
            strip.cell(|ui| self.transfers.ui(ui, cx, &shown));
        });
        clicked
    }

    /// Shows the choice of charts, the playback and the step's controls. Returns the chart to show.
    fn controls(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        weighting: &Weighting,
        summaries: &StepSummaries,
        position: usize,
    ) -> ChartKind {
        let mut charts = vec![(ChartKind::Bars, "Bars")];
        if weighting.rows.len() > MOST_BARS {
            // The treemap is the first choice only where there is no later step for bars to explain.
            let has_later_steps = summaries.list.len() > 2 || weighting.failed.is_some();
            charts.insert(usize::from(has_later_steps), (ChartKind::Treemap, "Treemap"));
            charts.extend(summaries.any_moves().then_some((ChartKind::Concentration, "Concentration")));
        }
        let capping = weighting.steps.get(position).and_then(WeightStep::capping);
        if capping.is_some_and(|capping| !capping.fits.is_empty()) {
            charts.insert(0, (ChartKind::Line, "Line"));
        }
        if weighting
            .steps
            .get(position)
            .and_then(WeightStep::limited)
            .is_some_and(|limited| !limited.binding.is_empty())
        {
            charts.insert(0, (ChartKind::Limits, "Limits"));
        }
        let shown = self
            .chosen
            .filter(|chosen| charts.iter().any(|(own, _)| own == chosen))
            .unwrap_or(charts[0].0);
        let mut chosen = shown;
        let at = summaries.list[position].at(weighting);
        if at.is_none() && charts.len() == 1 {
            return shown;
        }
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 5.0;
            if charts.len() > 1 {
                kit::pills(ui, &mut chosen, charts);
                ui.add_space(12.0);
            }
            let passes = capping.filter(|own| own.fits.is_empty()).map_or(0, |own| own.passes.len());
            if passes > 0 {
                self.playback.ui(ui, passes);
            }
            if let Some(at) = at {
                ui.spacing_mut().item_spacing.x = 8.0;
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| decisions::step_controls(ui, cx, at));
            }
        });
        if chosen != shown {
            self.chosen = Some(chosen);
        }
        chosen
    }

    fn main_chart(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, shown: &ShownWeights<'_>, kind: ChartKind) {
        let weights = &shown.weights;
        let pass_story = weights.capping().and_then(|capping| self.playback.story(capping));
        let show_caption = |ui: &mut Ui, title: &str, legend: Legend| match &pass_story {
            Some(story) => caption(ui, story, Tone::Accent, Legend::new()),
            None => caption(ui, title, Tone::Plain, legend),
        };
        match kind {
            ChartKind::Line => {
                let lines = self.lines.get(shown.key, || TwoPartChart::all(weights));
                let Some(first) = lines.first() else { return };
                show_caption(ui, &first.title(), first.legend());
                ui.add_space(CAPTION_HEIGHT + 4.0);
                charts::two_part_lines(ui, cx, weights, lines);
            }
            ChartKind::Bars | ChartKind::Limits => {
                let stacks = self.stacks.get(shown.key.revision, || Stacks::of(weights.weighting));
                let bars = self.bars.get(shown.key, || WeightBars::new(weights, stacks));
                show_caption(ui, &bars.title(), bars.legend());
                charts::bars(ui, cx, weights, bars, &mut self.tween);
            }
            ChartKind::Concentration => {
                let curve = self.concentration.get(shown.key, || Concentration::new(weights));
                show_caption(ui, &curve.title(), Legend::new());
                ui.add_space(8.0);
                charts::concentration(ui, cx, weights, curve);
            }
            ChartKind::Treemap => {
                let legend = if shown.moves { WeightBars::legend_of_moves() } else { Legend::new() };
                show_caption(ui, "Weight of each member, by sector", legend);
                ui.add_space(CAPTION_HEIGHT + 2.0);
                self.treemap.ui(ui, cx, shown);
            }
        }
    }

    /// Shows the groups' weights, or the concentration curve if no step moves any weight. Returns the step that was clicked.
    fn side_chart(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        shown: &ShownWeights<'_>,
        summaries: &StepSummaries,
        position: usize,
    ) -> Option<usize> {
        let index = cx.trail().methodology().id();
        let height = ui.available_height();
        if !summaries.any_moves() {
            let name = format!("{index} concentration");
            kit::figure(ui, cx, &name, height, |ui, cx| self.main_chart(ui, cx, shown, ChartKind::Concentration));
            return None;
        }
        let flow = self.flow.get(cx.revision, || GroupFlow::of(shown.weights.weighting));
        kit::figure(ui, cx, &format!("{index} {}", flow.title()), height, |ui, _| {
            caption(ui, &flow.title(), Tone::Plain, Legend::new());
            ui.add_space(CAPTION_HEIGHT + 10.0);
            charts::flow(ui, flow, position)
        })
    }
}

fn header(ui: &mut Ui, cx: &mut Cx<'_>, weighting: &Weighting, summary: &StepSummary, position: usize) {
    let Some(at) = summary.at(weighting) else {
        kit::heading(ui, &summary.title, "Limits are checked independently of the capping");
        text::lead(ui, &summary.story);
        if summary.figure.1 == Tone::Bad {
            crate::ui::what_if::offer_to_hold_caps(ui, cx);
        }
        return;
    };
    let count = weighting.steps.len() + usize::from(weighting.failed.is_some());
    kit::heading(ui, &summary.title, &screens::provenance(at, position, count));
    if summary.kind == SummaryKind::Failed {
        failure(ui, cx);
    }
    text::lead(ui, &summary.story);
    let reading = at.reading().map_or_default(|reading| format!(" Our reading: {reading}"));
    text::small(ui, Tone::Muted, format!("The rule: {}{reading}", at.sentence()));
    decisions::step_note(ui, cx, at.id());
}

/// Shows a figure's top line, which takes no room. It is inside the figure, so a saved picture has it too.
fn caption(ui: &mut Ui, words: &str, tone: Tone, legend: Legend) {
    let width = ui.available_width() - if ui.available_width() > 420.0 { BUTTON_WIDTH } else { 0.0 };
    let line = Rect::from_min_size(ui.max_rect().min, vec2(width, CAPTION_HEIGHT));
    let mut ui = ui.new_child(UiBuilder::new().max_rect(line).layout(Layout::left_to_right(Align::Center)));
    ui.add(Label::new(RichText::new(words).font(theme::bold(theme::BODY)).color(tone.color(&ui))).truncate());
    if !legend.is_empty() {
        ui.add_space(12.0);
        let legend = kit::themed_legend(&ui, legend);
        kit::legend(&mut ui, legend);
    }
}
