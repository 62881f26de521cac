//! Tests on a security's values: the building block of screens and groups.

use serde::{Deserialize, Serialize};

use super::Num;

/// A question about one security. A blank cell answers no, so it fails a `keep` and escapes a `drop`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "TestInFile", into = "TestInFile")]
pub enum Test {
    All(Vec<Test>),
    Any(Vec<Test>),
    Check(Check),
}

/// One comparison on one column or measure.
#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    pub field: String,
    pub compare: Compare,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Compare {
    /// `members` is the buffer: an easier limit for those already in the index.
    Number {
        op: Op,
        limit: Limit,
        members: Option<Num>,
    },
    Is(bool),
    /// For a list column, any one item will do.
    OneOf(Vec<String>),
    NoneOf(Vec<String>),
    StartsWith(Vec<String>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    AtLeast,
    Above,
    AtMost,
    Below,
}

impl Op {
    pub const ALL: [Self; 4] = [Self::AtLeast, Self::Above, Self::AtMost, Self::Below];

    pub fn holds<T: PartialOrd>(self, value: &T, limit: &T) -> bool {
        match self {
            Self::AtLeast => value >= limit,
            Self::Above => value > limit,
            Self::AtMost => value <= limit,
            Self::Below => value < limit,
        }
    }

    /// The comparison that holds exactly when this one does not.
    #[must_use]
    pub fn opposite(self) -> Self {
        match self {
            Self::AtLeast => Self::Below,
            Self::Above => Self::AtMost,
            Self::AtMost => Self::Above,
            Self::Below => Self::AtLeast,
        }
    }

    pub fn words(self) -> &'static str {
        match self {
            Self::AtLeast => "at least",
            Self::Above => "above",
            Self::AtMost => "at most",
            Self::Below => "below",
        }
    }
}

/// A threshold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields, expecting = "expected a number, or { times = 0.5, of = \"a found value\" }")]
pub enum Limit {
    Fixed(Num),
    /// A multiple of a value that an earlier step found.
    Found {
        times: Num,
        of: String,
    },
}

impl Test {
    /// Every comparison in the test, in the order written.
    pub fn checks(&self) -> Vec<&Check> {
        match self {
            Self::All(tests) | Self::Any(tests) => tests.iter().flat_map(Self::checks).collect(),
            Self::Check(check) => vec![check],
        }
    }

    pub fn checks_mut(&mut self) -> Vec<&mut Check> {
        match self {
            Self::All(tests) | Self::Any(tests) => tests.iter_mut().flat_map(Self::checks_mut).collect(),
            Self::Check(check) => vec![check],
        }
    }

    /// Whether the test asks if a security is a current member, or has an easier limit for members.
    pub fn favours_members(&self) -> bool {
        let has_buffer = |check: &Check| matches!(check.compare, Compare::Number { members: Some(_), .. });
        self.checks()
            .into_iter()
            .any(|check| check.field == super::measure::MEMBER || has_buffer(check))
    }

    pub(super) fn depth(&self) -> usize {
        match self {
            Self::All(tests) | Self::Any(tests) => 1 + tests.iter().map(Self::depth).max().unwrap_or(0),
            Self::Check(_) => 0,
        }
    }
}

/// A list item, which may be typed as a bare number.
#[derive(Clone, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected text in quotes, or a number")]
enum Item {
    Text(String),
    Number(Num),
}

/// A test as the file spells it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a test such as { field = \"price\", at_least = 1 }")]
struct TestInFile {
    all: Option<Vec<Test>>,
    any: Option<Vec<Test>>,
    field: Option<String>,
    is: Option<bool>,
    one_of: Option<Vec<Item>>,
    none_of: Option<Vec<Item>>,
    starts_with: Option<Vec<Item>>,
    at_least: Option<Limit>,
    above: Option<Limit>,
    at_most: Option<Limit>,
    below: Option<Limit>,
    members_at_least: Option<Num>,
    members_above: Option<Num>,
    members_at_most: Option<Num>,
    members_below: Option<Num>,
}

impl TestInFile {
    fn limits(&mut self, op: Op) -> (&mut Option<Limit>, &mut Option<Num>) {
        match op {
            Op::AtLeast => (&mut self.at_least, &mut self.members_at_least),
            Op::Above => (&mut self.above, &mut self.members_above),
            Op::AtMost => (&mut self.at_most, &mut self.members_at_most),
            Op::Below => (&mut self.below, &mut self.members_below),
        }
    }
}

impl TryFrom<TestInFile> for Test {
    type Error = String;

    fn try_from(mut written: TestInFile) -> Result<Self, String> {
        let mut compares = Vec::new();
        for op in Op::ALL {
            let (limit, members) = written.limits(op);
            match (limit.take(), members.take()) {
                (Some(limit), members) => compares.push(Compare::Number { op, limit, members }),
                (None, Some(_)) => {
                    let key = op.words().replace(' ', "_");
                    return Err(format!("`members_{key}` needs `{key}` beside it"));
                }
                (None, None) => {}
            }
        }
        let text = |item| match item {
            Item::Text(text) => text,
            Item::Number(number) => number.0.to_string(),
        };
        let texts = |items: Vec<Item>| items.into_iter().map(text).collect();
        compares.extend(written.is.map(Compare::Is));
        compares.extend(written.one_of.map(texts).map(Compare::OneOf));
        compares.extend(written.none_of.map(texts).map(Compare::NoneOf));
        compares.extend(written.starts_with.map(texts).map(Compare::StartsWith));
        match (written.all, written.any, written.field, compares.pop(), compares.is_empty()) {
            (Some(tests), None, None, None, _) if !tests.is_empty() => Ok(Self::All(tests)),
            (None, Some(tests), None, None, _) if !tests.is_empty() => Ok(Self::Any(tests)),
            (None, None, Some(field), Some(compare), true) => Ok(Self::Check(Check { field, compare })),
            _ => Err("a test is `all = [tests]`, `any = [tests]`, or a `field` with exactly one of `at_least`, \
                      `above`, `at_most`, `below`, `is`, `one_of`, `none_of` and `starts_with`"
                .into()),
        }
    }
}

impl From<Test> for TestInFile {
    fn from(test: Test) -> Self {
        let mut written = Self::default();
        let items = |texts: Vec<String>| Some(texts.into_iter().map(Item::Text).collect());
        match test {
            Test::All(tests) => written.all = Some(tests),
            Test::Any(tests) => written.any = Some(tests),
            Test::Check(Check { field, compare }) => {
                written.field = Some(field);
                match compare {
                    Compare::Number { op, limit, members } => {
                        let (limit_key, members_key) = written.limits(op);
                        *limit_key = Some(limit);
                        *members_key = members;
                    }
                    Compare::Is(flag) => written.is = Some(flag),
                    Compare::OneOf(texts) => written.one_of = items(texts),
                    Compare::NoneOf(texts) => written.none_of = items(texts),
                    Compare::StartsWith(texts) => written.starts_with = items(texts),
                }
            }
        }
        written
    }
}
