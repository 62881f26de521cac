//! A review: [`selection`], then [`weighting`], then the [`proforma`], and the [`trail`] that they leave.
//! [`explanation`] puts a trail into words, and [`what_if`] runs it again with changes.
//!
//! Each submodule imports only from those above it here, and by their own paths, never through the exports below.
//!
//! | Submodule | Its job |
//! |---|---|
//! | `engine_correction` | The faults of earlier releases that a saved review may keep |
//! | `figure` | A measure's value: a number, a blank, or too large to hold |
//! | `shortfall` | A way in which a result falls short of its rules |
//! | `limit_check` | One item of the checklist |
//! | `missing` | A column that the snapshot lacks |
//! | `failure` | Why a review has no pro-forma |
//! | `reads` | The fields that a step reads |
//! | `request` | All that a review depends on |
//! | `plan` | Which steps run |
//! | `frame` | The values that a step sees: columns, measures, tests and groups |
//! | `selection` | The selection steps |
//! | `proforma` | The basket that is published, and the one that it replaces |
//! | `weighting` | The weighting steps, and the pro-forma that they end in |
//! | `needs` | The columns, populations and days that all those steps need |
//! | `trail` | A review from end to end, and its record |
//! | `explanation` | A trail's reasons, causes and report |
//! | `what_if` | The review again, with a change |

mod engine_correction;
mod explanation;
mod failure;
mod figure;
mod frame;
mod limit_check;
mod missing;
mod needs;
mod plan;
mod proforma;
mod reads;
mod request;
mod selection;
mod shortfall;
#[cfg(test)]
mod tests;
mod trail;
mod weighting;
mod what_if;

pub use engine_correction::{EngineCorrection, Uncorrected};
pub use explanation::causes::{Attribution, Cause, Drivers, WeightChange, attribute};
pub use explanation::report::{EDITED, InputFile, Note, Report, Subject};
pub use failure::{Failure, WaiverAdvice};
pub use frame::condition::BoundCheck;
pub use frame::formula::{Evaluation, from_float};
pub use frame::free_floats;
pub use limit_check::LimitCheck;
pub use missing::Missing;
pub use needs::{columns_read, needs};
pub use plan::StepAt;
pub use proforma::before::{Basis, Before};
pub use proforma::{Proforma, ProformaLine};
pub use request::correction::{AppliedCorrection, Correction, cell_words};
pub use request::{Override, OverrideAction, Request, Waivers};
pub use selection::Selection;
pub use selection::rules::{Facts, ListingTest, Ranked, SizeRanking, Stages, StyleScores};
pub use selection::screen::{Margin, Screen, Verdict};
pub use trail::changes::{ChangeKind, Exposure, MemberChange};
pub use trail::difference::Difference;
pub use trail::trades::Trade;
pub use trail::{Trail, run};
pub use weighting::capping::{Capping, Fit};
pub use weighting::limits::{Binding, Limited};
pub use weighting::pro_rata::cap_pro_rata;
pub use weighting::rules::WeightFacts;
pub use weighting::{WeightStep, Weighting};
pub use what_if::headroom::Headroom;
pub use what_if::sensitivity::{Sweep, SweptParameter, Trial, TrialOutcome};
