//! The bottom line: what is open, what just happened, and how far the result departs from the rulebook.

use egui::{Align, Button, Frame, Label, Layout, Margin, Panel, RichText, Ui};

use crate::market::words;
use crate::ui::session::Session;
use crate::ui::tab::DataPage;
use crate::ui::theme::{self, Tone, palette};
use crate::ui::{Command, Cx};

pub fn status_bar(ui: &mut Ui, cx: &mut Cx<'_>, session: &Session, status: Option<&(Tone, String)>) {
    let frame = Frame::new().fill(palette(ui).panel).inner_margin(Margin::symmetric(12, 0));
    Panel::bottom("status").exact_size(26.0).frame(frame).show(ui, |ui| {
        ui.spacing_mut().interact_size.y = 20.0;
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 14.0;
            if cx.plotted().is_none() {
                caveats(ui, cx);
            }
            let state = [(session.is_unsaved(), "Not saved"), (session.is_stale(), "Updating…")];
            for (_, word) in state.into_iter().filter(|(applies, _)| *applies) {
                line(ui, Tone::Muted, word);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                line(ui, Tone::Muted, &what_is_open(cx, status.is_none()));
                if let Some((tone, text)) = status {
                    line(ui, *tone, text);
                }
            });
        });
    });
}

fn line(ui: &mut Ui, tone: Tone, text: &str) {
    ui.add(Label::new(RichText::new(text).size(theme::SMALL).color(tone.color(ui))).truncate());
}

fn what_is_open(cx: &Cx<'_>, in_full: bool) -> String {
    if let Some(plotted) = cx.plotted() {
        return format!("{} · the other tabs show {}", plotted.name(), cx.reviewed.report.source);
    }
    let report = &cx.reviewed.report;
    let effective = report
        .dates
        .as_ref()
        .filter(|_| in_full)
        .map(|dates| format!(" · effective after the close of {}", words::date(dates.effective.day)));
    format!("{} · data as of {}{}", report.source, words::date(cx.trail().request.date), effective.unwrap_or_default())
}

fn caveats(ui: &mut Ui, cx: &mut Cx<'_>) {
    let report = &cx.reviewed.report;
    let trail = cx.trail();
    let link = |ui: &mut Ui, count: usize, one: &str, many: &str| {
        let (text, tone) = if count == 0 {
            (format!("no {many}"), Tone::Muted)
        } else {
            (words::counted(count, one, many), Tone::Caution)
        };
        ui.add(Button::new(RichText::new(text).size(theme::SMALL).color(tone.color(ui))).frame(false))
            .on_hover_cursor(egui::CursorIcon::PointingHand)
            .clicked()
    };
    let corrections = trail.request.corrections.len();
    if link(ui, trail.request.overrides.len(), "override", "overrides")
        | (corrections > 0 && link(ui, corrections, "correction", "corrections"))
    {
        cx.send(Command::ShowDecisions);
    }
    let waivers =
        link(ui, trail.waived.len() + report.data_waivers.len() + report.data_decisions.len(), "waiver", "waivers");
    if link(ui, report.warnings().len(), "warning", "warnings") || waivers {
        cx.send(Command::ShowData(DataPage::Caveats));
    }
    if link(ui, cx.reviewed.open_findings().count(), "finding", "findings") {
        cx.send(Command::ShowData(DataPage::Checks));
    }
}
