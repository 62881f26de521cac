//! Weighting steps in words: what triggered each and what it did, or why it did nothing.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::capping::{CapUnit, Capping, Fit, Raised};
use super::pro_rata::{Pin, exceeds};
use super::{Weighting, given_up};
use crate::market::words;

/// Up to this many names are listed in a sentence. More are counted.
const FEW: usize = 3;

impl Weighting {
    /// Returns what the step at this position did, in words.
    pub fn story(&self, position: usize) -> String {
        let step = self.steps[position].engine();
        let off = self.steps[position].at.off_words().unwrap_or_default();
        step.map_or(format!("This step is {off}, so nothing moved."), |step| step.story(self, position))
    }

    /// Returns what all the steps did together, in words.
    pub fn whole_story(&self) -> String {
        if self.moved_in_all().is_zero() {
            return "Every member is at its float cap weight.".into();
        }
        format!("From float cap to final weights, {}", self.transfer_between(self.by_float(), self.last(), None))
    }

    /// Returns who gave weight and who received it at the step at this position.
    pub fn transfer(&self, position: usize) -> String {
        self.transfer_between(self.before(position), &self.steps[position].weights, None)
    }

    /// "3 securities in Tier 1 gave up 32.22%, which went to 19 others in Tier 2."
    /// `named` is a word for givers that have just been named.
    fn transfer_between(&self, before: &[Decimal], after: &[Decimal], named: Option<&str>) -> String {
        let lighter_in = |these: &[Decimal], than: &[Decimal]| -> Vec<usize> {
            (0..self.rows.len())
                .filter(|member| exceeds(than[*member], these[*member]))
                .collect()
        };
        let givers = lighter_in(after, before);
        let takers = lighter_in(before, after);
        let from = self.groups_of(&givers);
        let to = self.groups_of(&takers);
        // Groups are named only where that tells the two sides apart, or is short.
        let within = |own: &[&str]| match own.len() {
            1..=FEW if own.len() == 1 || !from.iter().any(|name| to.contains(name)) => {
                format!(" in {}", words::list(own, "and"))
            }
            _ => String::new(),
        };
        let from = within(&from);
        let to = within(&to);
        format!(
            "{} gave up {}, which went to {}{to}.",
            named.map_or_else(|| words::counted(givers.len(), "security", "securities") + &from, str::to_owned),
            words::weight(given_up(before, after)),
            words::counted(takers.len(), "other", "others")
        )
    }

    /// Returns the names of these members' groups. It is empty unless every one of the members is in a group.
    fn groups_of(&self, members: &[usize]) -> Vec<&str> {
        let Some(groups) = &self.frame.groups else { return Vec::new() };
        let own: Option<BTreeSet<_>> = members.iter().map(|member| groups.of(self.rows[*member])).collect();
        own.into_iter().flatten().map(|group| groups.names[group].as_str()).collect()
    }
}

impl Raised {
    pub fn story(&self) -> String {
        let within = self.group.as_ref().map_or_default(|group| format!("In {group}, "));
        let names = words::counted(self.count, "name", "names");
        format!(
            "{within}{} cannot hold {names} at {}; raised to {}.",
            words::weight(self.from),
            words::weight(self.total),
            words::weight(self.to)
        )
    }
}

