//! Capping steps: what is capped, at what level, and among whom the excess is shared.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Frame;
use super::redistribute::{self, NoSolution, Pin, exceeds, rounded};
use crate::market::{Row, Unit, words};
use crate::methodology::{Cap, CapLevel, Concentration, measure};

/// A capping as it happened. Members are counted by their place in the weighting's rows.
#[derive(Clone, Debug)]
pub struct Capping {
    pub units: Vec<CapUnit>,
    pub floor: Option<Decimal>,
    pub raised: Vec<Raised>,
    /// Empty where nothing was out of bounds.
    pub passes: Vec<CapPass>,
    /// The singular and plural of what a unit is.
    pub nouns: (String, String),
}

/// What is capped as a whole: a security, an issuer, a tier, a country.
#[derive(Clone, Debug)]
pub struct CapUnit {
    pub name: String,
    pub members: Vec<usize>,
    pub cap: Option<Decimal>,
}

/// A cap that could not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Raised {
    pub group: Option<String>,
    pub count: usize,
    pub total: Decimal,
    pub from: Decimal,
    pub to: Decimal,
}

#[derive(Clone, Debug)]
pub struct CapPass {
    /// The units that this pass set on a bound.
    pub pinned: Vec<(usize, Pin)>,
    /// Every member's weight after it.
    pub weights: Vec<Decimal>,
}

/// Units that share their excess, and keep their total.
struct Pool {
    group: Option<String>,
    units: Vec<usize>,
}

impl CapUnit {
    pub fn weight(&self, weights: &[Decimal]) -> Decimal {
        self.members.iter().map(|member| weights[*member]).sum()
    }
}

impl Capping {
    /// The error says what cannot hold and what would.
    pub(super) fn of_rule(rule: &Cap, frame: &Frame, rows: &[Row], weights: &[Decimal]) -> Result<Self, String> {
        let group_of = |row: Row| frame.groups.as_ref().and_then(|groups| groups.name_of(row));
        let cells = rule.of.as_ref().filter(|of| *of != measure::ISSUER).map(|of| frame.cells(of));
        let unit_of = |row: Row| match (&rule.of, &cells) {
            (None, _) => frame.universe.id(row).to_owned(),
            (Some(_), None) => frame.universe.issuer(row).to_owned(),
            (Some(_), Some(cells)) => cells.get(row).to_string().to_lowercase(),
        };
        let mut sorted: BTreeMap<Option<&str>, BTreeMap<String, Vec<usize>>> = BTreeMap::new();
        for (member, &row) in rows.iter().enumerate() {
            sorted
                .entry(group_of(row).filter(|_| rule.per_group))
                .or_default()
                .entry(unit_of(row))
                .or_default()
                .push(member);
        }
        let (mut units, mut pools) = (Vec::new(), Vec::new());
        for (group, members_by_unit) in sorted {
            let start = units.len();
            for (key, members) in members_by_unit {
                let row = rows[members[0]];
                let level_name =
                    if rule.per_group || rule.of.is_none() { group_of(row).unwrap_or_default() } else { &key };
                let name = match (&rule.of, &cells) {
                    (Some(of), Some(cells)) => {
                        Some(words::value(cells.get(row), frame.kind(of))).filter(|name| !name.is_empty())
                    }
                    _ => Some(frame.universe.name(row).to_owned()),
                };
                units.push(CapUnit {
                    name: name.unwrap_or("No data".into()),
                    cap: rule.pct.pct_for(level_name),
                    members,
                });
            }
            pools.push(Pool { group: group.map(str::to_owned), units: (start..units.len()).collect() });
        }
        if let Some(largest) = &rule.largest {
            let sizes = frame.cells(&largest.by);
            let mut by_size: Vec<_> = units.iter_mut().collect();
            by_size.sort_by_cached_key(|unit| {
                let size = unit.members.iter().map(|member| sizes.number(rows[*member])).max();
                (std::cmp::Reverse(size), frame.universe.issuer_number(rows[unit.members[0]]))
            });
            by_size.into_iter().take(largest.count).for_each(|unit| unit.cap = Some(largest.pct.0));
        }
        let nouns = match rule.of.as_deref() {
            None => ("security".into(), "securities".into()),
            Some(of) => (frame.index.noun(of), words::plural(&frame.index.noun(of))),
        };
        let mut capping =
            Self { units, floor: rule.floor_pct.map(|floor| floor.0), raised: Vec::new(), passes: Vec::new(), nouns };
        if let Some(step) = rule.raise_by_pct {
            for pool in &pools {
                capping.raise(pool, step.0, weights);
            }
        }
        let only_some_named = matches!(rule.pct, CapLevel::Named(_)) && !rule.per_group;
        capping.solve(&pools, weights, only_some_named)
    }

    fn bounds(&self, pool: &Pool, weights: &[Decimal]) -> (Vec<Decimal>, Vec<Option<Decimal>>) {
        pool.units.iter().map(|unit| (self.units[*unit].weight(weights), self.units[*unit].cap)).unzip()
    }

    /// 12 names cannot hold 85% at 6% each: 0.01% at a time, the cap stops at 7.09%.
    fn raise(&mut self, pool: &Pool, step: Decimal, weights: &[Decimal]) {
        let (before, caps) = self.bounds(pool, weights);
        let Some(short) = redistribute::shortfall(&before, &caps, self.floor.unwrap_or_default()) else { return };
        let count = before.iter().filter(|weight| !weight.is_zero()).count();
        let rise = (short / (step * Decimal::from(count.max(1)))).ceil() * step;
        for unit in &pool.units {
            self.units[*unit].cap = self.units[*unit].cap.map(|cap| cap + rise);
        }
        let from = caps.into_iter().flatten().min().unwrap_or_default();
        self.raised.push(Raised {
            group: pool.group.clone(),
            count,
            total: before.iter().sum(),
            from,
            to: from + rise,
        });
    }

