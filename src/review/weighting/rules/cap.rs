//! `cap`. Its limits are checked from the published weights alone, by code that the capping does not use.

use std::collections::BTreeMap;

use rust_decimal::{Decimal, dec};

use super::{WeightFacts, WeightingStep};
use crate::market::{Row, words};
use crate::methodology::{Cap, CapLevel, CapMethod, Num, measure};
use crate::review::failure::Failure;
use crate::review::frame::Frame;
use crate::review::limit_check::{Bound, LimitCheck, SUM_TOLERANCE};
use crate::review::proforma::Proforma;
use crate::review::reads::Reads;
use crate::review::shortfall::Shortfall;
use crate::review::weighting::capping::{Buckets, CapUnit, Capping, Pool, Raised, Sharing};
use crate::review::weighting::pro_rata::exceeds;
use crate::review::weighting::{WeightStep, Weighting};

impl WeightingStep for Cap {
    fn reads<'a>(&'a self, reads: &mut Reads<'a>) {
        reads.numbers(self.largest.iter().map(|largest| largest.by.as_str()), true);
        reads.fields(self.of.as_deref().filter(|of| *of != measure::ISSUER), true);
    }

    fn uses_groups(&self) -> bool {
        self.per_group
            || self
                .of
                .as_deref()
                .map_or(matches!(self.pct, CapLevel::Named(_)), |of| of == measure::GROUP)
    }

    fn run(&self, weighting: &Weighting, title: &str) -> Result<WeightFacts, Failure> {
        let frame = &weighting.frame;
        let rows = &weighting.rows;
        let weights = weighting.last();
        let group_of = |row: Row| frame.groups.as_ref().and_then(|groups| groups.name_of(row));
        let buckets = Buckets::new(frame, self.of.as_deref());
        let mut sorted = BTreeMap::<_, Vec<_>>::new();
        for (member, &row) in rows.iter().enumerate() {
            sorted.entry(group_of(row).filter(|_| self.per_group)).or_default().push(member);
        }
        let mut units = Vec::new();
        let mut pools = Vec::new();
        let level = frame.cap_level(self);
        for (group, members) in sorted {
            let start = units.len();
            for (key, unit) in buckets.units(rows, members.into_iter()) {
                let level_name = if self.per_group || self.of.is_none() {
                    group_of(rows[unit.members[0]]).unwrap_or_default()
                } else {
                    &key
                };
                units.push(CapUnit { cap: level.pct_for(level_name), ..unit });
            }
            pools.push(Pool { group: group.map(str::to_owned), units: (start..units.len()).collect() });
        }
        if let Some(largest) = &self.largest {
            let sizes = frame.cells(&largest.by);
            let mut by_size: Vec<_> = units.iter_mut().collect();
            by_size.sort_by_cached_key(|unit| {
                let size = unit.members.iter().map(|member| sizes.number(rows[*member])).max();
                (std::cmp::Reverse(size), frame.universe.issuer_number(rows[unit.members[0]]))
            });
            by_size
                .into_iter()
                .take(largest.count)
                .for_each(|unit| unit.cap = Some(largest.pct.0));
        }
        let mut capping = Capping { floor: self.floor_pct.map(|floor| floor.0), ..buckets.capping(units) };
        let sets_it_off = |unit: &CapUnit, trigger: Num| unit.cap.is_some() && exceeds(unit.weight(weights), trigger.0);
        if self
            .trigger_pct
            .is_some_and(|trigger| !capping.units.iter().any(|unit| sets_it_off(unit, trigger)))
        {
            return Ok(WeightFacts::Cap(capping));
        }
        if let Some(step) = self.raise_by_pct {
            for pool in &pools {
                capping.raise(pool, step.0, weights);
            }
        }
        let only_some_named = matches!(self.pct, CapLevel::Named(_)) && !self.per_group;
        let sharing = if self.method == CapMethod::ProRata { Sharing::ProRata } else { Sharing::TwoPart(None) };
        let solved = capping.solve(&pools, weights, sharing, only_some_named);
        solved
            .map(WeightFacts::Cap)
            .map_err(|problem| Failure::Infeasible { step: title.to_owned(), problem })
    }

    fn story(&self, weighting: &Weighting, position: usize) -> String {
        let before = weighting.before(position);
        let Some(capping) = weighting.steps[position].capping() else { return String::new() };
        if let Some(trigger) = self.trigger_pct.filter(|_| capping.passes.is_empty())
            && let Some(heaviest) = capping
                .units
                .iter()
                .filter(|unit| unit.cap.is_some())
                .max_by_key(|unit| unit.weight(before))
                .filter(|unit| !exceeds(unit.weight(before), trigger.0))
        {
            let weight = words::weight(heaviest.weight(before));
            let trigger = words::percent(trigger.0);
            return format!(
                "Nothing moved: the heaviest, {} at {weight}, is not above the trigger of {trigger}.",
                heaviest.name
            );
        }
        if capping.passes.is_empty() {
            return capping.idle_story(before);
        }
        let parts = capping
            .raised
            .iter()
            .map(Raised::story)
            .chain([capping.trigger(before)])
            .chain(capping.line_story());
        parts
            .chain([capping.transfer(weighting, position)])
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn limits(&self, proforma: &Proforma) -> Vec<LimitCheck> {
        let frame = &proforma.frame;
        let universe = proforma.universe();
        let by_group = self.per_group || (self.of.is_none() && matches!(self.pct, CapLevel::Named(_)));

        let sizes = self.largest.as_ref().map(|largest| frame.cells(&largest.by));
        let key = proforma.key_by(self.of.as_deref());
        let mut pools: BTreeMap<Option<&str>, BTreeMap<String, PublishedUnit>> = BTreeMap::new();
        for line in &proforma.lines {
            let held = pools
                .entry(proforma.group(line.row).filter(|_| by_group))
                .or_default()
                .entry(key(line.row))
                .or_default();
            let size = held.size.max(sizes.as_ref().and_then(|sizes| sizes.number(line.row)));
            *held =
                PublishedUnit { weight: held.weight + line.weight_pct, size, issuer: universe.issuer_number(line.row) };
        }
        let mut everyone: Vec<_> = pools
            .values()
            .flatten()
            .map(|(key, held)| (std::cmp::Reverse(held.size), held.issuer, key))
            .collect();
        everyone.sort();
        let largest: Vec<_> = everyone
            .iter()
            .take(self.largest.as_ref().map_or(0, |few| few.count))
            .map(|(.., key)| *key)
            .collect();
        let noun = self.of.as_ref().map_or("security".into(), |of| frame.index.noun(of));
        let mut checks = Vec::new();
        let level = frame.cap_level(self);
        for (group, pool) in &pools {
            let within = group.map_or_default(|group| format!(" in {group}"));
            let cap_of = |key: &String| match &self.largest {
                Some(few) if largest.contains(&key) => Some(few.pct.0),
                _ => level.pct_for(if by_group { group.unwrap_or_default() } else { key }),
            };
            let rise = rise(self, pool, cap_of);
            let raised = if rise.is_zero() { "" } else { " (cap raised)" };
            let mut heaviest: BTreeMap<String, (Decimal, Decimal)> = BTreeMap::new();
            for (key, held, cap) in pool.iter().filter_map(|(key, held)| Some((key, held, cap_of(key)?))) {
                let label = match (&level, largest.len()) {
                    (_, count) if largest.contains(&key) => format!("Heaviest of the {count} largest{within}"),
                    (CapLevel::Named(levels), _) if !by_group => {
                        let name = levels.keys().find(|name| name.eq_ignore_ascii_case(key)).unwrap_or(key);
                        format!("{name} in all")
                    }
                    (_, 0) => format!("Heaviest {noun}{within}"),
                    _ => format!("Heaviest other {noun}{within}"),
                };
                // Up to its trigger, a cap promises nothing.
                let most = (cap + rise).max(self.trigger_pct.unwrap_or_default().0);
                let slot = heaviest.entry(label + raised).or_insert((most, held.weight));
                slot.1 = slot.1.max(held.weight);
            }
            checks.extend(
                heaviest
                    .into_iter()
                    .map(|(label, (cap, weight))| LimitCheck::new(label, Bound::AtMost, cap, weight)),
            );
            if self.trigger_pct.is_none()
                && let Some(floor) = self.floor_pct
                && let Some(lightest) = pool.values().map(|held| held.weight).min()
            {
                let tolerance = if self.of.is_some() { SUM_TOLERANCE } else { Decimal::ZERO };
                checks.push(LimitCheck {
                    tolerance,
                    ..LimitCheck::new(format!("Lightest {noun}{within}"), Bound::AtLeast, floor.0, lightest)
                });
            }
        }
        checks
    }

    fn shortfalls(&self, weighting: &Weighting, step: &WeightStep) -> Vec<Shortfall> {
        let frame = &weighting.frame;
        let title = step.at.title();
        let raised = step.capping().into_iter().flat_map(|capping| &capping.raised);
        let raised = raised.map(|raised| Shortfall::new("Cap raised", format!("“{title}”: {}", raised.story())));
        let unmatched = names_not_in_the_data(self, frame).into_iter().map(|name| {
            let noun = frame.index.noun(self.of.as_deref().unwrap_or_default());
            let sentence = format!("“{title}” caps {name}, but no security has that {noun}. Check its spelling.");
            Shortfall::new("Cap on a name not in the data", sentence)
        });
        raised.chain(unmatched).collect()
    }
}

