//! The concentration curve: how much of the index its heaviest members hold.

use egui::{Align2, Ui, vec2};
use rust_decimal::Decimal;

use super::scene::{Scene, SceneKey};
use crate::market::{Unit, to_f64, words};
use crate::ui::Cx;
use crate::ui::job::Memo;
use crate::ui::kit::{self, Axis, Canvas, text};
use crate::ui::theme::{self, palette};

#[derive(Default)]
pub struct Curve {
    sums: Memo<SceneKey, Sums>,
}

struct Sums {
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

impl Curve {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, scene: &Scene<'_>) {
        let sums = self.sums.get(scene.key, || Sums {
            heaviest_first: scene.heaviest_first(),
            after: running(scene.after),
            before: scene.moves().then(|| running(scene.before)),
        });
        let (palette, count) = (palette(ui), sums.after.len());
        if sums.before.is_some() {
            kit::corner_legend(ui, [(palette.muted, "before"), (palette.accent, "after")]);
        }
        let canvas = Canvas::new(ui, Axis::log(1.0, count as f64), Axis::linear(0.0, 100.0));
        canvas.y_axis(ui, "", |tick| words::number(Canvas::decimal(tick), Unit::Percent));
        canvas.x_axis(ui, "Members, heaviest first (log scale)", Canvas::whole);
        let point = |sums: &[f64], place: usize| canvas.point(place as f64 + 1.0, sums[place]);
        for (sums, color) in
            sums.before.iter().map(|before| (before, palette.muted)).chain([(&sums.after, palette.accent)])
        {
            // On a log scale, a point for every per cent further along draws the same line.
            let places = std::iter::successors(Some(0), |place| Some(place + 1 + place / 100));
            let places = places.take_while(|place| *place < count - 1).chain([count - 1]);
            ui.painter().line(places.map(|place| point(sums, place)).collect(), (2.0, color));
        }
        let held = |place: usize| {
            format!("The {} heaviest: {}", words::count(place + 1), words::weight(Canvas::decimal(sums.after[place])))
        };
        let half = sums.after.partition_point(|sum| *sum < 50.0).min(count - 1);
        let spot = point(&sums.after, half);
        ui.painter().circle_filled(spot, 3.5, palette.accent);
        let label = text::one_line(ui, &held(half), theme::regular(11.5), palette.text, f32::INFINITY);
        if spot.x + label.size().x < canvas.rect.right() {
            text::paint(ui, spot + vec2(6.0, 2.0), Align2::LEFT_TOP, label);
        } else if spot.x - 6.0 - label.size().x > canvas.rect.left() {
            text::paint(ui, spot - vec2(6.0, 2.0), Align2::RIGHT_BOTTOM, label);
        } else {
            // The curve rises to the right, so a narrow chart's top left corner is free.
            let (words, corner) = (held(half).replace(": ", ":\n"), canvas.rect.left_top() + vec2(4.0, 2.0));
            let label = ui.painter().text(corner, Align2::LEFT_TOP, words, theme::regular(11.5), palette.text);
            ui.painter().line_segment([label.center_bottom(), spot], (1.0, palette.muted));
        }
        let Some(at) = canvas.response.hover_pos() else { return };
        let place = (canvas.x_at(at.x).round() as usize).clamp(1, count) - 1;
        let member = sums.heaviest_first[place];
        ui.painter().circle_stroke(point(&sums.after, place), 4.5, (1.5, palette.text));
        let words = format!("{}\n{}: {}", held(place), words::ordinal(place + 1), scene.describe(member));
        if canvas.response.clone().on_hover_text_at_pointer(words).clicked() {
            cx.select(scene.row(member));
        }
    }
}
