//! Draws the weight bars, and places their labels so that none overlap.

use std::f32::consts::FRAC_PI_4;

use egui::epaint::TextShape;
use egui::{Align2, Color32, Rangef, Rect, Stroke, Ui, emath::Rot2, pos2, vec2};

use super::before_after::{BeforeAfter, total};
use super::limits::LimitLine;
use super::stacks::{Stack, Stacks};
use crate::market::{to_f64, words};
use crate::ui::Cx;
use crate::ui::kit::{PlotArea, PlotItems, text};
use crate::ui::theme::{self, Palette};

pub const NAMES_HEIGHT: f32 = 72.0;

pub struct BarPainter<'a> {
    pub palette: &'a Palette,
    pub area: &'a PlotArea,
    pub weights: &'a BeforeAfter<'a>,
    pub stacks: &'a Stacks,
}

impl BarPainter<'_> {
    fn span(&self, from: f64, to: f64) -> Rangef {
        Rangef::new(self.area.x_of(from), self.area.x_of(to))
    }

    fn color(&self, stack: &Stack) -> Color32 {
        self.palette.series(self.stacks.buckets.list[stack.bucket].color)
    }

    /// Returns the room that it takes on screen.
    pub fn bar(&self, items: &mut PlotItems, stack: &Stack, before: f64, after: f64) -> Rect {
        let area = self.area;
        let palette = self.palette;
        let x = [stack.x + 0.1, stack.x + 0.9];
        let gain = area.y_of(before) - area.y_of(after);
        if gain < -0.5 {
            items.outlined_bar(x, [after, before], palette.bad_wash, Stroke::new(1.0, palette.bad));
        } else if after > before {
            // A hairline keeps what was received apart from a group whose own colour is green.
            items.bar(x, [area.above(before, if gain > 3.0 { 1.0 } else { 0.0 }), after], palette.good_soft);
        }
        items.bar(x, [0.0, before.min(after).max(area.above(0.0, 1.0))], self.color(stack));
        let whole = to_f64(total(self.weights.after, &stack.members)).max(f64::MIN_POSITIVE);
        for classes in 1..stack.members.len() {
            let below = to_f64(total(self.weights.after, &stack.members[..classes]));
            items.line(x.map(|x| [x, after * below / whole]), 1.5, palette.page);
        }
        Rect::from_two_pos(area.point(x[0], 0.0), area.point(x[1], before.max(after)))
    }

    pub fn name(&self, ui: &Ui, stack: &Stack) {
        let name = self.weights.name(stack.members[0]);
        let color = self.palette.muted;
        let label = text::one_line(ui, name, theme::regular(10.5), color, NAMES_HEIGHT * 1.25);
        let end = self.area.point(stack.x + 0.5, 0.0) + vec2(0.0, 6.0);
        let start = end - Rot2::from_angle(-FRAC_PI_4) * vec2(label.size().x, label.size().y / 2.0);
        ui.painter().add(TextShape::new(start, label, color).with_angle(-FRAC_PI_4));
    }

    /// A bucket with few bars borrows room for its words from those after it.
    pub fn bucket_labels(&self, ui: &Ui, totals: &[String], top: f32) {
        let mut free = f32::MIN;
        let runs: Vec<_> = self
            .stacks
            .list
            .chunk_by(|a, b| a.bucket == b.bucket)
            .map(|run| &run[0])
            .collect();
        for (position, first) in runs.iter().enumerate() {
            let bucket = &self.stacks.buckets.list[first.bucket];
            let right = self.area.rect.right();
            let later = (runs.len() - position - 1) as f32;
            let left = self
                .area
                .x_of(first.x + 0.1)
                .min(right - (later + 1.0) * 120.0)
                .max(self.area.rect.left());
            let left = left.max(free);
            let title = format!("{} ({})", bucket.name, words::count(bucket.members.len()));
            let room = right - left;
            let title = text::one_line(ui, &title, theme::bold(theme::SMALL), self.color(first), room);
            let title = text::paint(ui, pos2(left, top), Align2::LEFT_TOP, title);
            let sum = text::chart_label(ui, title.left_bottom(), Align2::LEFT_TOP, &totals[first.bucket], room);
            free = title.right().max(sum.right()) + 12.0;
        }
    }

    /// Points at the bars that the pass on show set on a bound.
    pub fn mark_pinned(&self, ui: &Ui, bars: &mut [Rect]) {
        let made = self.weights.key.2.and_then(|made| made.checked_sub(1));
        let (Some(capping), Some(position)) = (self.weights.capping(), made) else { return };
        let is_pinned = |member| {
            capping.passes[position]
                .pinned
                .iter()
                .any(|(unit, _)| capping.units[*unit].members.contains(member))
        };
        for (_, bar) in self
            .stacks
            .list
            .iter()
            .zip(bars)
            .filter(|(stack, _)| is_pinned(&stack.members[0]))
        {
            let font = theme::regular(9.0);
            let color = self.palette.caution;
            bar.min.y = ui
                .painter()
                .text(bar.center_top(), Align2::CENTER_BOTTOM, "▼", font, color)
                .top();
        }
    }

    pub fn limit_labels(&self, ui: &Ui, limits: &[LimitLine], taken: &mut Vec<Rect>) {
        let palette = self.palette;
        let mut said = Vec::new();
        for limit in limits.iter().filter(|limit| to_f64(limit.pct) <= self.area.y.max) {
            let across = self.span(limit.span.0, limit.span.1);
            let y = self.area.y_of(to_f64(limit.pct));
            if said.contains(&&limit.label) {
                continue;
            }
            said.push(&limit.label);
            let label = text::one_line(ui, &limit.label, theme::bold(11.0), palette.text, f32::INFINITY);
            let above = Align2::RIGHT_BOTTOM.anchor_size(pos2(across.max, y - 2.0), label.size());
            let beside = Align2::LEFT_CENTER.anchor_size(pos2(across.max + 4.0, y), label.size());
            let anyway = above.translate(vec2((self.area.rect.left() - above.left()).max(0.0), 0.0));
            let further_left =
                (1..(across.span() / 20.0) as u16).map(|steps| above.translate(vec2(-20.0 * f32::from(steps), 0.0)));
            let spot = [above, beside]
                .into_iter()
                .chain(further_left)
                .find(|spot| self.is_free(*spot, taken))
                .unwrap_or(anyway);
            taken.push(text::paint_backed(ui, spot.min, Align2::LEFT_TOP, label));
            taken.push(Rect::from_x_y_ranges(across, Rangef::point(y)));
        }
    }

    fn is_free(&self, spot: Rect, taken: &[Rect]) -> bool {
        self.area.rect.expand2(vec2(0.0, 6.0)).contains_rect(spot) && !taken.iter().any(|other| other.intersects(spot))
    }

    /// Names a bar in the nearest free place, with a line to it. Where there is none, the table still has it.
    pub fn callout(&self, ui: &Ui, bar: Rect, words: &str, color: Color32, taken: &mut Vec<Rect>) {
        let label = text::one_line(ui, words, theme::regular(11.5), color, f32::INFINITY);
        let sides = [(Align2::LEFT_CENTER, bar.right_top(), 1.0), (Align2::RIGHT_CENTER, bar.left_top(), -1.0)];
        for (anchor, corner, way) in sides {
            let beside = anchor.anchor_size(corner + vec2(5.0 * way, 6.0), label.size());
            if self.is_free(beside, taken) {
                return taken.push(text::paint(ui, beside.min, Align2::LEFT_TOP, label));
            }
            for elbow in (0..5_u8).map(|lift| bar.center_top() - vec2(0.0, 10.0 + 15.0 * f32::from(lift))) {
                let spot = anchor.anchor_size(elbow + vec2(7.0 * way, 0.0), label.size());
                let line = Rect::from_two_pos(bar.center_top() - vec2(0.0, 1.0), elbow);
                if self.is_free(spot, taken) && self.is_free(line, taken) {
                    let points = vec![bar.center_top(), elbow, elbow + vec2(5.0 * way, 0.0)];
                    ui.painter().line(points, (1.0, color.gamma_multiply(0.6)));
                    return taken.extend([line, text::paint(ui, spot.min, Align2::LEFT_TOP, label)]);
                }
            }
        }
    }

    /// Shades the selected bar and the one under the pointer, which a click selects.
    pub fn hover_and_select(&self, items: &mut PlotItems, cx: &mut Cx<'_>) {
        let selected = cx.selected().and_then(|row| self.weights.weighting.member(row));
        if let Some(stack) =
            selected.and_then(|member| self.stacks.list.iter().find(|own| own.members.contains(&member)))
        {
            items.shade([stack.x, stack.x + 1.0], self.palette.accent_wash);
        }
        let Some(stack) = self
            .area
            .hovered_x()
            .and_then(|x| self.stacks.list.iter().find(|own| (own.x..own.x + 1.0).contains(&x)))
        else {
            return;
        };
        items.shade([stack.x, stack.x + 1.0], self.palette.line.gamma_multiply(0.6));
        let classes = stack.members.iter().map(|member| self.weights.describe(*member));
        let together = (stack.members.len() > 1).then(|| format!("Together {}", self.weights.shift(&stack.members)));
        if self.area.tooltip(classes.chain(together).collect::<Vec<_>>().join("\n")) {
            cx.select(self.weights.row(stack.members[0]));
        }
    }
}
