//! `one_per_issuer`: keeps the best share class of each company.

use super::{Evidence, Facts, Influence, ListingTest, ReasonDetail, SelectionStep, StepRun};
use crate::market::Row;
use crate::methodology::{Entity, Methodology, OnePerIssuer, measure};
use crate::review::reads::Reads;
use crate::review::selection::ranking::SortKeys;
use crate::review::selection::screen::{Screen, Verdict};

/// The row that each issuer keeps, and its next best, by issuer number.
#[derive(Clone, Debug)]
pub struct ShareClasses {
    keys: SortKeys,
    chosen: Vec<Option<Row>>,
    runners_up: Vec<Option<Row>>,
}

impl SelectionStep for OnePerIssuer {
    fn reads<'a>(&'a self, _: &'a Methodology, reads: &mut Reads<'a>) {
        reads.keys(&self.by, false);
    }

    fn uses_groups(&self) -> bool {
        false
    }

    fn favours_members(&self) -> bool {
        self.by.iter().any(|key| key.field == measure::MEMBER)
    }

    fn run(&self, run: &mut StepRun<'_>) -> Option<(Facts, Vec<Verdict>)> {
        let frame = run.frame;
        let universe = &run.frame.universe;
        let keys = SortKeys::new(&self.by, Entity::Security, frame);
        let chosen = keys.best_of_issuers(frame, run.entered);
        let verdicts =
            run.verdicts(|row| chosen[universe.issuer_number(row)].is_none_or(|best| keys.compare(row, best).is_le()));
        let passed_over: Vec<_> = universe
            .rows()
            .map(|row| run.entered[row] && chosen[universe.issuer_number(row)] != Some(row))
            .collect();
        let runners_up = keys.best_of_issuers(frame, &passed_over);
        Some((Facts::Classes(ShareClasses { keys, chosen, runners_up }), verdicts))
    }

    fn listing_test(&self) -> ListingTest<'_> {
        ListingTest::Never
    }
}

impl Evidence for ShareClasses {
    fn grounds(&self, screen: &Screen, row: Row, _: ReasonDetail) -> String {
        let frame = &screen.frame;
        let issuer = screen.frame.universe.issuer_number(row);
        let Some(rival) = [self.chosen[issuer], self.runners_up[issuer]]
            .into_iter()
            .flatten()
            .find(|rival| *rival != row)
        else {
            return "Its company's only class".into();
        };
        let side = if self.keys.compare(rival, row).is_lt() { "Behind" } else { "Ahead of" };
        format!(
            "{side} its sister class {} on {}",
            frame.universe.code(rival),
            self.keys.deciding_words(frame, row, rival)
        )
    }

    fn influences(&self) -> Vec<Influence<'_>> {
        self.keys.influences()
    }

    fn is_contested(&self) -> bool {
        false
    }
}
