//! The concentration curve: how much of the index its heaviest members hold.

use egui::{Align2, Ui, vec2};
use rust_decimal::Decimal;

use super::before_after::{BeforeAfter, BeforeAfterKey};
use crate::market::{Unit, to_decimal, to_f64, words};
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{self, Axis, AxisRange, text};
use crate::ui::theme::{self, palette};

#[derive(Default)]
pub struct ConcentrationChart {
    sums: Memo<BeforeAfterKey, CumulativeWeights>,
}

struct CumulativeWeights {
    heaviest_first: Vec<usize>,
    /// What the heaviest one, two, three… hold.
    after: Vec<f64>,
    before: Option<Vec<f64>>,
}

fn running(weights: &[Decimal]) -> Vec<f64> {
    let mut weights: Vec<_> = weights.iter().map(|pct| to_f64(*pct)).collect();
    weights.sort_by(|a, b| b.total_cmp(a));
    let add = |sum: &mut f64, weight| {
        *sum += weight;
        Some(*sum)
    };
    weights.into_iter().scan(0.0, add).collect()
}

impl ConcentrationChart {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, weights: &BeforeAfter<'_>) {
        let sums = self.sums.get(weights.key, || CumulativeWeights {
            heaviest_first: weights.heaviest_first(),
            after: running(weights.after),
            before: weights.moves().then(|| running(weights.before)),
        });
        let palette = palette(ui);
        let count = sums.after.len();
        if sums.before.is_some() {
            kit::corner_legend(ui, [(palette.muted, "before"), (palette.accent, "after")]);
        }
        let x = Axis::counts(AxisRange::log(1.0, count as f64)).title("Members, heaviest first (log scale)");
        let y = Axis::in_unit(AxisRange::linear(0.0, 101.0), Unit::Percent);
        let area = kit::plot(ui, &x, &y, |items, _| {
            let before = sums.before.iter().map(|before| (before, palette.muted));
            for (sums, color) in before.chain([(&sums.after, palette.accent)]) {
                // On a log scale, a point for every per cent further along draws the same line.
                let positions = std::iter::successors(Some(0), |position| Some(position + 1 + position / 100));
                let positions = positions.take_while(|position| *position < count - 1).chain([count - 1]);
                items.line(positions.map(|position| [position as f64 + 1.0, sums[position]]), 2.0, color);
            }
        });
        let point = |sums: &[f64], position: usize| area.point(position as f64 + 1.0, sums[position]);
        let held = |position: usize| {
            format!("The {} heaviest: {}", words::count(position + 1), words::weight(to_decimal(sums.after[position])))
        };
        let half = sums.after.partition_point(|sum| *sum < 50.0).min(count - 1);
        let spot = point(&sums.after, half);
        ui.painter().circle_filled(spot, 3.5, palette.accent);
        let label = text::one_line(ui, &held(half), theme::regular(11.5), palette.text, f32::INFINITY);
        if spot.x + label.size().x < area.rect.right() {
            text::paint(ui, spot + vec2(6.0, 2.0), Align2::LEFT_TOP, label);
        } else if spot.x - 6.0 - label.size().x > area.rect.left() {
            text::paint(ui, spot - vec2(6.0, 2.0), Align2::RIGHT_BOTTOM, label);
        } else {
            // The curve rises to the right, so a narrow chart's top left corner is free.
            let words = held(half).replace(": ", ":\n");
            let corner = area.rect.left_top() + vec2(4.0, 2.0);
            let label = ui
                .painter()
                .text(corner, Align2::LEFT_TOP, words, theme::regular(11.5), palette.text);
            ui.painter().line_segment([label.center_bottom(), spot], (1.0, palette.muted));
        }
        let Some(at) = area.response.hover_pos() else { return };
        let position = (area.x_at(at.x).round() as usize).clamp(1, count) - 1;
        let member = sums.heaviest_first[position];
        ui.painter()
            .circle_stroke(point(&sums.after, position), 4.5, (1.5, palette.text));
        let words = format!("{}\n{}: {}", held(position), words::ordinal(position + 1), weights.describe(member));
        if area.tooltip(words) {
            cx.select(weights.row(member));
        }
    }
}
