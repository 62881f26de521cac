//! A test's outcome for one security, in words.

use rust_decimal::Decimal;

use super::Frame;
use super::condition::{BoundCheck, Condition};
use crate::market::{Row, Value, field, words};
use crate::methodology::{Compare, Limit, Op, measure};

/// A list no longer than this is spelt out in a reason.
const SHORT_LIST: usize = 3;

impl Condition {
    /// Returns the checks that decided the condition for this security, in words. Unless `labelled`, a value goes
    /// without its name.
    pub fn words(&self, frame: &Frame, row: Row, labelled: bool) -> String {
        let mut checks = self.deciding(row);
        checks.dedup_by(|a, b| a.field == b.field && a.limit == b.limit);
        if checks.len() > 1 && checks.iter().all(|check| check.cells.get(row) == Value::Blank) {
            return format!(
                "{}: no data",
                words::list(checks.iter().map(|check| frame.index.label(&check.field)), "and")
            );
        }
        let parts = checks.into_iter().enumerate().map(|(position, check)| {
            let part = check.words(frame, row, labelled);
            if position == 0 { part } else { words::in_sentence(&part) }
        });
        parts.collect::<Vec<_>>().join("; ")
    }
}

impl BoundCheck {
    fn words(&self, frame: &Frame, row: Row, labelled: bool) -> String {
        let passes = self.passes(row);
        let kind = frame.kind(&self.field);
        let value = self.cells.get(row);
        let shown = words::value(value, kind);
        let listed = |items: &[String], joint| {
            words::list(items.iter().map(|item| words::value(Value::Text(item), kind)), joint)
        };
        let grounds = match (&self.compare, value) {
            (_, Value::Blank) => frame.words(&self.field, row),
            _ if !passes && frame.lacks_score(&self.field, row) => "no score".into(),
            (Compare::Number { .. }, Value::Number(number)) => self.number_words(frame, number, row),
            (Compare::Is(_), _) => return format!("{}: {}", frame.index.label(&self.field), shown.to_lowercase()),
            _ if passes => shown,
            (Compare::OneOf(items), _) if !self.negated && items.len() <= SHORT_LIST => {
                format!("{shown}, and must be {}", listed(items, "or"))
            }
            (Compare::StartsWith(items), _) if !self.negated && items.len() <= SHORT_LIST => {
                format!("{shown} does not start with {}", listed(items, "or"))
            }
            (Compare::OneOf(items) | Compare::StartsWith(items), _) if !self.negated => {
                format!("{shown} is not among the {} allowed", items.len())
            }
            _ => format!("{shown} is excluded"),
        };
        if labelled { format!("{}: {grounds}", frame.index.label(&self.field)) } else { words::capitalised(&grounds) }
    }

    fn number_words(&self, frame: &Frame, number: Decimal, row: Row) -> String {
        let Some(op) = self.op() else { return String::new() };
        let Some(limit) = self.limit_for(row) else { return String::new() };
        let unit = frame.index.unit_of(&self.field);
        let (mut value, mut threshold) = words::apart(number, limit, unit);
        if let Compare::Number { limit: Limit::Fixed(_), .. } = self.compare {
            threshold = words::exact(limit, unit);
        }
        let is_span = matches!(self.field.as_str(), measure::MONTHS_LISTED | measure::TRADING_DAYS);
        if is_span && frame.universe.value(field::FIRST_TRADE_DATE, row) == Value::Blank {
            value = "long ago (no date)".into();
        }
        if let Some(parts) = frame.index.measure(&self.field).and_then(|own| own.formula.summands()) {
            let counting = parts
                .iter()
                .filter(|part| frame.number(part, row).is_some_and(|number| !number.is_zero()));
            let counting: Vec<_> = counting
                .map(|part| format!("{} {}", frame.index.noun(part), frame.words(part, row)))
                .collect();
            if !counting.is_empty() {
                value = format!("{value} ({})", counting.join(", "));
            }
        }
        let whose = if self.members_limit().is_some() && frame.is_member(row) { " for members" } else { "" };
        match (op, self.passes(row)) {
            (Op::AtLeast, true) => format!("{value} meets the minimum of {threshold}{whose}"),
            (Op::AtLeast, false) => format!("{value} is below the minimum of {threshold}{whose}"),
            (Op::AtMost, true) => format!("{value} is within the maximum of {threshold}{whose}"),
            (Op::AtMost, false) => format!("{value} is above the maximum of {threshold}{whose}"),
            (_, true) => format!("{value} is {} {threshold}{whose}", op.words()),
            (_, false) => format!("{value} is not {} {threshold}{whose}", op.words()),
        }
    }
}
