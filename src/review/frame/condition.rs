//! A test bound to a day's values, with the checks on missing columns left out.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::Frame;
use crate::market::{Cells, Kind, Row, Value, to_f64};
use crate::methodology::{Check, Compare, Limit, Op, Test};

/// A value that a step found for later steps to compare with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FoundThreshold {
    pub name: String,
    pub value: Option<Decimal>,
}

/// How a missing column affects the `all` that tests it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WaiverScope {
    /// Only the check on that column is left out. The other requirements still apply.
    Check,
    /// The `all` is one way in, or out, among others. With a part gone it would admit too much,
    /// so it goes whole.
    WholeAll,
}

/// A test on one day's values, as a requirement to be met. A `drop` is held as its negation.
#[derive(Clone, Debug)]
pub enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Check(BoundCheck),
}

/// One comparison, with the cells that it reads and its threshold.
#[derive(Clone, Debug)]
pub struct BoundCheck {
    pub field: String,
    pub cells: Arc<Cells>,
    pub compare: Compare,
    /// The check passes where the comparison does not hold, and so on a blank.
    pub negated: bool,
    /// The threshold for a security that is not a member.
    pub limit: Option<Decimal>,
    members: Arc<[bool]>,
    /// For a text column: whether the comparison holds, for each of its distinct texts.
    by_text: Vec<bool>,
    listed_numbers: Vec<Decimal>,
}

impl Condition {
    /// Binds a test to a frame's values. Returns none where missing columns leave it no check.
    pub fn bind(test: &Test, frame: &Frame, found: &[FoundThreshold], scope: WaiverScope) -> Option<Self> {
        let (tests, scope) = match test {
            Test::Check(check) => return BoundCheck::new(check, frame, found).map(Self::Check),
            Test::All(tests) => (tests, scope),
            Test::Any(tests) => (tests, WaiverScope::WholeAll),
        };
        let parts: Vec<_> = tests.iter().filter_map(|test| Self::bind(test, frame, found, scope)).collect();
        match test {
            _ if parts.is_empty() => None,
            Test::All(_) if scope == WaiverScope::WholeAll && parts.len() < tests.len() => None,
            Test::All(_) => Some(Self::All(parts)),
            Test::Any(_) | Test::Check(_) => Some(Self::Any(parts)),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Self::negated).collect()),
            Self::Check(check) => Self::Check(BoundCheck { negated: !check.negated, ..check }),
        }
    }

    pub fn passes(&self, row: Row) -> bool {
        self.holds(&|check| check.passes(row))
    }

    /// Whether a member would pass without the easier limits that members have.
    pub fn passes_unbuffered(&self, row: Row) -> bool {
        self.holds(&|check| check.passes_at(row, check.limit))
    }

    fn holds(&self, passes: &impl Fn(&BoundCheck) -> bool) -> bool {
        match self {
            Self::All(parts) => parts.iter().all(|part| part.holds(passes)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(passes)),
            Self::Check(check) => passes(check),
        }
    }

    pub fn checks(&self) -> Vec<&BoundCheck> {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::checks).collect(),
            Self::Check(check) => vec![check],
        }
    }

    /// Returns how far the row is inside (+) or outside (−), as a share of the threshold; infinite where no
    /// number decides it.
    pub fn margin(&self, row: Row) -> f64 {
        match self {
            Self::All(parts) => parts.iter().map(|part| part.margin(row)).fold(f64::INFINITY, f64::min),
            Self::Any(parts) => parts.iter().map(|part| part.margin(row)).fold(f64::NEG_INFINITY, f64::max),
            Self::Check(check) => check.margin(row),
        }
    }

    /// The checks that explain the outcome: every failure, or all that a pass relied on.
    pub fn deciding(&self, row: Row) -> Vec<&BoundCheck> {
        let passes = self.passes(row);
        match self {
            Self::Check(check) => vec![check],
            Self::Any(parts) if passes => parts
                .iter()
                .find(|part| part.passes(row))
                .map_or(Vec::new(), |part| part.deciding(row)),
            Self::All(parts) | Self::Any(parts) => parts
                .iter()
                .filter(|part| part.passes(row) == passes)
                .flat_map(|part| part.deciding(row))
                .collect(),
        }
    }
}

