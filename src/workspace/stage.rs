//! Staging a review: finding its day, its data and the members that it starts from.

use std::ops::ControlFlow;
use std::sync::Arc;

use chrono::{Datelike, NaiveDate};

use super::dataset::{Contents, LoneSnapshot};
use super::{Dataset, MembersFile, Review, Rules, WorkspaceError, days};
use crate::cancel;
use crate::history::{self, Backtest, HistoryError, ReviewRecord};
use crate::market::notice::{Notice, ReviewReason};
use crate::market::{Calendar, IndexId, MarketData, words};
use crate::methodology::{Methodology, ReviewDates, ReviewKind};
use crate::review::{InputFile, Request, Waivers};

/// The inputs that serve every review of a workspace.
#[derive(Clone)]
pub(super) struct SharedInputs {
    pub dataset: Arc<Dataset>,
    /// Lists of members that take the place of any that the dataset supplies.
    pub members_files: Vec<MembersFile>,
    pub waivers: Waivers,
}

impl From<Dataset> for SharedInputs {
    fn from(dataset: Dataset) -> Self {
        Self { dataset: Arc::new(dataset), members_files: Vec::new(), waivers: Waivers::default() }
    }
}

impl SharedInputs {
    /// The user's waivers, and those in the files' mappings.
    pub fn all_waivers(&self) -> Waivers {
        let columns = self.waivers.columns.iter().chain(&self.dataset.waived_columns);
        Waivers { all: self.waivers.all, columns: columns.cloned().collect() }
    }
}

/// Which review to run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReviewChoice {
    /// A review in the index's calendar, on the data and members that it had then.
    Scheduled(Box<ReviewDates>),
    /// A review on a single snapshot.
    AsOf { kind: ReviewKind, date: NaiveDate },
}

impl ReviewChoice {
    /// The reconstitution whose data is nearest to `day`. Without one, a review of the last snapshot by that day.
    pub(super) fn nearest(methodology: &Methodology, market: &MarketData, day: NaiveDate) -> Self {
        let reviews = history::scheduled_reviews(methodology, market).into_iter();
        let reconstitutions = reviews.filter(|review| review.kind == ReviewKind::Reconstitution);
        match reconstitutions.min_by_key(|review| (review.selection.day - day).abs()) {
            Some(review) => Self::Scheduled(Box::new(review)),
            None => Self::AsOf { kind: ReviewKind::Reconstitution, date: day },
        }
    }

    pub(super) fn kind(&self) -> ReviewKind {
        match self {
            Self::Scheduled(dates) => dates.kind,
            Self::AsOf { kind, .. } => *kind,
        }
    }

    pub(super) fn selection_day(&self) -> NaiveDate {
        match self {
            Self::Scheduled(dates) => dates.selection.day,
            Self::AsOf { date, .. } => *date,
        }
    }

    /// "Reconstitution, Dec 2025", or the kind alone for a review outside the calendar.
    pub fn label(&self) -> String {
        match self {
            Self::Scheduled(dates) => dates.label(),
            Self::AsOf { kind, .. } => words::capitalised(&kind.to_string()),
        }
    }
}

/// The kind of the index's first review that takes effect on or after `date`.
pub(super) fn kind_by_calendar(methodology: &Methodology, date: NaiveDate, calendar: &Calendar) -> ReviewKind {
    let reviews = methodology.reviews(date.year()..=date.year() + 1, calendar);
    let next = reviews.iter().find(|review| review.effective.day >= date);
    next.map_or_default(|review| review.kind)
}

/// A review's inputs under the rulebook, before any waiver, edit, correction or override.
#[derive(Clone)]
pub struct Stage {
    pub request: Request,
    /// The scheduled review that this is, if it is one.
    pub dates: Option<ReviewDates>,
    pub choice: ReviewChoice,
    pub warnings: Vec<Notice>,
    /// The members files that bear on this review, each with its hash.
    pub(super) members_files: Vec<(MembersFile, InputFile)>,
    /// The rules whose back-test gave the members, if one did.
    pub(super) backtested_rules: Option<Methodology>,
    /// Why the earlier reviews could not be run, which leaves this one without members.
    pub(super) backtest_failure: Option<HistoryError>,
}

