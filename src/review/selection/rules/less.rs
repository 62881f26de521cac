//! `less`: leaves out the securities that another index selects.

use super::{Evidence, Facts, Influence, ListingTest, ReasonDetail, SelectionStep, StepRun};
use crate::market::Row;
use crate::methodology::{Less, Methodology};
use crate::review::reads::Reads;
use crate::review::selection::Selection;
use crate::review::selection::screen::{Screen, Verdict};

impl SelectionStep for Less {
    fn reads<'a>(&'a self, _: &'a Methodology, _: &mut Reads<'a>) {}

    fn uses_groups(&self) -> bool {
        false
    }

    fn favours_members(&self) -> bool {
        false
    }

    fn run(&self, run: &mut StepRun<'_>) -> Option<(Facts, Vec<Verdict>)> {
        let other = run.subtracted.clone()?;
        let verdicts = run.verdicts(|row| !other.has(row));
        Some((Facts::Less(other), verdicts))
    }

    fn listing_test(&self) -> ListingTest<'_> {
        ListingTest::NotIn(&self.other)
    }
}

impl Evidence for Selection {
    fn grounds(&self, _: &Screen, row: Row, _: ReasonDetail) -> String {
        let deciding = self
            .excluded_at(row)
            .or(self.screens.last())
            .map_or_default(|last| last.why(row));
        format!("{} the {}. {deciding}", if self.has(row) { "In" } else { "Not in" }, self.index.name())
    }

    fn influences(&self) -> Vec<Influence<'_>> {
        self.screens.iter().rev().map(|screen| Influence::Screen(screen)).collect()
    }

    fn is_contested(&self) -> bool {
        true
    }
}
