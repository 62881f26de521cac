//! Rules in words. A sentence follows its rule's numbers, so an edit cannot leave it stale.

use super::{Check, Compare, Limit, Methodology, Order, Parameter, SortKey, Step, Test, measure};
use crate::market::{Kind, Value, words};

impl Methodology {
    pub fn title(&self, step: &Step) -> String {
        self.filled(step, &step.title).unwrap_or_else(|| step.title.clone())
    }

    /// Returns a sentence on what one of this index's steps does.
    pub fn sentence(&self, step: &Step) -> String {
        let dates = step
            .dates_words()
            .map_or_default(|span| format!(" It applies to reviews effective {span}."));
        step.says
            .as_ref()
            .and_then(|says| self.filled(step, says))
            .unwrap_or_else(|| step.rule.format().sentence(self, step))
            + &dates
    }

    /// `text` with each `{mark}` replaced by the parameter whose key is, or ends in, that mark.
    pub(super) fn filled(&self, step: &Step, text: &str) -> Option<String> {
        let Some((start, marked)) = text.split_once('{') else { return Some(text.to_owned()) };
        let parameters = self.parameters(step);
        marked.split('{').try_fold(start.to_owned(), |filled, part| {
            let (mark, rest) = part.split_once('}')?;
            Some(filled + &self::marked(&parameters, mark)?.words() + rest)
        })
    }

    /// A column's label for the middle of a sentence.
    pub fn noun(&self, field: &str) -> String {
        words::in_sentence(&self.label(field))
    }

    /// Returns a test in words: "float cap is at least $300m and country is not China".
    pub fn test_words(&self, test: &Test) -> String {
        let part = |test: &Test| match test {
            Test::Check(check) => self.check_words(check),
            nested @ (Test::All(_) | Test::Any(_)) => format!("({})", self.test_words(nested)),
        };
        match test {
            Test::All(tests) => words::list(tests.iter().map(part), "and"),
            Test::Any(tests) => words::list(tests.iter().map(part), "or"),
            Test::Check(check) => self.check_words(check),
        }
    }

    fn check_words(&self, check: &Check) -> String {
        let noun = self.noun(&check.field);
        let unit = self.unit_of(&check.field);
        let kind = self.kind_of(&check.field).unwrap_or(Kind::Text);
        let listed =
            |items: &[String]| words::list(items.iter().map(|item| words::value(Value::Text(item), kind)), "or");
        match &check.compare {
            Compare::Number { op, limit, members } => {
                let limit = match limit {
                    Limit::Fixed(number) => words::exact(number.0, unit),
                    Limit::Found { times, of } => format!("{} times the {}", times.0, of.replace('_', " ")),
                };
                let buffer = members.map(|number| format!(" ({} for members)", words::exact(number.0, unit)));
                format!("{noun} is {} {limit}{}", op.words(), buffer.unwrap_or_default())
            }
            Compare::Is(flag) => format!("“{noun}” is {}", if *flag { "yes" } else { "no" }),
            Compare::OneOf(items) | Compare::StartsWith(items) if items.is_empty() => {
                format!("{noun} is in an empty list")
            }
            Compare::NoneOf(items) if items.is_empty() => format!("{noun} is known"),
            Compare::OneOf(items) => format!("{noun} is {}", listed(items)),
            Compare::NoneOf(items) => format!("{noun} is not {}", listed(items)),
            Compare::StartsWith(items) => format!("{noun} starts with {}", listed(items)),
        }
    }

    pub(super) fn keys_words(&self, keys: &[SortKey]) -> String {
        let key_words = |key: &SortKey| match (key.field.as_str(), key.order) {
            (measure::MEMBER, Order::Descending) => "members first".to_owned(),
            (measure::GROUP, _) => self.noun(&key.field),
            (_, Order::Descending) => format!("highest {}", self.noun(&key.field)),
            (_, Order::Ascending) => format!("lowest {}", self.noun(&key.field)),
        };
        keys.iter().map(key_words).collect::<Vec<_>>().join(", then ")
    }
}

/// The parameter whose key is, or ends in, this mark.
pub(super) fn marked<'a>(parameters: &'a [Parameter], mark: &str) -> Option<&'a Parameter> {
    let by_end = || parameters.iter().find(|parameter| parameter.key.ends_with(&format!(".{mark}")));
    parameters.iter().find(|parameter| parameter.key == mark).or_else(by_end)
}
