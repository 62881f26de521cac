//! Hover, selection and animation for the weight charts, which `chart::weights` describes.

use egui::Ui;
use egui_extras::{Size, StripBuilder};

use super::tween::Tween;
use crate::chart::weights::{BeforeAfter, Concentration, GroupFlow, TwoPartChart, WeightBars};
use crate::chart::{Chart, Rect, point};
use crate::market::words;
use crate::ui::Cx;
use crate::ui::kit::{self, WindowRuler};
use crate::ui::theme::palette;

fn selected_member(cx: &Cx<'_>, weights: &BeforeAfter<'_>) -> Option<usize> {
    weights.weighting.member(cx.selected()?)
}

/// Shows the bars on their way to their heights. The selected bar is shaded, and so is the one under the pointer.
pub fn bars(ui: &mut Ui, cx: &mut Cx<'_>, weights: &BeforeAfter<'_>, chart: &WeightBars, tween: &mut Tween) {
    let frame = chart.with_heights(&tween.toward(ui, &chart.heights()));
    let palette = palette(ui);
    let selected =
        selected_member(cx, weights).and_then(|member| chart.bars.iter().find(|bar| bar.members.contains(&member)));
    let mut hovered = None;
    let area = kit::chart(ui, &frame, |items, area| {
        hovered = area
            .hovered_x()
            .and_then(|x| chart.bars.iter().find(|bar| (bar.x..bar.x + 1.0).contains(&x)));
        for (bar, fill) in [(selected, palette.accent_wash), (hovered, palette.line.gamma_multiply(0.6))] {
            if let Some(bar) = bar {
                items.shade([bar.x, bar.x + 1.0], fill);
            }
        }
    });
    let Some(bar) = hovered else { return };
    let classes = bar.members.iter().map(|member| weights.describe(*member));
    let together = (bar.members.len() > 1).then(|| format!("Together {}", weights.shift(&bar.members)));
    if area.tooltip(classes.chain(together).collect::<Vec<_>>().join("\n")) {
        cx.select(weights.row(bar.members[0]));
    }
}

pub fn concentration(ui: &mut Ui, cx: &mut Cx<'_>, weights: &BeforeAfter<'_>, chart: &Concentration) {
    let legend = kit::themed_legend(ui, chart.legend());
    kit::corner_legend(ui, legend);
    let area = kit::chart(ui, chart, |_, _| {});
    let Some(x) = area.hovered_x() else { return };
    let rank = (x.round() as usize).clamp(1, chart.heaviest_first.len());
    let member = chart.heaviest_first[rank - 1];
    let [x, y] = chart.point(rank);
    ui.painter().circle_stroke(area.point(x, y), 4.5, (1.5, palette(ui).text));
    if area.tooltip(format!("{}\n{}: {}", chart.held_by(rank), words::ordinal(rank), weights.describe(member))) {
        cx.select(weights.row(member));
    }
}

/// Shows the lines of a two-part cap side by side.
pub fn two_part_lines(ui: &mut Ui, cx: &mut Cx<'_>, weights: &BeforeAfter<'_>, charts: &[TwoPartChart]) {
    StripBuilder::new(ui)
        .sizes(Size::remainder(), charts.len())
        .horizontal(|mut strip| {
            for chart in charts {
                strip.cell(|ui| two_part_line(ui, cx, weights, chart));
            }
        });
}

fn two_part_line(ui: &mut Ui, cx: &mut Cx<'_>, weights: &BeforeAfter<'_>, chart: &TwoPartChart) {
    let palette = palette(ui);
    let area = kit::chart(ui, chart, |_, _| {});
    let on_screen = |[before, after]: [f64; 2]| area.point(before, after);
    let selected =
        selected_member(cx, weights).and_then(|member| chart.dots.iter().find(|dot| dot.members.contains(&member)));
    if let Some(dot) = selected {
        ui.painter().circle_stroke(on_screen(dot.at), 6.0, (1.5, palette.accent));
    }
    let Some(dot) = area.hovered(chart.dots.iter(), |dot| on_screen(dot.at)) else { return };
    ui.painter().circle_stroke(on_screen(dot.at), 5.0, (1.5, palette.text));
    if area.tooltip(format!("{}\n{}", dot.name, weights.shift(&dot.members))) {
        cx.select(weights.row(dot.members[0]));
    }
}

/// Shows the groups' weights with the step at `current` marked. Returns the position of the step that was clicked.
pub fn flow(ui: &mut Ui, chart: &GroupFlow, current: usize) -> Option<usize> {
    let area = kit::chart(ui, &chart.at_step(current), |_, _| {});
    let pointer = area.response.hover_pos()?;
    let blocks = chart.blocks(area.layout().whole, &WindowRuler(ui));
    let is_in_column = |block: &Rect| (block.left..=block.right).contains(&pointer.x);
    let (column, blocks) = chart
        .columns
        .iter()
        .zip(&blocks)
        .find(|(_, blocks)| blocks.iter().any(is_in_column))?;
    let pointer = Rect::around(point(pointer.x, pointer.y), 0.0);
    if let Some(group) = blocks.iter().position(|block| block.encloses(pointer)) {
        let (name, _) = &chart.groups[group];
        area.tooltip(format!("{name}\n{} at {}", words::weight(column.totals[group]), column.title));
    }
    column.step.filter(|_| area.response.clicked())
}
