//! Paints a [`Chart`] in the window: its axes and series through `egui_plot`, and its marks over them.

use egui::epaint::TextShape;
use egui::{Align2, Color32, FontId, Pos2, Sense, Shape, Stroke, Ui, pos2};
use egui_plot::FilledArea;

use super::{PlotArea, PlotItems, plot, text};
use crate::chart::{self, Anchor, Area, Chart, Font, Label, Legend, Mark, Ruler, Series};
use crate::ui::theme::{self, Palette, palette};

/// Measures text in the window's fonts.
pub struct WindowRuler<'a>(pub &'a Ui);

impl Ruler for WindowRuler<'_> {
    fn width(&self, words: &str, font: Font) -> f32 {
        text::one_line(self.0, words, font_id(font), Color32::PLACEHOLDER, f32::INFINITY)
            .size()
            .x
    }
}

fn font_id(font: Font) -> FontId {
    if font.is_bold { theme::bold(font.size) } else { theme::regular(font.size) }
}

fn on_screen(at: chart::Point) -> Pos2 {
    pos2(at.x, at.y)
}

pub(super) fn chart_rect(rect: egui::Rect) -> chart::Rect {
    chart::Rect { left: rect.left(), top: rect.top(), right: rect.right(), bottom: rect.bottom() }
}

/// Fills the room that is left with a chart. `behind` may add items under its series, such as a highlight.
pub fn chart(ui: &mut Ui, chart: &dyn Chart, behind: impl FnOnce(&mut PlotItems, &PlotArea)) -> PlotArea {
    let palette = palette(ui);
    let whole = ui.available_rect_before_wrap();
    let area = if let Some(axes) = chart.axes(chart_rect(whole).size(), &WindowRuler(ui)) {
        plot(ui, &axes.x, &axes.y, |items, area| {
            behind(items, area);
            for series in chart.series(&area.layout()) {
                add_series(items, series, palette);
            }
        })
    } else {
        let (rect, response) = ui.allocate_exact_size(whole.size(), Sense::CLICK);
        let Area { x, y, .. } = Area::new(chart_rect(rect), None);
        PlotArea { whole: rect, rect, x, y, response }
    };
    for mark in chart.marks(&area.layout(), &WindowRuler(ui)) {
        paint_mark(ui, mark);
    }
    area
}

/// Returns a chart's legend in the theme's colours.
pub fn themed_legend(ui: &Ui, legend: Legend) -> Vec<(Color32, String)> {
    legend
        .into_iter()
        .map(|(colour, label)| (palette(ui).of(colour), label))
        .collect()
}

fn add_series(items: &mut PlotItems, series: Series, palette: &Palette) {
    match series {
        Series::Bar { x, y, fill, outline } => {
            let stroke = outline.map_or(Stroke::NONE, |colour| Stroke::new(Mark::LINE_WIDTH, palette.of(colour)));
            items.outlined_bar(x, y, palette.of(fill), stroke);
        }
        Series::Line { points, width, colour } => items.line(points, width, palette.of(colour)),
        Series::Reference { ends, colour } => items.dashed_line(ends, palette.of(colour)),
        Series::Dot { at, radius, colour } => items.points([at], radius, palette.of(colour)),
        Series::Band { x, lower, upper, colour, opacity } => {
            items.add(FilledArea::new("", &x, &lower, &upper).fill_color(palette.of(colour).gamma_multiply(opacity)));
        }
    }
}

fn paint_mark(ui: &Ui, mark: Mark) {
    let palette = palette(ui);
    let shape = match mark {
        Mark::Label(label) => return paint_label(ui, &label),
        Mark::Line { points, colour } => {
            Shape::line(points.into_iter().map(on_screen).collect(), Stroke::new(Mark::LINE_WIDTH, palette.of(colour)))
        }
        Mark::Polygon { corners, colour } => {
            Shape::convex_polygon(corners.into_iter().map(on_screen).collect(), palette.of(colour), Stroke::NONE)
        }
        Mark::Ring { centre, radius, colour } => {
            Shape::circle_stroke(on_screen(centre), radius, (Mark::RING_WIDTH, palette.of(colour)))
        }
    };
    ui.painter().add(shape);
}

fn paint_label(ui: &Ui, label: &Label) {
    let color = palette(ui).of(label.colour);
    let galley = text::one_line(ui, &label.text, font_id(label.font), color, f32::INFINITY);
    let middle = on_screen(label.rect.at(Anchor::LEFT_CENTRE));
    if label.angle != 0.0 {
        let corner = on_screen(label.rect.at(Anchor::LEFT_TOP));
        ui.painter().add(TextShape::new(corner, galley, color).with_angle(label.angle));
    } else if label.is_backed {
        text::paint_backed(ui, middle, Align2::LEFT_CENTER, galley);
    } else {
        text::paint(ui, middle, Align2::LEFT_CENTER, galley);
    }
}
