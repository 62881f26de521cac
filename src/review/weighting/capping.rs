//! Capping steps: what is capped, at what level, and among whom the excess is shared.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::pro_rata::{self, NoSolution, Pass, Pin, exceeds};
use super::two_part::{LargeWeights, TwoPartLine};
use crate::market::{Cells, Row, words};
use crate::methodology::measure;
use crate::review::failure::{Capped, Infeasible};
use crate::review::frame::Frame;

/// A capping as it happened. Members are counted by their position in the weighting's rows.
#[derive(Clone, Debug)]
pub struct Capping {
    pub units: Vec<CapUnit>,
    pub floor: Option<Decimal>,
    pub raised: Vec<Raised>,
    /// The passes in order; empty where no weight was out of bounds.
    pub passes: Vec<CapPass>,
    /// The singular and plural of what a unit is.
    pub nouns: (String, String),
    /// Where the method is two-part linear: the line of each pool that it moved.
    pub fits: Vec<Fit>,
}

/// A two-part line, with the units that it was fitted to.
#[derive(Clone, Debug)]
pub struct Fit {
    pub group: Option<String>,
    pub units: Vec<usize>,
    pub cap: Decimal,
    pub line: TwoPartLine,
}

/// How a pool's excess is shared.
#[derive(Clone, Copy)]
pub enum Sharing {
    ProRata,
    TwoPart(Option<LargeWeights>),
}

/// What is capped as a whole: a security, an issuer, a tier, a country.
#[derive(Clone, Debug)]
pub struct CapUnit {
    pub name: String,
    pub members: Vec<usize>,
    pub cap: Option<Decimal>,
}

/// A cap that was raised, since `count` units could not hold `total` per cent at `from` each.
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
    /// Every member's weight after the pass.
    pub weights: Vec<Decimal>,
}

/// Units that share their excess, and keep their total.
pub struct Pool {
    pub group: Option<String>,
    pub units: Vec<usize>,
}

impl CapUnit {
    pub fn weight(&self, weights: &[Decimal]) -> Decimal {
        self.members.iter().map(|member| weights[*member]).sum()
    }
}

/// Sorts securities into the buckets that a rule's `of` names: issuers, or the values of a column. Without `of`, each
/// security is a bucket.
pub struct Buckets<'a> {
    frame: &'a Frame,
    of: Option<&'a str>,
    cells: Option<Arc<Cells>>,
}

impl<'a> Buckets<'a> {
    pub fn new(frame: &'a Frame, of: Option<&'a str>) -> Self {
        Self { frame, of, cells: of.filter(|of| *of != measure::ISSUER).map(|of| frame.cells(of)) }
    }

    /// Returns the key of a security's bucket. A column's value is in lower case, and a blank is empty.
    pub fn key(&self, row: Row) -> String {
        match (self.of, &self.cells) {
            (None, _) => self.frame.universe.id(row).to_string(),
            (Some(_), None) => self.frame.universe.issuer(row).to_owned(),
            (Some(_), Some(cells)) => cells.get(row).to_string().to_lowercase(),
        }
    }

    /// Returns the name of a security's bucket, for a reader.
    pub fn name(&self, row: Row) -> String {
        let Some((of, cells)) = self.of.zip(self.cells.as_ref()) else {
            return self.frame.universe.name(row).to_owned();
        };
        Some(words::value(cells.get(row), self.frame.kind(of)))
            .filter(|name| !name.is_empty())
            .unwrap_or("No data".into())
    }

    /// Returns the buckets of these members by key, as units that have no caps yet.
    pub fn units(&self, rows: &[Row], members: impl Iterator<Item = usize>) -> BTreeMap<String, CapUnit> {
        let mut units = BTreeMap::new();
        for member in members {
            let new = || CapUnit { name: self.name(rows[member]), members: Vec::new(), cap: None };
            units.entry(self.key(rows[member])).or_insert_with(new).members.push(member);
        }
        units
    }

    /// Returns the buckets of all members as units, heaviest first. Equal weights go by float cap.
    pub fn heaviest_first(&self, rows: &[Row], weights: &[Decimal]) -> Vec<CapUnit> {
        let mut units: Vec<_> = self.units(rows, 0..rows.len()).into_values().collect();
        let caps = self.frame.cells(measure::FLOAT_CAP);
        let size = |unit: &CapUnit| {
            unit.members
                .iter()
                .filter_map(|member| caps.number(rows[*member]))
                .sum::<Decimal>()
        };
        units.sort_by_cached_key(|unit| Reverse((pro_rata::rounded(unit.weight(weights)), size(unit))));
        units
    }