impl Capping {
    fn names<'a>(&'a self, units: impl Iterator<Item = &'a CapUnit> + Clone) -> String {
        match units.clone().count() {
            ..=FEW => words::list(units.map(|unit| &unit.name), "and"),
            count => words::counted(count, &self.nouns.0, &self.nouns.1),
        }
    }

    /// Returns what the two-part lines did, in words; none if the capping was pro rata or moved nothing.
    pub fn line_story(&self) -> Option<String> {
        let factor = |fit: &Fit| words::fixed(fit.line.factor(), 2);
        Some(match self.fits.as_slice() {
            [] => return None,
            [fit] => {
                let from = words::weight(fit.line.top.before);
                let to = words::weight(fit.line.top.after);
                let between = match fit.line.kink_rank - 2 {
                    0 => String::new(),
                    1 => ", and the next is pressed in under it".into(),
                    count => format!(", and the next {} are pressed in under it, in their order", words::count(count)),
                };
                let within = fit.group.as_ref().map_or_default(|group| format!(" in {group}"));
                let kink = words::ordinal(fit.line.kink_rank);
                format!(
                    "The heaviest{within} goes from {from} to {to}{between}. \
                     From the {kink} down, each is multiplied by {}.",
                    factor(fit)
                )
            }
            fits => {
                let each = fits
                    .iter()
                    .map(|fit| format!("{} in {}", factor(fit), fit.group.as_deref().unwrap_or("the rest")));
                format!(
                    "The heavier weights are pressed in under the cap, in their order. \
                     From the kink down, each is multiplied by {}.",
                    words::list(each, "and")
                )
            }
        })
    }

    /// Returns which units were over their caps, or under the floor, before the step.
    pub fn trigger(&self, before: &[Decimal]) -> String {
        let over: Vec<_> = self
            .units
            .iter()
            .filter(|unit| unit.cap.is_some_and(|cap| exceeds(unit.weight(before), cap)))
            .collect();
        let under = self
            .units
            .iter()
            .filter(|unit| self.floor.is_some_and(|floor| exceeds(floor, unit.weight(before))))
            .count();
        let over = match over.as_slice() {
            [] => None,
            [one] => one.cap.map(|cap| {
                format!(
                    "{} was at {}, over its {} cap",
                    one.name,
                    words::weight(one.weight(before)),
                    words::percent(cap)
                )
            }),
            many => Some(format!("{} were over their caps", words::counted(many.len(), &self.nouns.0, &self.nouns.1))),
        };
        let under = self
            .floor
            .filter(|_| under > 0)
            .map(|floor| format!("{} under the {} floor", words::counted(under, "was", "were"), words::percent(floor)));
        words::list(over.into_iter().chain(under), "and") + "."
    }

    /// Who gave and who received, said after [`Self::trigger`].
    pub fn transfer(&self, weighting: &Weighting, position: usize) -> String {
        let before = weighting.before(position);
        let after = &weighting.steps[position].weights;
        let over: Vec<_> = self
            .units
            .iter()
            .filter(|unit| unit.cap.is_some_and(|cap| exceeds(unit.weight(before), cap)))
            .collect();
        let givers = (0..before.len())
            .filter(|member| exceeds(before[*member], after[*member]))
            .count();
        let is_plain = self.floor.is_none() && self.fits.is_empty();
        if is_plain && givers == over.iter().map(|unit| unit.members.len()).sum::<usize>() {
            return weighting.transfer_between(before, after, Some(if over.len() == 1 { "It" } else { "They" }));
        }
        format!(
            "{}, {}",
            if is_plain { "With those that the excess pushed over" } else { "In all" },
            weighting.transfer(position)
        )
    }

    /// Returns why a capping moved nothing, with the unit that is closest to its cap.
    pub fn idle_story(&self, before: &[Decimal]) -> String {
        let capped = self
            .units
            .iter()
            .filter_map(|unit| Some((unit, unit.weight(before), unit.cap?)));
        match capped.min_by_key(|(_, weight, cap)| cap - weight) {
            Some((unit, weight, cap)) => {
                format!(
                    "Nothing moved: closest to its {} cap is {}, at {}.",
                    words::percent(cap),
                    unit.name,
                    words::weight(weight)
                )
            }
            None => "Nothing moved: no member falls under this cap.".into(),
        }
    }

    /// What happened in the pass at this position.
    pub fn pass_story(&self, position: usize) -> String {
        let on = |pin: Pin| {
            let units = self.passes[position]
                .pinned
                .iter()
                .filter(move |(_, own)| *own == pin)
                .map(|(unit, _)| &self.units[*unit]);
            (units.clone().count() > 0)
                .then(|| (self.names(units.clone()), if units.count() == 1 { "is" } else { "are" }))
        };
        let capped = on(Pin::Cap).map(|(names, verb)| match position {
            0 => format!("{names} {verb} cut to the cap, and the excess is shared pro rata."),
            _ => format!("That pushed {names} over the cap; this excess is shared in turn."),
        });
        let floored =
            on(Pin::Floor).map(|(names, verb)| format!("{names} {verb} lifted to the floor, at the others' expense."));
        capped.into_iter().chain(floored).collect::<Vec<_>>().join(" ")
    }
}
