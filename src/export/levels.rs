//! A history as tables: its levels, its events, its warnings and its findings.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::results::{FindingRow, findings_sheet, proforma_sheet};
use super::{Cell, Files, Sheet};
use crate::checks::{Finding, HistoryChecks};
use crate::history::{Event, History, IndexDay, ReviewRecord, Series};
use crate::market::notice::Notice;
use crate::review::{EDITED, Report};

const LEVEL_DECIMALS: usize = 8;
/// The significant digits of a divisor: enough to rebuild the level, whether the divisor is 0.15 or ten billion.
const DIVISOR_DIGITS: f64 = 14.0;

/// The sentences that say how a history departs from its rulebook and its files; empty if it does not.
pub fn history_stamp(history: &History, inspection: &HistoryChecks, is_edited: bool) -> String {
    let edited = is_edited.then(|| format!("{EDITED}."));
    let shortfalls = history.reviews.iter().flat_map(|review| &review.trail.shortfalls);
    let shortfalls: BTreeSet<_> = shortfalls.map(|shortfall| format!("{}.", shortfall.stamp)).collect();
    edited
        .iter()
        .chain(&inspection.decisions)
        .chain(&history.waivers)
        .chain(&shortfalls)
        .cloned()
        .collect::<Vec<_>>()
        .join(" ")
}

impl Sheet {
    /// `levels.csv`: a row for each weekday.
    pub fn of_levels(history: &History) -> Self {
        let has_opens = history.days.iter().any(|day| day.opening_value.is_some());
        let mut header = vec!["date", "price_return", "total_return", "net_return", "divisor"];
        header.extend(has_opens.then_some("opening_value"));
        header.extend(history.rules().decrement.map(|_| "decrement"));
        let level = |level| Cell::Float(level, LEVEL_DECIMALS);
        let row = |day: &IndexDay| {
            let mut row = vec![day.date.into()];
            row.extend(Series::ALL.map(|series| level(day.levels.of(series))));
            row.push(divisor(day.divisor));
            row.extend(has_opens.then(|| day.opening_value.map(level).into()));
            row.extend(day.decrement.map(level));
            row
        };
        Self::new(header, history.days.iter().map(row))
    }

    /// `events.csv`: a row for each change of basket or divisor.
    pub fn of_events(events: &[Event]) -> Self {
        let header = [
            "date",
            "id",
            "type",
            "at",
            "description",
            "value_before",
            "value_after",
            "divisor_before",
            "divisor_after",
        ];
        let row = |event: &Event| {
            vec![
                event.date.into(),
                event.id.as_ref().into(),
                event.cause.name().into(),
                event.moment.name().into(),
                event.what.clone().into(),
                Cell::Float(event.change.value_before, 2),
                Cell::Float(event.change.value_after, 2),
                divisor(event.change.divisor_before),
                divisor(event.change.divisor_after),
            ]
        };
        Self::new(header, events.iter().map(row))
    }

    /// `reviews.csv`: a row for each review.
    pub fn of_reviews(reviews: &[ReviewRecord]) -> Self {
        let row = |review: &ReviewRecord| {
            vec![
                review.dates.effective.day.into(),
                review.dates.kind.to_string().into(),
                review.dates.selection.day.into(),
                review.dates.weighting.day.into(),
                Cell::Number(review.members.into()),
                review.turnover_pct.map(|pct| Cell::Float(pct, 4)).into(),
            ]
        };
        Self::new(["effective", "kind", "selection", "weighting", "members", "turnover_pct"], reviews.iter().map(row))
    }

    /// `warnings.csv`. The `general` warnings, on the data as a whole, come first and have no date.
    fn of_warnings<'a>(findings: Vec<String>, notices: impl Iterator<Item = &'a Notice>) -> Self {
        let of_findings = findings.into_iter().map(|words| (None, None, words));
        let rows = of_findings.chain(notices.map(Notice::as_row));
        Self::new(["date", "id", "warning"], rows.map(|(date, id, words)| vec![date.into(), id.into(), words.into()]))
    }

    /// The proposed actions in the columns of `actions.csv`, by date and each with its evidence.
    pub fn of_proposals<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Self {
        let actions = findings
            .into_iter()
            .flat_map(|finding| finding.proposal.actions.iter().map(move |action| (action, finding)));
        let mut actions: Vec<_> = actions.collect();
        actions.sort_by_key(|(action, _)| (action.date, &action.id));
        let mut sheet = Self::of_actions(actions.iter().map(|(action, _)| *action));
        sheet.header.push("evidence".into());
        sheet
            .rows
            .iter_mut()
            .zip(actions)
            .for_each(|(row, (_, finding))| row.push(finding.description().into()));
        sheet
    }
}

/// A divisor's cell. It is blank for an index without members, which has no divisor.
fn divisor(divisor: f64) -> Cell {
    if divisor > 0.0 {
        Cell::Float(divisor, (DIVISOR_DIGITS - divisor.log10().floor() - 1.0) as usize)
    } else {
        Cell::Blank
    }
}

impl Files {
    /// Every file that a history writes, each with the history's stamp. A file with no rows is written too, so that an
    /// old one cannot linger. `data_warnings` are the warnings from reading the data.
    pub fn of_history(
        history: &History,
        inspection: &HistoryChecks,
        data_warnings: &[Notice],
        is_edited: bool,
    ) -> Self {
        let mut files = Self::default();
        let stamp = history_stamp(history, inspection, is_edited);
        let index = history.reviews.first().map(|review| review.trail.methodology().id());
        let findings = inspection.findings.iter().chain(&inspection.accepted);
        let findings = findings.map(|finding| FindingRow { finding, index, stamp: &stamp });
        files.add("findings.csv", findings_sheet(findings.collect()).to_csv());
        let mut add =
            |name, sheet: Sheet| files.add(name, if stamp.is_empty() { sheet } else { sheet.stamped(&stamp) }.to_csv());
        add("levels.csv", Sheet::of_levels(history));
        add("events.csv", Sheet::of_events(&history.events));
        let warnings = inspection.dividends.iter().chain(data_warnings).chain(&history.warnings);
        add("warnings.csv", Sheet::of_warnings(inspection.open_words(), warnings));
        add("proposed-actions.csv", Sheet::of_proposals(inspection.accepted.iter().chain(&inspection.findings)));
        if !history.reviews.is_empty() {
            add("reviews.csv", Sheet::of_reviews(&history.reviews));
        }
        let proforma = |ReviewRecord { dates, trail, .. }: &ReviewRecord| {
            let report = Report {
                dates: Some(dates.clone()),
                data_decisions: inspection.decisions.clone(),
                edits: is_edited.then(|| EDITED.to_owned()).into_iter().collect(),
                ..Report::new(trail.clone())
            };
            let sheet = proforma_sheet(&report, trail.proforma()?).stamped(&report.stamp());
            Some((format!("reviews/{}/proforma.csv", dates.effective.day), sheet.to_csv()))
        };
        for (name, bytes) in history.reviews.par_iter().filter_map(proforma).collect::<Vec<_>>() {
            files.add(name, bytes);
        }
        files
    }
}
