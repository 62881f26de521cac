//! A review: [`selection`], then [`weighting`], then the [`proforma`], and the trail that they leave.
//! [`explanation`] puts a trail into words, and [`what_if`] runs it again with changes.

mod correction;
mod engine_correction;
mod explanation;
mod failure;
mod figure;
mod formula;
mod frame;
mod needs;
mod plan;
mod proforma;
mod request;
mod selection;
#[cfg(test)]
mod tests;
mod trail;
mod weighting;
mod what_if;

pub use correction::{AppliedCorrection, Correction, cell_words};
pub use engine_correction::{EngineCorrection, Uncorrected};
pub use explanation::causes::{Attribution, Cause, Drivers, WeightChange, attribute};
pub use explanation::report::{EDITED, InputFile, Note, Report, Subject};
pub use explanation::shortfall::Shortfall;
use failure::{EmptyCause, Infeasible};
pub use failure::{Failure, WaiverAdvice};
pub use formula::{Evaluation, from_float};
pub use frame::{Frame, free_floats};
pub use needs::{Missing, columns_read, needs};
pub use plan::StepAt;
pub use proforma::before::{Basis, Before};
pub use proforma::changes::{ChangeKind, Exposure, MemberChange};
pub use proforma::checklist::LimitCheck;
pub use proforma::trades::Trade;
pub use proforma::{Proforma, ProformaLine};
pub use request::{Override, OverrideAction, Request, Waivers};
pub use selection::Selection;
pub use selection::condition::BoundCheck;
pub use selection::groups::Grouping;
pub use selection::ranking::Ranking;
pub use selection::rules::{Facts, ListingTest, Ranked, SizeRanking, Stages, StyleScores};
use selection::rules::{Influence, ReasonDetail, TargetCount};
pub use selection::screen::{Counts, Margin, Screen, Verdict};
pub use trail::{Trail, run};
pub use weighting::capping::{Capping, Fit};
pub use weighting::limits::{Binding, Limited};
pub use weighting::pro_rata::{Pin, cap_pro_rata};
pub use weighting::rules::WeightFacts;
pub use weighting::{WeightStep, Weighting};
pub use what_if::difference::Difference;
pub use what_if::headroom::Headroom;
pub use what_if::sensitivity::{Sweep, SweptParameter, Trial, TrialOutcome};
