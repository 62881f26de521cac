//! A step: one rule, with the words that present it.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{
    AggregateCap, BuiltInStep, Cap, Classify, Concentration, Filter, FilterMode, Less, Limits, Num, OnePerIssuer, Rank,
    ReviewKind, Rule, SelectionRule, SizeBand, Style, Test, TomlDate, Weight, WeightingRule,
};
use crate::market::{StepId, words};

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// One step of a methodology: its rule, its words, and when it runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StepInFile", into = "StepInFile")]
pub struct Step {
    pub id: StepId,
    /// The step's title. Like `says`, it may hold `{parameter}` marks that follow the rule's numbers.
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
    /// The step runs only at reviews that take effect on or after this day.
    pub from: Option<TomlDate>,
    /// The step runs only at reviews that take effect on or before this day.
    pub until: Option<TomlDate>,
    pub off: bool,
    /// The index means nothing without this step, so its columns cannot be waived.
    pub essential: bool,
    pub rule: Rule,
    /// Securities that meet this are exempt from a `keep` or `drop`.
    pub unless: Option<Test>,
    pub finds: Option<Finds>,
}

/// The kinds of review that a step runs at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RunsOn {
    Reconstitution,
    Rebalance,
    Both,
}

/// Finds a threshold for later steps among the securities that pass this one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Finds {
    pub name: String,
    /// The percentile is counted from the largest value, and interpolated between ranks.
    pub percentile: Num,
    pub of: String,
}

impl Step {
    /// The ids of the steps that the engine adds.
    pub const RESERVED_IDS: [&str; 3] = ["data", "members", "committee"];

    pub fn new(id: impl Into<StepId>, title: impl Into<String>, rule: Rule) -> Self {
        Self {
            id: id.into(),
            title: title.into(),
            says: None,
            clause: None,
            reading: None,
            on: None,
            as_of: None,
            from: None,
            until: None,
            off: false,
            essential: false,
            rule,
            unless: None,
            finds: None,
        }
    }

    pub fn data() -> Self {
        Self::new("data", "Usable data", BuiltInStep::Data.into())
    }

    pub fn members() -> Self {
        Self::new("members", "Current members", BuiltInStep::Members.into())
    }

    pub fn committee() -> Self {
        Self::new("committee", "Committee", BuiltInStep::Committee.into())
    }

    /// Whether the step's dates include a review that takes effect on this day.
    pub fn is_in_force(&self, effective: NaiveDate) -> bool {
        self.from.is_none_or(|from| from.0 <= effective) && self.until.is_none_or(|until| effective <= until.0)
    }

    /// Returns the step's dates, if it has any: "from 1 Jan 2024 until 31 Dec 2024".
    pub fn dates_words(&self) -> Option<String> {
        let ends = [("from", self.from), ("until", self.until)]
            .map(|(word, day)| Some(format!("{word} {}", words::date(day?.0))));
        Some(ends.into_iter().flatten().collect::<Vec<_>>().join(" ")).filter(|span| !span.is_empty())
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
struct StepInFile {
    id: StepId,
    title: String,
    says: Option<String>,
    clause: Option<String>,
    reading: Option<String>,
    on: Option<RunsOn>,
    as_of: Option<String>,
    from: Option<TomlDate>,
    until: Option<TomlDate>,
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
    less: Option<Less>,
    style: Option<Style>,
    weight: Option<Weight>,
    cap: Option<Cap>,
    concentration: Option<Concentration>,
    aggregate_cap: Option<AggregateCap>,
    limits: Option<Limits>,
    unless: Option<Test>,
    finds: Option<Finds>,
}

impl TryFrom<StepInFile> for Step {
    type Error = String;

    fn try_from(written: StepInFile) -> Result<Self, String> {
        let rules = [
            written.keep.map(|test| Filter { mode: FilterMode::Keep, test }.into()),
            written.drop.map(|test| Filter { mode: FilterMode::Drop, test }.into()),
            written
                .keep_issuer
                .map(|test| Filter { mode: FilterMode::KeepIssuer, test }.into()),
            written.classify.map(Rule::from),
            written.one_per_issuer.map(Rule::from),
            written.rank.map(Rule::from),
            written.size_band.map(Rule::from),
            written.less.map(Rule::from),
            written.style.map(Rule::from),
            written.weight.map(Rule::from),
            written.cap.map(Rule::from),
            written.concentration.map(Rule::from),
            written.aggregate_cap.map(Rule::from),
            written.limits.map(Rule::from),
        ];
        let mut rules = rules.into_iter().flatten();
        let Some(rule) = rules.next().filter(|_| rules.next().is_none()) else {
            return Err(format!(
                "the step `{}` needs exactly one of `keep`, `drop`, `keep_issuer`, `classify`, `one_per_issuer`, \
                 `rank`, `size_band`, `less`, `style`, `weight`, `cap`, `concentration`, `aggregate_cap` and `limits`",
                written.id
            ));
        };
        let StepInFile {
            id, title, says, clause, reading, on, as_of, from, until, off, essential, unless, finds, ..
        } = written;
        Ok(Self { id, title, says, clause, reading, on, as_of, from, until, off, essential, rule, unless, finds })
    }
}

impl From<Step> for StepInFile {
    fn from(step: Step) -> Self {
        let Step { id, title, says, clause, reading, on, as_of, from, until, off, essential, rule, unless, finds } =
            step;
        let mut written = Self {
            id,
            title,
            says,
            clause,
            reading,
            on,
            as_of,
            from,
            until,
            off,
            essential,
            unless,
            finds,
            ..Self::default()
        };
        match rule {
            Rule::Selection(rule) => match rule {
                SelectionRule::BuiltIn(_) => {}
                SelectionRule::Filter(Filter { mode: FilterMode::Keep, test }) => written.keep = Some(test),
                SelectionRule::Filter(Filter { mode: FilterMode::Drop, test }) => written.drop = Some(test),
                SelectionRule::Filter(Filter { mode: FilterMode::KeepIssuer, test }) => {
                    written.keep_issuer = Some(test)
                }
                SelectionRule::Classify(rule) => written.classify = Some(rule),
                SelectionRule::OnePerIssuer(rule) => written.one_per_issuer = Some(rule),
                SelectionRule::Rank(rule) => written.rank = Some(rule),
                SelectionRule::SizeBand(rule) => written.size_band = Some(rule),
                SelectionRule::Less(rule) => written.less = Some(rule),
                SelectionRule::Style(rule) => written.style = Some(rule),
            },
            Rule::Weighting(rule) => match rule {
                WeightingRule::Weight(rule) => written.weight = Some(rule),
                WeightingRule::Cap(rule) => written.cap = Some(rule),
                WeightingRule::Concentration(rule) => written.concentration = Some(rule),
                WeightingRule::AggregateCap(rule) => written.aggregate_cap = Some(rule),
                WeightingRule::Limits(rule) => written.limits = Some(rule),
            },
        }
        written
    }
}
