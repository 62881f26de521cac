//! What the committee's overrides did to a review.

use foldhash::HashSet;

use super::difference::Difference;
use super::{Trail, run};
use crate::market::Row;
use crate::review::request::{Override, Request};

/// A review against the same review without its overrides.
#[derive(Clone, Debug)]
pub struct OverrideEffect {
    difference: Difference,
    /// The rows that the difference adds or drops, for looking one up.
    changed: HashSet<Row>,
}

impl Trail {
    /// The committee's decisions on one security.
    pub fn overrides_of(&self, row: Row) -> impl Iterator<Item = &Override> {
        let positions = self.overrides_by_row.get(&row).into_iter().flatten();
        positions.filter_map(|position| self.request.overrides.get(*position))
    }

    /// Returns what the overrides changed. The first call runs the review again without them.
    pub fn by_overrides(&self) -> Option<&Difference> {
        self.effect_of_overrides().map(|effect| &effect.difference)
    }

    /// Spares [`Self::by_overrides`] its run, given the same review without the overrides.
    pub fn note_plain(&self, plain: &Self) {
        if !self.request.overrides.is_empty() {
            self.by_overrides.get_or_init(|| self.effect_against(plain));
        }
    }

    fn effect_of_overrides(&self) -> Option<&OverrideEffect> {
        if self.request.overrides.is_empty() {
            return None;
        }
        let plain = || run(Request { overrides: Vec::new(), ..self.request.clone() });
        self.by_overrides.get_or_init(|| self.effect_against(&plain())).as_ref()
    }

    fn effect_against(&self, plain: &Self) -> Option<OverrideEffect> {
        let difference = Difference::between(plain, self)?;
        let changed = difference.added.iter().chain(&difference.dropped).copied().collect();
        Some(OverrideEffect { difference, changed })
    }

    /// Returns a remark where an override on another security is why this one is in or out.
    pub fn knock_on(&self, row: Row) -> Option<&'static str> {
        if !self.effect_of_overrides()?.changed.contains(&row) || self.overrides_of(row).next().is_some() {
            return None;
        }
        let is_in = self.proforma()?.line(row).is_some();
        Some(if is_in { "In only because of an override" } else { "Out only because of an override" })
    }

    /// Returns a sentence on the securities that the overrides bring in and push out.
    pub fn override_effect(&self) -> Option<String> {
        self.by_overrides().map(|effect| effect.story(self.universe()))
    }
}
