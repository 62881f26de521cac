//! The panel at the right: the whole story of one security.

mod descriptors;
mod formulas;
mod headroom;
mod verdicts;
mod waterfall;

use egui::{Align, Frame, Key, Label, Layout, Margin, Panel, RichText, ScrollArea, Ui};

use super::kit::{self, text};
use super::theme::{self, Tone, palette};
use super::{Command, Cx, decisions};
use crate::market::{Row, country, field};
use crate::ui::decisions::outcome;
use crate::ui::job::Memo;

#[derive(Default)]
pub struct SecurityPanel {
    headroom: headroom::HeadroomLine,
    formulas: Memo<(u64, Row), Vec<formulas::WorkedFormula>>,
}

impl SecurityPanel {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let Some(row) = cx.selected() else { return };
        let width = (ui.content_rect().width() * 0.235).clamp(290.0, 400.0).round();
        let frame =
            Frame::new()
                .fill(palette(ui).panel)
                .inner_margin(Margin { left: 16, right: 6, top: 12, bottom: 6 });
        Panel::right("security")
            .exact_size(width)
            .resizable(false)
            .frame(frame)
            .show(ui, |ui| {
                title(ui, cx, row);
                ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                    ui.set_width(ui.available_width() - 10.0);
                    self.story(ui, cx, row);
                });
            });
    }

    fn story(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, row: Row) {
        let trail = cx.trail();
        let (headline, tone) = outcome(trail, row);
        kit::callout(ui, tone, |ui| {
            text::strong(ui, tone, headline);
            if !trail.screens.is_empty() {
                ui.label(RichText::new(format!("{}.", trail.reason(row))).size(13.0));
                self.headroom.ui(ui, cx, row);
            }
        });
        decisions::of_security(ui, cx, row);
        waterfall::waterfall(ui, cx, row);
        verdicts::verdicts(ui, cx, row);
        formulas::formulas(ui, self.formulas.get((cx.revision, row), || formulas::work_out(trail, row)));
        descriptors::descriptors(ui, trail, row);
    }
}

fn title(ui: &mut Ui, cx: &mut Cx<'_>, row: Row) {
    let trail = cx.trail();
    let universe = cx.trail().universe();
    ui.horizontal_top(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            let close = ui
                .add(egui::Button::new(RichText::new("×").size(18.0)).frame_when_inactive(false))
                .accessible_name("Close the panel");
            if close.clicked() || (!cx.location.presenting && kit::key_pressed(ui, Key::Escape)) {
                cx.send(Command::Select(None));
            }
            ui.with_layout(Layout::top_down(Align::Min), |ui| {
                ui.add(
                    Label::new(RichText::new(universe.name(row)).font(theme::bold(theme::SUBHEADING)))
                        .wrap()
                        .selectable(true),
                );
            });
        });
    });
    let facts = [
        Some(universe.code(row)).filter(|code| *code != universe.id(row)),
        Some(universe.id(row)),
        universe.text(field::COUNTRY, row).map(country::name),
        trail.proforma().and_then(|proforma| proforma.group(row)),
        trail.is_member(row).then_some("member"),
    ];
    text::small(ui, Tone::Muted, facts.into_iter().flatten().collect::<Vec<_>>().join(" · "));
}
