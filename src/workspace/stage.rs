//! The review in hand: its day, its data and the members that it starts from.

use std::sync::Arc;

use chrono::NaiveDate;

use super::data::fingerprint;
use super::{Decisions, SnapshotFiles, Workspace, WorkspaceError};
use crate::export::InputFile;
use crate::history::{self, Backtest};
use crate::import::{self, Part};
use crate::market::MarketData;
use crate::methodology::{Methodology, ReviewDates, ReviewKind};
use crate::review::{Request, Waivers};

/// A snapshot from longer before a selection day than this is not taken to be for that review.
const EARLIEST_DATA_DAYS: i64 = 14;

/// A review's inputs under the rulebook, before any waiver, edit or override.
#[derive(Clone)]
pub struct Stage {
    pub request: Request,
    /// The scheduled review that this is, if it is one.
    pub dates: Option<ReviewDates>,
    pub occasion: Occasion,
    pub warnings: Vec<String>,
    pub(super) members_input: Option<InputFile>,
}

/// Which review to run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Occasion {
    /// One in the index's calendar, on the data and members that it had then.
    Scheduled(Box<ReviewDates>),
    /// One on a single snapshot.
    AsOf { kind: ReviewKind, date: NaiveDate },
}

impl Occasion {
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
        let is_near = |review: &ReviewDates| (review.selection.day - request.date).num_days() <= EARLIEST_DATA_DAYS;
        let dates = request.next_scheduled().filter(is_near);
        let occasion = Occasion::AsOf { kind: request.kind, date: request.date };
        Self { request, dates, occasion, warnings: Vec::new(), members_input: None }
    }

    pub(super) fn in_market(
        methodology: Methodology,
        market: &Arc<MarketData>,
        occasion: &Occasion,
        waivers: &Waivers,
    ) -> Result<Self, WorkspaceError> {
        let backtest = Backtest { waivers: waivers.clone(), ..Backtest::new(methodology.clone(), market.clone()) };
        let (kind, date, warning) = match occasion {
            Occasion::AsOf { kind, date } => (*kind, *date, None),
            Occasion::Scheduled(dates) => match backtest.request(dates, &history::unwatched) {
                Ok((request, warnings)) => {
                    let (dates, warnings) =
                        (Some((**dates).clone()), warnings.iter().map(ToString::to_string).collect());
                    return Ok(Self { request, dates, occasion: occasion.clone(), warnings, members_input: None });
                }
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
        Ok(Self { occasion: occasion.clone(), warnings: warning.into_iter().collect(), ..Self::off_schedule(request) })
    }

    /// "Reconstitution, Dec 2025".
    pub fn label(&self) -> String {
        let plain = || crate::market::words::capitalised(&self.request.kind.to_string());
        self.dates.as_ref().map_or_else(plain, ReviewDates::label)
    }
}

impl Workspace {
    /// The reviews that the open data can serve, oldest first.
    pub fn occasions(&self) -> Vec<Occasion> {
        let (methodology, date) = (&self.methodology, self.stage.request.date);
        let served = self.data.market_data().map(|market| history::scheduled_reviews(methodology, market));
        if let Some(reviews) = served.filter(|reviews| !reviews.is_empty()) {
            return reviews.into_iter().map(|review| Occasion::Scheduled(Box::new(review))).collect();
        }
        let kinds =
            [ReviewKind::Reconstitution, ReviewKind::Rebalance].into_iter().filter(|kind| methodology.has(*kind));
        kinds.map(|kind| Occasion::AsOf { kind, date }).collect()
    }

    /// Another review of the same index. Edits carry over; decisions belong to the review they were made at.
    pub fn with_occasion(&self, occasion: &Occasion) -> Result<Self, WorkspaceError> {
        let (kind, anchor) = match occasion {
            Occasion::Scheduled(dates) => (dates.kind, dates.selection.day),
            Occasion::AsOf { kind, date } => (*kind, *date),
        };
        let mut next = Self { anchor, ..self.clone() };
        if self.data.market.is_some() || kind != self.stage.request.kind {
            next.decisions = Decisions::default();
        }
        if !self.data.files.parts.is_empty() && anchor != self.stage.request.date {
            // A rates file gives other rates on another day.
            next = next.with_files(SnapshotFiles { date: Some(anchor), ..self.data.files.clone() })?;
        }
        next.restaged(self.rulebook().clone(), occasion)
    }

    /// A review from the back-test of these very rules, on the data and members that it had there.
    pub fn with_past_review(&self, review: &history::Review) -> Result<Self, WorkspaceError> {
        let (rulebook, occasion) = (self.rulebook().clone(), Occasion::Scheduled(Box::new(review.dates.clone())));
        let mut request = Request { methodology: rulebook, ..review.trail.request.clone() };
        if let Some(members) = request.members.by_index.get(self.methodology.id()).cloned() {
            request.members.by_index.insert(self.rulebook().id().to_owned(), members);
        }
        let edited = self.is_edited().then(|| "The current members come from a back-test of edited rules.".to_owned());
        let warnings = review.warnings.iter().map(ToString::to_string).chain(edited).collect();
        let decisions = if occasion == self.stage.occasion { self.decisions.clone() } else { Decisions::default() };
        let stage = Stage { request, dates: Some(review.dates.clone()), occasion, warnings, members_input: None };
        Self { anchor: review.dates.selection.day, members_file: None, decisions, ..self.clone() }.staged(stage)
    }

    /// With these current members, or with none but the data's own.
    pub fn with_members(&self, file: Option<Part>) -> Result<Self, WorkspaceError> {
        let mut stage = (*self.stage).clone();
        stage.request.members = crate::market::Members::default();
        let next = Self {
            members_file: file,
            members_opened_for: self.rulebook().name().to_owned(),
            stage: Arc::new(stage),
            ..self.clone()
        };
        next.restaged(self.rulebook().clone(), &self.stage.occasion)
    }

    /// In a data folder, waivers also let the earlier reviews run, and so give the members.
    pub fn with_waivers(&self, waivers: Waivers) -> Result<Self, WorkspaceError> {
        let next = Self { waivers, ..self.clone() };
        if self.data.market.is_some() { next.restaged(self.rulebook().clone(), &self.stage.occasion) } else { Ok(next) }
    }

    /// The edited rules become the rulebook: an index of the user's own.
    pub fn with_edits_adopted(&self) -> Result<Self, WorkspaceError> {
        let adopted = self.with_index(self.methodology.clone())?;
        let same_review = adopted.stage.occasion == self.stage.occasion;
        Ok(Self {
            decisions: if same_review { self.decisions.clone() } else { Decisions::default() },
            rules_file: self.rules_file.clone(),
            ..adopted
        })
    }

    pub(super) fn restaged(self, rulebook: Methodology, occasion: &Occasion) -> Result<Self, WorkspaceError> {
        let is_only_in_the_edits = |dates: &ReviewDates, market| {
            let has = |rules| history::scheduled_reviews(rules, market).contains(dates);
            self.methodology.schedule() != rulebook.schedule() && !has(&rulebook) && has(&self.methodology)
        };
        let stage = match (self.data.market_data(), occasion) {
            // The rulebook has no such review, so its data and members come from the edited schedule.
            (Some(market), Occasion::Scheduled(dates)) if is_only_in_the_edits(dates, market) => {
                let mut stage = Stage::in_market(self.methodology.clone(), market, occasion, &self.all_waivers())?;
                stage.request.methodology = rulebook;
                stage
            }
            (Some(market), _) => Stage::in_market(rulebook, market, occasion, &self.all_waivers())?,
            (None, Occasion::AsOf { kind, date }) => Stage::off_schedule(Request {
                methodology: rulebook,
                kind: *kind,
                date: *date,
                ..self.stage.request.clone()
            }),
            (None, Occasion::Scheduled(_)) => (*self.stage).clone(),
        };
        self.staged(stage)
    }

    pub(super) fn staged(self, mut stage: Stage) -> Result<Self, WorkspaceError> {
        if let Some(file) = &self.members_file {
            let (members, warnings) = import::read_members_on(file, stage.request.date)?;
            let (members, unmatched) = members.matched_to(&stage.request.universe);
            let index = stage.request.methodology.name();
            if !members.unlabelled.is_empty() && index != self.members_opened_for {
                let (file, opened_for) = (&file.source.name, &self.members_opened_for);
                stage.warnings.push(format!("{file} was opened for {opened_for}. It names no index, so it now stands for the members of {index}."));
            }
            stage.request.members = members;
            stage.warnings.extend(warnings.into_iter().chain(unmatched));
            stage.members_input = Some(fingerprint(&file.source));
        }
        Ok(Self { stage: Arc::new(stage), ..self })
    }
}
