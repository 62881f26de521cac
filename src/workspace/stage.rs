//! The review in hand: its day, its data and the members that it starts from.

use std::ops::ControlFlow;
use std::sync::Arc;

use chrono::NaiveDate;

use super::{MembersFile, SnapshotFiles, Workspace, WorkspaceError};
use crate::cancel;
use crate::history::{self, Backtest, HistoryError};
use crate::market::MarketData;
use crate::methodology::{Methodology, ReviewDates, ReviewKind};
use crate::review::{InputFile, Request, Waivers};

/// A review's inputs under the rulebook, before any waiver, edit or override.
#[derive(Clone)]
pub struct Stage {
    pub request: Request,
    /// The scheduled review that this is, if it is one.
    pub dates: Option<ReviewDates>,
    pub choice: ReviewChoice,
    pub warnings: Vec<String>,
    /// The files of members that bear on it.
    pub(super) members_files: Vec<(MembersFile, InputFile)>,
}

/// Which review to run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReviewChoice {
    /// One in the index's calendar, on the data and members that it had then.
    Scheduled(Box<ReviewDates>),
    /// One on a single snapshot.
    AsOf { kind: ReviewKind, date: NaiveDate },
}

impl ReviewChoice {
    /// The reconstitution whose data is nearest to `day`, or else the last snapshot by then.
    pub(super) fn nearest(methodology: &Methodology, market: &MarketData, day: NaiveDate) -> Self {
        let reviews = history::scheduled_reviews(methodology, market).into_iter();
        let reconstitutions = reviews.filter(|review| review.kind == ReviewKind::Reconstitution);
        match reconstitutions.min_by_key(|review| (review.selection.day - day).abs()) {
            Some(review) => Self::Scheduled(Box::new(review)),
            None => Self::AsOf { kind: ReviewKind::Reconstitution, date: day },
        }
    }
}

impl Stage {
    pub(super) fn off_schedule(request: Request) -> Self {
        let dates = request.scheduled();
        let choice = ReviewChoice::AsOf { kind: request.kind, date: request.date };
        Self { request, dates, choice, warnings: Vec::new(), members_files: Vec::new() }
    }

    pub(super) fn of_backtest(backtest: &Backtest, dates: &ReviewDates) -> Result<Self, HistoryError> {
        let progress = |_| if cancel::is_requested() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let (request, warnings) = backtest.request(dates, &progress)?;
        let choice = ReviewChoice::Scheduled(Box::new(dates.clone()));
        let warnings = warnings.iter().map(ToString::to_string).collect();
        Ok(Self { request, dates: Some(dates.clone()), choice, warnings, members_files: Vec::new() })
    }

    pub(super) fn in_market(
        methodology: Methodology,
        market: &Arc<MarketData>,
        choice: &ReviewChoice,
        waivers: &Waivers,
    ) -> Result<Self, WorkspaceError> {
        let backtest = Backtest { waivers: waivers.clone(), ..Backtest::new(methodology.clone(), market.clone()) };
        let (kind, date, warning) = match choice {
            ReviewChoice::AsOf { kind, date } => (*kind, *date, None),
            ReviewChoice::Scheduled(dates) => match Self::of_backtest(&backtest, dates) {
                Ok(stage) => return Ok(stage),
                Err(error @ HistoryError::Cancelled) => return Err(error.into()),
                // The review is still worth seeing: it will often show the very same cause.
                Err(error) => (
                    dates.kind,
                    dates.selection.day,
                    Some(format!("The earlier reviews could not be run, so there are no current members. {error}")),
                ),
            },
        };
        let day = market.snapshots.latest_day(date).or(market.snapshots.days().next());
        let found = day.and_then(|day| Some((day, market.snapshots.get(day)?)));
        let (day, universe) = found.ok_or_else(|| WorkspaceError::NoSnapshots("The folder".into()))?;
        let request = Request { kind, calendar: market.calendar.clone(), ..Request::new(methodology, universe?, day) };
        Ok(Self { choice: choice.clone(), warnings: warning.into_iter().collect(), ..Self::off_schedule(request) })
    }

    /// "Reconstitution, Dec 2025".
    pub fn label(&self) -> String {
        let plain = || crate::market::words::capitalised(&self.request.kind.to_string());
        self.dates.as_ref().map_or_else(plain, ReviewDates::label)
    }
}

impl Workspace {
    /// The reviews that the open data can serve, oldest first.
    pub fn occasions(&self) -> Vec<ReviewChoice> {
        let methodology = &self.methodology;
        let date = self.stage.request.date;
        let served = self
            .data
            .market_data()
            .map(|market| history::scheduled_reviews(methodology, market));
        if let Some(reviews) = served.filter(|reviews| !reviews.is_empty()) {
            return reviews
                .into_iter()
                .map(|review| ReviewChoice::Scheduled(Box::new(review)))
                .collect();
        }
        let kinds = [ReviewKind::Reconstitution, ReviewKind::Rebalance]
            .into_iter()
            .filter(|kind| methodology.has(*kind));
        kinds.map(|kind| ReviewChoice::AsOf { kind, date }).collect()
    }

