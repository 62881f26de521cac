//! The bar under the tabs: what the edits and overrides do to the rulebook's pro-forma.

use egui::{Align, Button, Frame, Label, Layout, Margin, Panel, Popup, RichText, Ui};

use crate::market::{Row, words};
use crate::methodology::catalogue;
use crate::review::{Difference, Trail};
use crate::ui::job::Memo;
use crate::ui::kit::{picker, text};
use crate::ui::theme::Tone;
use crate::ui::{Command, Cx, MenuAction};

#[derive(Default)]
pub struct ChangeBar(Memo<u64, Option<Difference>>);

impl ChangeBar {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let Some(by_rulebook) = &cx.reviewed.by_rulebook else { return };
        let difference = self.0.get(cx.revision, || Difference::between(by_rulebook, cx.trail()));
        let frame = Frame::new().fill(Tone::Caution.wash(ui)).inner_margin(Margin::symmetric(14, 0));
        Panel::top("what if")
            .exact_size(32.0)
            .resizable(false)
            .frame(frame)
            .show(ui, |ui| {
                ui.spacing_mut().interact_size.y = 22.0;
                ui.spacing_mut().button_padding.y = 2.0;
                ui.horizontal_centered(|ui| {
                    let is_built_in = catalogue::has(by_rulebook.methodology().id());
                    let against = match (is_built_in, &cx.workspace.rules().file) {
                        (true, _) => "Against the rulebook",
                        (false, Some(_)) => "Against the saved rules",
                        (false, None) => "Against the rules it began with",
                    };
                    text::strong(ui, Tone::Caution, against);
                    match difference {
                        Some(difference) => effect(ui, cx, difference, by_rulebook),
                        None if cx.trail().proforma().is_none() => drop(text::toned(ui, Tone::Bad, "No pro-forma now")),
                        None => drop(ui.label("There was no pro-forma before")),
                    }
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| causes(ui, cx));
                });
            });
    }
}

fn effect(ui: &mut Ui, cx: &mut Cx<'_>, difference: &Difference, by_rulebook: &Trail) {
    let trail = cx.trail();
    let added = names(ui, "added", Tone::Good, &difference.added, trail);
    if let Some(row) = names(ui, "dropped", Tone::Bad, &difference.dropped, by_rulebook).or(added) {
        cx.select(row);
    }
    let turnover = format!("{} one-way turnover", words::weight(difference.turnover_pct));
    ui.label(turnover)
        .on_hover_text("The weight to buy in going from the one pro-forma to the other.");
    ui.add_space(12.0);
}

/// A button that counts `rows` and lists their names, each with its weight in `holder`.
/// Returns the row that was clicked.
fn names(ui: &mut Ui, verb: &str, tone: Tone, rows: &[Row], holder: &Trail) -> Option<Row> {
    let label = format!("{} {verb}", words::count(rows.len()));
    if rows.is_empty() {
        text::toned(ui, Tone::Muted, label);
        return None;
    }
    let button =
        ui.add(Button::new(RichText::new(&label).color(tone.color(ui))).right_text(RichText::new("▼").size(8.0)));
    let line = |position: usize| {
        let weight = holder
            .proforma()
            .and_then(|proforma| proforma.line(rows[position]))
            .map(|line| line.weight_pct);
        format!("{} · {}", holder.universe().name(rows[position]), words::weight(weight.unwrap_or_default()))
    };
    let shown = Popup::menu(&button.accessible_name(label)).show(|ui| {
        ui.set_width(320.0);
        picker::lines(ui, rows.len(), line)
    });
    shown?.inner.map(|position| rows[position])
}

/// The right end of the bar: the Reset button, and the overrides and edits that cause the difference.
fn causes(ui: &mut Ui, cx: &mut Cx<'_>) {
    let edits = &cx.reviewed.report.edits;
    let overrides = cx.trail().request.overrides.len();
    if !edits.is_empty()
        && ui
            .button("Reset")
            .on_hover_text("Takes back every edit. Overrides stay.")
            .clicked()
    {
        cx.send(MenuAction::ResetRules);
    }
    if overrides > 0 && ui.button(words::counted(overrides, "override", "overrides")).clicked() {
        cx.send(Command::ShowDecisions);
    }
    if edits.len() > 1 {
        Popup::menu(&ui.button(words::counted(edits.len(), "edit", "edits"))).show(|ui| {
            ui.set_width(460.0);
            egui::ScrollArea::vertical().show(ui, |ui| {
                for edit in edits {
                    ui.add(Label::new(edit).wrap());
                }
            });
        });
    }
    let open = cx.workspace;
    let has_old_members =
        open.dataset().market().is_some() && open.members_in_use().next().is_none() && !edits.is_empty();
    if has_old_members && !catalogue::has(open.rulebook().id()) {
        let note = RichText::new("Until you save, current members follow the old rules").color(Tone::Caution.color(ui));
        ui.add(Label::new(note).truncate()).on_hover_text(
            "They come from a back-test of the rules before these edits, so the additions and deletions include \
             what the edits do. Save the rules, on Rules, to back-test them as they are now.",
        );
    }
    ui.add(Label::new(RichText::new(edits.join(" · ")).weak()).truncate());
}
