//! The frame of every chart, which can save it as a picture for a slide.

use std::sync::mpsc;
use std::time::Duration;

use egui::{Align, Button, Color32, ColorImage, Id, Layout, Rect, RichText, Sense, Ui, UiBuilder, vec2};

use super::text;
use crate::ui::theme::{self, Tone};
use crate::ui::{Command, Cx, files};

const PICTURE_MARGIN: f32 = 16.0;
const FRAMES_HIDDEN: u64 = 4;
const LONGEST_WAIT: Duration = Duration::from_secs(10);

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
        &mut ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect).layout(Layout::top_down(Align::Min))),
        cx,
    );
    // The window's pixels are read a frame or two after they are asked for, and the button stays out of them all.
    let frame = ui.cumulative_frame_nr();
    if let Some(clicked) = ui.data(|data| data.get_temp::<u64>(id)).filter(|clicked| frame <= clicked + FRAMES_HIDDEN) {
        if frame == clicked + 1 && ui.current_pass_index() == 0 {
            cx.send(take_picture(ui, rect, name));
        }
        ui.request_repaint();
        return inner;
    }
    let mut corner =
        ui.new_child(UiBuilder::new().id_salt(id).max_rect(rect).layout(Layout::right_to_left(Align::Min)));
    let had_focus = ui.data(|data| data.get_temp(id.with("focus"))).unwrap_or(false);
    corner.set_opacity(if had_focus || ui.rect_contains_pointer(rect) { 1.0 } else { 0.0 });
    let button = corner.add(Button::new(RichText::new("Save picture").size(theme::SMALL)).small());
    let has_focus = button.has_focus();
    ui.data_mut(|data| data.insert_temp(id.with("focus"), has_focus));
    if button.accessible_name(format!("Save a picture of {name}")).clicked() {
        ui.data_mut(|data| data.insert_temp(id, frame));
        ui.request_repaint();
    }
    inner
}

fn take_picture(ui: &Ui, rect: Rect, name: &str) -> Command {
    let (area, scale) = (rect.expand(2.0).intersect(ui.content_rect()), ui.pixels_per_point());
    let (margin, paper) = ((PICTURE_MARGIN * scale) as u32, theme::palette(ui).page);
    let (sender, picture) = mpsc::channel();
    ui.request_screenshot(move |window| {
        // Nobody listens if the user gave up.
        let _ = sender.send(window);
    });
    let file = format!("{}.png", files::slug(name));
    Command::work("Taking the picture", move |_| match picture.recv_timeout(LONGEST_WAIT) {
        Ok(window) => files::export_file("Save the picture", &file, move || {
            png(&window.region(&area, Some(scale)), margin, paper)
        }),
        Err(_) => {
            Command::fail("No picture could be taken", &"The graphics driver did not return the window's pixels.")
        }
    })
}

/// The margin is added, since a wider cut of the window would catch the edges of the chart's neighbours.
fn png(picture: &ColorImage, margin: u32, paper: Color32) -> Result<Vec<u8>, String> {
    let [width, height] = picture.size.map(|side| side as u32);
    let pixel = |x: u32, y: u32| {
        let is_inside = (margin..margin + width).contains(&x) && (margin..margin + height).contains(&y);
        let color = if is_inside { picture[((x - margin) as usize, (y - margin) as usize)] } else { paper };
        image::Rgb([color.r(), color.g(), color.b()])
    };
    let mut bytes = std::io::Cursor::new(Vec::new());
    image::RgbImage::from_fn(width + 2 * margin, height + 2 * margin, pixel)
        .write_to(&mut bytes, image::ImageFormat::Png)
        .map_err(|error| error.to_string())?;
    Ok(bytes.into_inner())
}

/// A swatch and a word for each colour of a chart, in the current row.
pub fn legend<S: Into<String>>(ui: &mut Ui, entries: impl IntoIterator<Item = (Color32, S)>) {
    let mut entries: Vec<_> = entries.into_iter().collect();
    if ui.layout().prefer_right_to_left() {
        entries.reverse();
    }
    for (color, label) in entries {
        let label = text::one_line(ui, &label.into(), theme::regular(11.5), Tone::Muted.color(ui), f32::INFINITY);
        let (_, rect) = ui.allocate_space(label.size() + vec2(16.0, 0.0));
        ui.painter().rect_filled(egui::Align2::LEFT_CENTER.anchor_size(rect.left_center(), vec2(9.0, 9.0)), 2, color);
        text::paint(ui, rect.left_center() + vec2(13.0, 0.0), egui::Align2::LEFT_CENTER, label);
    }
}

/// A legend in a figure's bottom right corner, on the line of a canvas's axis title. It takes no room.
pub fn corner_legend<S: Into<String>>(ui: &mut Ui, entries: impl IntoIterator<Item = (Color32, S)>) {
    let corner = egui::Align2::RIGHT_BOTTOM.anchor_size(ui.max_rect().right_bottom(), vec2(ui.available_width(), 14.0));
    legend(&mut ui.new_child(UiBuilder::new().max_rect(corner).layout(Layout::right_to_left(Align::Center))), entries);
}
