//! One security's verdict at every screen, those after its first failure too.

use egui::{Sense, Ui, UiBuilder, vec2};

use crate::market::Row;
use crate::review::{Screen, Verdict};
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone};
use crate::ui::{Command, Cx};

/// A base index with at least this many screens, all passed, is folded into one line until it is opened.
const LONG_BASE: usize = 5;

pub fn verdicts(ui: &mut Ui, cx: &mut Cx<'_>, row: Row) {
    let trail = cx.trail();
    let by_index: Vec<_> = trail.screens.chunk_by(|a, b| a.at.index.id() == b.at.index.id()).collect();
    ui.add_space(4.0);
    for screens in &by_index {
        let index = &screens[0].at.index;
        let lines = |ui: &mut Ui, cx: &mut Cx<'_>| screens.iter().for_each(|screen| verdict(ui, cx, screen, row));
        let is_routine = screens
            .iter()
            .all(|screen| matches!(screen.verdict(row), Verdict::Pass | Verdict::Skipped));
        if by_index.len() > 1 && screens.len() >= LONG_BASE && is_routine {
            // A header neither wraps nor truncates, and a long one would push the panel's contents out of it.
            let skipped = screens.iter().filter(|screen| screen.verdict(row) == Verdict::Skipped).count();
            let note = if skipped > 0 { format!(" ({skipped} skipped)") } else { String::new() };
            let title = format!("✓ {}{note}", index.name());
            let room = ui.available_width() - 32.0;
            let title = text::one_line(ui, &title, theme::regular(theme::SMALL), Tone::Plain.color(ui), room);
            egui::CollapsingHeader::new(title)
                .id_salt(index.id())
                .show_unindented(ui, |ui| lines(ui, cx));
        } else {
            if by_index.len() > 1 {
                kit::section(ui, index.name());
            }
            lines(ui, cx);
        }
    }
}

fn verdict(ui: &mut Ui, cx: &mut Cx<'_>, screen: &Screen, row: Row) {
    let verdict = screen.verdict(row);
    let was_reached = screen.entered(row);
    let (mark, tone) = match verdict {
        Verdict::Fail => ("✗", Tone::Bad),
        Verdict::Skipped => ("–", Tone::Caution),
        Verdict::Overridden => ("✓", Tone::Caution),
        _ if was_reached => ("✓", Tone::Good),
        _ => ("✓", Tone::Muted),
    };
    let would = match verdict {
        _ if was_reached || verdict == Verdict::Skipped => "",
        Verdict::Fail => "Would fail too. ",
        _ => "Would pass. ",
    };
    let line = ui.scope_builder(UiBuilder::new().id_salt(screen.at.id()).sense(Sense::click()), |ui| {
        ui.spacing_mut().interact_size.y = 0.0;
        ui.horizontal_top(|ui| {
            let (_, spot) = ui.allocate_space(vec2(14.0, 16.0));
            ui.painter()
                .text(spot.center(), egui::Align2::CENTER_CENTER, mark, theme::bold(13.0), tone.color(ui));
            ui.vertical(|ui| {
                ui.set_width(ui.available_width());
                ui.spacing_mut().item_spacing.y = 1.0;
                text::strong(ui, if was_reached { Tone::Plain } else { Tone::Muted }, screen.at.title());
                text::small(ui, Tone::Muted, format!("{would}{}", screen.why_briefly(row)));
            });
        });
    });
    if line.response.gained_focus() {
        line.response.scroll_to_me(None);
    }
    let outcome = if verdict.passes() { "passed" } else { "failed" };
    line.response
        .widget_info(|| egui::WidgetInfo::labeled(egui::Role::Link, true, format!("{}: {outcome}", screen.at.title())));
    if line.response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
        cx.send(Command::ShowScreen(screen.at.id().to_owned()));
    }
    ui.add_space(2.0);
}
