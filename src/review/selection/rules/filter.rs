//! `keep`, `drop` and `keep_issuer`.

use super::{Evidence, Facts, Influence, ListingTest, ReasonDetail, SelectionStep, StepRun};
use crate::market::{Kind, Row, Unit, words};
use crate::methodology::{Filter, FilterMode, Methodology, measure};
use crate::review::frame::Frame;
use crate::review::frame::condition::{Condition, WaiverScope};
use crate::review::reads::Reads;
use crate::review::selection::screen::{Screen, Verdict};

#[derive(Clone, Debug)]
pub struct Filtered {
    mode: FilterMode,
    condition: Condition,
    /// The test that exempts a security from `condition`.
    unless: Option<Condition>,
}

impl SelectionStep for Filter {
    fn reads<'a>(&'a self, _: &'a Methodology, reads: &mut Reads<'a>) {
        reads.test(&self.test, false);
    }

    fn uses_groups(&self) -> bool {
        self.test.checks().iter().any(|check| check.field == measure::GROUP)
    }

    fn favours_members(&self) -> bool {
        self.test.favours_members()
    }

    fn run(&self, run: &mut StepRun<'_>) -> Option<(Facts, Vec<Verdict>)> {
        let frame = run.frame;
        let found = &run.selection.found;
        let test = &self.test;
        let universe = &frame.universe;
        let condition = match self.mode {
            FilterMode::Drop => Condition::bind(test, frame, found, WaiverScope::WholeAll)?.negated(),
            FilterMode::Keep | FilterMode::KeepIssuer => Condition::bind(test, frame, found, WaiverScope::Check)?,
        };
        let unless = run
            .step
            .unless
            .as_ref()
            .and_then(|test| Condition::bind(test, frame, found, WaiverScope::WholeAll));
        let has_buffer = condition.checks().iter().any(|check| check.members_limit().is_some());
        let verdict = |row| match condition.passes(row) {
            true if has_buffer && !condition.passes_unbuffered(row) => Verdict::Buffered,
            true => Verdict::Pass,
            false if unless.as_ref().is_some_and(|unless| unless.passes(row)) => Verdict::Exempt,
            false => Verdict::Fail,
        };
        let mut verdicts: Vec<_> = universe.rows().map(verdict).collect();
        if self.mode == FilterMode::KeepIssuer {
            let mut kept = vec![false; universe.issuer_count()];
            universe
                .rows()
                .filter(|row| verdicts[*row].passes())
                .for_each(|row| kept[universe.issuer_number(row)] = true);
            verdicts = universe
                .rows()
                .map(|row| Verdict::of(kept[universe.issuer_number(row)]))
                .collect();
        }
        Some((Facts::Filter(Filtered { mode: self.mode, condition, unless }), verdicts))
    }

    fn listing_test(&self) -> ListingTest<'_> {
        ListingTest::AsWritten
    }
}

impl Evidence for Filtered {
    fn grounds(&self, screen: &Screen, row: Row, wording: ReasonDetail) -> String {
        let is_carried =
            self.mode == FilterMode::KeepIssuer && screen.passes_by_the_rule(row) && !self.condition.passes(row);
        if is_carried {
            return "Another security of its company qualifies".into();
        }
        let grounds = self.condition.words(
            &screen.frame,
            row,
            wording == ReasonDetail::Full || !self.speaks_for_itself(&screen.frame),
        );
        match self.unless.as_ref().filter(|_| screen.verdict(row) == Verdict::Exempt) {
            Some(unless) => {
                format!("{grounds}, but it is exempt ({})", words::in_sentence(&unless.words(&screen.frame, row, true)))
            }
            None => grounds,
        }
    }

    fn influences(&self) -> Vec<Influence<'_>> {
        [&self.condition]
            .into_iter()
            .chain(&self.unless)
            .flat_map(Condition::checks)
            .map(Influence::Check)
            .collect()
    }

    fn is_contested(&self) -> bool {
        false
    }

    fn conditions(&self) -> Vec<&Condition> {
        vec![&self.condition]
    }
}

impl Filtered {
    /// Whether the step tests a single value that is understood without its name, such as "$2m" or "Japan".
    fn speaks_for_itself(&self, frame: &Frame) -> bool {
        let [only] = self.condition.checks()[..] else { return false };
        !matches!(frame.kind(&only.field), Kind::Number(Unit::Plain) | Kind::Code)
    }
}
