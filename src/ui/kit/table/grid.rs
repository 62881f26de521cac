//! Places a table's cells: a header that stays put, a first column that does, and only the rows that are in view.

use std::ops::Range;

use egui::{Id, Rangef, Rect, ScrollArea, Ui, UiBuilder, vec2};

use super::ROW_HEIGHT;
use super::body::Body;
use crate::ui::theme::palette;

/// The sizes of a table's cells, in points.
pub(super) struct Grid {
    pub widths: Vec<f32>,
    pub row_height: f32,
    pub rows: usize,
}

/// The part of one column that is in view, in screen points.
struct ColumnInView {
    position: usize,
    /// The column's whole extent, which may reach out of view or under the first column.
    x: Rangef,
    clip: Rangef,
}

impl Grid {
    /// Shows the table in all the room that is left, scrolled so that the row `scroll_to` is in view.
    pub fn show<T>(&self, ui: &mut Ui, id: Id, scroll_to: Option<usize>, body: &mut Body<'_, '_, T>) {
        let room = ui.available_rect_before_wrap();
        let (header, below) = room.split_top_bottom_at_y(room.top() + ROW_HEIGHT);
        let mut rows_ui = ui.new_child(UiBuilder::new().id_salt(id).max_rect(below));
        let area = ScrollArea::both().auto_shrink(false).min_scrolled_height(0.0);
        let shown = area.show_viewport(&mut rows_ui, |ui, viewport| {
            let size = vec2(self.widths.iter().sum(), self.row_height * self.rows as f32);
            let top = ui.max_rect().top();
            let row_top = |row: usize| top + self.row_height * row as f32;
            let row_y = |row: usize| Rangef::new(row_top(row), row_top(row + 1));
            ui.set_min_size(size);
            if let Some(row) = scroll_to {
                // The rectangle is in mid-view from left to right, so that the table does not also move sideways.
                ui.scroll_to_rect(Rect::from_x_y_ranges(Rangef::point(room.center().x), row_y(row)), None);
            }
            let columns = self.columns_in_view(room.x_range(), viewport.left());
            let row_x = Rangef::new(room.left(), room.right().min(room.left() + size.x));
            for row in self.rows_in_view(viewport.y_range()) {
                let mut row_ui = part(ui, Id::unique(row), Rect::from_x_y_ranges(row_x, row_y(row)), row_x);
                body.row(&mut row_ui, row);
                for column in &columns {
                    let rect = Rect::from_x_y_ranges(column.x, row_y(row));
                    body.cell(
                        &mut part(&mut row_ui, Id::unique(column.position), rect, column.clip),
                        row,
                        column.position,
                    );
                }
            }
            (columns, viewport.left() > 0.0)
        });
        let (columns, is_scrolled_sideways) = shown.inner;
        for column in &columns {
            let rect = Rect::from_x_y_ranges(column.x, header.y_range());
            body.header_cell(&mut part(ui, id.with(column.position), rect, column.clip), column.position);
        }
        if let Some(first) = columns.first().filter(|_| is_scrolled_sideways) {
            ui.painter().vline(first.x.max, room.y_range(), (1.0, palette(ui).line));
        }
        ui.advance_cursor_after_rect(room);
    }

    /// The rows that show between two heights, measured from the top of the first row.
    fn rows_in_view(&self, heights: Rangef) -> Range<usize> {
        let end = ((heights.max / self.row_height).ceil() as usize).min(self.rows);
        ((heights.min / self.row_height) as usize).min(end)..end
    }

    /// The columns that show within `room`, when all but the first have moved `scrolled` points to the left.
    fn columns_in_view(&self, room: Rangef, scrolled: f32) -> Vec<ColumnInView> {
        let first_width = self.widths.first().copied().unwrap_or_default();
        let beside_the_first = Rangef::new(room.min + first_width, room.max);
        let mut columns = Vec::new();
        let mut left = room.min;
        for (position, width) in self.widths.iter().enumerate() {
            let start = if position == 0 { left } else { left - scrolled };
            let x = Rangef::new(start, start + width);
            left += width;
            let clip = x.intersection(if position == 0 { room } else { beside_the_first });
            if clip.span() > 0.0 {
                columns.push(ColumnInView { position, x, clip });
            }
        }
        columns
    }
}

/// A `Ui` for one row or cell, which paints and senses only within `clip` from left to right.
fn part(ui: &mut Ui, id: Id, rect: Rect, clip: Rangef) -> Ui {
    let mut part = ui.new_child(UiBuilder::new().id_salt(id).max_rect(rect));
    part.shrink_clip_rect(Rect::from_x_y_ranges(clip, rect.y_range()));
    part
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid() -> Grid {
        Grid { widths: vec![100.0, 50.0, 50.0, 50.0, 50.0], row_height: 20.0, rows: 1_000 }
    }

    #[test]
    fn only_the_rows_in_view_are_drawn() {
        assert_eq!(grid().rows_in_view(Rangef::new(30.0, 90.0)), 1..5);
        assert_eq!(grid().rows_in_view(Rangef::new(19_970.0, 20_100.0)), 998..1_000);
        assert_eq!(grid().rows_in_view(Rangef::new(-15.0, 10.0)), 0..1);
    }

    #[test]
    fn the_other_columns_pass_under_the_first() {
        let columns = grid().columns_in_view(Rangef::new(10.0, 190.0), 70.0);
        let places: Vec<_> = columns
            .iter()
            .map(|column| (column.position, column.x.min, column.clip.min))
            .collect();
        assert_eq!(places, [(0, 10.0, 10.0), (2, 90.0, 110.0), (3, 140.0, 140.0)]);
    }
}