    /// Another review of the same index. Edits carry over; decisions belong to the review they were made at.
    pub fn with_occasion(&self, choice: &ReviewChoice) -> Result<Self, WorkspaceError> {
        let (kind, anchor) = match choice {
            ReviewChoice::Scheduled(dates) => (dates.kind, dates.selection.day),
            ReviewChoice::AsOf { kind, date } => (*kind, *date),
        };
        let mut next = Self { anchor, ..self.clone() };
        if !self.data.files.parts.is_empty() && anchor != self.stage.request.date {
            // A rates file gives other rates on another day.
            next = next.with_files(SnapshotFiles { date: Some(anchor), ..self.data.files.clone() })?;
        }
        let next = next.restaged(self.rulebook().clone(), choice)?;
        // A lone snapshot under another date is still the same review.
        let is_another = self.data.market.is_some() || kind != self.stage.request.kind;
        let next = Self { previous: next.previous.filter(|_| self.data.market.is_none()), ..next };
        Ok(if is_another { next.after(self) } else { next })
    }

    /// A review from the back-test of these very rules, on the data and members that it had there.
    pub fn with_past_review(&self, review: &history::ReviewRecord) -> Result<Self, WorkspaceError> {
        let rulebook = self.rulebook().clone();
        let choice = ReviewChoice::Scheduled(Box::new(review.dates.clone()));
        let mut request = Request { methodology: rulebook, ..review.trail.request.clone() };
        if let Some(members) = request.members.by_index.get(self.methodology.id()).cloned() {
            request.members.by_index.insert(self.rulebook().id().to_owned(), members);
        }
        let edited = self
            .is_edited()
            .then(|| "The current members come from a back-test of edited rules.".to_owned());
        let warnings = review.warnings.iter().map(ToString::to_string).chain(edited).collect();
        let stage = Stage { request, dates: Some(review.dates.clone()), choice, warnings, members_files: Vec::new() };
        Ok(Self { anchor: review.dates.selection.day, members_files: Vec::new(), ..self.clone() }
            .staged(stage)?
            .after(self))
    }

    /// The same review with every later correction, which a saved one may have been opened without.
    #[must_use]
    pub fn corrected(&self) -> Self {
        let mut stage = (*self.stage).clone();
        stage.request.uncorrected.clear();
        Self { stage: Arc::new(stage), ..self.clone() }
    }

    /// In a data folder, waivers also let the earlier reviews run, and so give the members.
    pub fn with_waivers(&self, waivers: Waivers) -> Result<Self, WorkspaceError> {
        let next = Self { waivers, ..self.clone() };
        if self.data.market.is_some() { next.restaged(self.rulebook().clone(), &self.stage.choice) } else { Ok(next) }
    }

    /// The edited rules become the rulebook: an index of the user's own.
    pub fn with_edits_adopted(&self) -> Result<Self, WorkspaceError> {
        let mut own = self.clone();
        for file in own
            .members_files
            .iter_mut()
            .filter(|file| file.opened_for == *self.rulebook().id())
        {
            self.methodology.id().clone_into(&mut file.opened_for);
        }
        let mut stage = (*self.stage).clone();
        stage.request.members = self.request().members;
        own.stage = Arc::new(stage);
        let mut adopted = Self { rules_file: self.rules_file.clone(), ..own.with_index(self.methodology.clone())? };
        if adopted.stage.choice == self.stage.choice {
            adopted.decisions.clone_from(&self.decisions);
        }
        Ok(adopted)
    }

    pub(super) fn restaged(self, rulebook: Methodology, choice: &ReviewChoice) -> Result<Self, WorkspaceError> {
        let is_only_in_the_edits = |dates: &ReviewDates, market| {
            let has = |rules| history::scheduled_reviews(rules, market).contains(dates);
            self.methodology.schedule() != rulebook.schedule() && !has(&rulebook) && has(&self.methodology)
        };
        let stage = match (self.data.market_data(), choice) {
            // The rulebook has no such review, so its data and members come from the edited schedule.
            (Some(market), ReviewChoice::Scheduled(dates)) if is_only_in_the_edits(dates, market) => {
                let mut stage = Stage::in_market(self.methodology.clone(), market, choice, &self.all_waivers())?;
                stage.request.methodology = rulebook;
                stage
            }
            (Some(market), _) => Stage::in_market(rulebook, market, choice, &self.all_waivers())?,
            (None, ReviewChoice::AsOf { kind, date }) => Stage::off_schedule(Request {
                methodology: rulebook,
                kind: *kind,
                date: *date,
                members: self.stage.request.members.clone().labelled(self.rulebook().id()),
                last_proforma: None,
                ..self.stage.request.clone()
            }),
            (None, ReviewChoice::Scheduled(_)) => (*self.stage).clone(),
        };
        self.staged(stage)
    }

    pub(super) fn staged(self, mut stage: Stage) -> Result<Self, WorkspaceError> {
        self.seat_members(&mut stage)?;
        Ok(Self { stage: Arc::new(stage), ..self })
    }
}
