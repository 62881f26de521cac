//! The frame of every chart, which can save it as a picture for a slide.

use std::sync::{Arc, OnceLock};

use egui::{
    Align, Button, Color32, ColorImage, Id, LayerId, Layout, Order, Rect, RichText, Sense, Ui, UiBuilder, vec2,
};

use super::text;
use crate::market::words;
use crate::ui::theme::{self, Tone};
use crate::ui::{Command, Cx, Tab};

const PICTURE_MARGIN: f32 = 16.0;
const LONGEST_WAIT_SECONDS: f64 = 10.0;

/// Gives `chart` the full width and this height. `name` describes it to a screen reader and names its file.
pub fn figure<R>(
    ui: &mut Ui,
    cx: &mut Cx<'_>,
    name: &str,
    height: f32,
    chart: impl FnOnce(&mut Ui, &mut Cx<'_>) -> R,
) -> R {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Figure, true, name));
    let id = Id::unique(("figure", name));
    let inner = chart(
        &mut ui.new_child(
            UiBuilder::new()
                .id_salt(name)
                .max_rect(rect)
                .layout(Layout::top_down(Align::Min)),
        ),
        cx,
    );
    // The button stays away until the window's pixels have been read, so that it is not in the picture.
    if let Some(shot) = ui.data(|data| data.get_temp::<Screenshot>(id)) {
        if let Some(outcome) = shot.outcome(ui, rect.union(caption(ui, cx, rect, name)), name) {
            ui.data_mut(|data| data.remove::<Screenshot>(id));
            set_capturing(ui, false);
            cx.send(outcome);
        }
        ui.request_repaint();
        return inner;
    }
    let mut corner = ui.new_child(
        UiBuilder::new()
            .id_salt(id)
            .max_rect(rect)
            .layout(Layout::right_to_left(Align::Min)),
    );
    let had_focus = ui.data(|data| data.get_temp(id.with("focus"))).unwrap_or(false);
    corner.set_opacity(if had_focus || ui.rect_contains_pointer(rect) { 1.0 } else { 0.0 });
    let button = corner.add(Button::new(RichText::new("Save picture").size(theme::SMALL)).small());
    let has_focus = button.has_focus();
    if has_focus != had_focus {
        ui.request_repaint();
    }
    ui.data_mut(|data| data.insert_temp(id.with("focus"), has_focus));
    if button.accessible_name(format!("Save a picture of {name}")).clicked() {
        let shot = Screenshot::request(ui);
        set_capturing(ui, true);
        ui.data_mut(|data| data.insert_temp(id, shot));
    }
    inner
}

/// Returns whether a picture is being saved, so that hints can be left out of it.
pub fn is_capturing(ui: &Ui) -> bool {
    ui.data(|data| data.get_temp(Id::unique("capturing"))).unwrap_or(false)
}

fn set_capturing(ui: &Ui, capturing: bool) {
    ui.data_mut(|data| data.insert_temp(Id::unique("capturing"), capturing));
}

/// Paints a caption over whatever is above the chart, with its subject, data and caveats. Returns the room it takes.
fn caption(ui: &Ui, cx: &Cx<'_>, chart: Rect, name: &str) -> Rect {
    let report = &cx.reviewed.report;
    let methodology = cx.trail().methodology();
    let palette = theme::palette(ui);
    let title = format!("{}: {}", methodology.name(), name.trim_start_matches(methodology.id().as_str()).trim());
    let day = (cx.location.tab != Tab::History).then(|| format!("data as of {}", words::date(cx.trail().request.date)));
    let source = [Some(report.source.clone()), day, Some(report.stamp()).filter(|stamp| !stamp.is_empty())];
    let source = source.into_iter().flatten().collect::<Vec<_>>().join(" · ");
    let (title, source) = cx
        .plotted()
        .map_or((title, source), |plotted| (name.to_owned(), plotted.name().to_owned()));
    let painter = ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::unique("caption")));
    let title = painter.layout(title, theme::bold(theme::LEAD), palette.text, chart.width());
    let source = painter.layout(source, theme::regular(theme::SMALL), palette.muted, chart.width());
    let band = Rect::from_x_y_ranges(
        chart.x_range(),
        chart.top() - title.size().y - source.size().y - 10.0..=chart.top() - 2.0,
    );
    painter.rect_filled(band.expand(2.0), 0, palette.page);
    painter.galley(band.min + vec2(0.0, title.size().y + 2.0), source, palette.muted);
    painter.galley(band.min, title, palette.text);
    band
}

