//! The findings beside the plot: each with its evidence, and the proposals to accept.

use chrono::NaiveDate;
use egui::{Align, Align2, Frame, Margin, Panel, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::plot::{Curve, TimePlot, Zoom};
use super::{Backtested, STALE_OPACITY};
use crate::checks::{CheckedMarket, Finding, Inspection};
use crate::history::LevelSeries;
use crate::market::{Closes, SecurityId, words};
use crate::ui::job::Memo;
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone, palette};
use crate::ui::{Command, Cx, files};

const ROW_HEIGHT: f32 = 24.0;
const CHART_HEIGHT: f32 = 150.0;
/// So many of a kind are listed at first, which leaves the other kinds in sight ...
const FIRST_FEW: usize = 5;
/// ... and so many more on each asking.
const PAGE: usize = 40;

/// Tells a finding from the others, and still does once it is accepted.
type FindingKey = (SecurityId, NaiveDate, &'static str);

fn key_of(finding: &Finding) -> FindingKey {
    (finding.id.clone(), finding.date, finding.check.name())
}

#[derive(Default)]
pub struct FindingsPanel {
    /// None until the user chooses. It is then open if there is something to decide.
    is_open: Option<bool>,
    /// The kind that is unfolded, and whether among the accepted. None for the first.
    unfolded: Option<(&'static str, bool)>,
    more: usize,
    chosen: Option<FindingKey>,
    must_scroll: bool,
    evidence: Memo<(u64, FindingKey), Vec<(String, LevelSeries)>>,
}

impl FindingsPanel {
    fn is_open(&self, inspection: &Inspection) -> bool {
        self.is_open
            .unwrap_or(inspection.caution().is_some() || !inspection.accepted.is_empty())
    }

    /// The button that opens and closes it.
    pub fn toggle(&mut self, ui: &mut Ui, inspection: &Inspection) {
        let is_open = self.is_open(inspection);
        let label = format!("Findings {}", words::count(inspection.findings.len()));
        if kit::pill(ui, is_open, &label)
            .on_hover_text("What looks wrong in the data, and what the closes are")
            .clicked()
        {
            self.is_open = Some(!is_open);
        }
    }

    pub fn reveal(&mut self, finding: &Finding) {
        (self.is_open, self.unfolded) = (Some(true), Some((finding.check.name(), false)));
        (self.chosen, self.must_scroll) = (Some(key_of(finding)), true);
    }

    /// Takes its room at the right. Returns the day of a finding that was picked.
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, backtested: &Backtested, is_current: bool) -> Option<NaiveDate> {
        let inspection = &backtested.inspection;
        if !self.is_open(inspection) {
            return None;
        }
        let width = (ui.available_width() * 0.27).clamp(280.0, 380.0).round();
        let frame = Frame::new().fill(palette(ui).panel).inner_margin(Margin::symmetric(12, 10));
        let panel = Panel::right("findings")
            .exact_size(width)
            .resizable(false)
            .frame(frame)
            .show(ui, |ui| {
                if !is_current {
                    ui.disable();
                    ui.set_opacity(STALE_OPACITY);
                }
                kit::section(ui, "Findings");
                closes(ui, cx, backtested.market());
                decisions(ui, cx, backtested);
                ui.separator();
                let list = |ui: &mut Ui| {
                    ui.spacing_mut().item_spacing.y = 2.0;
                    if inspection.findings.is_empty() {
                        text::small(ui, Tone::Muted, "No member's prices, actions or rates look wrong.");
                    }
                    let picked = self.list(ui, cx, backtested, false);
                    if !inspection.accepted.is_empty() {
                        kit::section(ui, "Accepted");
                    }
                    self.list(ui, cx, backtested, true).or(picked)
                };
                ScrollArea::vertical().auto_shrink(false).show(ui, list).inner
            });
        panel.inner
    }

    fn list(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, backtested: &Backtested, are_accepted: bool) -> Option<NaiveDate> {
        let inspection = &backtested.inspection;
        let mut picked = None;
        let findings = if are_accepted { &inspection.accepted } else { &inspection.findings };
        let first = inspection.findings.first().map(|finding| (finding.check.name(), false));
        for kind in Finding::by_check(findings) {
            let name = (kind[0].check.name(), are_accepted);
            let is_unfolded = self.unfolded.or(first) == Some(name);
            let title = format!("{} {}", if is_unfolded { "▼" } else { "▶" }, kind[0].check.counted(kind.len()));
            if row(ui, Row::Kind, &title, "", kind.iter().map(|finding| finding.effect_bp).sum()) {
                (self.unfolded, self.more) = (Some(if is_unfolded { ("", false) } else { name }), 0);
            }
            if !is_unfolded {
                continue;
            }
            let chosen = kind
                .iter()
                .position(|finding| self.chosen == Some(key_of(finding)))
                .unwrap_or(0);
            let count = (FIRST_FEW + self.more).max(chosen + 1);
            for (position, finding) in kind.iter().enumerate().take(count) {
                let style = if position == chosen { Row::Chosen } else { Row::Finding };
                if row(ui, style, &finding.id, &words::date(finding.date), finding.effect_bp) {
                    (self.chosen, picked) = (Some(key_of(finding)), Some(finding.date));
                }
                if position == chosen {
                    if std::mem::take(&mut self.must_scroll) {
                        ui.scroll_to_cursor(Some(Align::Center));
                    }
                    self.details(ui, cx, backtested, finding, are_accepted);
                }
            }
            if kind.len() > count && ui.small_button(format!("{} more", words::count(kind.len() - count))).clicked() {
                self.more += PAGE;
            }
        }
        picked
    }

    fn details(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, backtested: &Backtested, finding: &Finding, is_accepted: bool) {
        let history = &backtested.history;
        let evidence = self.evidence.get((backtested.serial, key_of(finding)), || {
            finding
                .chart_series(history.market())
                .into_iter()
                .map(|(name, points)| (name, LevelSeries::new(points)))
                .collect()
        });
        let frame = Frame::new().fill(palette(ui).page).corner_radius(theme::RADIUS).inner_margin(8);
        frame.show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.spacing_mut().item_spacing.y = 5.0;
            if history.name(&finding.id) != finding.id {
                text::small(ui, Tone::Muted, history.name(&finding.id));
            }
            text::small(ui, Tone::Plain, finding.description());
            let curves = evidence
                .iter()
                .enumerate()
                .map(|(position, (name, track))| Curve::new(name, palette(ui).series(position), track.points()));
            let title = if finding.check.is_of_a_currency() { "US dollars a unit" } else { "Close" };
            let plot = TimePlot { title, curves: curves.collect(), chosen: Some(finding.date), ..TimePlot::default() };
            let mut zoom = Zoom::default();
            zoom.cover(&LevelSeries::new(evidence.iter().flat_map(|(_, track)| track.points().iter().copied())));
            if evidence.iter().any(|(_, track)| !track.points().is_empty()) {
                kit::figure(ui, cx, &format!("Evidence for {}", finding.id), CHART_HEIGHT, |ui, _| {
                    plot.show(ui, &mut zoom)
                });
            }
            let Some(proposal) = finding.proposal_words() else { return };
            text::small(ui, Tone::Plain, proposal);
            let id = &finding.id;
            let finding = finding.clone();
            if is_accepted && ui.button("Take back").accessible_name(format!("Take back {id}")).clicked() {
                cx.send(change(format!("Taking back the proposal for {id}"), move |market| {
                    market.with_accepted(market.accepted.iter().filter(|other| **other != finding).cloned().collect())
                }));
            } else if !is_accepted && ui.button("Accept").accessible_name(format!("Accept for {id}")).clicked() {
                cx.send(change(format!("Accepting the proposal for {id}"), move |market| market.accepting([&finding])));
            }
        });
        ui.add_space(4.0);
    }
}

