//! How a member's float cap weight became its final weight, step by step.

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, lerp, vec2};
use rust_decimal::Decimal;

use crate::market::{Row, to_f64, words};
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone, palette};
use crate::ui::{Command, Cx};

const ROW_HEIGHT: f32 = 30.0;

/// A weight, drawn from zero, or a step's change to it.
struct WaterfallRow<'a> {
    title: String,
    /// The step's id, or `None` for the first and last rows, which are whole weights.
    step: Option<&'a str>,
    from: Decimal,
    to: Decimal,
}

/// Shows the waterfall, except for a security that has no weight, or whose weight is plain float cap with no cap to pass.
pub fn waterfall(ui: &mut Ui, cx: &mut Cx<'_>, row: Row) {
    let Some(weighting) = &cx.trail().weighting else { return };
    let Some(member) = weighting.member(row) else { return };
    let mut rows = Vec::new();
    for (position, step) in weighting.steps.iter().enumerate() {
        let mut from = weighting.before(position)[member];
        let mut add = |title, to: Decimal| {
            rows.push(WaterfallRow {
                title,
                step: Some(step.at.id()),
                from: std::mem::replace(&mut from, to).round_dp(10),
                to: to.round_dp(10),
            })
        };
        let Some(limited) = step.limited().filter(|limited| !limited.binding.is_empty()) else {
            add(step.at.title(), step.weights[member]);
            continue;
        };
        // The common factor comes first, so that the weight ends on the last bound that holds it.
        let mut weight = to_f64(weighting.before(position)[member]) * limited.common_factor;
        let mut title = format!("Common factor {}", words::factor(limited.common_factor));
        let mut binding: Vec<_> = limited
            .binding
            .iter()
            .filter_map(|each| Some((each, each.on(member)?.0)))
            .collect();
        binding.sort_by_key(|(each, _)| each.turn);
        for (each, factor) in binding {
            let name = if each.members.len() == 1 && each.lambda.is_none() {
                words::capitalised(&each.bound_words())
            } else {
                each.name.clone()
            };
            add(
                std::mem::replace(&mut title, format!("{name} {}", words::factor(factor))),
                crate::market::to_decimal(weight),
            );
            weight *= factor;
        }
        add(title, step.weights[member]);
    }
    if rows[0].from == rows[0].to {
        rows.remove(0);
    }
    if rows.is_empty() {
        return;
    }
    let level = |title: &str, to| WaterfallRow { title: title.into(), step: None, from: Decimal::ZERO, to };
    rows.insert(0, level("Float cap weight", weighting.by_float()[member]));
    let last = if weighting.failed.is_some() { "Weight so far" } else { "Final weight" };
    rows.push(level(last, weighting.last()[member]));
    let most = rows.iter().map(|each| to_f64(each.to)).fold(f64::MIN_POSITIVE, f64::max);
    kit::section(ui, "How it got its weight");
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for each in &rows {
            let is_clicked = each.ui(ui, most);
            if is_clicked && let Some(step) = each.step {
                cx.send(Command::ShowWeightStep(step.into()));
            }
        }
    });
}

impl WaterfallRow<'_> {
    fn figure(&self) -> (String, Tone) {
        match self.to.cmp(&self.from) {
            _ if self.step.is_none() => (words::weight(self.to), Tone::Accent),
            std::cmp::Ordering::Greater => (format!("+{}", words::weight(self.to - self.from)), Tone::Good),
            std::cmp::Ordering::Less => (words::weight(self.to - self.from), Tone::Bad),
            std::cmp::Ordering::Equal => ("no change".into(), Tone::Muted),
        }
    }

    /// `most` is the weight at the right edge. Returns whether the row was clicked.
    fn ui(&self, ui: &mut Ui, most: f64) -> bool {
        let (sense, role, font) = match self.step {
            Some(_) => (Sense::click(), Role::Link, theme::regular(12.5)),
            None => (Sense::hover(), Role::Label, theme::bold(12.5)),
        };
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), sense);
        let (figure, tone) = self.figure();
        let palette = palette(ui);
        response.widget_info(|| WidgetInfo::labeled(role, true, format!("{}: {figure}", self.title)));
        let figure = text::one_line(ui, &figure, font.clone(), tone.color(ui), rect.width());
        let room = text::paint(ui, rect.right_top(), Align2::RIGHT_TOP, figure).left() - rect.left() - 6.0;
        let is_hovered = self.step.is_some() && (response.hovered() || response.has_focus());
        let color = if is_hovered { palette.accent } else { palette.text };
        text::paint(ui, rect.min, Align2::LEFT_TOP, text::one_line(ui, &self.title, font, color, room));
        let x = |pct| lerp(rect.left()..=rect.right() - 2.0, (to_f64(pct) / most) as f32);
        let left = x(self.from.min(self.to));
        let right = x(self.from.max(self.to));
        let down = rect.top() + 17.0..=rect.top() + 24.0;
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(rect.x_range(), down.clone()),
            2,
            palette.line.gamma_multiply(0.6),
        );
        ui.painter()
            .rect_filled(Rect::from_x_y_ranges(left..=right + 2.0, down), 2, tone.color(ui));
        let shift = format!("{} → {}", words::weight(self.from), words::weight(self.to));
        self.step.is_some()
            && response
                .on_hover_text(shift)
                .on_hover_cursor(egui::CursorIcon::PointingHand)
                .clicked()
    }
}
