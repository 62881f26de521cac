//! The lines that the pickers and the finder are made of.

use egui::{Align2, Key, Response, Role, Sense, Ui, WidgetInfo, vec2};

use super::text;
use crate::ui::theme::{self, Tone, palette};

pub const LINE_HEIGHT: f32 = 44.0;

/// A search box that keeps the focus, and a cursor in what it found.
#[derive(Default)]
pub struct Search {
    pub text: String,
    pub cursor: usize,
    /// Whether the cursor moved on this frame.
    pub moved: bool,
    pub entered: bool,
    has_started: bool,
}

impl Search {
    /// `count` is the length of the list as it was last shown.
    pub fn ui(&mut self, ui: &mut Ui, hint: &str, count: usize) {
        self.moved = super::list_cursor(ui, &mut self.cursor, count);
        let field = super::search_box(ui, &mut self.text, hint, f32::INFINITY);
        self.entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !std::mem::replace(&mut self.has_started, true) || self.entered {
            field.request_focus();
        }
        if field.changed() {
            self.cursor = 0;
            self.moved = true;
        }
    }
}

/// A title over a quieter line, with a remark at the right.
pub fn line(ui: &mut Ui, is_current: bool, title: &str, detail: &str, (remark, tone): (&str, Tone)) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), LINE_HEIGHT), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_current, format!("{title}, {remark}")));
    let palette = palette(ui);
    let inner = rect.shrink2(vec2(10.0, 5.0));
    if is_current || response.hovered() || response.has_focus() {
        ui.painter().rect_filled(
            rect,
            theme::RADIUS,
            if is_current { palette.accent_wash } else { palette.line.gamma_multiply(0.5) },
        );
    }
    let remark = text::one_line(ui, remark, theme::regular(theme::SMALL), tone.color(ui), inner.width() / 2.0);
    let room =
        text::paint(ui, inner.right_top() + vec2(0.0, 1.0), Align2::RIGHT_TOP, remark).left() - inner.left() - 8.0;
    text::paint(
        ui,
        inner.left_top(),
        Align2::LEFT_TOP,
        text::one_line(ui, title, theme::regular(theme::BODY), palette.text, room),
    );
    let detail = text::one_line(ui, detail, theme::regular(theme::SMALL), palette.muted, inner.width());
    text::paint(ui, inner.left_bottom(), Align2::LEFT_BOTTOM, detail);
    response
}
