//! What looks wrong in the data, its effect on the index, and the change proposed.
//!
//! Before a calculation, [`CheckedMarket`] makes the files agree with each other: their ids, their
//! currencies and what the closes are. None of that changes a return. After it, [`Inspection`]
//! lists what still looks wrong. Its proposals apply only once they are accepted.
//!
//! [`SnapshotChecks`] does the like for one review: it holds the snapshot against the last one, and against itself.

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

pub use finding::{Checked, Finding, FindingStatus, MembershipEffect};
pub use inspection::{FEW_BP, Inspection};
pub use market::CheckedMarket;
pub use snapshot::{Previous, SnapshotAnomalies, SnapshotChecks};
