//! Paints any chart on the page. It is laid out in the window's points, and then scaled down.

use std::f32::consts::TAU;

use super::fonts::Fonts;
use super::pages::{Item, LEFT, Pages, WIDTH};
use crate::chart::{
    Anchor, Area, Axes, Chart, Colour, Font, Label, Mark, Point, Rect, Ruler, Series, TITLE_HEIGHT, X_TICK_SPACING,
    Y_AXIS_WIDTH, Y_TICK_SPACING, point,
};
use crate::export::document::style::{SMALL, TextStyle};

/// Points on the page for each of the chart's, so that tick labels have the size of the page's small print.
const SCALE: f32 = SMALL.size / Font::LABEL.size;
/// The distance from the top of a line of Inter to its baseline, in ems.
const ASCENT: f32 = 0.97;
/// The distance from an axis to its tick labels.
const LABEL_GAP: f32 = 5.0;

impl Ruler for Fonts {
    fn width(&self, text: &str, font: Font) -> f32 {
        font.size * self.ems(text, font.is_bold)
    }
}

impl Pages {
    pub(super) fn chart(&mut self, chart: &dyn Chart, height: f32) {
        let whole = Rect::between(
            point(LEFT / SCALE, self.y / SCALE),
            point((LEFT + WIDTH) / SCALE, (self.y + height) / SCALE),
        );
        let mut painter = Painter { ruler: &self.fonts, items: Vec::new() };
        painter.chart(chart, whole);
        let items = painter.items;
        self.items.extend(items);
        self.y += height + 4.0;
    }
}

/// Turns series and marks, whose lengths are the chart's, into items on the page.
struct Painter<'a> {
    ruler: &'a dyn Ruler,
    items: Vec<Item>,
}

fn on_page(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    points.into_iter().map(|at| point(at.x * SCALE, at.y * SCALE)).collect()
}

/// Returns enough points on a circle for it to look round, with the first again at the end.
fn circle(centre: Point, radius: f32) -> impl Iterator<Item = Point> {
    const SIDES: u8 = 24;
    let angles = (0..=SIDES).map(|corner| f32::from(corner) * TAU / f32::from(SIDES));
    angles.map(move |angle| centre.moved(radius * angle.cos(), radius * angle.sin()))
}

