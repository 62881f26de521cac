//! The bars of the funnel: how many securities each screen leaves in, and how many it excludes.

use crate::review::{Screen, Trail};

/// The scale of one review's bars.
#[derive(Clone, Copy)]
pub struct Funnel {
    /// The number of securities in the snapshot, which is a full bar.
    start: usize,
    /// Whether the scale is logarithmic. On a plain one, fifty names out of five thousand would have no bar.
    pub is_log: bool,
}

impl Funnel {
    pub fn of(trail: &Trail) -> Self {
        let start = trail.universe().len().max(1);
        let end = trail.screens.last().map_or(start, |last| last.counts.still_in());
        Self { start, is_log: end * 10 < start }
    }

    /// Returns the lengths for the securities that are still in and for those excluded here, as shares of a full bar.
    pub fn bar(self, screen: &Screen) -> (f32, f32) {
        let scaled = |count: usize| if self.is_log { (count as f32).ln_1p() } else { count as f32 };
        let length = |count: usize| scaled(count) / scaled(self.start);
        let still_in = length(screen.counts.still_in());
        (still_in, length(screen.counts.came_in) - still_in)
    }
}
