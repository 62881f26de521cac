//! The methodology file format, its validation, schedules and the built-in catalogue.

pub mod catalogue;
mod definition;
mod editing;
mod error;
mod levels;
pub mod measure;
mod num;
mod parameter;
mod resolved;
mod schedule;
mod selection;
mod sentence;
mod step;
mod template;
mod test;
mod validate;
mod weighting;

pub use definition::{Definition, FORMAT_VERSION, FloatLimit, Group, Groups, Rebalance};
pub use error::MethodologyError;
pub use levels::{DailyCheck, FastTrack, LevelRules, SharesSetOn, SpinOffs, Treatment};
pub use measure::{Formula, Measure};
pub use num::Num;
pub use parameter::{Parameter, Setting};
pub use resolved::Methodology;
pub use schedule::{BusinessDays, DateRule, DayOfMonth, ReviewDates, ReviewKind, Schedule, ScheduledDay};
pub use selection::{Classify, Descriptor, Entity, Finds, Key, OnePerIssuer, Order, Rank, Side, SizeBand, Style};
pub use step::{Rule, RunsOn, Step};
pub use template::Template;
pub use test::{Check, Compare, Limit, Op, Test};
pub use weighting::{Cap, CapLevel, CapMethod, Concentration, Factor, IndexShares, Weight};
