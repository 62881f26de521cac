//! The changes worth trying: those to the cells that the deciding screens read.

use rust_decimal::Decimal;

use super::change::{CellChange, NewValue};
use super::variation::Variation;
use crate::market::{Cells, LARGEST_NUMBER, Row, Unit, Value, field, words};
use crate::methodology::{Compare, measure};
use crate::review::frame::Frame;
use crate::review::frame::condition::BoundCheck;
use crate::review::selection::rules::Influence;
use crate::review::selection::screen::Screen;
use crate::review::trail::Trail;

/// How many other values of a list's column are tried.
const MOST_SWAPS: usize = 4;

#[derive(Default)]
pub struct Candidates {
    pub variations: Vec<Variation>,
    /// Other values for cells that are not amounts, each with its words.
    pub swaps: Vec<(CellChange, String)>,
}

struct CandidateFinder<'a> {
    trail: &'a Trail,
    row: Row,
    candidates: Candidates,
}

impl Candidates {
    /// Returns the changes to try. A security that is out must at least pass the screen that excluded it; one that is
    /// in could fail any.
    pub fn of(trail: &Trail, row: Row) -> Self {
        let mut finder = CandidateFinder { trail, row, candidates: Self::default() };
        match trail.excluded_at(row) {
            Some(screen) => finder.screen(screen),
            None => trail.screens.iter().rev().for_each(|screen| finder.screen(screen)),
        }
        finder.candidates
    }
}

impl CandidateFinder<'_> {
    fn screen(&mut self, screen: &Screen) {
        for influence in screen.facts.evidence().influences() {
            match influence {
                Influence::Check(check) => self.check(check, &screen.frame),
                Influence::Field(field) => self.field(field, None, &screen.frame),
                Influence::Screen(other) => self.screen(other),
            }
        }
    }

    /// The security's threshold, if a cell could ever reach it.
    fn limit(&self, check: &BoundCheck) -> Option<Decimal> {
        check.limit_for(self.row).filter(|limit| limit.abs() <= LARGEST_NUMBER)
    }

    fn check(&mut self, check: &BoundCheck, frame: &Frame) {
        self.field(&check.field, self.limit(check), frame);
        if !self.trail.is_in(self.row) && !check.passes(self.row) && frame.universe.column(&check.field).is_some() {
            self.swaps(check, frame);
        }
    }

    /// A measure is moved through the column behind it: a size through the share price.
    fn field(&mut self, field: &str, limit: Option<Decimal>, frame: &Frame) {
        let columns = frame.index.columns_behind(field);
        match field {
            measure::GROUP => {
                let conditions = frame.groups.iter().flat_map(|groups| groups.conditions.iter().flatten());
                conditions
                    .flat_map(|condition| condition.checks())
                    .for_each(|check| self.check(check, frame));
            }
            field::PRICE | measure::MARKET_CAP | measure::ISSUER_MARKET_CAP => self.add(Variation::of_price(field)),
            measure::FLOAT_CAP | measure::ISSUER_FLOAT_CAP => {
                self.add(Variation::of_price(field));
                self.column(field::FREE_FLOAT_PCT, None, frame);
            }
            _ => match frame.index.measure(field) {
                Some(_) => {
                    let parts = frame
                        .index
                        .measures_behind(field)
                        .into_iter()
                        .flat_map(|own| own.formula.numbers());
                    parts
                        .filter(|part| frame.index.measure(part).is_none())
                        .for_each(|part| self.field(part, limit, frame));
                }
                None => columns.first().into_iter().for_each(|column| self.column(column, limit, frame)),
            },
        }
    }

    fn column(&mut self, column: &str, limit: Option<Decimal>, frame: &Frame) {
        if frame.universe.column(column).is_none() {
            return;
        }
        match frame.cells(column).get(self.row) {
            Value::Number(from) => self.add(Variation::of_amount(column, from, limit, frame)),
            Value::Date(from) if column == field::FIRST_TRADE_DATE && !self.trail.is_in(self.row) => {
                self.add([Variation::of_date(column, from)]);
            }
            Value::Blank | Value::Text(_) | Value::Flag(_) | Value::Date(_) => {}
        }
    }

    fn add<const N: usize>(&mut self, variations: [Variation; N]) {
        if !self
            .candidates
            .variations
            .iter()
            .any(|known| variations.iter().any(|variation| variation.column == known.column))
        {
            self.candidates.variations.extend(variations);
        }
    }

    fn swaps(&mut self, check: &BoundCheck, frame: &Frame) {
        let noun = frame.index.noun(&check.field);
        let kind = frame.kind(&check.field);
        let listed = match &check.compare {
            Compare::OneOf(items) | Compare::StartsWith(items) if !check.negated => items.as_slice(),
            Compare::OneOf(_)
            | Compare::StartsWith(_)
            | Compare::NoneOf(_)
            | Compare::Number { .. }
            | Compare::Is(_) => &[],
        };
        let were = |value| format!("if its {noun} were {}", words::value(value, kind));
        let mut swaps = Vec::new();
        match &*check.cells {
            Cells::Flag(_) => swaps.extend([(true, "yes"), (false, "no")].map(|(flag, word)| {
                (NewValue::Flag(flag), format!("if “{}” were {word}", frame.index.label(&check.field)))
            })),
            Cells::Number(_) => {
                let near = self
                    .limit(check)
                    .map(|limit| [limit, limit + Decimal::ONE, limit - Decimal::ONE]);
                let numbers = listed
                    .iter()
                    .filter_map(|item| item.parse().ok())
                    .chain(near.into_iter().flatten());
                let unit = frame.index.unit_of(&check.field);
                let words = |number| match (unit, words::exact(number, unit)) {
                    (Unit::Usd | Unit::Shares, amount) => format!("with {amount} {noun}"),
                    (_, value) => format!("if its {noun} were {value}"),
                };
                swaps.extend(numbers.map(|number| (NewValue::Number(number), words(number))));
            }
            Cells::Text(texts) => {
                let passing = frame.universe.rows().filter(|row| self.trail.is_in(*row) && check.passes(*row));
                let mut others: Vec<_> = passing.filter_map(|row| texts.get(row)).collect();
                others.sort_unstable();
                others.dedup();
                let hedge = if listed.len() == 1 { "" } else { ", for example" };
                let values = listed
                    .iter()
                    .map(String::as_str)
                    .take(MOST_SWAPS)
                    .chain(others.into_iter().take(MOST_SWAPS));
                swaps.extend(values.map(|text| (NewValue::Text(text.to_owned()), were(Value::Text(text)) + hedge)));
                swaps.extend(
                    check
                        .negated
                        .then(|| (NewValue::Text(String::new()), format!("with no {noun}"))),
                );
            }
            Cells::Date(_) => {}
        }
        let change = |(to, words)| (CellChange { column: check.field.clone(), to }, words);
        self.candidates.swaps.extend(swaps.into_iter().map(change));
    }
}
