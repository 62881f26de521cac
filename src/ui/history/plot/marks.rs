//! Days marked along the foot of a plot.

use chrono::NaiveDate;
use egui::{Color32, CursorIcon, Pos2, Rect, Role, Sense, Shape, Stroke, Ui, WidgetInfo, pos2, vec2};

use super::dates::x_of;
use crate::ui::kit::Canvas;
use crate::ui::theme::palette;

/// The height that the marks take.
pub const LANE: f32 = 26.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkKind {
    /// A solid diamond that can be clicked, as for a reconstitution.
    Major,
    /// A hollow one, as for a rebalance.
    Minor,
    /// A small tick, whose label the crosshair shows.
    Event,
    /// A taller tick, in the colour of caution.
    Alert,
}

#[derive(Clone, Debug)]
pub struct Mark {
    pub date: NaiveDate,
    pub kind: MarkKind,
    pub label: String,
}

/// Returns the place of the diamond that was clicked. `ringed` is the day of the one to single out.
pub fn show(ui: &Ui, canvas: &Canvas, marks: &[Mark], ringed: Option<NaiveDate>) -> Option<usize> {
    let (palette, foot, mut clicked) = (palette(ui), canvas.rect.bottom(), None);
    let on_show = |mark: &Mark| (canvas.x.min - 0.5..=canvas.x.max + 0.5).contains(&x_of(mark.date));
    let mut last_tick = f32::NEG_INFINITY;
    for (place, mark) in marks.iter().enumerate().filter(|(_, mark)| on_show(mark)) {
        let x = canvas.x_of(x_of(mark.date));
        match mark.kind {
            MarkKind::Event if (x - last_tick).abs() < 2.0 => {}
            MarkKind::Event => {
                last_tick = x;
                ui.painter().vline(x, foot - 5.0..=foot, (1.0, palette.muted.gamma_multiply(0.7)));
            }
            MarkKind::Alert => _ = ui.painter().vline(x, foot - 9.0..=foot, (2.5, palette.caution)),
            MarkKind::Major | MarkKind::Minor => {
                let centre = pos2(x, foot - 16.0);
                let area = Rect::from_center_size(centre, vec2(14.0, 16.0));
                let response = ui.interact(area, canvas.response.id.with(("mark", place)), Sense::click());
                response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &mark.label));
                if response.hovered() || response.has_focus() || ringed == Some(mark.date) {
                    ui.painter().circle(centre, 8.5, palette.accent_wash, (1.0, palette.accent));
                    ui.painter().vline(
                        x,
                        canvas.rect.top()..=centre.y - 8.5,
                        (1.0, palette.accent_soft.gamma_multiply(0.5)),
                    );
                }
                let fill = if mark.kind == MarkKind::Major { palette.accent } else { palette.page };
                ui.painter().add(diamond(centre, fill, palette.accent));
                if response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text(&mark.label).clicked() {
                    clicked = Some(place);
                }
            }
        }
    }
    clicked
}

fn diamond(centre: Pos2, fill: Color32, edge: Color32) -> Shape {
    let corners = [vec2(0.0, -4.5), vec2(4.5, 0.0), vec2(0.0, 4.5), vec2(-4.5, 0.0)];
    Shape::convex_polygon(corners.map(|corner| centre + corner).into(), fill, Stroke::new(1.2, edge))
}
