//! Paints a table's header and its visible rows.

use std::sync::Arc;

use egui::{Align2, Role, Sense, Ui, WidgetInfo, vec2};

use super::{PADDING, ROW_HEIGHT, Table};
use crate::ui::kit::rows::Sort;
use crate::ui::kit::text;
use crate::ui::theme::{self, palette};

const TWO_LINE_HEIGHT: f32 = 35.0;

pub(super) fn header_font() -> egui::FontId {
    theme::bold(theme::SMALL)
}

pub(super) struct Body<'b, 'a, T> {
    pub table: &'b Table<'a, T>,
    pub order: &'b [u32],
    pub sort: Option<Sort>,
    pub selected: Option<&'b str>,
    pub weight_decimals: u32,
    /// The pointer's height, if it is over the table. The row there lights up, whichever of its cells is hovered.
    pub pointer_y: Option<f32>,
    pub cursor: Option<usize>,
    pub clicked: Option<usize>,
    /// The order that a click on a header asked for.
    pub new_sort: Option<Sort>,
}

impl<'a, T> Body<'_, 'a, T> {
    fn item(&self, row: usize) -> &'a T {
        &self.table.items[self.order[row] as usize]
    }
}

fn paint_aligned(ui: &Ui, rect: egui::Rect, is_numeric: bool, galley: Arc<egui::Galley>) {
    let anchor = if is_numeric { Align2::RIGHT_CENTER } else { Align2::LEFT_CENTER };
    text::paint(ui, anchor.pos_in_rect(&rect), anchor, galley);
}

impl<T> Body<'_, '_, T> {
    pub fn header_cell(&mut self, ui: &mut Ui, position: usize) {
        let rect = ui.max_rect();
        let palette = palette(ui);
        let column = &self.table.columns[position];
        let sort = self.sort.filter(|sort| sort.column == position);
        let response = ui.interact(rect, ui.scope_id().with("sort"), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Sort by {}", column.title)));
        if response.clicked() {
            self.new_sort =
                Some(Sort { column: position, descending: sort.map_or(column.is_numeric, |sort| !sort.descending) });
            ui.request_repaint();
        }
        let arrow = sort.map_or("", |sort| if sort.descending { " ↓" } else { " ↑" });
        let color = if response.hovered() || response.has_focus() { palette.accent } else { palette.muted };
        let title = text::one_line(ui, &format!("{}{arrow}", column.title), header_font(), color, rect.width());
        paint_aligned(ui, rect.shrink2(vec2(PADDING, 0.0)), column.is_numeric, title);
        ui.painter().hline(rect.x_range(), rect.bottom() - 0.5, (1.0, palette.line));
    }

    pub fn row(&mut self, ui: &mut Ui, row: usize) {
        let rect = ui.max_rect();
        let palette = palette(ui);
        let item = self.item(row);
        let response = ui.interact(rect, ui.scope_id().with("row"), Sense::CLICK);
        let is_selected = (self.table.id_of)(item).map_or(self.cursor == Some(row), |id| self.selected == Some(id));
        let label = || {
            self.table
                .columns
                .iter()
                .take(8)
                .map(|column| (column.cell)(item).written(self.weight_decimals))
                .collect::<Vec<_>>()
                .join(", ")
        };
        response.widget_info(|| WidgetInfo::selected(Role::Row, true, is_selected, label()));
        if is_selected || self.pointer_y.is_some_and(|y| rect.y_range().contains(y)) {
            ui.painter()
                .rect_filled(rect, 0, if is_selected { palette.accent_wash } else { palette.panel });
        }
        ui.painter()
            .hline(rect.x_range(), rect.bottom() - 0.5, (1.0, palette.line.gamma_multiply(0.7)));
        if response.clicked() {
            self.clicked = Some(row);
        }
    }

    pub fn cell(&self, ui: &mut Ui, row: usize, position: usize) {
        let column = &self.table.columns[position];
        let shown = (column.cell)(self.item(row));
        let mut rect = ui.max_rect().shrink2(vec2(PADDING, 0.0));
        if let Some((tag, tone)) = shown.tag {
            let tag = text::one_line(ui, tag, theme::bold(11.0), tone.color(ui), rect.width());
            rect.max.x = text::paint(ui, rect.right_center(), Align2::RIGHT_CENTER, tag).left() - 4.0;
        }
        let written = shown.written(self.weight_decimals);
        let font = theme::regular(13.0);
        let color = shown.tone.color(ui);
        let galley = if self.table.wraps && column.stretch > 0.0 {
            let mut job = egui::text::LayoutJob::simple(written.clone(), font, color, rect.width());
            job.wrap.max_rows = 2;
            ui.painter().layout_job(job)
        } else {
            text::one_line(ui, &written, font, color, rect.width())
        };
        if galley.elided {
            ui.interact(rect, ui.scope_id().with("whole"), Sense::hover())
                .on_hover_text(written);
        }
        paint_aligned(ui, rect, column.is_numeric, galley);
    }

    pub fn row_height(&self) -> f32 {
        if self.table.wraps { TWO_LINE_HEIGHT } else { ROW_HEIGHT }
    }
}
