//! The list of steps at the left of Screens and Weights.

use egui::{Align2, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, pos2, vec2};

use super::{step_by_arrows, text};
use crate::ui::theme::{self, Tone, palette};

pub struct StepEntry {
    /// A heading above this entry, where a new part of the list starts.
    pub part: Option<String>,
    pub title: String,
    /// The short result at the right: "−31 → 301", "moves 9.80%".
    pub figure: String,
    pub figure_tone: Tone,
    /// The bar's blue part and the red part after it, as shares of its length.
    pub bar: (f32, f32),
    /// Whether the step is marked as reviewed.
    pub ticked: bool,
}

/// `bars` says what the bars show. Returns the entry that was clicked, or reached with an arrow key.
pub fn step_list(ui: &mut Ui, entries: &[StepEntry], current: usize, bars: &str) -> Option<usize> {
    const HINT_HEIGHT: f32 = 22.0;
    const PART_HEIGHT: f32 = 24.0;
    let mut chosen = step_by_arrows(ui, current, entries.len());
    let room = ui.available_height() - HINT_HEIGHT;
    let parts = entries.iter().filter(|entry| entry.part.is_some()).count() as f32;
    let height = ((room - parts * PART_HEIGHT) / entries.len().max(1) as f32)
        .clamp(35.0, 56.0)
        .floor();
    let has_changed = ui
        .data_mut(|data| std::mem::replace(data.get_temp_mut_or(ui.scope_id().with("shown"), current), current))
        != current;
    ScrollArea::vertical().max_height(room).auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (position, entry) in entries.iter().enumerate() {
            if let Some(part) = &entry.part {
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), PART_HEIGHT));
                let label = text::one_line(ui, part, theme::bold(11.0), palette(ui).muted, rect.width() - 24.0);
                text::paint(ui, rect.left_center() + vec2(12.0, 1.0), Align2::LEFT_CENTER, label);
            }
            let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
            response.widget_info(|| {
                WidgetInfo::selected(
                    Role::Button,
                    true,
                    position == current,
                    format!("{}, {}", entry.title, entry.figure),
                )
            });
            paint_entry(ui, rect, entry, position == current, response.hovered() || response.has_focus());
            if (has_changed && position == current) || response.gained_focus() {
                response.scroll_to_me(None);
            }
            chosen = chosen.or(response.clicked().then_some(position));
        }
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().interact_size.y = 0.0;
        ui.add_space(12.0);
        text::small(ui, Tone::Muted, format!("← → to step · {bars}"));
    });
    chosen
}

fn paint_entry(ui: &Ui, rect: Rect, entry: &StepEntry, is_current: bool, is_pointed_at: bool) {
    let palette = palette(ui);
    let painter = ui.painter();
    if is_current || is_pointed_at {
        painter.rect_filled(
            rect,
            theme::RADIUS,
            if is_current { palette.accent_wash } else { palette.line.gamma_multiply(0.5) },
        );
    }
    let inner = rect.shrink2(vec2(12.0, 0.0));
    let text_y = inner.center().y - 5.0 - rect.height() / 24.0;
    let bar_y = inner.center().y + 7.0 + rect.height() / 14.0;
    let figure =
        text::one_line(ui, &entry.figure, theme::regular(theme::SMALL), entry.figure_tone.color(ui), inner.width());
    let figure = text::paint(ui, pos2(inner.right(), text_y), Align2::RIGHT_CENTER, figure);
    let (font, color) =
        if is_current { (theme::bold(13.0), palette.accent) } else { (theme::regular(13.0), palette.text) };
    let title = if entry.ticked { format!("✓ {}", entry.title) } else { entry.title.clone() };
    let title = text::one_line(ui, &title, font, color, figure.left() - inner.left() - 6.0);
    text::paint(ui, pos2(inner.left(), text_y), Align2::LEFT_CENTER, title);
    let (kept, lost) = entry.bar;
    let sliver = if lost > 0.0 { (3.0 / inner.width()).max(lost) } else { 0.0 };
    let whole = (kept + lost).max(sliver).min(1.0);
    for (share, color) in [(1.0, palette.line), (whole, palette.bad), (whole - sliver, palette.accent)] {
        if share > 0.0 && (color != palette.bad || lost > 0.0) {
            let size = vec2((inner.width() * share).max(3.0), if rect.height() > 44.0 { 7.0 } else { 5.0 });
            painter.rect_filled(Align2::LEFT_CENTER.anchor_size(pos2(inner.left(), bar_y), size), 3, color);
        }
    }
}