impl Painter<'_> {
    fn chart(&mut self, chart: &dyn Chart, mut whole: Rect) {
        let mut axes = chart.axes(whole.size(), self.ruler);
        if let Some(Axes { y, .. }) = &mut axes {
            if y.title.is_empty() {
                // The plot takes the title's room, except what its top tick label needs.
                whole.top -= TITLE_HEIGHT - Font::LABEL.height() / 2.0;
            }
            // As in the window, long tick labels widen the y axis.
            let ticks = y.ticks(whole.height(), Y_TICK_SPACING).into_iter();
            let widths = ticks.map(|tick| self.ruler.width(&y.label(tick), Font::LABEL) + LABEL_GAP);
            y.thickness = Some(widths.fold(y.thickness.unwrap_or(Y_AXIS_WIDTH), f32::max));
        }
        let area = Area::new(whole, axes.as_ref());
        if let Some(axes) = &axes {
            self.axes(axes, &area);
        }
        let mut clipped = Painter { ruler: self.ruler, items: Vec::new() };
        for series in chart.series(&area) {
            clipped.series(series, &area);
        }
        self.items
            .push(Item::Clipped { outline: on_page(area.plot.corners()), items: clipped.items });
        for mark in chart.marks(&area, self.ruler) {
            self.mark(mark);
        }
    }

    fn axes(&mut self, Axes { x, y }: &Axes<'_>, area: &Area) {
        let plot = area.plot;
        let ruler = self.ruler;
        let label = |text: &str| ruler.label(text, Font::LABEL, Colour::Muted);
        for tick in y.ticks(plot.height(), Y_TICK_SPACING) {
            let start = point(plot.left, area.y_of(tick));
            self.line([start, start.moved(plot.width(), 0.0)], 0.75, Colour::Line);
            self.mark(label(&y.label(tick)).placed(Anchor::RIGHT_CENTRE, start.moved(-LABEL_GAP, 0.0)));
        }
        self.line([plot.at(Anchor::LEFT_BOTTOM), plot.at(Anchor::RIGHT_BOTTOM)], Mark::LINE_WIDTH, Colour::Line);
        let mut free_from = area.whole.left;
        for tick in x.ticks(plot.width(), X_TICK_SPACING) {
            let foot = point(area.x_of(tick), plot.bottom);
            let label = label(&x.label(tick));
            let rect = label.spot(Anchor::CENTRE_TOP, foot.moved(0.0, LABEL_GAP)).slid_into(area.whole);
            if rect.left >= free_from {
                free_from = rect.right + LABEL_GAP;
                self.line([foot, foot.moved(0.0, 4.0)], 0.75, Colour::Muted);
                self.label(Label { rect, ..label });
            }
        }
        let under_plot = point(plot.at(Anchor::CENTRE).x, area.whole.bottom);
        let titles = [
            (&y.title, Anchor::LEFT_TOP, area.whole.at(Anchor::LEFT_TOP)),
            (&x.title, Anchor::CENTRE_BOTTOM, under_plot),
        ];
        for (title, anchor, at) in titles {
            if let Some(title) = ruler
                .shortened(title, Font::LABEL, plot.width())
                .filter(|title| !title.is_empty())
            {
                self.mark(label(&title).placed(anchor, at));
            }
        }
    }

    fn series(&mut self, series: Series, area: &Area) {
        match series {
            Series::Bar { x, y, fill, outline } => {
                let corners = Rect::between(area.point([x[0], y[0]]), area.point([x[1], y[1]])).corners();
                self.polygon(corners, fill, 1.0);
                if let Some(colour) = outline {
                    self.line(corners.into_iter().chain([corners[0]]), Mark::LINE_WIDTH, colour);
                }
            }
            Series::Line { points, width, colour } => {
                self.line(points.into_iter().map(|at| area.point(at)), width, colour)
            }
            Series::Reference { ends, colour } => {
                let points = on_page(ends.map(|end| area.point(end)));
                self.items
                    .push(Item::Line { points, width: Mark::LINE_WIDTH * SCALE, colour, is_dashed: true });
            }
            Series::Dot { at, radius, colour } => self.polygon(circle(area.point(at), radius), colour, 1.0),
            Series::Band { x, lower, upper, colour, opacity } => {
                let outline = x.iter().zip(&upper).chain(x.iter().zip(&lower).rev());
                self.polygon(outline.map(|(x, y)| area.point([*x, *y])), colour, opacity);
            }
        }
    }

    fn mark(&mut self, mark: Mark) {
        match mark {
            Mark::Label(label) => self.label(label),
            Mark::Line { points, colour } => self.line(points, Mark::LINE_WIDTH, colour),
            Mark::Polygon { corners, colour } => self.polygon(corners, colour, 1.0),
            Mark::Ring { centre, radius, colour } => self.line(circle(centre, radius), Mark::RING_WIDTH, colour),
        }
    }

    fn label(&mut self, Label { text, font, colour, rect, angle, is_backed }: Label) {
        if is_backed {
            self.polygon(rect.grown(2.0, 0.0).corners(), Colour::Page, Label::BACKING_OPACITY);
        }
        let ascent = font.size * ASCENT;
        let start = rect.at(Anchor::LEFT_TOP).moved(-ascent * angle.sin(), ascent * angle.cos());
        let style = TextStyle { size: font.size * SCALE, bold: font.is_bold, colour };
        self.items
            .push(Item::Text { start: point(start.x * SCALE, start.y * SCALE), text, style, angle });
    }

    fn line(&mut self, points: impl IntoIterator<Item = Point>, width: f32, colour: Colour) {
        self.items
            .push(Item::Line { points: on_page(points), width: width * SCALE, colour, is_dashed: false });
    }

    fn polygon(&mut self, corners: impl IntoIterator<Item = Point>, colour: Colour, opacity: f32) {
        self.items.push(Item::Polygon { corners: on_page(corners), colour, opacity });
    }
}
