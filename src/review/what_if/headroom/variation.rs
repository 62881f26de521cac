//! One of a security's numbers, to be moved in one direction.

use chrono::{Days, NaiveDate};
use rust_decimal::prelude::ToPrimitive;
use rust_decimal::{Decimal, dec};

use super::change::{CellChange, NewValue};
use crate::market::{LARGEST_NUMBER, Row, Unit, field, words};
use crate::review::frame::Frame;
use crate::review::trail::Trail;
use crate::review::what_if::sensitivity::power_of_ten;

/// A column of whole numbers no larger than this is a score or a count, and moves by ones.
const LARGEST_SCORE: Decimal = dec!(1000);
/// The smallest move that is tried, as a share of the value.
const FINEST: Decimal = dec!(0.0001);

#[derive(Clone, Debug)]
pub struct Variation {
    pub column: String,
    kind: VariationKind,
    up: bool,
    /// The largest move.
    reach: Decimal,
    by_ones: bool,
}

#[derive(Clone, Debug)]
enum VariationKind {
    Amount {
        from: Decimal,
        unit: Unit,
    },
    /// The price moves by a percentage. The rule reads it through `measure`.
    Price {
        measure: String,
    },
    /// The date moves back by a number of days.
    Earlier(NaiveDate),
}

impl Variation {
    /// Returns the variations down and up, within what the column can hold. A score stays among those seen, or just
    /// past `limit`.
    pub fn of_amount(column: &str, from: Decimal, limit: Option<Decimal>, frame: &Frame) -> [Self; 2] {
        let cells = frame.cells(column);
        let unit = frame.index.unit_of(column);
        let seen = || frame.universe.rows().filter_map(|row| cells.number(row));
        let least = seen().min().unwrap_or(from);
        let most = seen().max().unwrap_or(from);
        let by_ones = matches!(unit, Unit::Plain | Unit::Days | Unit::Months)
            && seen().all(|number| number.is_integer() && number.abs() <= LARGEST_SCORE);
        let beyond = |by: Decimal| limit.map_or(from, |limit| limit.round() + by);
        let (low, high) = if unit == Unit::Percent && most <= Decimal::ONE_HUNDRED {
            (Decimal::ZERO, Decimal::ONE_HUNDRED)
        } else if by_ones {
            (least, most.max(beyond(Decimal::ONE)).min(LARGEST_SCORE))
        } else {
            (Decimal::ZERO, (most.max(beyond(Decimal::ONE)).abs() * Decimal::TWO).min(LARGEST_NUMBER))
        };
        let low = low.min(least).min(beyond(Decimal::NEGATIVE_ONE).max(if least < Decimal::ZERO {
            -high
        } else {
            Decimal::ZERO
        }));
        let kind = VariationKind::Amount { from, unit };
        [(false, from - low), (true, high - from)].map(|(up, reach)| Self {
            column: column.to_owned(),
            kind: kind.clone(),
            up,
            reach,
            by_ones,
        })
    }

    pub fn of_price(measure: &str) -> [Self; 2] {
        [(false, dec!(99.99)), (true, dec!(10_000_000))].map(|(up, reach)| Self {
            column: field::PRICE.into(),
            kind: VariationKind::Price { measure: measure.to_owned() },
            up,
            reach,
            by_ones: false,
        })
    }

    pub fn of_date(column: &str, from: NaiveDate) -> Self {
        Self {
            column: column.to_owned(),
            kind: VariationKind::Earlier(from),
            up: false,
            reach: dec!(3660),
            by_ones: true,
        }
    }

    /// Returns the amount that a move is a share of, so that moves of different columns can be compared.
    fn base_amount(&self) -> Decimal {
        match self.kind {
            VariationKind::Amount { from, .. } if !from.is_zero() => from.abs(),
            VariationKind::Amount { .. } => Decimal::ONE,
            VariationKind::Price { .. } | VariationKind::Earlier(_) => Decimal::ONE_HUNDRED,
        }
    }

    pub fn share(&self, amount: Decimal) -> Decimal {
        amount.checked_div(self.base_amount()).unwrap_or(Decimal::MAX)
    }

    /// The variation with only its moves that are smaller than this share.
    pub fn within(&self, share: Decimal) -> Option<Self> {
        let reach = self
            .moves()
            .into_iter()
            .take_while(|amount| self.share(*amount) < share)
            .last()?;
        Some(Self { reach, ..self.clone() })
    }

