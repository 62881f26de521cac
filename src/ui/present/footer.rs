//! The quiet line under every slide: what is on show, its caveats, and the controls.

use egui::{Align, Button, Frame, Label, Layout, Margin, Panel, RichText, Ui};

use super::slides::{Deck, Topic};
use crate::ui::kit::text;
use crate::ui::theme::{self, Tone, palette};
use crate::ui::{Cx, MenuAction};

/// What the status bar says, since that is hidden while presenting.
#[derive(Clone, Copy)]
pub struct Status<'a> {
    /// The latest message, such as what was just saved.
    pub said: Option<&'a (Tone, String)>,
    pub is_unsaved: bool,
}

/// Returns the slide that was asked for.
pub fn footer(ui: &mut Ui, cx: &mut Cx<'_>, deck: &Deck, position: usize, status: Status<'_>) -> Option<usize> {
    let count = deck.slides.len();
    let report = &cx.reviewed.report;
    let mut asked = None;
    let frame = Frame::new().fill(palette(ui).page).inner_margin(Margin::symmetric(22, 0));
    Panel::bottom("slides")
        .exact_size(30.0)
        .resizable(false)
        .frame(frame)
        .show(ui, |ui| {
            let whole = ui.max_rect().expand2(egui::vec2(22.0, 0.0));
            let reached = whole.left() + whole.width() * (position + 1) as f32 / count as f32;
            ui.painter()
                .hline(whole.left()..=reached, whole.bottom() - 1.0, (2.0, palette(ui).accent));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                if quiet_button(ui, "Exit", Tone::Muted, true).on_hover_text("Escape").clicked() {
                    cx.send(MenuAction::Present);
                }
                let mut go = |ui: &mut Ui, label, name, to: Option<usize>| {
                    if quiet_button(ui, label, Tone::Muted, to.is_some())
                        .accessible_name(name)
                        .clicked()
                    {
                        asked = to;
                    }
                };
                go(ui, "→", "Next slide", Some(position + 1).filter(|next| *next < count));
                text::small(ui, Tone::Muted, format!("{} / {count}", position + 1));
                go(ui, "←", "Previous slide", position.checked_sub(1));
                go(ui, "Agenda", "Agenda", (position > 0).then_some(0));
                if status.is_unsaved {
                    text::small(ui, Tone::Muted, "Not saved");
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    let stamp = report.stamp();
                    ui.scope(|ui| {
                        ui.set_max_width(ui.available_width() * 0.5);
                        if !stamp.is_empty() && quiet_button(ui, &stamp, Tone::Caution, true).clicked() {
                            asked = deck.of_topic(Topic::Record);
                        }
                    });
                    let open =
                        [report.trail.methodology().name(), &cx.reviewed.workspace.stage().label(), &report.source]
                            .join(" · ");
                    let line = |ui: &mut Ui, tone: Tone, words: &str| {
                        ui.add(Label::new(RichText::new(words).size(theme::SMALL).color(tone.color(ui))).truncate());
                    };
                    if let Some((tone, said)) = status.said {
                        line(ui, *tone, said);
                        ui.add_space(10.0);
                    }
                    if ui.available_width() > 60.0 {
                        line(ui, Tone::Muted, &open);
                    }
                });
            });
        });
    asked
}

/// Shows a small button that has no frame until it is pointed at.
fn quiet_button(ui: &mut Ui, label: &str, tone: Tone, enabled: bool) -> egui::Response {
    let label = RichText::new(label).size(theme::SMALL).color(tone.color(ui));
    ui.add_enabled(enabled, Button::new(label).frame_when_inactive(false).truncate())
}
