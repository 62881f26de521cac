//! From one quarter's review to the next.

use chrono::{Datelike, NaiveDate};

use super::stage::kind_by_calendar;
use super::{
    Dataset, MembersFile, Review, ReviewChoice, Reviewed, SharedInputs, SnapshotFiles, Stage, Workspace, WorkspaceError,
};
use crate::checks::PreviousSnapshot;
use crate::import::{self, MappedFile, Mapping, SourceFile};
use crate::market::notice::{Listed, MarketReason, Notice};
use crate::market::words;

impl Workspace {
    /// A new snapshot with this review's mapping, unless it has its own, and with its joined files and rates.
    pub fn next_files(&self, mut snapshot: MappedFile) -> SnapshotFiles {
        let old = &self.dataset().files;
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
    pub fn next_quarter(&self, files: SnapshotFiles) -> Result<Workspace, WorkspaceError> {
        let old = &self.workspace;
        let last = &self.report.trail.request;
        let family = old.run_family(Some(self));
        for reviewed in &family.reviews {
            reviewed.report.proforma().map_err(WorkspaceError::NoProforma)?;
        }
        let dataset = self.read_next_snapshot(files)?;
        let date = dataset.snapshot().map_or(last.date, |snapshot| snapshot.date);
        let members_name = format!("members.csv of {}", words::date(last.date));
        let members = MembersFile {
            part: SourceFile::new(members_name, family.members_sheet().to_csv()).into(),
            opened_for: old.rulebook().id().clone(),
        };
        let inputs = SharedInputs { members_files: vec![members], waivers: old.waivers().clone(), ..dataset.into() };
        let choice = ReviewChoice::AsOf { kind: kind_by_calendar(old.methodology(), date, &last.calendar), date };
        let stage = Stage::prepare(&inputs, old.rules(), &choice)?;

        let mut next = Workspace::new(inputs, Review::new(old.rules().clone(), stage));
        next.is_mapped_by_hand = true;
        // The old quarter's decisions come back if its data is opened again.
        next.log = old.log.clone();
        std::sync::Arc::make_mut(&mut next.log).close(old.dataset());
        if family.reviews.len() > 1 {
            next.family.clone_from(&old.family);
        }
        for (old_key, review) in old.reviews_together() {
            let key = if old_key == old.key() {
                next.current.clone()
            } else {
                next.put(next.new_review(&next.choice_in_family(&review.rules), review.rules.clone())?)
            };
            next.decide(&key, |decisions| decisions.fund_size = review.decisions.fund_size);
        }
        let name = format!("the snapshot of {}", words::date(last.date));
        Ok(next.checked_against(PreviousSnapshot { name, universe: last.universe.clone(), is_whole: true }))
    }

    /// A snapshot that names no day is taken as of the next selection day.
    fn read_next_snapshot(&self, mut files: SnapshotFiles) -> Result<Dataset, WorkspaceError> {
        let last = &self.report.trail.request;
        let rates = files.rates.as_ref().map(import::read_rates).transpose()?;
        let own_date = import::read_snapshot(&files.parts, rates.as_ref().map(|(rates, _)| rates), None)?.date;
        files.date = own_date.or_else(|| self.next_selection_day());
        if let Some(date) = files.date.filter(|date| *date <= last.date) {
            return Err(WorkspaceError::NotLater { file: files.parts[0].source.name.clone(), date, last: last.date });
        }
        let carried = files.parts.iter().skip(1).chain(&files.rates);
        let carried = Listed::any(carried.map(|part| &part.source.name));
        let assumed_date = files.date.filter(|_| own_date.is_none());

        let mut dataset = Dataset::read_files(files, last.calendar.clone())?;
        let reasons = [
            carried.map(|files| MarketReason::LastQuartersFiles { files }),
            assumed_date.map(|day| MarketReason::TakenAsOfNextSelection { day }),
        ];
        dataset.warnings.extend(reasons.into_iter().flatten().map(Notice::new));
        Ok(dataset)
    }

    fn next_selection_day(&self) -> Option<NaiveDate> {
        let last = &self.report.trail.request;
        let day = self.report.effective().unwrap_or(last.date).succ_opt()?;
        let reviews = last.methodology.reviews(day.year()..=day.year() + 1, &last.calendar);
        let next = reviews
            .iter()
            .find(|review| review.effective.day >= day && review.selection.day > last.date)?;
        Some(next.selection.day)
    }
}
