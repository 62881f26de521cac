//! The findings beside the plot: each with its evidence, and the proposals to accept.

use chrono::NaiveDate;
use egui::{Align, Align2, Frame, Margin, Panel, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::plot::{Curve, TimePlot, Zoom};
use super::{Backtested, STALE_OPACITY};
use crate::checks::{CheckedMarket, Finding, FindingKind, FindingStatus, HistoryChecks};
use crate::history::LevelSeries;
use crate::market::{CloseAdjustment, SecurityId, words};
use crate::ui::job::Memo;
use crate::ui::kit::{self, text};
use crate::ui::theme::{self, Tone, palette};
use crate::ui::{Command, Cx, files};
use crate::workspace::Edit;

const ROW_HEIGHT: f32 = 24.0;
const CHART_HEIGHT: f32 = 150.0;
/// A group lists this many findings at first, which leaves the other groups in sight.
const FIRST_ROWS: usize = 5;
/// How many more findings each click on "more" lists.
const MORE_ROWS: usize = 40;

/// Tells a finding from the others, and stays the same once it is accepted.
type FindingKey = (SecurityId, NaiveDate, FindingKind);

fn key_of(finding: &Finding) -> FindingKey {
    (finding.id.clone(), finding.date, finding.check)
}

/// The findings of one check and one status are listed together, under a row that folds.
type Group = (FindingKind, FindingStatus);

fn group_of(finding: &Finding) -> Group {
    (finding.check, finding.status)
}

/// Which group lists its findings. At most one does.
#[derive(Clone, Copy, Default)]
enum Unfolded {
    /// The group of the largest open finding, until the user chooses.
    #[default]
    Largest,
    Chosen(Group),
    Nothing,
}

#[derive(Default)]
pub struct FindingsPanel {
    /// `None` until the user opens or closes the panel. Meanwhile it is open if there is something to decide.
    is_open: Option<bool>,
    unfolded: Unfolded,
    /// How many rows the user has asked for beyond [`FIRST_ROWS`].
    more_rows: usize,
    chosen: Option<FindingKey>,
    /// The chosen finding is to be scrolled into view on the next frame.
    must_scroll: bool,
    /// The series of the chosen finding's chart, kept by the back-test's serial number and the finding.
    evidence: Memo<(u64, FindingKey), Vec<(String, LevelSeries)>>,
}

impl FindingsPanel {
    fn is_open(&self, inspection: &HistoryChecks) -> bool {
        self.is_open
            .unwrap_or(inspection.caution().is_some() || !inspection.accepted.is_empty())
    }

    /// The button that opens and closes the panel.
    pub fn toggle(&mut self, ui: &mut Ui, inspection: &HistoryChecks) {
        let is_open = self.is_open(inspection);
        let label = format!("Findings {}", words::count(inspection.findings.len()));
        if kit::pill(ui, is_open, &label)
            .on_hover_text("What looks wrong in the data, and what the closes are")
            .clicked()
        {
            self.is_open = Some(!is_open);
        }
    }

    /// Opens the panel on this finding.
    pub fn reveal(&mut self, finding: &Finding) {
        self.is_open = Some(true);
        self.unfolded = Unfolded::Chosen(group_of(finding));
        self.chosen = Some(key_of(finding));
        self.must_scroll = true;
    }

    /// Draws the panel at the right, if it is open. Returns the day of a finding that was clicked.
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, backtested: &Backtested, is_current: bool) -> Option<NaiveDate> {
        let inspection = &backtested.report.inspection;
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
                closes_choice(ui, cx, &backtested.report.market);
                proposal_buttons(ui, cx, backtested);
                ui.separator();
                let list = |ui: &mut Ui| {
                    ui.spacing_mut().item_spacing.y = 2.0;
                    if inspection.findings.is_empty() {
                        text::small(ui, Tone::Muted, "No member's prices, actions or rates look wrong.");
                    }
                    let picked = self.list(ui, cx, backtested, &inspection.findings);
                    if !inspection.accepted.is_empty() {
                        kit::section(ui, "Accepted");
                    }
                    self.list(ui, cx, backtested, &inspection.accepted).or(picked)
                };
                ScrollArea::vertical().auto_shrink(false).show(ui, list).inner
            });
        panel.inner
    }

    /// Lists `findings` in their groups. Returns the day of a finding that was clicked.
    fn list(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx<'_>,
        backtested: &Backtested,
        findings: &[Finding],
    ) -> Option<NaiveDate> {
        let mut picked = None;
        for group in Finding::by_check(findings) {
            let unfolded = match self.unfolded {
                Unfolded::Largest => backtested.report.inspection.findings.first().map(group_of),
                Unfolded::Chosen(group) => Some(group),
                Unfolded::Nothing => None,
            };
            let is_unfolded = unfolded == Some(group_of(group[0]));
            let title = format!("{} {}", if is_unfolded { "▼" } else { "▶" }, group[0].check.counted(group.len()));
            if row(ui, RowStyle::Group, &title, "", Finding::total_bp(group.iter().copied())) {
                self.unfolded = if is_unfolded { Unfolded::Nothing } else { Unfolded::Chosen(group_of(group[0])) };
                self.more_rows = 0;
            }
            if !is_unfolded {
                continue;
            }
            let chosen = group
                .iter()
                .position(|finding| self.chosen == Some(key_of(finding)))
                .unwrap_or(0);
            let count = (FIRST_ROWS + self.more_rows).max(chosen + 1);
            for (position, finding) in group.iter().enumerate().take(count) {
                let style = if position == chosen { RowStyle::Chosen } else { RowStyle::Finding };
                if row(ui, style, &finding.id, &words::date(finding.date), finding.effect_bp) {
                    self.chosen = Some(key_of(finding));
                    picked = Some(finding.date);
                }
                if position == chosen {
                    if std::mem::take(&mut self.must_scroll) {
                        ui.scroll_to_cursor(Some(Align::Center));
                    }
                    self.details(ui, cx, backtested, finding);
                }
            }
            if group.len() > count && ui.small_button(format!("{} more", words::count(group.len() - count))).clicked() {
                self.more_rows += MORE_ROWS;
            }
        }
        picked
    }

    /// The card under the chosen finding: its evidence in words and as a chart, and its proposal.
    fn details(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, backtested: &Backtested, finding: &Finding) {
        let evidence = self.evidence.get((backtested.serial, key_of(finding)), || {
            finding
                .chart_series(backtested.report.history.market())
                .into_iter()
                .map(|(name, points)| (name, LevelSeries::new(points)))
                .collect()
        });
        let frame = Frame::new().fill(palette(ui).page).corner_radius(theme::RADIUS).inner_margin(8);
        frame.show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.spacing_mut().item_spacing.y = 5.0;
            if finding.name != finding.id.as_str() {
                text::small(ui, Tone::Muted, &finding.name);
            }
            text::small(ui, Tone::Plain, finding.description());
            let curves = evidence
                .iter()
                .enumerate()
                .map(|(position, (name, series))| Curve::new(name, palette(ui).series(position), series.points()));
            let title = if finding.check.is_of_a_currency() { "US dollars a unit" } else { "Close" };
            let plot = TimePlot { title, curves: curves.collect(), chosen: Some(finding.date), ..TimePlot::default() };
            let mut zoom = Zoom::default();
            zoom.cover(&LevelSeries::new(evidence.iter().flat_map(|(_, series)| series.points().iter().copied())));
            if evidence.iter().any(|(_, series)| !series.points().is_empty()) {
                kit::figure(ui, cx, &format!("Evidence for {}", finding.id), CHART_HEIGHT, |ui, _| {
                    plot.show(ui, &mut zoom)
                });
            }
            let Some(proposal) = finding.proposal_words() else { return };
            text::small(ui, Tone::Plain, proposal);
            let id = &finding.id;
            let is_accepted = finding.status == FindingStatus::Accepted;
            if is_accepted && ui.button("Take back").accessible_name(format!("Take back {id}")).clicked() {
                cx.send(Edit::TakeBackProposals(vec![finding.clone()]));
            } else if !is_accepted && ui.button("Accept").accessible_name(format!("Accept for {id}")).clicked() {
                cx.send(Edit::AcceptProposals(vec![finding.clone()]));
            }
        });
        ui.add_space(4.0);
    }
}