    fn solve(mut self, pools: &[Pool], weights: &[Decimal], only_some_named: bool) -> Result<Self, String> {
        let mut solved = Vec::new();
        for pool in pools {
            let (before, caps) = self.bounds(pool, weights);
            let passes = redistribute::passes(&before, &caps, self.floor.unwrap_or_default())
                .map_err(|cause| self.problem(pool, weights, cause, only_some_named))?;
            solved.push((pool, before, passes));
        }
        // Pools run side by side, so the nth pass of the step is the nth pass of each.
        for number in 0..solved.iter().map(|(_, _, passes)| passes.len()).max().unwrap_or(0) {
            let mut pass = CapPass {
                pinned: Vec::new(),
                weights: self.passes.last().map_or(weights, |last| &last.weights).to_vec(),
            };
            for (pool, before, own) in
                solved.iter().filter_map(|(pool, before, passes)| Some((pool, before, passes.get(number)?)))
            {
                pass.pinned.extend(own.pinned.iter().map(|(place, pin)| (pool.units[*place], *pin)));
                for ((unit, before), after) in pool.units.iter().zip(before).zip(&own.weights) {
                    let members = &self.units[*unit].members;
                    for &member in members {
                        let share = if members.len() == 1 {
                            Some(*after)
                        } else {
                            (weights[member] * after).checked_div(*before)
                        };
                        pass.weights[member] = share.unwrap_or_else(|| after / Decimal::from(members.len()));
                    }
                }
            }
            self.passes.push(pass);
        }
        Ok(self)
    }

    fn problem(&self, pool: &Pool, weights: &[Decimal], cause: NoSolution, only_some_named: bool) -> String {
        let pct = |number| words::number(number, Unit::Percent);
        let (before, caps) = self.bounds(pool, weights);
        let total: Decimal = before.iter().sum();
        let within = pool.group.as_ref().map(|group| format!(" of {group}")).unwrap_or_default();
        let units = words::counted(before.len(), &self.nouns.0, &self.nouns.1) + &within;
        let NoSolution::CapsShortBy(short) = cause else {
            let floor = self.floor.unwrap_or_default();
            let most = total.checked_div(floor).unwrap_or_default().floor();
            return format!(
                "{units} on a floor of {} exceed {}; the floor allows {most} at most",
                pct(floor),
                pct(total)
            );
        };
        let mut levels: Vec<_> = caps.into_iter().flatten().collect();
        levels.sort_unstable();
        levels.dedup();
        let more = levels.first().and_then(|lowest| short.checked_div(*lowest)).filter(|_| !only_some_named);
        let cure = more.map_or("something without a cap to take the rest".into(), |more| {
            format!("at least {} {}", more.ceil().saturating_add(before.len().into()), self.nouns.1)
        });
        let levels = words::list(levels.into_iter().rev().map(pct), "and");
        format!(
            "capped at {levels}, {units} can hold only {} of {}; it needs {cure}, or a higher cap",
            pct(total - short),
            pct(total)
        )
    }
}

/// The sum of the weights at or above `large`.
pub(super) fn large_sum(weights: &[Decimal], large: Decimal) -> Decimal {
    weights.iter().filter(|weight| !exceeds(large, **weight)).sum()
}

/// Caps the pool so that as many as possible of its largest stay large, and says how many do.
/// `None` where the limit already holds.
pub(super) fn concentrate(
    rule: &Concentration,
    frame: &Frame,
    rows: &[Row],
    weights: &[Decimal],
) -> Result<Option<(Capping, usize)>, String> {
    let holds = |weights: &[Decimal]| !exceeds(large_sum(weights, rule.large_pct.0), rule.sum_pct.0);
    if holds(weights) {
        return Ok(None);
    }
    let group_of = |member: usize| frame.groups.as_ref().and_then(|groups| groups.name_of(rows[member]));
    let takes_part =
        |member: &usize| rule.groups.is_empty() || rule.groups.iter().any(|name| group_of(*member) == Some(name));
    let float_caps = frame.cells(measure::FLOAT_CAP);
    let mut order: Vec<_> = (0..rows.len()).filter(takes_part).collect();
    order.sort_by_cached_key(|member| std::cmp::Reverse((rounded(weights[*member]), float_caps.number(rows[*member]))));
    let group = (!rule.groups.is_empty()).then(|| words::list(&rule.groups, "and"));
    let pools = [Pool { group, units: (0..order.len()).collect() }];
    for large in (0..=rule.count).rev() {
        let unit = |(place, member): (usize, &usize)| CapUnit {
            name: frame.universe.name(rows[*member]).to_owned(),
            members: vec![*member],
            cap: Some(if place < large { rule.cap_pct.0 } else { rule.rest_pct.0 }),
        };
        let (units, nouns) = (order.iter().enumerate().map(unit).collect(), ("security".into(), "securities".into()));
        let capping = Capping { units, floor: None, raised: Vec::new(), passes: Vec::new(), nouns }
            .solve(&pools, weights, false)?;
        if holds(capping.passes.last().map_or(weights, |last| &last.weights)) {
            return Ok(Some((capping, large)));
        }
    }
    let pct = |number: crate::methodology::Num| words::exact(number.0, Unit::Percent);
    Err(format!(
        "even with a cap of {}, the weights of {} and more sum to over {}; it needs more securities, or a lower cap on the others",
        pct(rule.rest_pct),
        pct(rule.large_pct),
        pct(rule.sum_pct)
    ))
}
