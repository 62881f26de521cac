//! The methodology file format, its validation, schedules and the built-in catalogue.

pub mod catalogue;
mod definition;
mod editing;
mod error;
mod fault;
mod levels;
pub mod measure;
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
pub use levels::{DailyCheck, FastTrack, LevelRules, SharesSetOn, SpinOffs, Treatment};
pub use measure::{Formula, Measure};
pub use num::Num;
pub use parameter::{Comparison, Parameter, Setting};
pub use resolved::Methodology;
pub use rules::{
    BuiltInStep, Cap, CapLevel, CapMethod, Classify, Concentration, Descriptor, Factor, Filter, FilterMode,
    IndexShares, Less, OnePerIssuer, Rank, Rule, SelectionRule, Side, SizeBand, Style, Weight, WeightingRule,
};
pub use schedule::{BusinessDays, DateRule, DayOfMonth, ReviewDates, ReviewKind, Schedule, ScheduledDay};
pub use sorting::{Entity, Order, SortKey};
pub use step::{Finds, RunsOn, Step};
pub use template::Template;
pub use test::{Check, Compare, Limit, Op, Test};