/// A saved review, or each review of a saved family, as it was opened.
#[derive(Clone)]
pub(super) struct SavedReviews {
    /// The review that was in hand. An index that was not saved is reviewed on its data.
    pub main: Box<Review>,
    /// The reviews of the family's other indices, which may be of other days.
    pub relatives: Vec<Review>,
    /// The members files that they were saved with.
    pub members_files: Vec<MembersFile>,
    /// What was decided about the market that they came from, a sentence each.
    pub market_decisions: Vec<String>,
}

impl SavedReviews {
    /// The index's own review, or else the main one.
    pub fn review_for(&self, index: &IndexId) -> &Review {
        let own = self.relatives.iter().find(|review| review.rules.rulebook.id() == index);
        own.unwrap_or(&self.main)
    }
}

impl Stage {
    /// Stages the review of these rules that `choice` names. In a market this runs the earlier reviews.
    pub(super) fn prepare(
        inputs: &SharedInputs,
        rules: &Rules,
        choice: &ReviewChoice,
    ) -> Result<Arc<Self>, WorkspaceError> {
        let stage = match &inputs.dataset.contents {
            Contents::Market(market) => {
                let backtested = rules_to_backtest(rules, choice, &market.data);
                Self::in_market(backtested.clone(), &market.data, choice, &inputs.all_waivers())?
            }
            Contents::Snapshot(snapshot) => Self::on_snapshot(&inputs.dataset, snapshot, rules, choice.kind())?,
            Contents::Saved(saved) => {
                let stage = &saved.review_for(rules.rulebook.id()).stage;
                let is_as_saved = stage.request.methodology == rules.rulebook
                    && stage.choice == *choice
                    && saved.members_files == inputs.members_files;
                if is_as_saved {
                    return Ok(stage.clone());
                }
                stage.reused(inputs, rules, choice)?
            }
        };
        stage.finish(inputs, rules)
    }

    /// Stages a review from a finished back-test of the rules in force, without running that again.
    pub(super) fn of_past_review(
        inputs: &SharedInputs,
        rules: &Rules,
        review: &ReviewRecord,
    ) -> Result<Arc<Self>, WorkspaceError> {
        Self::of_backtest(review.trail.request.clone(), &review.dates, &review.warnings).finish(inputs, rules)
    }

    /// Puts the stage under the rulebook, and gives it the members of the members files.
    fn finish(mut self, inputs: &SharedInputs, rules: &Rules) -> Result<Arc<Self>, WorkspaceError> {
        if let Some(backtested) = &self.backtested_rules {
            // An edit may have given the back-tested rules another id than the rulebook's.
            let by_index = &mut self.request.members.by_index;
            if let Some(members) = by_index.get(backtested.id()).cloned() {
                by_index.insert(rules.rulebook.id().clone(), members);
            }
        }
        self.request.methodology = rules.rulebook.clone();
        self.add_members_from_files(inputs, rules)?;
        Ok(Arc::new(self))
    }

    /// The stage of a request that no back-test made.
    pub(super) fn off_schedule(request: Request) -> Self {
        Self {
            dates: request.scheduled(),
            choice: ReviewChoice::AsOf { kind: request.kind, date: request.date },
            request,
            warnings: Vec::new(),
            members_files: Vec::new(),
            backtested_rules: None,
            backtest_failure: None,
        }
    }

    fn of_backtest(request: Request, dates: &ReviewDates, warnings: &[Notice]) -> Self {
        Self {
            dates: Some(dates.clone()),
            choice: ReviewChoice::Scheduled(Box::new(dates.clone())),
            warnings: warnings.to_vec(),
            backtested_rules: Some(request.methodology.clone()),
            ..Self::off_schedule(request)
        }
    }