    /// Returns a capping of these units in which nothing has moved yet.
    pub fn capping(&self, units: Vec<CapUnit>) -> Capping {
        let noun = self.of.map_or("security".into(), |of| self.frame.index.noun(of));
        let nouns = (noun.clone(), words::plural(&noun));
        Capping { units, floor: None, raised: Vec::new(), passes: Vec::new(), nouns, fits: Vec::new() }
    }
}

impl Capping {
    /// Caps a pool along a two-part line, in one pass. There is no pass where the pool has no cap, or complies as it
    /// is.
    fn fit(&mut self, pool: &Pool, weights: &[Decimal], large: Option<LargeWeights>) -> Result<Vec<Pass>, NoSolution> {
        let (before, caps) = self.bounds(pool, weights);
        let is_broken = |cap: &Decimal| large.is_some() || before.iter().any(|weight| exceeds(*weight, *cap));
        let Some(cap) = caps.first().copied().flatten().filter(is_broken) else { return Ok(Vec::new()) };
        let short = || NoSolution::CapsShortBy(pro_rata::shortfall(&before, &caps, Decimal::ZERO).unwrap_or_default());
        let line = TwoPartLine::fit(&before, cap, large).ok_or_else(short)?;
        self.fits
            .push(Fit { group: pool.group.clone(), units: pool.units.clone(), cap, line });
        let heaviest = (0..before.len()).filter(|position| before[*position] == line.top.before);
        let weights = before.iter().map(|weight| line.after(*weight)).collect();
        Ok(vec![Pass { pinned: heaviest.map(|position| (position, Pin::Cap)).collect(), weights }])
    }

    /// Returns the weight and the cap of each unit of the pool.
    fn bounds(&self, pool: &Pool, weights: &[Decimal]) -> (Vec<Decimal>, Vec<Option<Decimal>>) {
        pool.units
            .iter()
            .map(|unit| (self.units[*unit].weight(weights), self.units[*unit].cap))
            .unzip()
    }

    /// Raises a pool's caps by `step` points at a time until they can hold its total.
    /// 12 names cannot hold 85% at 6% each: 0.01% at a time, the cap stops at 7.09%.
    pub fn raise(&mut self, pool: &Pool, step: Decimal, weights: &[Decimal]) {
        let (before, caps) = self.bounds(pool, weights);
        let Some(short) = pro_rata::shortfall(&before, &caps, self.floor.unwrap_or_default()) else { return };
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

    /// Caps each pool, and records the passes. `only_some_named` says that units without a cap could exist, which
    /// changes the cure in a failure.
    pub fn solve(
        mut self,
        pools: &[Pool],
        weights: &[Decimal],
        sharing: Sharing,
        only_some_named: bool,
    ) -> Result<Self, Infeasible> {
        let mut solved = Vec::new();
        for pool in pools {
            let (before, caps) = self.bounds(pool, weights);
            let passes = match sharing {
                Sharing::ProRata => pro_rata::passes(&before, &caps, self.floor.unwrap_or_default()),
                Sharing::TwoPart(large) => self.fit(pool, weights, large),
            };
            let passes = passes.map_err(|cause| self.problem(pool, weights, cause, only_some_named))?;
            solved.push((pool, before, passes));
        }
        // Pools run side by side, so the nth pass of the step is the nth pass of each.
        for number in 0..solved.iter().map(|(_, _, passes)| passes.len()).max().unwrap_or(0) {
            let mut pass = CapPass {
                pinned: Vec::new(),
                weights: self.passes.last().map_or(weights, |last| &last.weights).to_vec(),
            };
            for (pool, before, own) in solved
                .iter()
                .filter_map(|(pool, before, passes)| Some((pool, before, passes.get(number)?)))
            {
                pass.pinned
                    .extend(own.pinned.iter().map(|(position, pin)| (pool.units[*position], *pin)));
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

    fn problem(&self, pool: &Pool, weights: &[Decimal], cause: NoSolution, only_some_named: bool) -> Infeasible {
        let (before, caps) = self.bounds(pool, weights);
        let total = before.iter().sum();
        let count = before.len();
        let capped = Box::new(Capped { count, total, nouns: self.nouns.clone(), group: pool.group.clone() });
        let NoSolution::CapsShortBy(short) = cause else {
            return Infeasible::FloorTooHigh { capped, floor: self.floor.unwrap_or_default() };
        };
        let mut levels: Vec<_> = caps.into_iter().flatten().collect();
        levels.sort_unstable();
        levels.dedup();
        let more = levels
            .first()
            .and_then(|lowest| short.checked_div(*lowest))
            .filter(|_| !only_some_named);
        let needed = more.map(|more| more.ceil().saturating_add(count.into()));
        Infeasible::CapsTooLow { capped, levels, short, needed }
    }
}
