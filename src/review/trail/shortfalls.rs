//! Finds where a review's result falls short of what its rules promise.

use super::Trail;
use crate::market::{Row, words};
use crate::methodology::{Entity, Methodology};
use crate::review::needs;
use crate::review::selection::rules::{Facts, TargetCount};
use crate::review::selection::screen::Screen;
use crate::review::shortfall::Shortfall;
use crate::review::weighting::Weighting;

impl Trail {
    pub(super) fn find_shortfalls(&self) -> Vec<Shortfall> {
        let mut found = self.unlisted_members();
        found.extend(self.request.uncorrected.iter().map(|correction| {
            let sentence = format!("Run as it was saved, without a later correction: {}.", correction.words());
            Shortfall::new("Saved before a correction", sentence)
        }));
        let Some(weighting) = self.weighting.as_ref().filter(|_| self.result.is_ok()) else { return found };
        found.extend(
            self.screens
                .iter()
                .filter_map(|screen| Some(empty_seats(screen)?.at(screen.at.id()))),
        );
        found.extend(self.unpriced_members().into_iter().chain(self.weightless(weighting)));
        for step in &weighting.steps {
            let of_step = step.engine().map_or_default(|engine| engine.shortfalls(weighting, step));
            found.extend(of_step.into_iter().map(|shortfall| shortfall.at(step.at.id())));
        }
        let broken = self.checklist().into_iter().filter(|check| !check.passes());
        found.extend(broken.map(|check| Shortfall::new("Limit broken", format!("A limit is broken: {check}."))));
        found
    }

    /// Returns a shortfall for each index whose members matter and are not listed. A review with no members at all is a
    /// launch, and has none.
    fn unlisted_members(&self) -> Vec<Shortfall> {
        let request = &self.request;
        let own = self.methodology();
        if request.members.is_empty() {
            return Vec::new();
        }
        let mut wanted = needs::buffered(request);
        wanted.retain(|index| index.id() != own.id());
        let unlisted = wanted
            .iter()
            .chain([own])
            .filter(|index| !request.members.lists(index.id(), own.id()));
        let shortfall = |index: &Methodology| {
            let effect = if index.id() == own.id() {
                "so every security counts as an addition"
            } else {
                "so its buffers miss some and the result may be wrong"
            };
            let name = index.name();
            let id = index.id();
            let sentence =
                format!("No file lists the members of {name} ({id}), {effect}. Give the last review's members.csv.");
            Shortfall::new(format!("No members of {id}"), sentence)
        };
        unlisted.map(shortfall).collect()
    }

    fn named(&self, rows: &[Row]) -> String {
        words::first_few(rows.iter().map(|row| self.universe().id(*row)), rows.len())
    }

    fn unpriced_members(&self) -> Option<Shortfall> {
        let universe = self.universe();
        let lost: Vec<_> = universe
            .rows()
            .filter(|row| self.is_member(*row) && universe.market_cap(*row).is_none())
            .collect();
        let count = words::counted(lost.len(), "member is", "members are");
        let sentence = format!("{count} deleted for want of a price or a share count: {}.", self.named(&lost));
        (!lost.is_empty()).then(|| Shortfall::new("Members without a price", sentence))
    }

    fn weightless(&self, weighting: &Weighting) -> Option<Shortfall> {
        let unweighable = self.screens.iter().filter(|screen| matches!(screen.facts, Facts::Unweighable));
        let at_zero = weighting
            .rows
            .iter()
            .zip(weighting.last())
            .filter(|(_, weight)| weight.is_zero());
        let rows: Vec<_> = unweighable
            .flat_map(|screen| screen.excluded())
            .chain(at_zero.map(|(row, _)| *row))
            .collect();
        let count = words::counted(rows.len(), "selected security gets", "selected securities get");
        let sentence = format!("{count} no weight, for want of a price or a value above 0: {}.", self.named(&rows));
        (!rows.is_empty()).then(|| Shortfall::new("Selected but not weighted", sentence))
    }
}

fn empty_seats(screen: &Screen) -> Option<Shortfall> {
    let TargetCount { count: seats, of, per_group } = screen.facts.evidence().seats()?;
    let universe = &screen.frame.universe;
    let groups = screen.frame.groups.as_deref().filter(|_| per_group);
    let filled = |group: Option<usize>| {
        let seated = screen.came_in().filter(|row| screen.verdict(*row).passes());
        let seated = seated.filter(|row| groups.is_none_or(|groups| groups.of(*row) == group));
        let mut seated: Vec<_> = seated
            .map(|row| if of == Entity::Issuer { universe.issuer_number(row) } else { row.index() })
            .collect();
        seated.sort_unstable();
        seated.dedup();
        Some(seated.len()).filter(|count| *count < seats).map(words::count)
    };
    let short: Vec<_> = match groups {
        Some(groups) => {
            let within = |(position, name)| Some(format!("{} in {name}", filled(Some(position))?));
            groups.names.iter().enumerate().filter_map(within).collect()
        }
        None => filled(None).into_iter().collect(),
    };
    let title = screen.at.title();
    let seats = words::count(seats);
    let sentence = format!("“{title}” has {seats} seats, and fills only {}.", words::list(&short, "and"));
    (!short.is_empty()).then(|| Shortfall::new("Seats left empty", sentence))
}
