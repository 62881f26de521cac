//! The methodology file format, its validation, schedules and the built-in catalogue.

pub mod catalogue;
mod definition;
mod editing;
mod error;
mod fault;
pub mod formula;
mod index_template;
mod levels;
pub mod measure;
mod measure_table;
mod num;
mod parameter;
mod resolved;
mod rules;
mod schedule;
mod sentence;
mod sorting;
mod step;
mod template;
mod test;
mod validate;

pub use definition::{Definition, FORMAT_VERSION, FloatLimit, Group, Groups, Rebalance};
pub use error::MethodologyError;
pub use formula::{FUNCTIONS, Formula};
pub use index_template::IndexTemplate;
pub use levels::{DailyCheck, Decrement, FastTrack, LevelRules, SharesSetOn, SpinOffs, Treatment};
pub use measure::Measure;
pub use num::Num;
pub use parameter::{Comparison, Parameter, Setting};
pub use resolved::Methodology;
pub use rules::{
    AggregateCap, Bounding, BuiltInStep, Cap, CapLevel, CapMethod, Classify, Concentration, Descriptor, Factor, Filter,
    FilterMode, IndexShares, Largest, Less, Limits, OnePerIssuer, Rank, Rule, SelectionRule, Side, SizeBand, Style,
    Weight, WeightLimit, WeightingRule,
};
pub use schedule::{BusinessDays, DateRule, DayOfMonth, ReviewDates, ReviewKind, Schedule, ScheduledDay, TomlDate};
pub use sorting::{Entity, Order, SortKey};
pub use step::{Finds, RunsOn, Step};
pub use template::Template;
pub use test::{Check, Compare, Limit, Op, Test};
