//! What looks wrong in the data, its effect on the index, and the change proposed.
//!
//! Before a history is calculated, [`CheckedMarket`] reconciles its files: their ids, their currencies and what the
//! closes are. None of that changes a return. Afterwards, [`HistoryChecks`] lists what still looks wrong in the prices.
//! [`SnapshotChecks`] does the same for one review, by comparing its snapshot with itself and with the previous one.
//!
//! Both list a [`Finding`] for each fault, and no proposal applies until it is accepted. Each check has a detector
//! named after it, in `series`, `rates`, `repeats` or `snapshot`, and every limit that they use is in `thresholds`.
//!
//! Two words recur. A *line* is a day's position in the price file, and a `security: usize` is a column of it.

mod closes;
mod currencies;
mod effect;
mod finding;
mod ids;
mod inspection;
mod market;
mod rates;
mod repeats;
mod series;
mod snapshot;
#[cfg(test)]
mod tests;
mod thresholds;

pub use finding::{CheckedMarks, Finding, FindingKind, FindingStatus, MembershipEffect};
pub use inspection::HistoryChecks;
pub use market::CheckedMarket;
pub use snapshot::{PreviousSnapshot, SnapshotAnomalies, SnapshotChecks};
pub use thresholds::IMMATERIAL_BP;
