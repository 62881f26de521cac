//! The Pro-forma tab: the new basket, its changes, its exposures and its checklist.

mod causes;
mod checklist;
mod exposures;
mod family;
mod tables;
mod timeline;
mod trades;

use egui::Ui;
use rust_decimal::Decimal;

pub use causes::cause_columns;
pub use checklist::checklist;
pub use exposures::Exposures;
pub use tables::changes_table;

use super::job::Memo;
use super::kit::{self, text};
use super::theme::Tone;
use super::{Cx, MenuAction};
use crate::market::words;
use crate::review::{Before, ChangeKind, LimitCheck, MemberChange, Trade, Trail, WeightChange};
use crate::ui::failure::failure;
pub use timeline::timeline;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Page {
    #[default]
    Members,
    Changes,
    Causes,
    Trades,
    Exposures,
    Checklist,
    Dates,
    Family,
}

/// The pro-forma's changes, checks and headline figures, which are worked out once for each revision.
pub struct Summary {
    pub before: Option<Before>,
    pub changes: Vec<MemberChange>,
    pub checks: Vec<LimitCheck>,
    turnover_pct: Option<Decimal>,
    companies: usize,
}

impl Summary {
    pub fn of(trail: &Trail) -> Self {
        let lines = trail.proforma().into_iter().flat_map(|proforma| &proforma.lines);
        let issuers: foldhash::HashSet<_> = lines.map(|line| trail.universe().issuer_number(line.row)).collect();
        Self {
            before: trail.before().cloned(),
            changes: trail.changes(),
            checks: trail.checklist(),
            turnover_pct: trail.turnover_pct(),
            companies: issuers.len(),
        }
    }

    /// Shows the headline figures, in the current row.
    pub fn figures(&self, ui: &mut Ui, trail: &Trail) {
        let lines = trail.proforma().map_or(&[][..], |proforma| &proforma.lines);
        let added = self.changes.iter().filter(|change| change.kind == ChangeKind::Addition).count();
        let before = lines.len() + self.changes.len() - 2 * added;
        let label =
            if trail.has_members() { format!("members, from {}", words::count(before)) } else { "members".into() };
        kit::stat(ui, &words::count(lines.len()), &label, Tone::Plain);
        if self.companies < lines.len() {
            kit::stat(ui, &words::count(self.companies), "companies", Tone::Plain);
        }
        if trail.has_members() {
            kit::stat(ui, &words::count(added), "added", Tone::Good);
            kit::stat(ui, &words::count(self.changes.len() - added), "deleted", Tone::Bad);
        }
        if let Some((turnover, before)) = self.turnover_pct.zip(self.before.as_ref()) {
            kit::stat(ui, &words::weight(turnover), "one-way turnover", Tone::Plain)
                .on_hover_text(format!("All that is bought, {}.", before.basis.words()));
        }
        kit::stat(
            ui,
            &words::weight(lines.iter().take(10).map(|line| line.weight_pct).sum()),
            "in the ten heaviest",
            Tone::Plain,
        );
        let held = self.checks.iter().filter(|check| check.passes()).count();
        kit::stat(
            ui,
            &format!("{held} of {}", self.checks.len()),
            "limits hold",
            if held == self.checks.len() { Tone::Good } else { Tone::Bad },
        );
    }
}

#[derive(Default)]
pub struct ProformaView {
    page: Page,
    summary: Memo<u64, Summary>,
    exposures: Exposures,
    causes: Memo<u64, Vec<WeightChange>>,
    trades: Memo<u64, Option<Vec<Trade>>>,
    family: family::FamilyPage,
}

impl ProformaView {
    pub fn ui(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        kit::page(ui, |ui| {
            let trail = cx.trail();
            kit::heading(
                ui,
                "Pro-forma",
                &format!("{} · {}", trail.methodology().name(), cx.reviewed.workspace.stage().label()),
            );
            let Some(proforma) = trail.proforma() else { return failure(ui, cx) };
            let summary = self.summary.get(cx.revision, || Summary::of(trail));
            ui.horizontal_wrapped(|ui| summary.figures(ui, trail));
            remarks(ui, cx, summary);
            ui.add_space(4.0);
            let pages = [
                (Page::Members, format!("Members {}", words::count(proforma.lines.len()))),
                (Page::Changes, format!("Changes {}", words::count(summary.changes.len()))),
                (Page::Causes, "Causes".into()),
                (Page::Trades, "Trades".into()),
                (Page::Exposures, "Exposures".into()),
                (Page::Checklist, "Checklist".into()),
                (Page::Dates, "Dates".into()),
                (Page::Family, "Family".into()),
            ];
            let shown = self.page;
            let toolbar = |ui: &mut Ui| kit::pills(ui, &mut self.page, pages);
            match shown {
                Page::Members => {
                    _ = tables::members_table(trail, proforma, summary.before.as_ref()).show(ui, cx, toolbar)
                }
                Page::Changes => _ = changes_table(trail, &summary.changes).show(ui, cx, toolbar),
                Page::Causes => {
                    _ = causes::causes_table(self.causes.get(cx.revision, || trail.weight_changes()))
                        .show(ui, cx, toolbar)
                }
                Page::Trades => {
                    ui.horizontal(toolbar);
                    let report = &cx.reviewed.report;
                    trades::ui(ui, cx, self.trades.get(cx.revision, || report.trades()).as_deref());
                }
                Page::Family => {
                    ui.horizontal(toolbar);
                    self.family.ui(ui, cx);
                }
                Page::Checklist => _ = checklist(&summary.checks).show(ui, cx, toolbar),
                Page::Exposures => {
                    ui.horizontal(toolbar);
                    self.exposures.ui(ui, cx);
                }
                Page::Dates => {
                    ui.horizontal(toolbar);
                    ui.add_space(24.0);
                    timeline(ui, cx);
                }
            }
        });
    }
}

fn remarks(ui: &mut Ui, cx: &mut Cx<'_>, summary: &Summary) {
    let stamp = cx.reviewed.report.stamp();
    if !stamp.is_empty() {
        text::small(ui, Tone::Caution, format!("{stamp}."));
    }
    let why_no_turnover = match (cx.trail().has_members(), &summary.before) {
        (false, _) => "There are no current members, so everything is an addition and there is no turnover.",
        (true, None) => "The members came without weights or index shares, so there is no turnover.",
        _ => return,
    };
    ui.horizontal(|ui| {
        text::small(ui, Tone::Muted, why_no_turnover);
        if ui.small_button(MenuAction::OpenMembers.label()).clicked() {
            cx.send(MenuAction::OpenMembers);
        }
    });
}
