//! One stop's page: its story, its main chart, and under that the flow and the table.

use egui::{Align, Label, Layout, Rect, RichText, Ui, UiBuilder, vec2};
use egui_extras::{Size, StripBuilder};

use super::bars::Bars;
use super::curve::Curve;
use super::flow::Flow;
use super::line;
use super::passes::Player;
use super::scene::{Scene, SceneKey};
use super::stacks::MOST_BARS;
use super::stops::{Stop, StopKind, Stops};
use super::transfers::Transfers;
use super::treemap::Treemap;
use crate::review::{WeightStep, Weighting};
use crate::ui::job::Memo;
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone, palette};
use crate::ui::{Cx, decisions, proforma, screens, shell};

const CAPTION_HEIGHT: f32 = 22.0;
/// The corner that a figure keeps for its button.
const BUTTON_WIDTH: f32 = 100.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum ChartKind {
    Line,
    Bars,
    Treemap,
    Curve,
}

#[derive(Default)]
pub struct WeightsPage {
    /// The user's choice, where a step has more than one.
    chosen: Option<ChartKind>,
    /// The revision and the stop that the player's passes belong to.
    playing: Option<(u64, usize)>,
    player: Player,
    moves: Memo<SceneKey, bool>,
    bars: Bars,
    treemap: Treemap,
    curve: Curve,
    flow: Memo<u64, Flow>,
    transfers: Transfers,
}

impl WeightsPage {
    /// Returns the stop that was clicked in the flow.
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, stops: &Stops, place: usize) -> Option<usize> {
        let (weighting, stop) = (cx.trail().weighting.as_ref()?, &stops.list[place]);
        if self.playing.replace((cx.revision, place)) != Some((cx.revision, place)) {
            self.player = Player::default();
        }
        header(ui, cx, weighting, stop, place);
        let chart = self.controls(ui, cx, weighting, stops, place);
        let scene = Scene::new(weighting, (cx.revision, stop.kind, self.player.made()));
        let moves = *self.moves.get(scene.key, || scene.moves());
        let name = format!("{} {}", cx.trail().methodology().id(), stop.title);
        let below = match stop.kind {
            StopKind::Final => (stops.checks.len() as f32 * 28.0 + 72.0).min(ui.available_height() * 0.6),
            _ => (ui.available_height() * 0.46).min(350.0),
        };
        let height = (ui.available_height() - below).max(120.0);
        kit::figure(ui, cx, &name, height, |ui, cx| self.main_chart(ui, cx, &scene, chart, moves));
        ui.add_space(4.0);
        if stop.kind == StopKind::Final {
            proforma::checklist(&stops.checks).show(ui, cx, |ui| drop(text::strong(ui, Tone::Plain, "Checklist")));
            return None;
        }
        let mut clicked = None;
        let columns = StripBuilder::new(ui).size(Size::remainder()).size(Size::exact(4.0));
        columns.size(Size::relative(0.5).at_least(396.0)).horizontal(|mut strip| {
            strip.cell(|ui| clicked = self.side_chart(ui, cx, &scene, stops, place));
            strip.empty();
            strip.cell(|ui| self.transfers.ui(ui, cx, &scene, moves));
        });
        clicked
    }

    /// Returns the chart to show.
    fn controls(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        weighting: &Weighting,
        stops: &Stops,
        place: usize,
    ) -> ChartKind {
        let mut charts = vec![(ChartKind::Bars, "Bars")];
        if weighting.rows.len() > MOST_BARS {
            charts.insert(
                usize::from(stops.list.len() > 2 || weighting.failed.is_some()),
                (ChartKind::Treemap, "Treemap"),
            );
            charts.extend(stops.any_moves().then_some((ChartKind::Curve, "Concentration")));
        }
        let capping = weighting.steps.get(place).and_then(WeightStep::capping);
        if capping.is_some_and(|capping| !capping.fits.is_empty()) {
            charts.insert(0, (ChartKind::Line, "Line"));
        }
        let shown = self.chosen.filter(|chosen| charts.iter().any(|(own, _)| own == chosen)).unwrap_or(charts[0].0);
        let (mut chosen, at) = (shown, stops.list[place].at(weighting));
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
                self.player.ui(ui, passes);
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

    fn main_chart(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, scene: &Scene<'_>, chart: ChartKind, moves: bool) {
        let title = match chart {
            ChartKind::Line => line::TITLE.into(),
            ChartKind::Bars => self.bars.caption(scene),
            ChartKind::Treemap => "Weight of each member, by sector".into(),
            ChartKind::Curve => CURVE_TITLE.into(),
        };
        if let Some(story) = scene.capping().and_then(|capping| self.player.story(capping)) {
            caption(ui, &story, Tone::Accent, &[]);
        } else {
            let palette = palette(ui);
            let legend: &[_] = match chart {
                ChartKind::Line => &[(palette.bad, "gave"), (palette.good, "received"), (palette.line, "unchanged")],
                ChartKind::Bars | ChartKind::Treemap if moves => {
                    &[(palette.page.lerp_to_gamma(palette.bad, 0.4), "given up"), (palette.good_soft, "received")]
                }
                _ => &[],
            };
            caption(ui, &title, Tone::Plain, legend);
        }
        match chart {
            ChartKind::Line => {
                ui.add_space(CAPTION_HEIGHT + 4.0);
                scene.capping().into_iter().for_each(|capping| line::ui(ui, cx, scene, capping));
            }
            ChartKind::Bars => self.bars.ui(ui, cx, scene),
            ChartKind::Curve => {
                ui.add_space(8.0);
                self.curve.ui(ui, cx, scene);
            }
            ChartKind::Treemap => {
                ui.add_space(CAPTION_HEIGHT + 2.0);
                self.treemap.ui(ui, cx, scene, moves);
            }
        }
    }

    /// The flow; or the concentration curve, where the weights never leave float cap.
    fn side_chart(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        scene: &Scene<'_>,
        stops: &Stops,
        place: usize,
    ) -> Option<usize> {
        let (index, height) = (cx.trail().methodology().id(), ui.available_height());
        if !stops.any_moves() {
            kit::figure(ui, cx, &format!("{index} concentration"), height, |ui, cx| {
                caption(ui, CURVE_TITLE, Tone::Plain, &[]);
                ui.add_space(8.0);
                self.curve.ui(ui, cx, scene);
            });
            return None;
        }
        let flow = self.flow.get(cx.revision, || Flow::of(scene.weighting, stops));
        kit::figure(ui, cx, &format!("{index} {}", flow.title()), height, |ui, _| {
            caption(ui, &flow.title(), Tone::Plain, &[]);
            ui.add_space(CAPTION_HEIGHT + 10.0);
            flow.ui(ui, place)
        })
    }
}

