//! Several indices that are reviewed, exported and saved together.

mod files;
mod segments;

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use rust_decimal::Decimal;

pub use segments::SegmentCheck;

use super::{Decisions, Review, ReviewKey, Reviewed, Rules, Workspace, WorkspaceError};
use crate::market::{IndexId, SecurityId};
use crate::methodology::Methodology;
use crate::review::{ChangeKind, Correction, Override, OverrideAction, Trail};

impl Workspace {
    pub fn is_in_family(&self, index: &IndexId) -> bool {
        self.family.contains(index)
    }

    /// The reviews that are run, exported and saved together, in order: the family's, or else the one in hand alone.
    pub(super) fn reviews_together(&self) -> Vec<(&ReviewKey, &Review)> {
        if !self.is_in_family(&self.current.index) {
            return vec![(&self.current, self.review())];
        }
        let reviews = self.family.iter().filter_map(|index| self.review_of_index(index));
        reviews.map(|(key, review)| (key, &**review)).collect()
    }

    /// The rules of each index that is reviewed together with the one in hand, its own among them.
    pub fn rules_together(&self) -> Vec<&Rules> {
        self.reviews_together().into_iter().map(|(_, review)| &review.rules).collect()
    }

    /// The workspace with this index in the family, which the index in hand joins too.
    pub(super) fn with_relative(&self, rules: Rules) -> Result<Self, WorkspaceError> {
        let review = match self.review_of_index(rules.rulebook.id()) {
            Some((_, open)) => (**open).clone(),
            None => self.new_review(&self.choice_in_family(&rules), rules)?,
        };
        let mut next = self.clone();
        next.put_in_family(review);
        Ok(next)
    }

    /// Adds a review to the family, which the review in hand joins too.
    pub(super) fn put_in_family(&mut self, review: Review) {
        let added = self.put(review);
        for index in [self.current.index.clone(), added.index] {
            if !self.is_in_family(&index) {
                self.family.push(index);
            }
        }
    }

    pub(super) fn without_relative(&self, index: &IndexId) -> Self {
        let mut next = self.clone();
        next.family.retain(|other| other != index);
        next.make_current(self.current.clone());
        next
    }

    /// The workspace with the review in hand, and without its family.
    pub(super) fn alone(&self) -> Self {
        let mut next = Self { family: Vec::new(), ..self.clone() };
        next.make_current(self.current.clone());
        next
    }

    /// The workspace with each of the family's reviews in hand in turn.
    pub fn each_in_hand(&self) -> Vec<Self> {
        let keys = self.reviews_together().into_iter().map(|(key, _)| key.clone());
        keys.map(|current| Self { current, ..self.clone() }).collect()
    }

    /// Runs every review of the family, or else the one in hand alone. What `last` worked out is used again where it
    /// still holds.
    pub fn run_family(&self, last: Option<&Reviewed>) -> Family {
        Family { reviews: self.each_in_hand().par_iter().map(|workspace| workspace.run(last)).collect() }
    }

    /// With these decisions on every review of the family, in place of those that it had.
    ///
    /// An exclusion that names no index is made in each index that is built on no other of them, and flows down from
    /// there. A pass that names no index is made likewise, among the indices that have its step.
    #[must_use]
    pub fn with_family_decisions(
        &self,
        overrides: &[Override],
        corrections: &[Correction],
        fund_size: Option<Decimal>,
    ) -> Self {
        let together = self.reviews_together();
        let indices: Vec<_> = together.iter().map(|(_, review)| &review.rules.in_force).collect();
        let mut log = (*self.log).clone();
        let others = Decisions { fund_size, corrections: corrections.to_vec(), ..Decisions::default() };
        for (key, review) in &together {
            log.record(key, &review.rules.in_force, &others);
        }
        for decision in overrides {
            let homes = homes_of(decision, &indices);
            let mut stated = Vec::new();
            for ((key, _), &index) in together.iter().zip(&indices) {
                for home in homes.iter().filter(|home| index.index(home).is_some()) {
                    let named = decision.index.clone().or((*home != index.id()).then(|| (*home).clone()));
                    stated.push((*key, index, Override { index: named, ..decision.clone() }));
                }
            }
            // The review in hand says what is wrong with an override that fits no index.
            if stated.is_empty() {
                stated.push((self.key(), self.methodology(), decision.clone()));
            }
            log.add_override(stated);
        }
        let mut next = Self { log: Arc::new(log), ..self.clone() };
        next.update_reviews(|_| {});
        next
    }
}

/// The ids of the indices that an override is made in.
fn homes_of<'a>(decision: &'a Override, family: &[&'a Methodology]) -> Vec<&'a IndexId> {
    if let Some(named) = &decision.index {
        return vec![named];
    }
    let fits = |index: &Methodology| match &decision.action {
        OverrideAction::Exclude => true,
        OverrideAction::Pass { step } => index
            .chain()
            .any(|link| link.definition().steps.iter().any(|own| own.id == *step)),
    };
    let is_in_family = |base: &Methodology| family.iter().any(|index| index.id() == base.id());
    let inherits = |index: &Methodology| index.chain().skip(1).any(|base| fits(base) && is_in_family(base));
    let roots = family.iter().filter(|index| fits(index) && !inherits(index));
    roots.map(|index| index.id()).collect()
}

/// The reviews of a family, once they have been run.
pub struct Family {
    pub reviews: Vec<Reviewed>,
}

/// A security that leaves some of the family's indices and joins others.
pub struct FamilyMove {
    pub id: SecurityId,
    pub name: String,
    /// The names of the indices that it leaves, and of those that it joins.
    pub from: Vec<String>,
    pub to: Vec<String>,
}

impl Family {
    fn trails(&self) -> impl Iterator<Item = &Trail> + Clone {
        self.reviews
            .iter()
            .map(|reviewed| &*reviewed.report.trail)
            .filter(|trail| trail.proforma().is_some())
    }

    pub fn moves(&self) -> Vec<FamilyMove> {
        let mut moves: BTreeMap<SecurityId, FamilyMove> = BTreeMap::new();
        for trail in self.trails().filter(|trail| trail.has_members()) {
            for change in trail.changes() {
                let new = || FamilyMove {
                    id: change.id.clone(),
                    name: change.name.clone(),
                    from: Vec::new(),
                    to: Vec::new(),
                };
                let moved = moves.entry(change.id.clone()).or_insert_with(new);
                let side = if change.kind == ChangeKind::Addition { &mut moved.to } else { &mut moved.from };
                side.push(trail.methodology().name().to_owned());
            }
        }
        let mut moves: Vec<_> = moves
            .into_values()
            .filter(|each| !each.from.is_empty() && !each.to.is_empty())
            .collect();
        moves.sort_by(|a, b| (&a.from, &a.to).cmp(&(&b.from, &b.to)));
        moves
    }
}

/// A review's headline figures.
#[derive(Clone, Copy)]
pub struct Overview {
    pub members: usize,
    /// The counts of additions and of deletions, where there were members.
    pub changes: Option<(usize, usize)>,
    pub turnover_pct: Option<Decimal>,
    pub broken_limits: usize,
    pub open_findings: usize,
}

impl Reviewed {
    pub fn overview(&self) -> Overview {
        let trail = &self.report.trail;
        Overview {
            members: trail.proforma().map_or(0, |proforma| proforma.lines.len()),
            changes: self.report.change_counts(),
            turnover_pct: trail.turnover_pct(),
            broken_limits: trail.checklist().iter().filter(|check| !check.passes()).count(),
            open_findings: self.open_findings().count(),
        }
    }
}
