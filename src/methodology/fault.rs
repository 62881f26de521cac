//! Each way in which a methodology can be invalid, worded for a file and for the window.

use std::fmt::Arguments;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::formula::FormulaError;
use super::{FORMAT_VERSION, ReviewKind};
use crate::market::StepId;

/// Who a message is for. Someone who edits in the window never sees the file's keys.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    File,
    Window,
}

impl Audience {
    fn choose(self, file: Arguments<'_>, window: Arguments<'_>) -> String {
        if self == Self::File { file } else { window }.to_string()
    }
}

/// What is wrong with a methodology. [`Self::words`] gives each fault's message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    BadId,
    NoName,
    RebalanceWithoutBase,
    NestedUses,
    BadMonth,
    NoReconstitution,
    MonthOfBothKinds,
    DaysOutOfOrder,
    SharesDayTwice,
    FloatLimitOnMeasure,
    GroupDefinedByGroup,
    GroupDefinedPerGroup(String),
    CircularMeasure(String),
    RepeatedMeasure(String),
    LeadingZero(FormulaError),
    /// The key that names `group`, in an index without groups.
    GroupWithoutGroups(&'static str),
    TooManyMeasures(usize),
    NoPopulation(&'static str),
    UnknownPopulation(StepId),
    ReadTooSoon(String, StepId),
    DatesOutOfOrder,
    EntryRankOutOfRange,
    NoLarge,
    HalfATrim,
    TargetAboveTrigger,
    NoLimits,
    IllFormedLimit(&'static str),
    StepIdTaken,
    SelectionAfterWeighting,
    WeightStepOff,
    ExemptionWithoutFilter,
    NoGroups,
    NoSortKeys,
    RanksOutOfOrder,
    BufferAboveCutoff,
    StyleEdgesOutOfOrder,
    WinsorizedTooFar,
    NoDescriptors,
    NegativeMultiplier,
    FixedByRankAndGroup,
    GroupCappedWithinItself,
    CapBelowFloor,
    RiseOutOfRange,
    TwoPartWithSeveralBounds,
    TooManyLarge,
    ProRataWithoutCount,
    NoSeats,
    BuiltInStep,
    NoVersion,
    FileTooLarge,
    TooManySteps(usize),
    NotOneWeightStep(ReviewKind),
    MovedOffSchedule(NaiveDate),
    MovedTwice(NaiveDate),
    UnknownFastTrackStep(String),
    GroupNameTaken(String),
    MeasureNameTaken(String),
    UnknownDay(String),
    TestTooDeep(usize),
    NotFoundEarlier(String),
    NotAFlag(String),
    NotComparableWithList(String),
    NotACountryCode(String),
    NotANumber(String, String),
    NotNumeric(String),
    UnknownGroup(String),
    IncompleteDescriptor(String),
    RankWeightsOver100(Decimal),
    NotAPercentage(&'static str, &'static str, Decimal),
    WaterfallOutOfOrder,
    EmptyWaterfall,
    DailyCapOutOfRange,
    DailyLimitOutOfRange,
    NoDailyLag,
    NoFastTrackRank,
    FastTrackDaysOutOfOrder,
    FastTrackTiltOutOfRange,
    BuiltOnItself(String),
    ChainTooLong(usize),
    UnknownIndex(String),
    NewerVersion(i64),
    Syntax(String),
}

impl Fault {
    /// Whether earlier releases ran rules with this fault, so that a saved review may hold it.
    pub fn was_once_accepted(&self) -> bool {
        matches!(
            self,
            Self::GroupDefinedPerGroup(_)
                | Self::RepeatedMeasure(_)
                | Self::LeadingZero(_)
                | Self::GroupWithoutGroups(_)
        )
    }

    /// Returns the fault and its cure, for the middle of a sentence.
    #[expect(clippy::too_many_lines, reason = "one arm for each fault")]
    pub fn words(&self, audience: Audience) -> String {
        match self {
            Self::BadId => "an id is lower-case letters, digits and hyphens".into(),
            Self::NoName => "the index needs a name".into(),
            Self::RebalanceWithoutBase => audience.choose(
                format_args!("a rebalance can start from the base only where there is a `base`"),
                format_args!("a rebalance can start from the base only where there is a base index"),
            ),
            Self::NestedUses => "[[uses]] cannot be nested; list them all at the top".into(),
            Self::BadMonth => "months run from 1 to 12".into(),
            Self::NoReconstitution => "a schedule needs a month for a reconstitution".into(),
            Self::MonthOfBothKinds => "a month cannot have both a reconstitution and a rebalance".into(),
            Self::DaysOutOfOrder => audience.choose(
                format_args!(
                    "selection must not fall after weighting, nor any data date after the \
                     effective date, nor `shares` outside the last two"
                ),
                format_args!(
                    "selection, weighting, index shares and the effective close must come in \
                     that order, and no data day after the last"
                ),
            ),
            Self::SharesDayTwice => audience.choose(
                format_args!("`shares` is a day of the schedule; give the one under `other` another name"),
                format_args!("two days are called shares; rename one"),
            ),
            Self::FloatLimitOnMeasure => "a float limit can test only columns of the snapshot".into(),
            Self::GroupDefinedByGroup => audience.choose(
                format_args!("a group cannot be defined by `group`"),
                format_args!("a group cannot be defined by its group"),
            ),
            Self::GroupDefinedPerGroup(name) => format!(
                "a group cannot be defined by {name}, which is worked out within each group; \
                 work it out within a column's values"
            ),
            Self::RepeatedMeasure(name) => {
                format!("the measure {name} is defined twice; remove one, or give it another name")
            }
            Self::LeadingZero(error) => error.to_string(),
            Self::GroupWithoutGroups(key) => audience.choose(
                format_args!(
                    "`{key} = \"group\"` needs a [groups] table; add one, or name another column \
                     (a snapshot's own column `group` must first be renamed)"
                ),
                format_args!("groups are needed; add some under Groups, or choose a column"),
            ),
            Self::CircularMeasure(name) => {
                format!("the measure {name} is defined by itself, directly or through another")
            }
            Self::TooManyMeasures(most) => format!("an index and its bases have {most} measures at most"),
            Self::NoPopulation(function) => audience.choose(
                format_args!(
                    "`{function}` looks across securities; name in `among` the step that they \
                     must have passed"
                ),
                format_args!("{function} looks across securities; choose among which"),
            ),
            Self::UnknownPopulation(id) => format!(
                "{id} must be data, or the id of exactly one step that selects at a \
                 reconstitution, here or in a base"
            ),
            Self::ReadTooSoon(name, id) => format!(
                "{name} is worked out among those that passed {id}, and so can be read only \
                 after that step"
            ),
            Self::DatesOutOfOrder => "a step's first day must not be after its last".into(),
            Self::EntryRankOutOfRange => audience.choose(
                format_args!("`enter_to` needs `to`, and must be from `from` to `to`"),
                format_args!("the rank of entry must be between the first rank and the last"),
            ),
            Self::NoLarge => audience.choose(
                format_args!("give exactly one of `above_pct` and `count`"),
                format_args!("the large are those above a weight, or a count of the heaviest"),
            ),
            Self::HalfATrim => audience.choose(
                format_args!(
                    "`trim_above_pct` and `trim_to_pct` go together, and the second must not be \
                     the higher"
                ),
                format_args!("a weight cannot be trimmed to more than it is trimmed from"),
            ),
            Self::TargetAboveTrigger => audience.choose(
                format_args!("`to_pct` must not be above `trigger_pct`"),
                format_args!("the target must not be above the trigger"),
            ),
            Self::NoLimits => "there must be from 1 to 100 limits".into(),
            Self::IllFormedLimit(cure) => (*cure).into(),

            Self::StepIdTaken => "the id is already that of another step, here or in a base; choose another".into(),
            Self::SelectionAfterWeighting => "selection cannot follow weighting; move the step up".into(),
            Self::WeightStepOff => audience.choose(
                format_args!("the `weight` step cannot be switched off"),
                format_args!("the step that sets the weights cannot be switched off"),
            ),
            Self::ExemptionWithoutFilter => audience.choose(
                format_args!("`unless` and `finds` go with `keep` or `drop`"),
                format_args!("only a step that keeps or excludes securities can have an exemption"),
            ),
            Self::NoGroups => audience.choose(
                format_args!("this needs a [groups] table"),
                format_args!("groups are needed; add some under Groups"),
            ),
            Self::NoSortKeys => audience.choose(
                format_args!("`by` needs at least one key"),
                format_args!("there must be something to rank by"),
            ),
            Self::RanksOutOfOrder => audience.choose(
                format_args!("ranks start at 1, and `from` must not exceed `to`"),
                format_args!("ranks start at 1, and the first rank must not be beyond the last"),
            ),
            Self::BufferAboveCutoff => audience.choose(
                format_args!("`members_to` must be at least `to`"),
                format_args!("members must be allowed to stay at least down to the last rank"),
            ),
            Self::StyleEdgesOutOfOrder => audience.choose(
                format_args!("`value_to_pct` must be below `growth_from_pct`"),
                format_args!("the end of value must be below the start of growth"),
            ),
            Self::WinsorizedTooFar => audience.choose(
                format_args!("`winsorize_pct` must be from 0 to below 50"),
                format_args!("the share winsorized must be from 0 to below 50"),
            ),
            Self::NoDescriptors => "a style needs descriptors".into(),
            Self::NegativeMultiplier => "a multiplier cannot be negative".into(),
            Self::FixedByRankAndGroup => audience.choose(
                format_args!("use `rank_pct` or `group_pct`, not both"),
                format_args!("fix the weights by rank or by group, not both"),
            ),
            Self::GroupCappedWithinItself => "a group cannot be capped within itself".into(),
            Self::CapBelowFloor => "a cap cannot be below the floor".into(),
            Self::RiseOutOfRange => audience.choose(
                format_args!("`raise_by_pct` must be between 0.000001 and 100"),
                format_args!("the rise must be between 0.000001 and 100"),
            ),
            Self::TwoPartWithSeveralBounds => audience.choose(
                format_args!(
                    "the two-part linear method takes one cap, or one for each group with \
                     `per_group`, and no floor"
                ),
                format_args!(
                    "the two-part linear method takes one cap, or one for each group that keeps \
                     its total, and no floor"
                ),
            ),
            Self::TooManyLarge => {
                audience.choose(format_args!("`count` may be 100 at most"), format_args!("at most 100 may stay large"))
            }
            Self::ProRataWithoutCount => audience.choose(
                format_args!("sharing pro rata needs `count` and `rest_pct`"),
                format_args!("sharing pro rata needs a count and a cap for the rest"),
            ),
            Self::NoSeats => audience
                .choose(format_args!("`count` must be at least 1"), format_args!("there must be at least 1 company")),
            Self::BuiltInStep => "the engine adds this step itself".into(),
            Self::NoVersion => format!("the file has no version; begin it with `version = {FORMAT_VERSION}`"),
            Self::FileTooLarge => "a methodology may be 4 MB at most".into(),
            Self::TooManySteps(most) => format!("an index has {most} steps at most"),
            Self::NotOneWeightStep(kind) => audience.choose(
                format_args!("a {kind} needs exactly one `weight` step, before any cap"),
                format_args!("a {kind} needs exactly one step that sets the weights, before any cap"),
            ),
            Self::MovedOffSchedule(day) => audience.choose(
                format_args!("`moved` has {day}, but no review takes effect in that month"),
                format_args!("a review is moved to {day}, but none takes effect in that month"),
            ),
            Self::MovedTwice(day) => audience.choose(
                format_args!("`moved` has two days in the month of {day}"),
                format_args!("the review in the month of {day} is moved twice"),
            ),
            Self::UnknownFastTrackStep(id) => audience.choose(
                format_args!("in [levels], the fast track's `screens_through` names no step: `{id}`"),
                format_args!("the fast track needs the step {id}"),
            ),
            Self::GroupNameTaken(name) => format!("two groups are called \"{name}\""),
            Self::MeasureNameTaken(name) => {
                audience.choose(format_args!("the name `{name}` is taken"), format_args!("the name {name} is taken"))
            }
            Self::UnknownDay(day) => audience.choose(
                format_args!("the schedule has no date `{day}`; add it under `other`"),
                format_args!("the schedule has no date {day}"),
            ),
            Self::TestTooDeep(most) => format!("tests may be nested {most} deep at most"),
            Self::NotFoundEarlier(of) => audience.choose(
                format_args!("no earlier step `finds` a value called `{of}`"),
                format_args!("no earlier step finds a value called {of}"),
            ),
            Self::NotAFlag(field) => audience.choose(
                format_args!("`{field}` is not a yes/no column"),
                format_args!("{field} is not a yes/no column"),
            ),
            Self::NotComparableWithList(field) => audience.choose(
                format_args!("`{field}` cannot be compared with a list"),
                format_args!("{field} cannot be compared with a list"),
            ),
            Self::NotACountryCode(item) => format!("\"{item}\" is not a two-letter country code"),
            Self::NotANumber(field, item) => audience.choose(
                format_args!("`{field}` holds numbers, and \"{item}\" is none"),
                format_args!("{field} holds numbers, and \"{item}\" is none"),
            ),
            Self::NotNumeric(field) => audience
                .choose(format_args!("`{field}` does not hold numbers"), format_args!("{field} does not hold numbers")),
            Self::UnknownGroup(name) => audience.choose(
                format_args!("[groups] lists no \"{name}\""),
                format_args!("there is no group called \"{name}\""),
            ),
            Self::IncompleteDescriptor(label) => audience.choose(
                format_args!("\"{label}\" needs a `field`, or a `trend` of two or more columns"),
                format_args!("\"{label}\" needs a column, or a trend of two or more"),
            ),
            Self::RankWeightsOver100(by_rank) => audience.choose(
                format_args!("`rank_pct` sums to {by_rank}, over 100"),
                format_args!("the fixed weights sum to {by_rank}, over 100"),
            ),
            Self::NotAPercentage(key, label, value) => audience.choose(
                format_args!("`{key}` must be between 0 and 100, not {value}"),
                format_args!("{label} must be between 0 and 100, not {value}"),
            ),
            Self::WaterfallOutOfOrder => audience.choose(
                format_args!("in [levels], each waterfall must have a later `from` than the one before"),
                format_args!("each waterfall must start later than the one before"),
            ),
            Self::EmptyWaterfall => audience.choose(
                format_args!("in [levels], a waterfall must list a price"),
                format_args!("a waterfall must list a price"),
            ),
            Self::DailyCapOutOfRange => audience.choose(
                format_args!("in [levels], the daily check needs 0 < cap_pct ≤ above_pct < 100"),
                format_args!("the daily check needs 0 < cap_pct ≤ above_pct < 100"),
            ),
            Self::DailyLimitOutOfRange => audience.choose(
                format_args!("in [levels], the daily check needs 0 < limit_pct ≤ 100"),
                format_args!("the daily check needs 0 < limit_pct ≤ 100"),
            ),
            Self::NoDailyLag => audience.choose(
                format_args!("in [levels], the daily check's lag_days must be 1 (the next open) or more"),
                format_args!("the daily check's lag_days must be 1 (the next open) or more"),
            ),
            Self::NoFastTrackRank => audience.choose(
                format_args!("in [levels], the fast track's above_rank must be 1 or more"),
                format_args!("the fast track's above_rank must be 1 or more"),
            ),
            Self::FastTrackDaysOutOfOrder => audience.choose(
                format_args!("in [levels], the fast track needs 1 ≤ qualifying_days < joins_on_day"),
                format_args!("the fast track needs 1 ≤ qualifying_days < joins_on_day"),
            ),
            Self::FastTrackTiltOutOfRange => audience.choose(
                format_args!("in [levels], the fast track's style_tilt must be from 0 to 1"),
                format_args!("the fast track's style_tilt must be from 0 to 1"),
            ),
            Self::BuiltOnItself(id) => audience.choose(
                format_args!("`{id}` would be built on itself; give this index an id of its own"),
                format_args!("{id} would be built on itself; give this index an id of its own"),
            ),
            Self::ChainTooLong(most) => format!("an index may be built on {most} others at most; merge some of them"),
            Self::UnknownIndex(id) => audience.choose(
                format_args!(
                    "no index has the id `{id}`; name a built-in one in lower case, or add it \
                     under [[uses]]"
                ),
                format_args!("no index has the id {id}"),
            ),
            Self::NewerVersion(version) => format!(
                "this program reads format version {FORMAT_VERSION}, not {version}; use a \
                 newer Index Workbench"
            ),
            Self::Syntax(message) => message.clone(),
        }
    }
}
