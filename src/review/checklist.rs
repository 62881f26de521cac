//! The final weights against the methodology's limits.
//!
//! This reads only the rules and the published weights, and shares no code with the capping, so
//! that a fault there shows up here.

use std::collections::BTreeMap;

use rust_decimal::{Decimal, dec};

use super::{Line, Proforma, Trail};
use crate::market::{Unit, words};
use crate::methodology::{Cap, CapLevel, Concentration, Rule, Weight, measure};

/// A sum of published weights carries each one's rounding.
const SUM_TOLERANCE: Decimal = dec!(0.000001);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    AtMost,
    AtLeast,
    Exactly,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LimitCheck {
    /// What is measured: "Largest security in Tier 2".
    pub label: String,
    pub bound: Bound,
    pub limit_pct: Decimal,
    pub actual_pct: Decimal,
    tolerance: Decimal,
}

impl LimitCheck {
    fn new(label: impl Into<String>, bound: Bound, limit_pct: Decimal, actual_pct: Decimal) -> Self {
        Self { label: label.into(), bound, limit_pct, actual_pct, tolerance: Decimal::ZERO }
    }

    /// Points to spare; negative where the limit is broken.
    pub fn headroom_pct(&self) -> Decimal {
        match self.bound {
            Bound::AtMost => self.limit_pct - self.actual_pct,
            Bound::AtLeast => self.actual_pct - self.limit_pct,
            Bound::Exactly => Decimal::ZERO - (self.actual_pct - self.limit_pct).abs(),
        }
    }

    pub fn passes(&self) -> bool {
        self.headroom_pct() + self.tolerance >= Decimal::ZERO
    }

    /// "at most 6%".
    pub fn limit_words(&self) -> String {
        let bound = match self.bound {
            Bound::AtMost => "at most ",
            Bound::AtLeast => "at least ",
            Bound::Exactly => "",
        };
        format!("{bound}{}", words::exact(self.limit_pct.round_dp(6), Unit::Percent))
    }
}

impl std::fmt::Display for LimitCheck {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (actual, _) = words::apart(self.actual_pct, self.limit_pct, Unit::Percent);
        write!(f, "{} is {actual}, and must be {}", self.label, self.limit_words())
    }
}

impl Trail {
    /// Every limit on the final weights; empty where there is no pro-forma.
    pub fn checklist(&self) -> Vec<LimitCheck> {
        let (Some(proforma), Some(weighting)) = (self.proforma(), &self.weighting) else { return Vec::new() };
        let total = proforma.lines.iter().map(|line| line.weight_pct).sum::<Decimal>();
        let mut checks = vec![LimitCheck::new("Sum of weights", Bound::Exactly, Decimal::ONE_HUNDRED, total)];
        for step in weighting.steps.iter().map(|step| &step.at.step).filter(|step| !step.off) {
            let more = match &step.rule {
                Rule::Weight(rule) => group_totals(rule, proforma),
                Rule::Cap(rule) => caps(rule, proforma),
                Rule::Concentration(rule) => vec![concentration(rule, proforma)],
                _ => Vec::new(),
            };
            for check in more {
                if !checks.contains(&check) {
                    checks.push(check);
                }
            }
        }
        checks
    }
}

fn group_totals(rule: &Weight, proforma: &Proforma) -> Vec<LimitCheck> {
    let total = |name: &str| {
        proforma
            .lines
            .iter()
            .filter(|line| proforma.group(line.row) == Some(name))
            .map(|line| line.weight_pct)
            .sum::<Decimal>()
    };
    let groups = rule.group_pct.iter().map(|(name, pct)| (name, pct.0, total(name)));
    let (empty, held): (Vec<(_, _, Decimal)>, Vec<_>) =
        groups.partition(|(_, pct, total)| total.is_zero() && !pct.is_zero());
    let spare = empty.iter().map(|(_, pct, _)| pct).sum::<Decimal>() / Decimal::from(held.len().max(1));
    let check = |(name, pct, total)| LimitCheck {
        tolerance: SUM_TOLERANCE,
        ..LimitCheck::new(format!("{name} in all"), Bound::Exactly, pct + spare, total)
    };
    held.into_iter().map(check).collect()
}

