//! What the window shows while the user waits.

use egui::{Frame, Id, Key, Modal, Ui};

use crate::ui::theme::Tone;
use crate::ui::{TITLE, kit};

/// Work that ends sooner than this shows no notice, which would only flicker.
const PATIENCE_SECONDS: f64 = 0.25;

/// The window before its first review.
pub fn splash(ui: &mut Ui, is_loading: bool, failure: Option<&(Tone, String)>) {
    kit::page(ui, |ui| {
        kit::empty_state(ui, TITLE, failure.map_or("Opening…", |(_, text)| text), |ui| {
            if is_loading {
                ui.spinner();
            }
        });
    });
}

/// Holds the window while work that changes it runs. Returns whether the user cancelled.
pub fn wait_notice(ui: &Ui, doing: &str, started: f64) -> bool {
    let id = Id::unique("wait");
    let is_slow = ui.input(|input| input.time) - started > PATIENCE_SECONDS;
    if !is_slow {
        Modal::new(id.with("unseen"))
            .backdrop_color(egui::Color32::TRANSPARENT)
            .frame(Frame::NONE)
            .show(ui, |_| {});
        ui.request_repaint_after_secs(PATIENCE_SECONDS as f32);
        return false;
    }
    let notice = Modal::new(id).frame(Frame::window(ui.style())).show(ui, |ui| {
        let row = ui.horizontal(|ui| {
            ui.spinner();
            ui.label(format!("{doing}…"));
            ui.add_space(12.0);
            ui.button("Cancel").clicked()
        });
        row.inner
    });
    notice.inner || ui.input(|input| input.key_pressed(Key::Escape))
}