const CURVE_TITLE: &str = "What the heaviest hold";

fn header(ui: &mut Ui, cx: &mut Cx<'_>, weighting: &Weighting, stop: &Stop, place: usize) {
    let Some(at) = stop.at(weighting) else {
        kit::heading(ui, &stop.title, "Limits are checked independently of the capping");
        text::lead(ui, &stop.story);
        return;
    };
    let count = weighting.steps.len() + usize::from(weighting.failed.is_some());
    kit::heading(ui, &stop.title, &screens::provenance(at, place, count));
    if stop.kind == StopKind::Failed {
        shell::failure(ui, cx);
    }
    text::lead(ui, &stop.story);
    let reading = at.reading().map(|reading| format!(" Our reading: {reading}")).unwrap_or_default();
    text::small(ui, Tone::Muted, format!("The rule: {}{reading}", at.sentence()));
    decisions::step_note(ui, cx, at.id());
}

/// A figure's top line, which takes no room. It is inside the figure, so a saved picture has it too.
fn caption(ui: &mut Ui, words: &str, tone: Tone, legend: &[(egui::Color32, &str)]) {
    let width = ui.available_width() - if ui.available_width() > 420.0 { BUTTON_WIDTH } else { 0.0 };
    let line = Rect::from_min_size(ui.max_rect().min, vec2(width, CAPTION_HEIGHT));
    let mut ui = ui.new_child(UiBuilder::new().max_rect(line).layout(Layout::left_to_right(Align::Center)));
    ui.add(Label::new(RichText::new(words).font(theme::bold(theme::BODY)).color(tone.color(&ui))).truncate());
    if !legend.is_empty() {
        ui.add_space(12.0);
        kit::legend(&mut ui, legend.iter().copied());
    }
}
