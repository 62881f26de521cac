//! Panels, headings and the blocks that every view uses.

use egui::{Align, CentralPanel, Frame, Label, Layout, Margin, Panel, RichText, Ui};

use super::text;
use crate::ui::theme::{self, Tone, palette};

/// The main view, in whatever room the panels leave.
pub fn page(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let frame = Frame::new()
        .fill(palette(ui).page)
        .inner_margin(Margin { left: 22, right: 22, top: 14, bottom: 6 });
    CentralPanel::default().frame(frame).show(ui, contents);
}

/// The panel of steps or choices at the left.
pub fn left_panel(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    let width = (ui.content_rect().width() * 0.2).clamp(220.0, 300.0).round();
    let frame = Frame::new().fill(palette(ui).panel).inner_margin(Margin::same(8));
    Panel::left("left")
        .exact_size(width)
        .resizable(false)
        .frame(frame)
        .show(ui, contents);
}

/// A view's title, with a quiet note at the right.
pub fn heading(ui: &mut Ui, title: &str, note: &str) {
    ui.horizontal(|ui| {
        ui.add(Label::new(RichText::new(title).heading()).truncate());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.add(Label::new(RichText::new(note).size(theme::SMALL).color(palette(ui).muted)).truncate());
        });
    });
}

/// The title of a part of a view.
pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(6.0);
    ui.label(RichText::new(title).font(theme::bold(theme::LEAD)));
}

/// A headline figure over its label. Put several in a horizontal row.
pub fn stat(ui: &mut Ui, value: &str, label: &str, tone: Tone) -> egui::Response {
    let block = ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        ui.label(RichText::new(value).font(theme::bold(theme::HEADING)).color(tone.color(ui)));
        text::small(ui, Tone::Muted, label);
    });
    ui.add_space(20.0);
    block.response
}

/// A tinted box across the view.
pub fn callout<R>(ui: &mut Ui, tone: Tone, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new()
        .fill(tone.wash(ui))
        .corner_radius(theme::RADIUS)
        .inner_margin(Margin::symmetric(12, 9));
    let shown = frame.show(ui, |ui| {
        ui.set_width(ui.available_width());
        ui.spacing_mut().item_spacing.y = 4.0;
        contents(ui)
    });
    shown.inner
}

/// Fills a view that has nothing to show with the reason, and below that the buttons that cure it.
pub fn empty_state(ui: &mut Ui, title: &str, why: &str, cure: impl FnOnce(&mut Ui)) {
    ui.add_space((ui.available_height() * 0.25).min(160.0));
    ui.vertical_centered(|ui| {
        ui.set_max_width(ui.available_width().min(520.0));
        ui.label(RichText::new(title).font(theme::bold(theme::SUBHEADING)));
        text::toned(ui, Tone::Muted, why);
        ui.add_space(8.0);
        cure(ui);
    });
}