/// A request for the window's pixels, filled in when they arrive.
#[derive(Clone)]
struct Screenshot {
    requested_at: f64,
    window: Arc<OnceLock<Arc<ColorImage>>>,
}

impl Screenshot {
    /// Asks for the pixels of the next frame.
    fn request(ui: &Ui) -> Self {
        let shot = Self { requested_at: ui.input(|input| input.time), window: Arc::default() };
        let window = shot.window.clone();
        ui.request_screenshot(move |pixels| drop(window.set(pixels)));
        shot
    }

    /// Returns the command that saves the picture or reports a timeout, or `None` while waiting for the pixels.
    fn outcome(&self, ui: &Ui, rect: Rect, name: &str) -> Option<Command> {
        let Some(window) = self.window.get().cloned() else {
            let cause = "The graphics driver did not return the window's pixels.";
            let is_late = ui.input(|input| input.time) - self.requested_at > LONGEST_WAIT_SECONDS;
            return is_late.then(|| Command::fail("No picture could be taken", &cause));
        };
        let area = rect.expand(2.0).intersect(ui.content_rect());
        let scale = ui.pixels_per_point();
        let margin = (PICTURE_MARGIN * scale) as u32;
        let background = theme::palette(ui).page;
        let make = move || png(&window.region(&area, Some(scale)), margin, background);
        Some(super::export_file("Save the picture", &format!("{}.png", super::slug(name)), make))
    }
}

/// Returns the picture as a PNG file. The margin is added here, since a wider cut of the window would catch the edges of the chart's neighbours.
fn png(picture: &ColorImage, margin: u32, background: Color32) -> Result<Vec<u8>, super::RenderError> {
    let [width, height] = picture.resolution().map(|side| side as u32);
    let pixel = |x: u32, y: u32| {
        let is_inside = (margin..margin + width).contains(&x) && (margin..margin + height).contains(&y);
        let color = if is_inside { picture[((x - margin) as usize, (y - margin) as usize)] } else { background };
        image::Rgb([color.r(), color.g(), color.b()])
    };
    let mut bytes = std::io::Cursor::new(Vec::new());
    image::RgbImage::from_fn(width + 2 * margin, height + 2 * margin, pixel)
        .write_to(&mut bytes, image::ImageFormat::Png)?;
    Ok(bytes.into_inner())
}

/// Shows a swatch and a word for each colour of a chart, in the current row.
pub fn legend<S: Into<String>>(ui: &mut Ui, entries: impl IntoIterator<Item = (Color32, S)>) {
    let mut entries: Vec<_> = entries.into_iter().collect();
    if ui.layout().prefer_right_to_left() {
        entries.reverse();
    }
    for (color, label) in entries {
        let label = text::one_line(ui, &label.into(), theme::regular(11.5), Tone::Muted.color(ui), f32::INFINITY);
        let (_, rect) = ui.allocate_space(label.size() + vec2(16.0, 0.0));
        ui.painter()
            .rect_filled(egui::Align2::LEFT_CENTER.anchor_size(rect.left_center(), vec2(9.0, 9.0)), 2, color);
        text::paint(ui, rect.left_center() + vec2(13.0, 0.0), egui::Align2::LEFT_CENTER, label);
    }
}

/// Shows a legend in a figure's bottom right corner, on the line of the x axis's title. It takes no room.
pub fn corner_legend<S: Into<String>>(ui: &mut Ui, entries: impl IntoIterator<Item = (Color32, S)>) {
    let corner = egui::Align2::RIGHT_BOTTOM.anchor_size(ui.max_rect().right_bottom(), vec2(ui.available_width(), 20.0));
    legend(&mut ui.new_child(UiBuilder::new().max_rect(corner).layout(Layout::right_to_left(Align::Center))), entries);
}
