//! Opening a workspace on a dataset, and bringing other files into an open one.

use std::path::Path;
use std::sync::Arc;

use chrono::NaiveDate;
use rayon::prelude::*;

use super::dataset::Contents;
use super::{
    Dataset, EXTENSION, MembersFile, Review, ReviewChoice, Rules, SharedInputs, SnapshotFiles, Stage, Workspace,
    WorkspaceError,
};
use crate::checks::PreviousSnapshot;
use crate::history::Backtest;
use crate::import::{self, MappedFile, Mapping};
use crate::market::notice::{Notice, ReviewReason};
use crate::methodology::ReviewKind;
use crate::review::Waivers;

/// What a path holds, going by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Folder,
    SavedReview,
    Methodology,
    Table,
}

impl FileKind {
    pub fn of(path: &Path) -> Self {
        let ends_in = |wanted: &str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
        match () {
            () if path.is_dir() => Self::Folder,
            () if ends_in(EXTENSION) => Self::SavedReview,
            () if ends_in("toml") => Self::Methodology,
            () => Self::Table,
        }
    }
}

/// Which review of each index is wanted, and what it starts from.
#[derive(Default)]
pub struct ReviewWanted {
    /// In a market, none takes whichever kind the calendar has. On a snapshot, none is a reconstitution.
    pub kind: Option<ReviewKind>,
    /// In a market, the review is the first that takes effect on or after this day, or else the latest.
    pub effective_from: Option<NaiveDate>,
    /// Files of current members. Rows that name no index are the first index's.
    pub members: Vec<MappedFile>,
    pub waivers: Waivers,
}

impl Workspace {
    /// Opens a reconstitution: the demo's showcase, the latest that a data folder can serve, or a snapshot's.
    pub fn open(dataset: Dataset, rules: impl Into<Rules>) -> Result<Self, WorkspaceError> {
        let rules = rules.into();
        let day = match &dataset.contents {
            Contents::Market(_) if dataset.folder.is_none() => Some(crate::demo::SHOWCASE),
            Contents::Market(market) => market.data.snapshots.days().next_back(),
            Contents::Snapshot(snapshot) => Some(snapshot.date),
            Contents::Saved(saved) => Some(saved.main.stage.request.date),
        };
        let anchor = day.ok_or_else(|| WorkspaceError::NoSnapshots(dataset.name.clone()))?;
        let choice = match dataset.market_data() {
            Some(market) => ReviewChoice::nearest(&rules.as_opened, market, anchor),
            None => ReviewChoice::AsOf { kind: ReviewKind::Reconstitution, date: anchor },
        };
        let inputs = SharedInputs::from(dataset);
        let stage = Stage::prepare(&inputs, &rules, &choice)?;
        Ok(Self { anchor, ..Self::new(inputs, Review::new(rules, stage)) })
    }

    /// Opens the wanted review of `first`, with those of the `others` as its family. Unlike [`Self::open`], this
    /// fails if a market's earlier reviews cannot be run.
    pub fn open_wanted(
        dataset: Dataset,
        first: Rules,
        others: Vec<Rules>,
        wanted: &ReviewWanted,
    ) -> Result<Self, WorkspaceError> {
        let as_members = |part: &MappedFile| MembersFile::new(part.clone(), first.rulebook.id().clone());
        let inputs = SharedInputs {
            dataset: Arc::new(dataset),
            members_files: wanted.members.iter().map(as_members).collect::<Result<_, _>>()?,
            waivers: wanted.waivers.clone(),
        };
        let first = wanted.stage(&inputs, first)?;
        let others: Vec<_> = others.into_par_iter().map(|rules| wanted.stage(&inputs, rules)).collect();
        let mut workspace = Self::new(inputs, first);
        for review in others {
            workspace.put_in_family(review?);
        }
        Ok(workspace)
    }

    /// This newly opened workspace, with the decisions that were made before it was opened. If its dataset has been
    /// open before, it is the same dataset again. A saved review's own decisions stand over earlier ones.
    #[must_use]
    pub fn after(mut self, last: &Self) -> Self {
        let mut log = (*last.log).clone();
        log.close(last.dataset());
        if let Some(id) = log.recognise(self.dataset()) {
            Arc::make_mut(&mut self.inputs.dataset).id = id;
        }
        if matches!(self.dataset().contents, Contents::Saved(_)) {
            for (_, review) in self.reviews_together() {
                log.record(&review.key(self.dataset()), &review.rules.in_force, &review.decisions);
            }
            self.rejoin_market(last.dataset());
        }
        self.log = Arc::new(log);
        self.update_reviews(|_| {});
        self
    }