impl BoundCheck {
    fn new(check: &Check, frame: &Frame, found: &[FoundThreshold]) -> Option<Self> {
        if !frame.has(&check.field) {
            return None;
        }
        let limit = match &check.compare {
            Compare::Number { limit: Limit::Fixed(number), .. } => Some(number.0),
            Compare::Number { limit: Limit::Found { times, of }, .. } => {
                Some(found.iter().rfind(|found| found.name == *of)?.value?.saturating_mul(times.0))
            }
            Compare::Is(_) | Compare::OneOf(_) | Compare::NoneOf(_) | Compare::StartsWith(_) => None,
        };
        let cells = frame.cells(&check.field);
        let is_list = frame.kind(&check.field) == Kind::List;
        let by_text = match &*cells {
            Cells::Text(texts) => texts
                .distinct()
                .iter()
                .map(|text| text_meets(text, is_list, &check.compare))
                .collect(),
            Cells::Number(_) | Cells::Flag(_) | Cells::Date(_) => Vec::new(),
        };
        let listed_numbers = match &check.compare {
            Compare::OneOf(items) | Compare::NoneOf(items) => {
                items.iter().filter_map(|item| item.parse().ok()).collect()
            }
            Compare::Number { .. } | Compare::Is(_) | Compare::StartsWith(_) => Vec::new(),
        };
        let field = check.field.clone();
        let compare = check.compare.clone();
        let members = frame.members.clone();
        Some(Self { field, cells, compare, negated: false, limit, members, by_text, listed_numbers })
    }

    /// The comparison that a passing number makes with its threshold.
    pub fn op(&self) -> Option<Op> {
        let Compare::Number { op, .. } = self.compare else { return None };
        Some(if self.negated { op.opposite() } else { op })
    }

    pub fn members_limit(&self) -> Option<Decimal> {
        if let Compare::Number { members, .. } = self.compare { members.map(|number| number.0) } else { None }
    }

    /// The threshold that this security is held to.
    pub fn limit_for(&self, row: Row) -> Option<Decimal> {
        self.members_limit().filter(|_| self.members[row]).or(self.limit)
    }

    pub fn passes(&self, row: Row) -> bool {
        self.passes_at(row, self.limit_for(row))
    }

    fn passes_at(&self, row: Row, limit: Option<Decimal>) -> bool {
        let holds = match (&*self.cells, &self.compare) {
            (Cells::Text(texts), _) => texts.code(row).is_some_and(|code| self.by_text[code]),
            (cells, compare) => match (cells.get(row), compare) {
                (Value::Number(number), Compare::Number { op, .. }) => {
                    limit.is_some_and(|limit| op.holds(&number, &limit))
                }
                (Value::Number(number), Compare::OneOf(_)) => self.listed_numbers.contains(&number),
                (Value::Number(number), Compare::NoneOf(_)) => !self.listed_numbers.contains(&number),
                (Value::Flag(flag), Compare::Is(wanted)) => flag == *wanted,
                (Value::Blank, _) => false,
                (value, compare) => text_meets(&value.to_string(), false, compare),
            },
        };
        holds != self.negated
    }

    fn margin(&self, row: Row) -> f64 {
        let size = match (self.cells.number(row), self.limit_for(row)) {
            (Some(number), Some(limit)) if !limit.is_zero() => (to_f64(number) / to_f64(limit) - 1.0).abs(),
            _ => f64::INFINITY,
        };
        if self.passes(row) { size } else { -size }
    }
}

fn text_meets(text: &str, is_list: bool, compare: &Compare) -> bool {
    let text = text.to_lowercase();
    let any_item = |listed: &[String], meets: fn(&str, &str) -> bool| {
        let items = text.split(|letter| is_list && letter == ';').map(str::trim);
        items
            .into_iter()
            .any(|item| listed.iter().any(|listed| meets(item, &listed.to_lowercase())))
    };
    match compare {
        Compare::OneOf(listed) => any_item(listed, |item, listed| item == listed),
        Compare::NoneOf(listed) => !any_item(listed, |item, listed| item == listed),
        Compare::StartsWith(listed) => any_item(listed, |item, listed| item.starts_with(listed)),
        Compare::Number { .. } | Compare::Is(_) => false,
    }
}
