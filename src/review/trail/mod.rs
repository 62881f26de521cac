//! Runs a review, and keeps the record that it leaves.

pub mod changes;
mod checklist;
pub mod difference;
mod handover;
mod overrides;
mod run;
mod shortfalls;
pub mod trades;
mod warnings;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use self::overrides::OverrideEffect;
use crate::market::notice::Notice;
use crate::market::{IndexId, Row, Universe};
use crate::methodology::{Methodology, ReviewDates};
use crate::review::failure::Failure;
use crate::review::frame::Frame;
use crate::review::missing::Missing;
use crate::review::proforma::Proforma;
use crate::review::proforma::before::Before;
use crate::review::request::Request;
use crate::review::selection::Selection;
use crate::review::selection::screen::Screen;
use crate::review::shortfall::Shortfall;
use crate::review::weighting::Weighting;

pub use run::run;

/// The record of a review, which every view and export reads. A failed review keeps the steps that it got through.
#[derive(Clone, Debug)]
pub struct Trail {
    pub request: Request,
    /// The screens in order, from `data` on and through every base.
    pub screens: Vec<Arc<Screen>>,
    /// What this index and each one under it selected, by id.
    pub selections: BTreeMap<IndexId, Arc<Selection>>,
    pub weighting: Option<Weighting>,
    pub result: Result<Proforma, Failure>,
    /// The missing columns that the review went on without.
    pub waived: Vec<Missing>,
    pub shortfalls: Vec<Shortfall>,
    /// Every warning, the shortfalls' sentences first.
    pub warnings: Vec<Notice>,
    before: Option<Before>,
    /// What the overrides changed, where there are any and both reviews have a pro-forma.
    by_overrides: OnceLock<Option<OverrideEffect>>,
    /// By row: the positions of its overrides among the request's.
    overrides_by_row: HashMap<Row, Vec<usize>>,
    members: Arc<[bool]>,
}

impl Trail {
    /// The values as the last step that ran saw them.
    pub fn last_frame(&self) -> Option<&Frame> {
        self.weighting
            .as_ref()
            .map(|weighting| &weighting.frame)
            .or(self.screens.last().map(|screen| &screen.frame))
    }

    pub fn universe(&self) -> &Universe {
        &self.request.universe
    }

    pub fn methodology(&self) -> &Methodology {
        &self.request.methodology
    }

    pub fn proforma(&self) -> Option<&Proforma> {
        self.result.as_ref().ok()
    }

    /// The basket that the review replaces; none where the members came without weights or index shares.
    pub fn before(&self) -> Option<&Before> {
        self.before.as_ref()
    }

    fn find_before(&self) -> Option<Before> {
        let as_of = self
            .weighting
            .as_ref()
            .and_then(|weighting| weighting.steps.first()?.at.step.as_of.as_deref());
        let priced = self.proforma().map_or(self.universe(), Proforma::universe);
        Before::new(&self.request, priced, as_of.is_none_or(|day| day == ReviewDates::WEIGHTING))
    }

    /// Whether the security was in the index before this review.
    pub fn is_member(&self, row: Row) -> bool {
        self.members[row]
    }

    /// Whether the security passed every screen.
    pub fn is_in(&self, row: Row) -> bool {
        self.screens
            .last()
            .is_some_and(|last| last.entered(row) && last.verdict(row).passes())
    }

    /// The first screen that the security failed.
    pub fn excluded_at(&self, row: Row) -> Option<&Screen> {
        self.screens.iter().map(Arc::as_ref).find(|screen| screen.excludes(row))
    }

    /// Returns the later screens that an excluded security would have failed too.
    pub fn also_fails(&self, row: Row) -> impl Iterator<Item = &Screen> {
        self.screens
            .iter()
            .map(Arc::as_ref)
            .filter(move |screen| !screen.entered(row) && !screen.verdict(row).passes())
    }
}