    /// Gives a saved review its market back, if `open` is the very market that it was made from.
    fn rejoin_market(&mut self, open: &Arc<Dataset>) {
        let saved = self.dataset();
        let is_same_market = open.market().is_some()
            && open.id == saved.id
            && open.inputs == saved.inputs
            && open.decisions() == saved.decisions();
        if !is_same_market || self.reviews.values().any(|review| review.stage.dates.is_none()) {
            return;
        }
        self.inputs.dataset = open.clone();
        let of_dataset = open.all_warnings();
        self.update_reviews(|review| {
            let stage = Arc::make_mut(&mut review.stage);
            // A saved stage has the dataset's warnings among its own.
            stage
                .warnings
                .retain(|warning| !of_dataset.iter().any(|other| warning.is_or_records(other)));
            if let Some(dates) = &stage.dates {
                stage.choice = ReviewChoice::Scheduled(Box::new(dates.clone()));
            }
        });
    }

    /// The same reviews and decisions on these files: after a change of mapping or date, a join or a reload.
    pub fn with_files(&self, files: SnapshotFiles) -> Result<Self, WorkspaceError> {
        let is_mapped_by_hand = self.is_mapped_by_hand || files.parts != self.dataset().files.parts;
        let dataset = Dataset::read_files(files, self.stage().request.calendar.clone())?;
        let next = self.with_dataset_changed(dataset)?;
        Ok(Self { is_mapped_by_hand, anchor: next.stage().request.date, ..next })
    }

    /// The same reviews and decisions, on the data folder as it is now.
    pub fn with_folder_reread(&self, folder: &Path) -> Result<Self, WorkspaceError> {
        let mut dataset = Dataset::read_folder(folder, &[])?;
        if let Some((new, old)) = dataset.market().zip(self.dataset().market()) {
            let market = new.with_closes(old.stated_closes()).with_accepted(old.accepted.clone());
            dataset.contents = Contents::Market(market);
        }
        self.with_dataset_changed(dataset)
    }

    /// The same reviews on a new reading of the open dataset, which keeps its identity and so its decisions.
    pub(super) fn with_dataset_changed(&self, changed: Dataset) -> Result<Self, WorkspaceError> {
        let dataset = Arc::new(Dataset { id: self.dataset().id, ..changed });
        self.with_inputs(SharedInputs { dataset, ..self.inputs.clone() })
    }

    /// With every open review checked against this snapshot. It is read as the open snapshot is, unless it has a
    /// mapping of its own.
    pub fn with_previous(&self, part: &MappedFile) -> Result<Self, WorkspaceError> {
        let dataset = self.dataset();
        let mut like_the_open = part.clone();
        if let Some(open) = dataset.files.parts.first().filter(|_| part.mapping == Mapping::default()) {
            like_the_open.mapping = open.mapping.clone();
        }
        let own_rates = dataset.files.rates.as_ref().map(import::read_rates).transpose()?;
        let rates = own_rates.as_ref().map(|(rates, _)| rates);
        let rates = rates.or(dataset.market_data().map(|market| &market.rates));
        let read = |part| import::read_snapshot(&[part], rates, None);
        let snapshot = read(like_the_open).or_else(|_| read(part.clone()))?;
        Ok(self.checked_against(PreviousSnapshot {
            name: part.source.name.clone(),
            universe: snapshot.universe,
            is_whole: true,
        }))
    }

    /// With every open review checked against `previous`.
    #[must_use]
    pub fn checked_against(&self, previous: PreviousSnapshot) -> Self {
        let previous = Arc::new(previous);
        let mut next = self.clone();
        next.update_reviews(|review| review.previous = Some(previous.clone()));
        next
    }
}

impl ReviewWanted {
    fn stage(&self, inputs: &SharedInputs, rules: Rules) -> Result<Review, WorkspaceError> {
        let kind = self.kind.unwrap_or_default();
        let choice = match &inputs.dataset.contents {
            Contents::Market(market) => {
                let backtest = Backtest::new(rules.as_opened.clone(), market.data.clone());
                ReviewChoice::Scheduled(Box::new(backtest.review_for(self.kind, self.effective_from)?))
            }
            Contents::Snapshot(snapshot) => ReviewChoice::AsOf { kind, date: snapshot.date },
            Contents::Saved(saved) => ReviewChoice::AsOf { kind, date: saved.main.stage.request.date },
        };
        let mut stage = Stage::prepare(inputs, &rules, &choice)?;
        if let Some(failure) = &stage.backtest_failure {
            return Err(failure.clone().into());
        }
        if let (ReviewChoice::Scheduled(dates), Some(day)) = (&choice, self.effective_from)
            && dates.effective.day < day
        {
            let warning = Notice::new(ReviewReason::NoLaterReview { asked: day, latest: dates.effective.day });
            Arc::make_mut(&mut stage).warnings.push(warning);
        }
        Ok(Review::new(rules, stage))
    }
}
