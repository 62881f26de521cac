//! What a review hands to the next: the members of its index and of each one under it.

use super::{Trail, run};
use crate::market::{Holding, Members};
use crate::methodology::Methodology;
use crate::review::proforma::holdings::holding;
use crate::review::request::Request;

impl Trail {
    /// The review of an index under this one, on the same data, members and overrides.
    pub fn of_base(&self, index: &Methodology) -> Trail {
        let request = &self.request;
        let own = self.methodology().id();
        let mut members = request.members.clone().labelled(own);
        // A rebalance of an index whose members no file lists must fail, so none are implied for it.
        if members.lists(index.id(), own) || request.kind == crate::methodology::ReviewKind::Reconstitution {
            for under in index.built_on().chain([index]) {
                let listed: foldhash::HashSet<_> = request.members_of(under).map(|holding| &holding.id).collect();
                let implied = request.members_within(under).filter(|holding| !listed.contains(&holding.id));
                let implied: std::collections::BTreeSet<_> = implied.map(|holding| &holding.id).collect();
                let list = members.by_index.entry(under.id().to_owned()).or_default();
                list.extend(implied.into_iter().map(Holding::new));
            }
        }
        let overrides = request.overrides.iter().filter(|each| index.index(each.made_in(own)).is_some());
        run(Request { methodology: index.clone(), members, overrides: overrides.cloned().collect(), ..request.clone() })
    }

    /// Returns the members of this index and of each under it after the review. An index that could not be reviewed on
    /// this data keeps the members that it came with.
    pub fn members_after(&self) -> Members {
        let mut members = Members::default();
        let Some(proforma) = self.proforma() else { return members };
        members.by_index.insert(self.methodology().id().to_owned(), proforma.holdings());
        for index in self.methodology().built_on() {
            let universe = self.universe();
            let selection = self.selections.get(index.id());
            let holdings = match (self.of_base(index).proforma(), selection) {
                (Some(proforma), _) => proforma.holdings(),
                (_, Some(chosen)) => universe
                    .rows()
                    .filter(|row| chosen.has(*row))
                    .map(|row| holding(universe, row))
                    .collect(),
                _ => self.request.members_of(index).cloned().collect(),
            };
            members.by_index.insert(index.id().to_owned(), holdings);
        }
        members
    }
}