    fn on_snapshot(
        dataset: &Dataset,
        snapshot: &LoneSnapshot,
        rules: &Rules,
        kind: ReviewKind,
    ) -> Result<Self, WorkspaceError> {
        let mut request = Request::new(rules.in_force.clone(), snapshot.universe.clone(), snapshot.date);
        request.kind = kind;
        request.calendar = snapshot.calendar.clone();
        let mut warnings = Vec::new();
        request.dated = days::read(&dataset.files.dated, snapshot.rates.as_ref(), &request, &mut warnings)?;
        request.methodology = rules.rulebook.clone();
        Ok(Self { warnings, ..Self::off_schedule(request) })
    }

    pub(super) fn in_market(
        methodology: Methodology,
        market: &Arc<MarketData>,
        choice: &ReviewChoice,
        waivers: &Waivers,
    ) -> Result<Self, WorkspaceError> {
        let mut backtest_failure = None;
        if let ReviewChoice::Scheduled(dates) = choice {
            let backtest = Backtest { waivers: waivers.clone(), ..Backtest::new(methodology.clone(), market.clone()) };
            let progress = |_| if cancel::is_requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
            match backtest.request(dates, &progress) {
                Ok((request, warnings)) => return Ok(Self::of_backtest(request, dates, &warnings)),
                Err(error @ HistoryError::Cancelled) => return Err(error.into()),
                // The review is still worth seeing: it will often show the very same cause.
                Err(error) => backtest_failure = Some(error),
            }
        }
        let snapshots = &market.snapshots;
        let day = snapshots.latest_day(choice.selection_day()).or(snapshots.days().next());
        let found = day.and_then(|day| Some((day, snapshots.get(day)?)));
        let (day, universe) = found.ok_or_else(|| WorkspaceError::NoSnapshots("The folder".into()))?;
        let mut request = Request::new(methodology, universe?, day);
        request.kind = choice.kind();
        request.calendar = market.calendar.clone();
        let warnings = backtest_failure
            .iter()
            .map(|error| Notice::new(ReviewReason::EarlierReviewsFailed { cause: error.to_string() }))
            .collect();
        Ok(Self { choice: choice.clone(), warnings, backtest_failure, ..Self::off_schedule(request) })
    }

    /// A saved stage's data and members, for a review that is not quite the saved one.
    fn reused(&self, inputs: &SharedInputs, rules: &Rules, choice: &ReviewChoice) -> Result<Self, WorkspaceError> {
        let saved_rules = &self.request.methodology;
        let mut request = self.request.clone();
        request.methodology = rules.rulebook.clone();
        request.kind = choice.kind();
        request.date = choice.selection_day();
        request.members = request.members.labelled(saved_rules.id());
        if *saved_rules != rules.rulebook {
            request.uncorrected.clear();
        }
        if saved_rules.id() != rules.rulebook.id() {
            request.last_proforma = None;
        }
        // The lists that came from files are read again from those that are still open.
        for (file, _) in &self.members_files {
            for index in file.indices(inputs, rules, &self.request)? {
                request.members.by_index.remove(&index);
            }
        }
        Ok(Self { warnings: self.warnings.clone(), ..Self::off_schedule(request) })
    }

    /// "Reconstitution, Dec 2025", or the kind alone for a review outside the calendar.
    pub fn label(&self) -> String {
        self.dates.as_ref().map_or_else(|| self.choice.label(), ReviewDates::label)
    }
}

/// The rules whose earlier reviews give the members: those that were opened, unless only an edited schedule has
/// the chosen review.
fn rules_to_backtest<'a>(rules: &'a Rules, choice: &ReviewChoice, market: &MarketData) -> &'a Methodology {
    let ReviewChoice::Scheduled(dates) = choice else { return &rules.as_opened };
    let has_review = |methodology| history::scheduled_reviews(methodology, market).contains(dates);
    let is_only_in_the_edits = rules.in_force.schedule() != rules.as_opened.schedule()
        && !has_review(&rules.as_opened)
        && has_review(&rules.in_force);
    if is_only_in_the_edits { &rules.in_force } else { &rules.as_opened }
}