/// A decision on the data whose history is on show, which undo takes back.
fn change(doing: String, decide: impl FnOnce(&CheckedMarket) -> CheckedMarket + Send + 'static) -> Command {
    Command::load(doing, |open| open.with_decision(decide))
}

fn closes(ui: &mut Ui, cx: &mut Cx<'_>, market: &CheckedMarket) {
    let label = |closes: Closes| format!("Closes are {}", closes.label());
    let choices = Closes::ALL.map(|closes| (Some(closes), label(closes)));
    let choices = [(None, "Work it out from the data".to_owned())].into_iter().chain(choices);
    let picked = kit::choice(ui, "What the closes are", &label(market.closes()), ui.available_width(), choices);
    if let Some(stated) = picked.filter(|stated| *stated != market.stated_closes()) {
        cx.send(change("Changing what the closes are".into(), move |market| market.with_closes(stated)));
    }
    text::small(ui, Tone::Muted, market.closes_words());
}

fn decisions(ui: &mut Ui, cx: &mut Cx<'_>, backtested: &Backtested) {
    let inspection = &backtested.inspection;
    let count = backtested.inspection.with_proposals().count();
    if count + inspection.accepted.len() == 0 {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let label = if count == 1 {
            "Accept 1 proposal".into()
        } else {
            format!("Accept all {} proposals", words::count(count))
        };
        if count > 0
            && kit::primary_button(ui, &label)
                .on_hover_text("Your files are not changed")
                .clicked()
        {
            let findings = inspection.findings.clone();
            cx.send(change("Accepting the proposals".into(), move |market| market.accepting(&findings)));
        }
        if !inspection.accepted.is_empty() {
            if ui
                .button("Save as actions…")
                .on_hover_text("A file for the data folder, so that they apply next time")
                .clicked()
            {
                cx.send(files::save_proposals(cx.workspace, Command::NOTHING));
            }
            if ui.button("Take all back").clicked() {
                cx.send(change("Taking back the proposals".into(), |market| market.with_accepted(Vec::new())));
            }
        }
    });
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Row {
    Kind,
    Finding,
    Chosen,
}

