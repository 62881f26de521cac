//! The kinds of selection step. Each has a file here with what it reads, how it runs, and its words.

mod built_in;
mod classify;
mod filter;
mod less;
mod one_per_issuer;
mod rank;
mod size_band;
mod style;

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::Selection;
use super::ranking::Ranking;
use super::screen::{Screen, Verdict};
use crate::market::{IndexId, Row};
use crate::methodology::{BuiltInStep, Entity, Methodology, SelectionRule, Side, Step};
use crate::review::frame::Frame;
use crate::review::frame::condition::{BoundCheck, Condition};
use crate::review::frame::groups::Grouping;
use crate::review::reads::Reads;
use crate::review::request::Request;

pub use rank::Ranked;
pub use size_band::SizeRanking;
pub use style::{Stages, StyleScores};

/// What the engine needs of a kind of selection step.
pub trait SelectionStep {
    fn reads<'a>(&'a self, index: &'a Methodology, reads: &mut Reads<'a>);
    fn uses_groups(&self) -> bool;
    /// Whether its result depends on who the current members are.
    fn favours_members(&self) -> bool;
    /// Returns a verdict for every row, even one that is already out. None where waivers left nothing to test.
    fn run(&self, run: &mut StepRun<'_>) -> Option<(Facts, Vec<Verdict>)>;
    fn listing_test(&self) -> ListingTest<'_>;
}

impl SelectionRule {
    pub fn engine(&self) -> &dyn SelectionStep {
        match self {
            Self::BuiltIn(rule) => rule,
            Self::Filter(rule) => rule,
            Self::Classify(rule) => rule,
            Self::OnePerIssuer(rule) => rule,
            Self::Rank(rule) => rule,
            Self::SizeBand(rule) => rule,
            Self::Less(rule) => rule,
            Self::Style(rule) => rule,
        }
    }
}

/// What a step runs on.
pub struct StepRun<'a> {
    pub request: &'a Request,
    pub step: &'a Step,
    pub frame: &'a Frame,
    /// By row: whether it passed every earlier step.
    pub entered: &'a [bool],
    /// The selection so far, whose groups and tilts a step may set.
    pub selection: &'a mut Selection,
    /// The selection of the index that the step subtracts, if it names one.
    pub subtracted: Option<Arc<Selection>>,
}

impl StepRun<'_> {
    fn verdicts(&self, passes: impl Fn(Row) -> bool) -> Vec<Verdict> {
        self.frame.universe.rows().map(|row| Verdict::of(passes(row))).collect()
    }
}

/// How a step treats a new listing that is fast-tracked between reviews.
pub enum ListingTest<'a> {
    /// The listing takes the step's own test.
    AsWritten,
    /// Its market cap must have one of these ranks among the issuers of the last reconstitution.
    SizeRank(RangeInclusive<usize>),
    /// It must not join the index with this id.
    NotIn(&'a IndexId),
    /// It joins with this side's share of a fixed tilt.
    Tilted(Side),
    Never,
}

/// What a step found, from which its sentences and charts are made.
#[derive(Clone, Debug)]
pub enum Facts {
    Skipped,
    Data,
    Members,
    Committee,
    Filter(filter::Filtered),
    Groups(Arc<Grouping>),
    Classes(one_per_issuer::ShareClasses),
    Ranks(Ranked),
    Size(SizeRanking),
    Less(Arc<Selection>),
    Style(StyleScores),
    /// The weighting found no usable value for some securities.
    Unweighable,
}

impl Facts {
    pub fn evidence(&self) -> &dyn Evidence {
        match self {
            Self::Skipped => &built_in::Skipped,
            Self::Data => &BuiltInStep::Data,
            Self::Members => &BuiltInStep::Members,
            Self::Committee => &BuiltInStep::Committee,
            Self::Filter(facts) => facts,
            Self::Groups(facts) => &**facts,
            Self::Classes(facts) => facts,
            Self::Ranks(facts) => facts,
            Self::Size(facts) => facts,
            Self::Less(facts) => &**facts,
            Self::Style(facts) => facts,
            Self::Unweighable => &built_in::Unweighable,
        }
    }
}

/// How a step's facts explain its verdicts. The methods with defaults are for steps that test, or that rank.
pub trait Evidence {
    /// Why the rule passed or failed the security, with the value and the threshold.
    fn grounds(&self, screen: &Screen, row: Row, wording: ReasonDetail) -> String;
    /// Returns the checks, fields and screens whose change could reverse a verdict.
    fn influences(&self) -> Vec<Influence<'_>>;
    /// Whether passing this step is worth giving as the reason that a security is in.
    fn is_contested(&self) -> bool;

    fn conditions(&self) -> Vec<&Condition> {
        Vec::new()
    }

    fn ranking(&self) -> Option<&Ranking> {
        None
    }

    /// The first and last rank at which this security would be in.
    fn rank_range(&self, _row: Row) -> Option<(usize, usize)> {
        None
    }

    fn seats(&self) -> Option<TargetCount> {
        None
    }
}

/// How much a reason must say, given what is shown beside it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReasonDetail {
    Full,
    /// The reason leaves out the name of the value, where the step tests only one.
    Brief,
    /// The reason leaves out the rank too, for a table that has it in a column.
    BesideRank,
}

/// Something that a verdict depends on.
pub enum Influence<'a> {
    Check(&'a BoundCheck),
    /// A column or measure.
    Field(&'a str),
    /// A step of another index.
    Screen(&'a Screen),
}

/// How many securities or issuers a step means to select.
pub struct TargetCount {
    pub count: usize,
    pub of: Entity,
    pub per_group: bool,
}