/// The list in which the user states what the closes are, and what they are taken to be now.
fn closes_choice(ui: &mut Ui, cx: &mut Cx<'_>, market: &CheckedMarket) {
    let label = |closes: CloseAdjustment| format!("Closes are {}", closes.label());
    let choices = CloseAdjustment::ALL.map(|closes| (Some(closes), label(closes)));
    let choices = [(None, "Work it out from the data".to_owned())].into_iter().chain(choices);
    let picked = kit::choice(ui, "What the closes are", &label(market.closes()), ui.available_width(), choices);
    if let Some(stated) = picked.filter(|stated| *stated != market.stated_closes()) {
        cx.send(Edit::StateCloses(stated));
    }
    text::small(ui, Tone::Muted, market.closes_words());
}

/// The buttons that accept, save or take back all the proposals at once.
fn proposal_buttons(ui: &mut Ui, cx: &mut Cx<'_>, backtested: &Backtested) {
    let inspection = &backtested.report.inspection;
    let count = inspection.with_proposals().count();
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
            cx.send(Edit::AcceptProposals(inspection.findings.clone()));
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
                cx.send(Edit::TakeBackProposals(inspection.accepted.clone()));
            }
        }
    });
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum RowStyle {
    Group,
    Finding,
    Chosen,
}

/// Draws a title, a muted note and an effect on one line. Returns whether the line was clicked.
fn row(ui: &mut Ui, style: RowStyle, title: &str, note: &str, effect_bp: f64) -> bool {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let palette = palette(ui);
    let effect = Finding::bp_words(effect_bp);
    let name = format!("{} {note}", title.trim_start_matches(['▼', '▶', ' ']));
    response.widget_info(|| {
        WidgetInfo::selected(Role::Button, true, style == RowStyle::Chosen, format!("{}, {effect}", name.trim()))
    });
    if style == RowStyle::Chosen || response.hovered() || response.has_focus() {
        let fill = if style == RowStyle::Chosen { palette.accent_wash } else { palette.line.gamma_multiply(0.5) };
        ui.painter().rect_filled(rect, theme::RADIUS, fill);
    }
    let font = if style == RowStyle::Group { theme::bold(theme::SMALL) } else { theme::regular(theme::SMALL) };
    let inner = rect
        .shrink2(vec2(6.0, 0.0))
        .with_min_x(rect.left() + if style == RowStyle::Group { 4.0 } else { 20.0 });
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