/// A title, a quiet note and an effect on one line. Returns whether it was clicked.
fn row(ui: &mut Ui, style: Row, title: &str, note: &str, effect_bp: f64) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let palette = palette(ui);
    let effect = Finding::bp_words(effect_bp);
    let name = format!("{} {note}", title.trim_start_matches(['▼', '▶', ' ']));
    response.widget_info(|| {
        WidgetInfo::selected(Role::Button, true, style == Row::Chosen, format!("{}, {effect}", name.trim()))
    });
    if style == Row::Chosen || response.hovered() || response.has_focus() {
        let fill = if style == Row::Chosen { palette.accent_wash } else { palette.line.gamma_multiply(0.5) };
        ui.painter().rect_filled(rect, theme::RADIUS, fill);
    }
    let font = if style == Row::Kind { theme::bold(theme::SMALL) } else { theme::regular(theme::SMALL) };
    let inner = rect
        .shrink2(vec2(6.0, 0.0))
        .with_min_x(rect.left() + if style == Row::Kind { 4.0 } else { 20.0 });
    let effect = text::one_line(ui, &effect, font.clone(), palette.text, inner.width());
    let right = text::paint(ui, inner.right_center(), Align2::RIGHT_CENTER, effect).left() - 8.0;
    let note_left = inner.left() + inner.width() * 0.36;
    let room = if note.is_empty() { right } else { note_left - 6.0 } - inner.left();
    text::paint(
        ui,
        inner.left_center(),
        Align2::LEFT_CENTER,
        text::one_line(ui, title, font.clone(), palette.text, room),
    );
    let note = text::one_line(ui, note, font, palette.muted, right - note_left);
    text::paint(ui, egui::pos2(note_left, inner.center().y), Align2::LEFT_CENTER, note);
    response.clicked()
}
