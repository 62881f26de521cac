//! Screens, selection, weighting and capping, and the trail that they leave.

mod cap;
mod changes;
mod checklist;
mod condition;
mod difference;
mod failure;
mod frame;
mod groups;
mod needs;
mod plan;
mod proforma;
mod publish;
mod rank;
mod reason;
mod redistribute;
mod request;
mod screen;
mod select;
mod size_band;
mod style;
#[cfg(test)]
mod tests;
mod trail;
mod weigh;
mod weight_story;

pub use cap::Capping;
pub use changes::{Basis, Before, Change, ChangeKind, Exposure};
pub use checklist::{Bound, LimitCheck};
pub use condition::BoundCheck;
pub use difference::Difference;
pub use failure::Failure;
pub use frame::Frame;
pub use groups::Grouping;
pub use needs::{Missing, Need, needs};
pub use plan::StepAt;
pub use proforma::{Line, Proforma};
pub use rank::Ranking;
pub use redistribute::Pin;
pub use request::{Override, OverrideAction, Request, Waivers};
pub use screen::{Counts, Facts, Margin, Screen, Verdict};
pub use select::Selection;
pub use size_band::SizeRanking;
pub use style::{Stages, StyleScores};
pub use trail::{Trail, run};
pub use weigh::{WeightFacts, WeightStep, Weighting};