fn concentration(rule: &Concentration, proforma: &Proforma) -> LimitCheck {
    let large = proforma.lines.iter().map(|line| line.weight_pct).filter(|weight| *weight >= rule.large_pct.0).sum();
    let label = format!("Weights of {} and more", words::exact(rule.large_pct.0, Unit::Percent));
    LimitCheck { tolerance: SUM_TOLERANCE, ..LimitCheck::new(label, Bound::AtMost, rule.sum_pct.0, large) }
}

/// A capped thing's weight, and its size where the largest have a cap of their own.
#[derive(Clone, Copy, Default)]
struct Held {
    weight: Decimal,
    size: Option<Decimal>,
    issuer: usize,
}

fn caps(rule: &Cap, proforma: &Proforma) -> Vec<LimitCheck> {
    let (frame, universe) = (&proforma.frame, proforma.universe());
    let by_group = rule.per_group || (rule.of.is_none() && matches!(rule.pct, CapLevel::Named(_)));
    let values = rule.of.as_ref().map(|of| frame.cells(of));
    let sizes = rule.largest.as_ref().map(|largest| frame.cells(&largest.by));
    let key = |line: &Line| match (rule.of.as_deref(), &values) {
        (Some(measure::ISSUER), _) => universe.issuer(line.row).to_owned(),
        (_, Some(values)) => values.get(line.row).to_string().to_lowercase(),
        _ => universe.id(line.row).to_owned(),
    };
    let mut pools: BTreeMap<Option<&str>, BTreeMap<String, Held>> = BTreeMap::new();
    for line in &proforma.lines {
        let held =
            pools.entry(proforma.group(line.row).filter(|_| by_group)).or_default().entry(key(line)).or_default();
        let size = held.size.max(sizes.as_ref().and_then(|sizes| sizes.number(line.row)));
        *held = Held { weight: held.weight + line.weight_pct, size, issuer: universe.issuer_number(line.row) };
    }
    let mut everyone: Vec<_> =
        pools.values().flatten().map(|(key, held)| (std::cmp::Reverse(held.size), held.issuer, key)).collect();
    everyone.sort();
    let largest: Vec<_> =
        everyone.iter().take(rule.largest.as_ref().map_or(0, |few| few.count)).map(|(.., key)| *key).collect();
    let noun = rule.of.as_ref().map_or("security".into(), |of| frame.index.noun(of));
    let (mut checks, level) = (Vec::new(), frame.cap_level(rule));
    for (group, pool) in &pools {
        let within = group.map(|group| format!(" in {group}")).unwrap_or_default();
        let cap_of = |key: &String| match &rule.largest {
            Some(few) if largest.contains(&key) => Some(few.pct.0),
            _ => level.pct_for(if by_group { group.unwrap_or_default() } else { key }),
        };
        let rise = rise(rule, pool, cap_of);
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
            let slot = heaviest.entry(label + raised).or_insert((cap + rise, held.weight));
            slot.1 = slot.1.max(held.weight);
        }
        checks.extend(
            heaviest.into_iter().map(|(label, (cap, weight))| LimitCheck::new(label, Bound::AtMost, cap, weight)),
        );
        if let (Some(floor), Some(lightest)) = (rule.floor_pct, pool.values().map(|held| held.weight).min()) {
            let tolerance = if rule.of.is_some() { SUM_TOLERANCE } else { Decimal::ZERO };
            checks.push(LimitCheck {
                tolerance,
                ..LimitCheck::new(format!("Lightest {noun}{within}"), Bound::AtLeast, floor.0, lightest)
            });
        }
    }
    checks
}

/// The fewest whole rises that let the caps hold the pool's final total.
fn rise(rule: &Cap, pool: &BTreeMap<String, Held>, cap_of: impl Fn(&String) -> Option<Decimal>) -> Decimal {
    let held = pool.iter().filter(|(_, held)| !held.weight.is_zero());
    let (Some(step), Some(room)) =
        (rule.raise_by_pct, held.clone().map(|(key, _)| cap_of(key)).sum::<Option<Decimal>>())
    else {
        return Decimal::ZERO;
    };
    let short = held.clone().map(|(_, held)| held.weight).sum::<Decimal>() - room - SUM_TOLERANCE / dec!(100);
    (short.max(Decimal::ZERO) / (step.0 * Decimal::from(held.count().max(1)))).ceil() * step.0
}
