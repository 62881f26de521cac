//! Modal dialogs.

use egui::{Align, Frame, Id, Key, Label, Layout, Modal, RichText, ScrollArea, Ui};

use super::{Dialog, Flow, keys, primary_button, text};
use crate::ui::theme::{self, Tone};
use crate::ui::{Command, Cx};

/// Shows the dialog on top.
pub fn show_dialogs(ui: &Ui, cx: &mut Cx<'_>, dialogs: &mut Vec<Box<dyn Dialog>>) {
    let Some(dialog) = dialogs.last_mut() else { return };
    let title = dialog.title();
    let screen = ui.content_rect();
    let id = Id::unique(("dialog", &title));
    // Anchored near the top, a dialog does not jump as its contents grow.
    let area = Modal::default_area(id).anchor(egui::Align2::CENTER_TOP, [0.0, (screen.height() * 0.09).round()]);
    // Drop-down lists open in the foreground. If the dialog were there too, a click would raise the dialog over its own list.
    let area = area.order(egui::Order::Middle);
    let shown = Modal::new(id).area(area).frame(Frame::window(ui.style())).show(ui, |ui| {
        ui.set_width(dialog.width().min(screen.width() - 80.0));
        ui.set_max_height(screen.height() * 0.84 - 40.0);
        ui.label(RichText::new(&title).font(theme::bold(theme::SUBHEADING)));
        ui.add_space(4.0);
        dialog.ui(ui, cx)
    });
    let escaped = !shown.any_popup_open && keys::take(ui, Key::Escape);
    if shown.inner == Flow::Close || escaped || (dialog.is_light() && shown.backdrop_response.clicked()) {
        dialogs.pop();
        ui.request_repaint();
    }
}

/// Shows a dialog's last row of buttons, filled from the right. Returns `Close` if `own` returns true, or on Cancel.
pub fn buttons(ui: &mut Ui, own: impl FnOnce(&mut Ui) -> bool) -> Flow {
    ui.add_space(10.0);
    let size = egui::vec2(ui.available_width(), ui.spacing().interact_size.y);
    let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        own(ui) | ui.button("Cancel").clicked()
    });
    Flow::close_if(row.inner)
}

/// Something to read and perhaps copy, such as a failure with its cause and cure.
pub struct Message {
    title: String,
    text: String,
}

impl Message {
    pub fn new(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self { title: title.into(), text: text.into() }
    }
}

impl Dialog for Message {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn width(&self) -> f32 {
        640.0
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Cx<'_>) -> Flow {
        ScrollArea::vertical()
            .max_height(380.0)
            .show(ui, |ui| ui.add(Label::new(&self.text).selectable(true)));
        ui.add_space(10.0);
        let row = ui.horizontal(|ui| {
            let done = primary_button(ui, "OK").clicked() || keys::take(ui, Key::Enter);
            if ui.button("Copy").clicked() {
                ui.copy_text(self.text.clone());
            }
            done
        });
        Flow::close_if(row.inner)
    }
}

/// A choice among commands. The first is the usual one.
pub struct Question {
    title: String,
    text: String,
    answers: Vec<(String, Command)>,
}

impl Question {
    pub fn new(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self { title: title.into(), text: text.into(), answers: Vec::new() }
    }

    #[must_use]
    pub fn answer(mut self, label: impl Into<String>, command: Command) -> Self {
        self.answers.push((label.into(), command));
        self
    }
}

impl Dialog for Question {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        text::toned(ui, Tone::Plain, &self.text);
        buttons(ui, |ui| {
            let mut chosen = None;
            for (position, (label, _)) in self.answers.iter().enumerate() {
                let button = if position == 0 { primary_button(ui, label) } else { ui.button(label) };
                chosen = chosen.or(button.clicked().then_some(position));
            }
            chosen.map(|position| cx.send(self.answers.swap_remove(position).1)).is_some()
        })
    }
}
