//! `classify`: keeps the securities that are in a group.

use std::sync::Arc;

use super::{Evidence, Facts, Influence, ListingTest, ReasonDetail, SelectionStep, StepRun};
use crate::market::{Row, Value, words};
use crate::methodology::{Classify, Entity, Methodology};
use crate::review::frame::condition::Condition;
use crate::review::frame::groups::Grouping;
use crate::review::reads::Reads;
use crate::review::selection::screen::{Screen, Verdict};

impl SelectionStep for Classify {
    fn reads<'a>(&'a self, _: &'a Methodology, _: &mut Reads<'a>) {}

    fn uses_groups(&self) -> bool {
        true
    }

    fn favours_members(&self) -> bool {
        false
    }

    fn run(&self, run: &mut StepRun<'_>) -> Option<(Facts, Vec<Verdict>)> {
        let mut groups = run
            .selection
            .groups
            .clone()
            .filter(|groups| groups.conditions.iter().any(Option::is_some))?;
        if self.of == Entity::Issuer {
            groups = Arc::new(groups.by_issuer(run.frame, run.entered));
        }
        run.selection.groups = Some(groups.clone());
        let verdicts = run.verdicts(|row| groups.of(row).is_some());
        Some((Facts::Groups(groups), verdicts))
    }

    fn listing_test(&self) -> ListingTest<'_> {
        ListingTest::Never
    }
}

impl Evidence for Grouping {
    fn grounds(&self, screen: &Screen, row: Row, _: ReasonDetail) -> String {
        if let Some(group) = self.of(row) {
            return match &self.conditions[group] {
                Some(condition) if condition.passes(row) => {
                    format!("{}: {}. {}", self.label, self.names[group], condition.words(&screen.frame, row, true))
                }
                Some(_) => format!("{}, through another security of its company", self.names[group]),
                None => self.names[group].clone(),
            };
        }
        // Of all the ways into a group, the one that the security came closest to says most.
        let ways = screen.conditions().into_iter().flat_map(|condition| {
            if let Condition::Any(ways) = condition { ways.iter().collect() } else { vec![condition] }
        });
        let nearest = ways
            .max_by(|a, b| a.margin(row).total_cmp(&b.margin(row)))
            .filter(|way| way.margin(row).is_finite());
        nearest.map_or_else(
            || {
                let mut fields: Vec<_> = screen
                    .checks()
                    .into_iter()
                    .filter(|check| check.cells.get(row) != Value::Blank)
                    .map(|check| &check.field)
                    .collect();
                fields.dedup();
                let values = fields
                    .iter()
                    .map(|field| format!("{} {}", screen.frame.index.noun(field), screen.frame.words(field, row)));
                let values = Some(words::list(values, "and")).filter(|values| !values.is_empty());
                format!("In no {}: {}", words::in_sentence(&self.label), values.as_deref().unwrap_or("no data"))
            },
            |way| way.words(&screen.frame, row, true),
        )
    }

    fn influences(&self) -> Vec<Influence<'_>> {
        self.conditions()
            .into_iter()
            .flat_map(Condition::checks)
            .map(Influence::Check)
            .collect()
    }

    fn is_contested(&self) -> bool {
        true
    }

    fn conditions(&self) -> Vec<&Condition> {
        self.conditions.iter().flatten().collect()
    }
}
