//! What the tab works out once from a back-test.

use std::sync::Arc;

use chrono::NaiveDate;

use super::tables::WarningRow;
use super::{Backtested, Mark, MarkKind};
use crate::checks::{Finding, IMMATERIAL_BP};
use crate::history::{Event, EventCause, History, ReviewRecord};
use crate::market::notice::Notice;
use crate::market::{to_decimal, words};
use crate::methodology::{Methodology, ReviewKind};

pub const MARK_KEY: [(MarkKind, &str); 6] = [
    (MarkKind::Finding, "Finding"),
    (MarkKind::SmallFinding, "Small finding"),
    (MarkKind::Major, "Reconstitution"),
    (MarkKind::Minor, "Rebalance"),
    (MarkKind::Event, "Corporate action"),
    (MarkKind::Alert, "Daily cap, fast track"),
];

/// More marks of findings than this would hide each other.
const MOST_MARKED: usize = 200;

pub struct ShownHistory {
    pub backtested: Arc<Backtested>,
    /// The plot's marks: the reviews in order, then the largest findings, then the days with events.
    /// A clicked mark's position therefore tells which review or finding it is.
    pub marks: Vec<Mark>,
    /// The weight of each group, day by day.
    pub groups: Vec<Vec<(NaiveDate, f64)>>,
    /// The sum of the large weights that the daily check tests, day by day.
    pub concentration: Vec<(NaiveDate, f64)>,
    /// The warnings of reading the data, followed by those of the calculation.
    pub warnings: Vec<WarningRow>,
    /// The index's name, after "Edited: " where the rules are edited.
    pub name: String,
    /// How the history departs from its rulebook and its files, for every export to carry.
    pub stamp: String,
}

impl ShownHistory {
    pub fn new(backtested: Arc<Backtested>) -> Self {
        let notes = backtested.report.request.data_warnings();
        let is_edited = backtested.report.request.is_edited();
        let history = &backtested.report.history;
        let days = || history.days.iter();
        let event_days = history.events.chunk_by(|a, b| a.date == b.date);
        let event_marks = event_days.filter_map(|events| events_mark(history, events));
        let finding_marks = backtested.report.inspection.findings.iter().take(MOST_MARKED).map(finding_mark);
        let warnings = notes
            .iter()
            .chain(&backtested.report.inspection.dividends)
            .chain(&history.warnings);
        let warnings = warnings
            .map(Notice::as_row)
            .map(|(date, id, words)| (date, id.cloned(), words))
            .collect();
        Self {
            marks: history
                .reviews
                .iter()
                .map(review_mark)
                .chain(finding_marks)
                .chain(event_marks)
                .collect(),
            warnings,
            groups: (0..history.groups.len())
                .map(|at| days().map(|day| (day.date, day.group_pct[at])).collect())
                .collect(),
            concentration: days().filter_map(|day| Some((day.date, day.concentration_pct?))).collect(),
            stamp: backtested.report.stamp(),
            name: format!("{}{}", if is_edited { "Edited: " } else { "" }, backtested.name()),
            backtested,
        }
    }

    pub fn history(&self) -> &History {
        &self.backtested.report.history
    }

    /// What a group is called, such as "Tier"; "Sector" for an index without groups.
    pub fn group_label(&self) -> &str {
        self.backtested
            .methodology()
            .and_then(Methodology::groups)
            .map_or("Sector", |groups| &groups.label)
    }

    /// An event's cause and security, such as "Split: Larchgate Systems".
    pub fn event_title(history: &History, event: &Event) -> String {
        let cause = event.cause.label();
        event
            .id
            .as_ref()
            .map_or_else(|| cause.clone(), |id| format!("{cause}: {}", history.name(id)))
    }
}

fn finding_mark(finding: &Finding) -> Mark {
    let label = format!("{}: {}, {}", finding.check.label(), finding.id, Finding::bp_words(finding.effect_bp));
    let kind = if finding.effect_bp > IMMATERIAL_BP { MarkKind::Finding } else { MarkKind::SmallFinding };
    Mark { date: finding.date, kind, label }
}

fn review_mark(review: &ReviewRecord) -> Mark {
    let turnover = review
        .turnover_pct
        .map(|pct| format!(", turnover {}", words::weight(to_decimal(pct))));
    let members = words::counted(review.members, "member", "members");
    Mark {
        date: review.dates.effective.day,
        kind: if review.dates.kind == ReviewKind::Reconstitution { MarkKind::Major } else { MarkKind::Minor },
        label: format!("Open {}\n{members}{}", review.dates.label(), turnover.unwrap_or_default()),
    }
}

/// One mark for all that happened on a day besides a review.
fn events_mark(history: &History, events: &[Event]) -> Option<Mark> {
    const NAMED: usize = 3;
    let is_rare = |event: &Event| matches!(event.cause, EventCause::DailyCap | EventCause::FastTrack);
    let events: Vec<_> = events
        .iter()
        .filter(|event| is_rare(event) || matches!(event.cause, EventCause::Action(_)))
        .collect();
    let mut lines: Vec<_> = events
        .iter()
        .take(NAMED)
        .map(|event| ShownHistory::event_title(history, event))
        .collect();
    lines.extend((events.len() > NAMED).then(|| format!("and {} more", words::count(events.len() - NAMED))));
    let kind = if events.iter().any(|event| is_rare(event)) { MarkKind::Alert } else { MarkKind::Event };
    Some(Mark { date: events.first()?.date, kind, label: lines.join("\n") })
}
