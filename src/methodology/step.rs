//! A step: one rule, with the words that present it.

use serde::{Deserialize, Serialize};

use super::{Cap, Classify, Concentration, Finds, OnePerIssuer, Rank, ReviewKind, SizeBand, Style, Test, Weight};

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Written", into = "Written")]
pub struct Step {
    pub id: String,
    /// Like `says`, it may hold `{parameter}` marks that follow the rule's numbers.
    pub title: String,
    /// The rule in a plain sentence. Without one, a sentence is made from the rule.
    pub says: Option<String>,
    /// The rulebook's section.
    pub clause: Option<String>,
    /// What we decided where the rulebook is silent.
    pub reading: Option<String>,
    pub on: Option<RunsOn>,
    /// The schedule date whose data the step reads in a history, if not the selection day.
    pub as_of: Option<String>,
    pub off: bool,
    /// The index means nothing without this step, so its columns cannot be waived.
    pub essential: bool,
    pub rule: Rule,
    /// Securities that meet this are exempt from a `keep` or `drop`.
    pub unless: Option<Test>,
    pub finds: Option<Finds>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RunsOn {
    Reconstitution,
    Rebalance,
    Both,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    /// Opens every review. Like the next two, it is never written in a file.
    Data,
    /// Opens a rebalance.
    Members,
    /// Holds a committee's exclusions.
    Committee,
    Keep(Test),
    Drop(Test),
    /// Keeps every class of an issuer where any row of it meets the test.
    KeepIssuer(Test),
    Classify(Classify),
    OnePerIssuer(OnePerIssuer),
    Rank(Rank),
    SizeBand(SizeBand),
    /// Leaves out what this other index selects.
    Less(String),
    Style(Style),
    Weight(Weight),
    Cap(Cap),
    Concentration(Concentration),
}

impl Rule {
    pub fn is_weighting(&self) -> bool {
        matches!(self, Self::Weight(_) | Self::Cap(_) | Self::Concentration(_))
    }

    /// Whether one security's fate here depends on the others.
    pub fn chooses(&self) -> bool {
        matches!(self, Self::OnePerIssuer(_) | Self::Rank(_) | Self::SizeBand(_) | Self::Style(_))
    }

    pub fn test(&self) -> Option<&Test> {
        match self {
            Self::Keep(test) | Self::Drop(test) | Self::KeepIssuer(test) => Some(test),
            _ => None,
        }
    }

    /// Whether the rule sorts securities into the groups, or ranks by them.
    pub fn sorts_by_group(&self) -> bool {
        match self {
            Self::Classify(_) => true,
            Self::Rank(rank) => rank.by.iter().any(|key| key.field == super::measure::GROUP),
            _ => false,
        }
    }
}

impl Step {
    /// The ids of the steps that the engine adds.
    pub const RESERVED_IDS: [&str; 3] = ["data", "members", "committee"];

    pub fn new(id: impl Into<String>, title: impl Into<String>, rule: Rule) -> Self {
        Self {
            id: id.into(),
            title: title.into(),
            says: None,
            clause: None,
            reading: None,
            on: None,
            as_of: None,
            off: false,
            essential: false,
            rule,
            unless: None,
            finds: None,
        }
    }

    pub fn data() -> Self {
        Self::new("data", "Usable data", Rule::Data)
    }

    pub fn members() -> Self {
        Self::new("members", "Current members", Rule::Members)
    }

    pub fn committee() -> Self {
        Self::new("committee", "Committee", Rule::Committee)
    }

    /// Unless `on` says otherwise, weighting runs at every review and selection at a reconstitution.
    pub fn runs_on(&self, kind: ReviewKind) -> bool {
        match self.on {
            None => self.rule.is_weighting() || kind == ReviewKind::Reconstitution,
            Some(RunsOn::Both) => true,
            Some(RunsOn::Reconstitution) => kind == ReviewKind::Reconstitution,
            Some(RunsOn::Rebalance) => kind == ReviewKind::Rebalance,
        }
    }
}

/// A step as the file spells it: the rule is whichever of its keys is present.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[step]] table")]
struct Written {
    id: String,
    title: String,
    says: Option<String>,
    clause: Option<String>,
    reading: Option<String>,
    on: Option<RunsOn>,
    as_of: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    off: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    essential: bool,
    keep: Option<Test>,
    drop: Option<Test>,
    keep_issuer: Option<Test>,
    classify: Option<Classify>,
    one_per_issuer: Option<OnePerIssuer>,
    rank: Option<Rank>,
    size_band: Option<SizeBand>,
    less: Option<String>,
    style: Option<Style>,
    weight: Option<Weight>,
    cap: Option<Cap>,
    concentration: Option<Concentration>,
    unless: Option<Test>,
    finds: Option<Finds>,
}

impl TryFrom<Written> for Step {
    type Error = String;

    fn try_from(written: Written) -> Result<Self, String> {
        let rules = [
            written.keep.map(Rule::Keep),
            written.drop.map(Rule::Drop),
            written.keep_issuer.map(Rule::KeepIssuer),
            written.classify.map(Rule::Classify),
            written.one_per_issuer.map(Rule::OnePerIssuer),
            written.rank.map(Rule::Rank),
            written.size_band.map(Rule::SizeBand),
            written.less.map(Rule::Less),
            written.style.map(Rule::Style),
            written.weight.map(Rule::Weight),
            written.cap.map(Rule::Cap),
            written.concentration.map(Rule::Concentration),
        ];
        let mut rules = rules.into_iter().flatten();
        let (Some(rule), None) = (rules.next(), rules.next()) else {
            return Err(format!(
                "the step `{}` needs exactly one of `keep`, `drop`, `keep_issuer`, `classify`, `one_per_issuer`, \
                 `rank`, `size_band`, `less`, `style`, `weight`, `cap` and `concentration`",
                written.id
            ));
        };
        let Written { id, title, says, clause, reading, on, as_of, off, essential, unless, finds, .. } = written;
        Ok(Self { id, title, says, clause, reading, on, as_of, off, essential, rule, unless, finds })
    }
}

impl From<Step> for Written {
    fn from(step: Step) -> Self {
        let Step { id, title, says, clause, reading, on, as_of, off, essential, rule, unless, finds } = step;
        let mut written =
            Self { id, title, says, clause, reading, on, as_of, off, essential, unless, finds, ..Self::default() };
        match rule {
            Rule::Data | Rule::Members | Rule::Committee => {}
            Rule::Keep(test) => written.keep = Some(test),
            Rule::Drop(test) => written.drop = Some(test),
            Rule::KeepIssuer(test) => written.keep_issuer = Some(test),
            Rule::Classify(rule) => written.classify = Some(rule),
            Rule::OnePerIssuer(rule) => written.one_per_issuer = Some(rule),
            Rule::Rank(rule) => written.rank = Some(rule),
            Rule::SizeBand(rule) => written.size_band = Some(rule),
            Rule::Less(index) => written.less = Some(index),
            Rule::Style(rule) => written.style = Some(rule),
            Rule::Weight(rule) => written.weight = Some(rule),
            Rule::Cap(rule) => written.cap = Some(rule),
            Rule::Concentration(rule) => written.concentration = Some(rule),
        }
        written
    }
}