/// Returns the names that the cap has a level for and that no security has. Validation has already checked the names of
/// groups.
fn names_not_in_the_data(rule: &Cap, frame: &Frame) -> Vec<String> {
    let of = rule.of.as_deref().filter(|of| *of != measure::GROUP && !rule.per_group);
    let Some(of) = of else { return Vec::new() };
    let CapLevel::Named(levels) = frame.cap_level(rule) else { return Vec::new() };
    let universe = &frame.universe;
    let cells = frame.cells(of);
    let value = |row| if of == measure::ISSUER { universe.issuer(row).into() } else { cells.get(row).to_string() };
    let seen: foldhash::HashSet<_> = universe.rows().map(|row| value(row).to_lowercase()).collect();
    levels.into_keys().filter(|name| !seen.contains(&name.to_lowercase())).collect()
}

/// A capped unit's published weight, and its size where the largest have a cap of their own.
#[derive(Clone, Copy, Default)]
struct PublishedUnit {
    weight: Decimal,
    size: Option<Decimal>,
    issuer: usize,
}

/// Returns the points by which the caps must rise, in whole steps, to hold the pool's final total.
fn rise(rule: &Cap, pool: &BTreeMap<String, PublishedUnit>, cap_of: impl Fn(&String) -> Option<Decimal>) -> Decimal {
    let held = pool.iter().filter(|(_, held)| !held.weight.is_zero());
    let Some(step) = rule.raise_by_pct else { return Decimal::ZERO };
    let Some(room) = held.clone().map(|(key, _)| cap_of(key)).sum::<Option<Decimal>>() else { return Decimal::ZERO };
    let short = held.clone().map(|(_, held)| held.weight).sum::<Decimal>() - room - SUM_TOLERANCE / dec!(100);
    (short.max(Decimal::ZERO) / (step.0 * Decimal::from(held.count().max(1)))).ceil() * step.0
}
