//! Days marked along the foot of a plot.

use chrono::NaiveDate;
use egui::{Align2, CursorIcon, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2};

use crate::chart::dates::x_of;
use crate::ui::kit::{PlotArea, text};
use crate::ui::theme::{self, palette};

/// The height that the marks take at the foot of a plot, in points.
pub const STRIP_HEIGHT: f32 = 26.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkKind {
    /// A solid diamond that can be clicked, as for a reconstitution.
    Major,
    /// A hollow diamond, as for a rebalance.
    Minor,
    /// A small tick, whose label the crosshair shows.
    Event,
    /// A thick tick, in the colour of caution.
    Alert,
    /// A triangle at the top that can be clicked.
    Finding,
    /// A small, faint triangle.
    SmallFinding,
}

#[derive(Clone, Debug)]
pub struct Mark {
    pub date: NaiveDate,
    pub kind: MarkKind,
    pub label: String,
}

/// Paints the marks, with a ring around the diamond on the day `ringed`. Returns the position of the mark that was clicked.
pub fn show(ui: &Ui, area: &PlotArea, marks: &[Mark], ringed: Option<NaiveDate>) -> Option<usize> {
    let palette = palette(ui);
    let foot = area.rect.bottom();
    let mut clicked = None;
    let on_show = |mark: &Mark| (area.x.min - 0.5..=area.x.max + 0.5).contains(&x_of(mark.date));
    let mut last_tick = f32::NEG_INFINITY;
    for (position, mark) in marks.iter().enumerate().filter(|(_, mark)| on_show(mark)).rev() {
        let x = area.x_of(x_of(mark.date));
        match mark.kind {
            MarkKind::Event if (x - last_tick).abs() < 2.0 => {}
            MarkKind::Event | MarkKind::Alert => {
                last_tick = x;
                paint(ui, mark.kind, pos2(x, foot - 3.5));
            }
            MarkKind::Major | MarkKind::Minor | MarkKind::Finding | MarkKind::SmallFinding => {
                let is_review = matches!(mark.kind, MarkKind::Major | MarkKind::Minor);
                let centre = pos2(x, if is_review { foot - 17.0 } else { area.rect.top() + 5.0 });
                let target = Rect::from_center_size(centre, vec2(14.0, 16.0));
                let response = ui.interact(target, area.response.id.with(("mark", position)), Sense::click());
                response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &mark.label));
                if response.hovered() || response.has_focus() || (is_review && ringed == Some(mark.date)) {
                    ui.painter().vline(
                        x,
                        area.rect.top()..=foot - 17.0,
                        (1.0, palette.accent_soft.gamma_multiply(0.5)),
                    );
                    ui.painter().circle(centre, 8.0, palette.accent_wash, (1.0, palette.accent));
                }
                paint(ui, mark.kind, centre);
                if response
                    .on_hover_cursor(CursorIcon::PointingHand)
                    .on_hover_text(&mark.label)
                    .clicked()
                {
                    clicked = Some(position);
                }
            }
        }
    }
    clicked
}

/// Paints each kind of mark with its meaning, at the right of `room` if they all fit.
pub fn key(ui: &Ui, room: Rect, key: &[(MarkKind, &str)]) {
    /// The width of a symbol with the space around it.
    const SYMBOL: f32 = 26.0;
    /// The width that the figure's Save picture button needs.
    const CORNER: f32 = 84.0;
    let label = |label| text::one_line(ui, label, theme::regular(11.5), palette(ui).muted, f32::INFINITY);
    let mut x = room.right() - CORNER - key.iter().map(|(_, words)| label(words).size().x + SYMBOL).sum::<f32>();
    if x < room.left() {
        return;
    }
    for (kind, words) in key {
        paint(ui, *kind, pos2(x + SYMBOL - 9.0, room.center().y));
        x = text::paint(ui, pos2(x + SYMBOL, room.center().y), Align2::LEFT_CENTER, label(words)).right();
    }
}

fn paint(ui: &Ui, kind: MarkKind, centre: Pos2) {
    let palette = palette(ui);
    let tick = |width: f32, color| Shape::vline(centre.x, centre.y - 3.5..=centre.y + 3.5, (width, color));
    let corners = [vec2(0.0, -4.5), vec2(4.5, 0.0), vec2(0.0, 4.5), vec2(-4.5, 0.0)].map(|corner| centre + corner);
    let diamond = |fill| Shape::convex_polygon(corners.into(), fill, Stroke::new(1.2, palette.accent));
    let triangle = |size: f32, fill| {
        let corners = [vec2(-4.5, -4.0), vec2(4.5, -4.0), vec2(0.0, 4.5)].map(|corner| centre + corner * size);
        Shape::convex_polygon(corners.into(), fill, Stroke::NONE)
    };
    ui.painter().add(match kind {
        MarkKind::Major => diamond(palette.accent),
        MarkKind::Minor => diamond(palette.page),
        MarkKind::Event => tick(1.0, palette.muted.gamma_multiply(0.7)),
        MarkKind::Alert => tick(3.0, palette.caution),
        MarkKind::Finding => triangle(1.0, palette.caution),
        MarkKind::SmallFinding => triangle(0.7, palette.caution.gamma_multiply(0.45)),
    });
}
