//! The other reviews that the open one can be compared with.

use std::sync::Arc;

use crate::history;
use crate::market::Members;
use crate::methodology::{Methodology, ReviewKind};
use crate::review::{self, Request, Trail, Waivers};
use crate::workspace::{ReviewChoice, Reviewed, Stage, Workspace, WorkspaceError};

impl Workspace {
    /// The scheduled review before this one, where the data can serve it.
    pub fn review_before(&self) -> Option<ReviewChoice> {
        let ReviewChoice::Scheduled(now) = &self.stage().choice else { return None };
        let is_earlier = |choice: &ReviewChoice| matches!(choice, ReviewChoice::Scheduled(dates) if dates.effective.day < now.effective.day);
        self.review_choices().into_iter().rfind(is_earlier)
    }

    /// Runs another review of the index, under the same rules. A members file speaks of today, so it is left out.
    pub fn review_at(&self, choice: &ReviewChoice) -> Result<Reviewed, WorkspaceError> {
        let mut alone = self.alone();
        alone.inputs.members_files.clear();
        Ok(alone.with_review(choice)?.run(None))
    }

    /// Another index, reconstituted on this review's snapshot. Any column that it misses is waived.
    pub fn review_of(&self, other: &Methodology) -> Result<Arc<Trail>, WorkspaceError> {
        let members = self.members_for(other)?;
        let waivers = Waivers { all: true, ..Waivers::default() };
        let kind = ReviewKind::Reconstitution;
        Ok(Arc::new(review::run(Request { kind, members, waivers, ..self.request_under(other, &[]) })))
    }

    /// In a data folder, the members that the other index takes into its next review. Else those
    /// that the members file gives it, and the indices under it, by name.
    fn members_for(&self, other: &Methodology) -> Result<Members, WorkspaceError> {
        if let Some(market) = self.dataset().market_data() {
            let reviews = history::scheduled_reviews(other, market);
            let next = reviews
                .iter()
                .find(|review| review.effective.day >= self.stage().request.date)
                .or(reviews.last());
            if let Some(dates) = next {
                let choice = ReviewChoice::Scheduled(Box::new(dates.clone()));
                return Ok(Stage::in_market(other.clone(), market, &choice, &self.inputs.all_waivers())?
                    .request
                    .members);
            }
        }
        let mut members = self.stage().request.members.clone();
        let ours = std::mem::take(&mut members.unlabelled);
        members
            .by_index
            .entry(self.rulebook().id().to_owned())
            .or_default()
            .extend(ours);
        Ok(members)
    }
}
