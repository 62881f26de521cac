//! Writes a note on a security or a step.

use egui::{TextEdit, Ui};

use crate::review::Subject;
use crate::ui::Cx;
use crate::ui::kit::{self, Dialog, Flow};
use crate::workspace::{Edit, Workspace};

pub struct NoteDialog {
    subject: Subject,
    name: String,
    text: String,
    is_new: bool,
}

impl NoteDialog {
    pub fn new(workspace: &Workspace, subject: Subject, name: String) -> Self {
        Self {
            text: workspace.decisions().notes.get(&subject).cloned().unwrap_or_default(),
            subject,
            name,
            is_new: true,
        }
    }
}

impl Dialog for NoteDialog {
    fn title(&self) -> String {
        format!("Note on {}", self.name)
    }

    fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let entered = ui.input_mut(|input| input.consume_key(egui::Modifiers::COMMAND, egui::Key::Enter));
        let edit = TextEdit::multiline(&mut self.text)
            .desired_width(f32::INFINITY)
            .hint_text("It goes in the saved review and the committee pack.");
        let field = egui::ScrollArea::vertical()
            .max_height(300.0)
            .show(ui, |ui| ui.add(edit).accessible_name("Note"))
            .inner;
        if std::mem::take(&mut self.is_new) {
            field.request_focus();
        }
        kit::buttons(ui, |ui| {
            let saved = kit::primary_button(ui, "Keep the note").on_hover_text("Ctrl+Enter").clicked() || entered;
            if saved {
                cx.send(Edit::SetNote { subject: self.subject.clone(), text: self.text.clone() });
            }
            saved
        })
    }
}
