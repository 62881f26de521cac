//! Writes finished pages as a PDF file.

use krilla::color::rgb;
use krilla::destination::XyzDestination;
use krilla::error::KrillaResult;
use krilla::geom::{Path, PathBuilder, Transform};
use krilla::metadata::Metadata;
use krilla::num::NormalizedF32;
use krilla::outline::{Outline, OutlineNode};
use krilla::page::PageSettings;
use krilla::paint::{Fill, FillRule, LineJoin, Paint, Stroke, StrokeDash};
use krilla::surface::Surface;

use super::fonts::Fonts;
use super::pages::{Item, PAGE, Pages};
use crate::chart::{Colour, Point};
use crate::export::palette::on_paper;

pub fn render(pages: &Pages, title: &str) -> KrillaResult<Vec<u8>> {
    let mut file = krilla::Document::new();
    let settings = PageSettings::from_wh(PAGE.width, PAGE.height).unwrap_or_default();
    for items in &pages.finished {
        let mut page = file.start_page_with(settings.clone());
        draw(&mut page.surface(), items, &pages.fonts);
    }
    let mut outline = Outline::new();
    for bookmark in &pages.bookmarks {
        let destination = XyzDestination::new(bookmark.page, krilla::geom::Point::from_xy(0.0, bookmark.y));
        outline.push_child(OutlineNode::new(bookmark.title.clone(), destination));
    }
    file.set_outline(outline);
    file.set_metadata(
        Metadata::new()
            .title(title.to_owned())
            .language("en".into())
            .creator("Index Workbench".into()),
    );
    file.finish()
}

fn draw(surface: &mut Surface<'_>, items: &[Item], fonts: &Fonts) {
    for item in items {
        match item {
            Item::Text { start, text, style, angle } => {
                fill_with(surface, style.colour, 1.0);
                let is_turned = *angle != 0.0;
                if is_turned {
                    surface.push_transform(&Transform::from_rotate_at(angle.to_degrees(), start.x, start.y));
                }
                fonts.draw(surface, start.x, start.y, text, style.size, style.bold);
                if is_turned {
                    surface.pop();
                }
            }
            Item::Polygon { corners, colour, opacity } => {
                let Some(path) = path_through(corners) else { continue };
                fill_with(surface, *colour, *opacity);
                surface.draw_path(&path);
            }
            Item::Line { points, width, colour, is_dashed } => {
                let Some(path) = path_through(points) else { continue };
                surface.set_fill(None);
                surface.set_stroke(Some(Stroke {
                    paint: paint(*colour),
                    width: *width,
                    line_join: LineJoin::Round,
                    dash: is_dashed.then(|| StrokeDash { array: vec![3.0, 2.0], offset: 0.0 }),
                    ..Stroke::default()
                }));
                surface.draw_path(&path);
            }
            Item::Clipped { outline, items } => {
                let Some(path) = path_through(outline) else { continue };
                surface.push_clip_path(&path, &FillRule::NonZero);
                draw(surface, items, fonts);
                surface.pop();
            }
        }
    }
}

fn paint(colour: Colour) -> Paint {
    let [_, red, green, blue] = on_paper(colour).to_be_bytes();
    rgb::Color::new(red, green, blue).into()
}

fn fill_with(surface: &mut Surface<'_>, colour: Colour, opacity: f32) {
    let opacity = NormalizedF32::new(opacity).unwrap_or(NormalizedF32::ONE);
    surface.set_stroke(None);
    surface.set_fill(Some(Fill { paint: paint(colour), opacity, ..Fill::default() }));
}

/// Returns the path through the finite points, if there are at least two. A fill or a clip closes it.
fn path_through(points: &[Point]) -> Option<Path> {
    let mut points = points.iter().filter(|at| at.x.is_finite() && at.y.is_finite());
    let mut path = PathBuilder::new();
    let first = points.next()?;
    path.move_to(first.x, first.y);
    for at in points {
        path.line_to(at.x, at.y);
    }
    path.finish()
}
