//! The steps that the engine adds: `data`, `members` and `committee`.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::{Evidence, Facts, Influence, ListingTest, ReasonDetail, SelectionStep, StepRun};
use crate::market::{Row, field, words};
use crate::methodology::{BuiltInStep, Methodology};
use crate::review::reads::Reads;
use crate::review::request::Request;
use crate::review::selection::screen::{Screen, Verdict};

impl SelectionStep for BuiltInStep {
    fn reads<'a>(&'a self, index: &'a Methodology, reads: &mut Reads<'a>) {
        if *self == Self::Data {
            reads.numbers([field::PRICE, field::SHARES], true);
            index.float_limit().into_iter().for_each(|limit| reads.test(&limit.when, false));
        }
    }

    fn uses_groups(&self) -> bool {
        false
    }

    fn favours_members(&self) -> bool {
        false
    }

    fn run(&self, run: &mut StepRun<'_>) -> Option<(Facts, Vec<Verdict>)> {
        let frame = run.frame;
        Some(match self {
            Self::Data => (Facts::Data, run.verdicts(|row| frame.universe.market_cap(row).is_some())),
            Self::Members => {
                run.selection.tilts = held_tilts(run.request, &frame.index);
                (Facts::Members, run.verdicts(|row| frame.is_member(row)))
            }
            // Its verdicts are the overrides, which the selector records itself.
            Self::Committee => return None,
        })
    }

    fn listing_test(&self) -> ListingTest<'_> {
        ListingTest::Never
    }
}

impl Evidence for BuiltInStep {
    fn grounds(&self, screen: &Screen, row: Row, _: ReasonDetail) -> String {
        match self {
            Self::Data => data_words(screen, row),
            Self::Members if screen.passes_by_the_rule(row) => "A current member".into(),
            Self::Members => "Not a current member".into(),
            Self::Committee => "No objection".into(),
        }
    }

    fn influences(&self) -> Vec<Influence<'_>> {
        Vec::new()
    }

    fn is_contested(&self) -> bool {
        false
    }
}

/// A step that was switched off, waived, or had nothing to test.
pub struct Skipped;

impl Evidence for Skipped {
    fn grounds(&self, screen: &Screen, _: Row, _: ReasonDetail) -> String {
        match (screen.at.off_words(), screen.waived.is_empty()) {
            (Some(off), _) => words::capitalised(off),
            (None, true) => "Not tested: nothing came in".into(),
            (None, false) => "Not tested: waived".into(),
        }
    }

    fn influences(&self) -> Vec<Influence<'_>> {
        Vec::new()
    }

    fn is_contested(&self) -> bool {
        false
    }
}

/// The weight step, where it finds no usable value for some securities.
pub struct Unweighable;

impl Evidence for Unweighable {
    fn grounds(&self, screen: &Screen, row: Row, _: ReasonDetail) -> String {
        match (screen.passes_by_the_rule(row), screen.frame.universe.market_cap(row)) {
            (true, _) => "Has a value to weight by",
            (false, None) => "No price on the weighting day",
            (false, Some(_)) => "No data to weight by: its value, tilt or group is blank or negative",
        }
        .into()
    }

    fn influences(&self) -> Vec<Influence<'_>> {
        Vec::new()
    }

    fn is_contested(&self) -> bool {
        false
    }
}

fn data_words(screen: &Screen, row: Row) -> String {
    let frame = &screen.frame;
    let unusable = |column: &str| match frame.number(column, row) {
        None => Some(format!("{}: no data", frame.index.label(column))),
        Some(number) => (number <= Decimal::ZERO)
            .then(|| format!("{}: {} is not above 0", frame.index.label(column), words::grouped(number))),
    };
    let faults: Vec<_> = [field::PRICE, field::SHARES].into_iter().filter_map(unusable).collect();
    if !faults.is_empty() {
        return faults.join("; ");
    }
    let stated = frame
        .universe
        .number(field::FREE_FLOAT_PCT, row)
        .unwrap_or(Decimal::ONE_HUNDRED);
    let limited = frame.number(field::FREE_FLOAT_PCT, row).filter(|limited| *limited < stated);
    let limit = limited.map(|_| format!("; free float limited to {}", frame.words(field::FREE_FLOAT_PCT, row)));
    format!(
        "Price {}, {} shares{}",
        frame.words(field::PRICE, row),
        frame.words(field::SHARES, row),
        limit.unwrap_or_default()
    )
}

fn held_tilts(request: &Request, index: &Methodology) -> Option<Arc<[Option<Decimal>]>> {
    let mut tilts = vec![None; request.universe.len()];
    for holding in request.members_of(index) {
        if let Some(row) = request.universe.find(&holding.id) {
            tilts[row] = holding.tilt;
        }
    }
    tilts.iter().any(Option::is_some).then(|| tilts.into())
}