    /// The moves to try. Each has three significant digits, so the move tested is the move shown.
    pub fn moves(&self) -> Vec<Decimal> {
        if self.by_ones {
            return (1..=self.reach.to_u32().unwrap_or(0)).map(Decimal::from).collect();
        }
        let finest = self.base_amount() * FINEST;
        if self.up || !matches!(self.kind, VariationKind::Amount { .. }) {
            return round_numbers(finest, self.reach)
                .chain((self.reach > Decimal::ZERO).then_some(self.reach))
                .collect();
        }
        // For a fall of over half, round the value reached, not the fall: $18.9bn may have to become $1.59m.
        let half = self.reach / Decimal::TWO;
        let left: Vec<_> = round_numbers(finest * FINEST, half).collect();
        let deep = left.into_iter().rev().chain([Decimal::ZERO]).map(|left| self.reach - left);
        round_numbers(finest, half)
            .chain(deep)
            .filter(|amount| *amount > Decimal::ZERO)
            .collect()
    }

    fn signed(&self, amount: Decimal) -> Decimal {
        if self.up { amount } else { -amount }
    }

    pub fn change(&self, amount: Decimal) -> CellChange {
        let to = match self.kind {
            VariationKind::Amount { from, .. } => NewValue::Number(from + self.signed(amount)),
            VariationKind::Price { .. } => NewValue::Times(Decimal::ONE + self.signed(amount) / Decimal::ONE_HUNDRED),
            VariationKind::Earlier(from) => {
                NewValue::Date(from.checked_sub_days(Days::new(amount.to_u64().unwrap_or(0))).unwrap_or(from))
            }
        };
        CellChange { column: self.column.clone(), to }
    }

    /// Returns a move in words: "with $50k more traded a day". `changed` is the review after the move.
    pub fn words(&self, amount: Decimal, changed: &Trail, row: Row) -> String {
        let noun = |name: &str| changed.methodology().noun(name);
        match &self.kind {
            // A fall of over half is worded by the value reached, which is the round number.
            VariationKind::Amount { unit: unit @ (Unit::Usd | Unit::Shares), .. }
                if amount.round_sf(3) == Some(amount) =>
            {
                let less = if *unit == Unit::Shares { "fewer" } else { "less" };
                let way = if self.up { "more" } else { less };
                format!("with {} {way} {}", words::exact(amount, *unit), noun(&self.column))
            }
            VariationKind::Amount { from, unit } => {
                // Rounded, the value might land on the threshold itself, where the claim is false.
                let reached = from + self.signed(amount);
                let to = words::exact(reached, *unit);
                let from = words::apart(reached, *from, *unit).1;
                match unit {
                    Unit::Usd | Unit::Shares => format!("with {to} {}, not {from}", noun(&self.column)),
                    Unit::Local | Unit::Percent | Unit::Fraction | Unit::Days | Unit::Months | Unit::Plain => {
                        format!("if its {} were {to}, not {from}", noun(&self.column))
                    }
                }
            }
            VariationKind::Price { measure } => {
                let way = if self.up { "higher" } else { "lower" };
                let pct = words::exact(amount, Unit::Percent);
                let screen = changed.excluded_at(row).or(changed.screens.last().map(AsRef::as_ref));
                let mut checks = changed.screens.iter().rev().flat_map(|screen| screen.checks());
                let near = checks.find(|check| check.field == *measure && check.field != field::PRICE);
                let apart = near.and_then(|check| {
                    let unit = changed.methodology().unit_of(measure);
                    Some(words::apart(check.cells.number(row)?, check.limit_for(row)?, unit).0)
                });
                let value = apart.or_else(|| Some(screen?.frame.words(measure, row))).unwrap_or_default();
                format!("with a share price {pct} {way} ({} {value})", noun(measure))
            }
            VariationKind::Earlier(_) => format!("had it first traded {} earlier", words::exact(amount, Unit::Days)),
        }
    }
}

/// The numbers with three significant digits from `least` to below `beyond`.
fn round_numbers(least: Decimal, beyond: Decimal) -> impl Iterator<Item = Decimal> {
    let powers = (-12..=18).map(power_of_ten).filter(move |power| power * dec!(1000) > least);
    let round = powers.flat_map(|power| (100..1000).map(move |lead| Decimal::from(lead) * power));
    round
        .skip_while(move |amount| *amount < least)
        .take_while(move |amount| *amount < beyond)
}
