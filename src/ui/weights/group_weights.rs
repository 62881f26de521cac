//! The weight of each group, from step to step.

use egui::text::{LayoutJob, TextWrapping};
use egui::{Align, Align2, Rangef, Rect, Sense, Shape, Stroke, Ui, pos2, vec2};
use rust_decimal::Decimal;

use super::before_after::total;
use super::buckets::Buckets;
use super::summaries::StepSummaries;
use crate::market::{to_f64, words};
use crate::review::Weighting;
use crate::ui::kit::text;
use crate::ui::theme::{self, palette};

const TITLES_HEIGHT: f32 = 32.0;
/// The least height that holds a line of text.
const LEGIBLE: f32 = 12.0;
/// A column with less room than this is numbered, since its title would break within a word.
const NARROW: f32 = 78.0;

pub struct GroupWeightsChart {
    buckets: Buckets,
    columns: Vec<Column>,
}

struct Column {
    title: String,
    /// None for the float cap weights that come before a first step of another kind.
    step: Option<usize>,
    /// By bucket.
    totals: Vec<Decimal>,
}

impl GroupWeightsChart {
    pub fn of(weighting: &Weighting, summaries: &StepSummaries) -> Self {
        let buckets = Buckets::by_group(weighting).unwrap_or_else(|| Buckets::by_sector(weighting));
        let column = |title: String, step, weights: &[Decimal]| Column {
            title,
            step,
            totals: buckets.list.iter().map(|bucket| total(weights, &bucket.members)).collect(),
        };
        let float = summaries.list[0]
            .moves()
            .then(|| column("Float cap".into(), None, weighting.by_float()));
        let steps = weighting.steps.iter().enumerate();
        let steps = steps.map(|(position, step)| column(step.at.title(), Some(position), &step.weights));
        Self { columns: float.into_iter().chain(steps).collect(), buckets }
    }

    pub fn title(&self) -> String {
        format!("Weight by {}, step by step", self.buckets.noun)
    }

    /// Returns the step that was clicked.
    pub fn ui(&self, ui: &mut Ui, current: usize) -> Option<usize> {
        let (whole, response) = ui.allocate_exact_size(ui.available_size(), Sense::CLICK);
        let names = self.names(ui, whole.width() * 0.27);
        let gutter = names.iter().map(|name| name.size().x).fold(0.0, f32::max);
        let plot = Rect::from_min_max(whole.min, whole.max - vec2(gutter, TITLES_HEIGHT));
        let slot = plot.width() / self.columns.len() as f32;
        let width = (slot * 0.62).min(88.0).max((slot * 0.72).min(44.0));
        let pitch = (plot.width() - slot.min(110.0)) / (self.columns.len() - 1).max(1) as f32;
        let blocks = |(position, column): (usize, &Column)| {
            let middle = plot.left() + slot.min(110.0) / 2.0 + pitch * position as f32;
            stacked(&column.totals, Rangef::point(middle).expand(width / 2.0), plot.y_range())
        };
        let blocks: Vec<_> = self.columns.iter().enumerate().map(blocks).collect();
        blocks.windows(2).for_each(|pair| self.ribbons(ui, &pair[0], &pair[1]));
        let mut clicked = None;
        for (column, own) in self.columns.iter().zip(&blocks) {
            self.column(ui, column, own);
            let words = column
                .step
                .filter(|_| slot < NARROW)
                .map_or(column.title.clone(), |step| format!("Step {}", step + 1));
            title(
                ui,
                &words,
                pos2(own[0].center().x, plot.bottom() + 3.0),
                slot.min(116.0),
                column.step == Some(current),
            );
            let Some(at) = response.hover_pos().filter(|at| own[0].x_range().contains(at.x)) else { continue };
            clicked = column.step.filter(|_| response.clicked());
            if let Some(bucket) = own.iter().position(|block| block.contains(at)) {
                let name = &self.buckets.list[bucket].name;
                let weight = words::weight(column.totals[bucket]);
                response
                    .clone()
                    .on_hover_text_at_pointer(format!("{name}\n{weight} at {}", column.title));
            }
        }
        let mut free = f32::MIN;
        for (block, name) in blocks.last().into_iter().flatten().zip(names) {
            if block.center().y >= free {
                let at = text::paint(ui, block.right_center() + vec2(6.0, 0.0), Align2::LEFT_CENTER, name);
                free = at.center().y + LEGIBLE;
            }
        }
        clicked
    }

    fn names(&self, ui: &Ui, width: f32) -> Vec<std::sync::Arc<egui::Galley>> {
        let buckets = self.buckets.list.iter();
        buckets
            .map(|bucket| text::one_line(ui, &bucket.name, theme::bold(11.0), palette(ui).series(bucket.color), width))
            .collect()
    }

    fn ribbons(&self, ui: &Ui, from: &[Rect], to: &[Rect]) {
        for ((from, to), bucket) in from.iter().zip(to).zip(&self.buckets.list) {
            let corners = vec![from.right_top(), to.left_top(), to.left_bottom(), from.right_bottom()];
            let color = palette(ui).page.lerp_to_gamma(palette(ui).series(bucket.color), 0.22);
            if from.height().max(to.height()) > 1.0 {
                ui.painter().add(Shape::convex_polygon(corners, color, Stroke::NONE));
            }
        }
    }

    fn column(&self, ui: &Ui, column: &Column, blocks: &[Rect]) {
        let palette = palette(ui);
        for ((block, pct), bucket) in blocks.iter().zip(&column.totals).zip(&self.buckets.list) {
            let gap = (block.height() / 4.0).min(0.5);
            ui.painter()
                .rect_filled(block.shrink2(vec2(0.0, gap)), 0, palette.series(bucket.color));
            let decimals = u32::from(block.width() >= 38.0);
            if block.height() >= LEGIBLE && block.width() >= 26.0 {
                let words = words::fixed(*pct, decimals) + "%";
                ui.painter()
                    .text(block.center(), Align2::CENTER_CENTER, words, theme::bold(11.0), palette.on_accent);
            }
        }
    }
}

fn stacked(totals: &[Decimal], across: Rangef, down: Rangef) -> Vec<Rect> {
    let block = |top: &mut f32, pct: &Decimal| {
        let from = std::mem::replace(top, *top + down.span() * to_f64(*pct) as f32 / 100.0);
        Some(Rect::from_x_y_ranges(across, from..=*top))
    };
    totals.iter().scan(down.min, block).collect()
}

fn title(ui: &Ui, title: &str, at: egui::Pos2, width: f32, is_current: bool) {
    let (font, color) =
        if is_current { (theme::bold(11.0), palette(ui).accent) } else { (theme::regular(11.0), palette(ui).muted) };
    let mut job = LayoutJob::simple_singleline(title.to_owned(), font, color);
    (job.wrap, job.halign) =
        (TextWrapping { max_width: width - 2.0, max_rows: 2, ..Default::default() }, Align::Center);
    ui.painter().galley(at, ui.painter().layout_job(job), color);
}
