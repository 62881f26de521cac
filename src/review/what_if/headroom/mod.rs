//! What it would take for a security to get in, or how much room it has.
//!
//! Nothing is inferred from a margin. Every answer is a review that was run with that one cell of
//! the snapshot changed, so knock-on effects count: a dearer share also yields less.

mod candidates;
mod change;
mod variation;

use rust_decimal::Decimal;

use self::candidates::Candidates;
use self::variation::Variation;
use crate::market::{Row, StepId, words};
use crate::review::selection::rules::Facts;
use crate::review::selection::screen::Screen;
use crate::review::trail::{Trail, run};

pub use change::CellChange;

/// One number may have to clear this many screens in turn, as a price does on its way into a size band.
const MOST_HURDLES: usize = 6;

/// The smallest change to one of a security's cells that would bring it in, or put it out.
#[derive(Clone, Debug)]
pub struct Headroom {
    /// The smallest change that reverses the verdict, if one change can.
    pub change: Option<CellChange>,
    /// The answer in a sentence; empty where no change of data could matter.
    pub words: String,
}

/// The screen that holds a security out, and whether it ranks too high there; none if it is in.
type BlockingScreen = Option<(StepId, bool)>;

struct Stopped;

struct Search<'a> {
    trail: &'a Trail,
    row: Row,
    wanted: &'a dyn Fn() -> bool,
}

/// A change, with the review that confirmed it.
struct ConfirmedChange {
    change: CellChange,
    words: String,
    trail: Trail,
}

impl Trail {
    /// Finds a security's headroom by running the review some dozens of times. Returns none if `wanted` returns false.
    pub fn headroom(&self, row: Row, wanted: &dyn Fn() -> bool) -> Option<Headroom> {
        let blocking = self.excluded_at(row);
        if self.screens.is_empty()
            || blocking.is_some_and(|screen| matches!(screen.facts, Facts::Data | Facts::Committee))
        {
            return Some(Headroom { change: None, words: String::new() });
        }
        let found = Search { trail: self, row, wanted }.smallest(&Candidates::of(self, row)).ok()?;
        let words = match (&found, blocking) {
            (Some(found), Some(_)) if self.is_member(row) => format!("It would stay {}.", found.words),
            (Some(found), Some(_)) => format!("It would enter {}.", found.words),
            (Some(found), None) => {
                let step = found.trail.excluded_at(row).map_or_default(|screen| screen.at.title());
                format!("It would drop out at {step} {}.", found.words)
            }
            (None, Some(_)) => self.no_single_change(row),
            (None, None) => "No change to one of its numbers would put it out.".into(),
        };
        Some(Headroom { change: found.map(|found| found.change), words })
    }

    fn no_single_change(&self, row: Row) -> String {
        let others = words::list(self.also_fails(row).map(|screen| screen.at.title()), "and");
        let why = if others.is_empty() { others } else { format!(": it also fails {others}") };
        format!(
            "No single change to its data would {}{why}.",
            if self.is_member(row) { "keep it" } else { "bring it in" }
        )
    }
}

impl Search<'_> {
    fn smallest(&self, candidates: &Candidates) -> Result<Option<ConfirmedChange>, Stopped> {
        let mut best = None;
        let mut least_share = None;
        for variation in &candidates.variations {
            // Only a smaller move, as a share of the value, can beat the best so far.
            let Some(variation) = least_share.map_or(Some(variation.clone()), |share| variation.within(share)) else {
                continue;
            };
            if let Some((amount, trail)) = self.smallest_move(&variation)? {
                least_share = Some(variation.share(amount));
                let words = variation.words(amount, &trail, self.row);
                best = Some(ConfirmedChange { change: variation.change(amount), words, trail });
            }
        }
        for (change, words) in &candidates.swaps {
            if best.is_none() {
                let trail = self.rerun(change)?.filter(|trail| self.is_reversed(trail));
                best = trail.map(|trail| ConfirmedChange { change: change.clone(), words: words.clone(), trail });
            }
        }
        Ok(best)
    }

    /// Returns the smallest move that reverses the verdict, with its review. A binary search clears each screen in
    /// turn.
    fn smallest_move(&self, variation: &Variation) -> Result<Option<(Decimal, Trail)>, Stopped> {
        let moves = variation.moves();
        let Some(last) = moves.len().checked_sub(1) else { return Ok(None) };
        let Some(furthest) = self.rerun(&variation.change(moves[last]))? else { return Ok(None) };
        let mut blocker = self.blocker(self.trail);
        let mut low = 0;
        for _ in 0..MOST_HURDLES {
            if self.blocker(&furthest) == blocker {
                break;
            }
            let mut high = last;
            let mut beyond = furthest.clone();
            while low < high {
                let middle = low.midpoint(high);
                match self
                    .rerun(&variation.change(moves[middle]))?
                    .filter(|trail| self.blocker(trail) != blocker)
                {
                    Some(trail) => {
                        high = middle;
                        beyond = trail;
                    }
                    None => low = middle + 1,
                }
            }
            if self.is_reversed(&beyond) {
                return Ok(Some((moves[high], beyond)));
            }
            blocker = self.blocker(&beyond);
        }
        Ok(None)
    }

    /// Returns the review with one cell changed; none if the snapshot cannot hold the value.
    fn rerun(&self, change: &CellChange) -> Result<Option<Trail>, Stopped> {
        if (self.wanted)() { Ok(change.applied(&self.trail.request, self.row).map(run)) } else { Err(Stopped) }
    }

    fn blocker(&self, trail: &Trail) -> BlockingScreen {
        let too_high = |screen: &Screen| {
            let seats = screen.ranking().zip(screen.rank_range(self.row));
            seats.is_some_and(|(ranking, (first, _))| ranking.rank(self.row) < first)
        };
        trail
            .excluded_at(self.row)
            .map(|screen| (screen.at.id().to_owned(), too_high(screen)))
    }

    fn is_reversed(&self, trail: &Trail) -> bool {
        if self.trail.is_in(self.row) {
            return trail.excluded_at(self.row).is_some();
        }
        trail.is_in(self.row) && (trail.proforma().is_some() || self.trail.proforma().is_none())
    }
}
