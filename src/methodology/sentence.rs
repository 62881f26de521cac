//! Rules in words. A sentence follows its rule's numbers, so an edit cannot leave it stale.

use super::{
    Cap, CapLevel, CapMethod, Check, Compare, Entity, Key, Limit, Methodology, Order, Parameter, Rank, Rule, Side,
    Step, Test, Weight, measure,
};
use crate::market::{Kind, Unit, Value, words};

impl Methodology {
    pub fn title(&self, step: &Step) -> String {
        self.filled(step, &step.title).unwrap_or_else(|| step.title.clone())
    }

    /// What one of this index's steps does.
    pub fn sentence(&self, step: &Step) -> String {
        step.says.as_ref().and_then(|says| self.filled(step, says)).unwrap_or_else(|| self.made_sentence(step))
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

    fn made_sentence(&self, step: &Step) -> String {
        let unless = step.unless.as_ref().map(|test| format!(", unless {}", self.test_words(test))).unwrap_or_default();
        match &step.rule {
            Rule::Data => {
                let limit = self.float_limit().map(|limit| {
                    format!(
                        " Free float counts as {} at most where {}.",
                        pct(limit.at_most_pct.0),
                        self.test_words(&limit.when)
                    )
                });
                format!("Keeps the rows that have a positive price and share count.{}", limit.unwrap_or_default())
            }
            Rule::Members => "A rebalance adds nobody: it keeps the securities that the index holds now.".into(),
            Rule::Committee => {
                "Removes the securities that the committee excluded, so the next in line move up.".into()
            }
            Rule::Keep(test) => format!("Keeps securities where {}{unless}.", self.test_words(test)),
            Rule::Drop(test) => format!("Excludes securities where {}{unless}.", self.test_words(test)),
            Rule::KeepIssuer(test) => format!("Keeps companies with any security where {}.", self.test_words(test)),
            Rule::Classify(rule) => {
                format!("Keeps the {} that fall in a {}.", rule.of.nouns().1, self.noun(measure::GROUP))
            }
            Rule::OnePerIssuer(rule) => format!("Keeps one class of each company, by {}.", self.keys_words(&rule.by)),
            Rule::Rank(rank) => self.rank_sentence(rank),
            Rule::SizeBand(band) => format!(
                "Keeps the {} largest companies. Members stay within a buffer of {} more of cumulative float.",
                words::count(band.count),
                pct(band.buffer_pct.0)
            ),
            Rule::Less(other) => {
                format!("Leaves out what the {} holds.", self.index(other).map_or(other.as_str(), Self::name))
            }
            Rule::Style(style) => {
                let side = if style.side == Side::Value { "value" } else { "growth" };
                format!("Scores each security from value to growth, and keeps its {side} share.")
            }
            Rule::Weight(weight) => self.weight_sentence(weight),
            Rule::Cap(cap) => self.cap_sentence(cap),
            Rule::Concentration(rule) => format!(
                "Weights of {} and more may sum to {} at most; if they do not, none may stay above {}.",
                pct(rule.large_pct.0),
                pct(rule.sum_pct.0),
                pct(rule.cap_pct.0)
            ),
        }
    }

    /// A column's label for the middle of a sentence.
    pub fn noun(&self, field: &str) -> String {
        words::in_sentence(&self.label(field))
    }

    /// "float cap is at least $300m and country is not China".
    pub fn test_words(&self, test: &Test) -> String {
        let part = |test: &Test| match test {
            Test::Check(check) => self.check_words(check),
            nested => format!("({})", self.test_words(nested)),
        };
        match test {
            Test::All(tests) => words::list(tests.iter().map(part), "and"),
            Test::Any(tests) => words::list(tests.iter().map(part), "or"),
            Test::Check(check) => self.check_words(check),
        }
    }

    fn check_words(&self, check: &Check) -> String {
        let (noun, unit) = (self.noun(&check.field), self.unit_of(&check.field));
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

    fn keys_words(&self, keys: &[Key]) -> String {
        let key_words = |key: &Key| match (key.field.as_str(), key.order) {
            (measure::MEMBER, Order::Descending) => "members first".to_owned(),
            (measure::GROUP, _) => self.noun(&key.field),
            (_, Order::Descending) => format!("highest {}", self.noun(&key.field)),
            (_, Order::Ascending) => format!("lowest {}", self.noun(&key.field)),
        };
        keys.iter().map(key_words).collect::<Vec<_>>().join(", then ")
    }

    fn rank_sentence(&self, rank: &Rank) -> String {
        let things = if rank.of == Entity::Issuer { "companies" } else { "securities" };
        let range = match (rank.first(), rank.to.map(words::count)) {
            (1, Some(last)) => format!("the top {last} {things}"),
            (first, Some(last)) => format!("the {things} ranked {} to {last}", words::count(first)),
            (first, None) => format!("the {things} ranked {} and on", words::count(first)),
        };
        let per_group = if rank.per_group { format!(" of each {}", self.noun(measure::GROUP)) } else { String::new() };
        let buffer = rank.members_to.map(|last| format!(" Current members stay down to rank {}.", words::count(last)));
        format!("Keeps {range}{per_group}, by {}.{}", self.keys_words(&rank.by), buffer.unwrap_or_default())
    }

    fn weight_sentence(&self, weight: &Weight) -> String {
        let by = weight.by.as_ref().map_or("equally".into(), |by| format!("by {}", self.noun(by)));
        let group = self.noun(measure::GROUP);
        if !weight.rank_pct.is_empty() {
            let fixed = words::list(weight.rank_pct.iter().map(|number| pct(number.0)), "and");
            return format!("Gives the largest {by} {fixed}. The rest share what is left in proportion.");
        }
        let extras = [
            weight.tilted.then(|| ", times the tilt".to_owned()),
            (!weight.times.is_empty()).then(|| format!(", times a factor for the {group}")),
            (!weight.group_pct.is_empty()).then(|| format!(", within a fixed total for each {group}")),
        ];
        format!("Weights securities {by}{}.", extras.into_iter().flatten().collect::<String>())
    }

    fn cap_sentence(&self, cap: &Cap) -> String {
        let thing = cap.of.as_ref().map_or("security".into(), |of| self.noun(of));
        let level = match &cap.pct {
            CapLevel::All(number) => pct(number.0),
            CapLevel::Named(levels) => {
                words::list(levels.iter().map(|(name, n)| format!("{} in {name}", pct(n.0))), "and")
            }
        };
        let largest = cap.largest.as_ref().map(|few| format!(" ({} for the {} largest)", pct(few.pct.0), few.count));
        let floor = cap.floor_pct.map(|floor| format!(", with a floor of {}", pct(floor.0)));
        let within = if cap.per_group { format!(" within its {}", self.noun(measure::GROUP)) } else { String::new() };
        let (largest, floor) = (largest.unwrap_or_default(), floor.unwrap_or_default());
        let method = match cap.method {
            CapMethod::ProRata => "pro rata",
            CapMethod::TwoPartLinear => "along a two-part line",
        };
        format!("Caps each {thing} at {level}{largest}{floor}. The excess is shared {method}{within}.")
    }
}

/// The parameter whose key is, or ends in, this mark.
pub(super) fn marked<'a>(parameters: &'a [Parameter], mark: &str) -> Option<&'a Parameter> {
    let by_end = || parameters.iter().find(|parameter| parameter.key.ends_with(&format!(".{mark}")));
    parameters.iter().find(|parameter| parameter.key == mark).or_else(by_end)
}

fn pct(number: rust_decimal::Decimal) -> String {
    words::exact(number, Unit::Percent)
}
