//! From one quarter's review to the next.

use std::sync::Arc;

use super::family::kind_by_calendar;
use super::{Decisions, MembersFile, Reviewed, SnapshotFiles, Stage, Workspace, WorkspaceError};
use crate::checks::Previous;
use crate::import::{self, Mapping, Part, SourceFile};
use crate::market::words;
use crate::methodology::ReviewKind;
use crate::review::Request;

impl Workspace {
    /// A new snapshot with this review's mapping, unless it has its own, and with its joined files and rates.
    pub fn next_files(&self, mut snapshot: Part) -> SnapshotFiles {
        let old = &self.data.files;
        if let Some(first) = old.parts.first().filter(|_| snapshot.mapping == Mapping::default()) {
            snapshot.mapping = first.mapping.clone();
        }
        let parts = [snapshot].into_iter().chain(old.parts.iter().skip(1).cloned()).collect();
        SnapshotFiles { parts, rates: old.rates.clone(), ..SnapshotFiles::default() }
    }
}

impl Reviewed {
    /// The family's next review on these files. It starts from the members that this one ends with, and is
    /// checked against this one's snapshot. Overrides, corrections and notes were for this quarter alone.
    pub fn next_quarter(&self, mut files: SnapshotFiles) -> Result<Workspace, WorkspaceError> {
        let old = &self.workspace;
        let last = &self.report.trail.request;
        let family = old.run_family(Some(self))?;
        if let Some(Err(failure)) = family.reviews.iter().map(|each| each.report.proforma()).find(Result::is_err) {
            return Err(WorkspaceError::NoProforma(failure));
        }
        let rates = files
            .rates
            .as_ref()
            .map(import::read_rates)
            .transpose()?
            .map(|(rates, _)| rates);
        let own_date = import::read_snapshot(&files.parts, rates.as_ref(), None)?.date;
        let due = || {
            let day = self.report.effective().unwrap_or(last.date).succ_opt()?;
            let year = chrono::Datelike::year(&day);
            let mut reviews = last.methodology.reviews(year..=year + 1, &last.calendar).into_iter();
            reviews
                .find(|review| review.effective.day >= day && review.selection.day > last.date)
                .map(|review| review.selection.day)
        };
        files.date = own_date.or_else(due);
        if let Some(date) = files.date.filter(|date| *date <= last.date) {
            return Err(WorkspaceError::NotLater { file: files.parts[0].source.name.clone(), date, last: last.date });
        }
        let carried: Vec<_> = files
            .parts
            .iter()
            .skip(1)
            .chain(&files.rates)
            .map(|part| part.source.name.clone())
            .collect();
        let read = Workspace::of_files(files, old.methodology.clone(), last.calendar.clone(), ReviewKind::default())?;
        let own = &read.stage.request;
        let request = Request { kind: kind_by_calendar(own), methodology: old.rulebook().clone(), ..own.clone() };
        let notes = [
            words::named(&carried, "file is last quarter's", "files are last quarter's"),
            own_date
                .is_none()
                .then(|| format!("The snapshot names no day, so it is taken as of {}.", words::date(request.date))),
        ];
        let mut data = (*read.data).clone();
        data.warnings.extend(notes.into_iter().flatten());
        let name = format!("members.csv of {}", words::date(last.date));
        let members = MembersFile {
            part: SourceFile::new(name, family.members_sheet().to_csv()).into(),
            opened_for: old.rulebook().id().clone(),
        };
        let previous = Previous {
            name: format!("the snapshot of {}", words::date(last.date)),
            universe: last.universe.clone(),
            is_whole: true,
        };
        let mut next = Workspace {
            data: Arc::new(data),
            members_files: vec![members],
            previous: Some(previous.into()),
            family: family
                .reviews
                .iter()
                .filter(|_| family.reviews.len() > 1)
                .map(|each| each.workspace.methodology.clone().into())
                .collect(),
            waivers: old.waivers.clone(),
            rules_file: old.rules_file.clone(),
            is_mapped_by_hand: true,
            ..read
        }
        .staged(Stage::off_schedule(request))?;
        let sized =
            |each: &Reviewed| Decisions { fund_size: each.workspace.decisions.fund_size, ..Decisions::default() };
        next.decisions = sized(self);
        for each in family
            .reviews
            .iter()
            .filter(|each| each.workspace.decisions.fund_size.is_some())
        {
            let relative = Workspace { decisions: sized(each), ..next.with_index(each.workspace.methodology.clone())? };
            next.put_aside_those_of(&relative);
        }
        Ok(next)
    }
}
