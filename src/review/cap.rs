//! Capping steps: what is capped, at what level, and among whom the excess is shared.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Frame;
use super::redistribute::{self, NoSolution, Pass, Pin, exceeds, rounded};
use super::two_part::{LargeWeights, TwoPartLine};
use crate::market::{Row, Unit, words};
use crate::methodology::{Cap, CapLevel, CapMethod, Concentration, measure};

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
enum Sharing {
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
        let (mut units, mut pools, level) = (Vec::new(), Vec::new(), frame.cap_level(rule));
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
                units.push(CapUnit { name: name.unwrap_or("No data".into()), cap: level.pct_for(level_name), members });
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
        let mut capping = Self { floor: rule.floor_pct.map(|floor| floor.0), nouns, ..Self::of_securities(units) };
        if let Some(step) = rule.raise_by_pct {
            for pool in &pools {
                capping.raise(pool, step.0, weights);
            }
        }
        let only_some_named = matches!(rule.pct, CapLevel::Named(_)) && !rule.per_group;
        let sharing = if rule.method == CapMethod::ProRata { Sharing::ProRata } else { Sharing::TwoPart(None) };
        capping.solve(&pools, weights, sharing, only_some_named)
    }

    fn of_securities(units: Vec<CapUnit>) -> Self {
        let nouns = ("security".into(), "securities".into());
        Self { units, floor: None, raised: Vec::new(), passes: Vec::new(), nouns, fits: Vec::new() }
    }

    /// One pass along a two-part line; none where the pool has no cap, or complies as it is.
    fn fit(&mut self, pool: &Pool, weights: &[Decimal], large: Option<LargeWeights>) -> Result<Vec<Pass>, NoSolution> {
        let (before, caps) = self.bounds(pool, weights);
        let is_broken = |cap: &Decimal| large.is_some() || before.iter().any(|weight| exceeds(*weight, *cap));
        let Some(cap) = caps.first().copied().flatten().filter(is_broken) else { return Ok(Vec::new()) };
        let short =
            || NoSolution::CapsShortBy(redistribute::shortfall(&before, &caps, Decimal::ZERO).unwrap_or_default());
        let line = TwoPartLine::fit(&before, cap, large).ok_or_else(short)?;
        self.fits.push(Fit { group: pool.group.clone(), units: pool.units.clone(), cap, line });
        let heaviest = (0..before.len()).filter(|place| before[*place] == line.top.before);
        let weights = before.iter().map(|weight| line.after(*weight)).collect();
        Ok(vec![Pass { pinned: heaviest.map(|place| (place, Pin::Cap)).collect(), weights }])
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

    fn solve(
        mut self,
        pools: &[Pool],
        weights: &[Decimal],
        sharing: Sharing,
        only_some_named: bool,
    ) -> Result<Self, String> {
        let mut solved = Vec::new();
        for pool in pools {
            let (before, caps) = self.bounds(pool, weights);
            let passes = match sharing {
                Sharing::ProRata => redistribute::passes(&before, &caps, self.floor.unwrap_or_default()),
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
    let capping = |cap_at: &dyn Fn(usize) -> Decimal| {
        let unit = |(place, member): (usize, &usize)| CapUnit {
            name: frame.universe.name(rows[*member]).to_owned(),
            members: vec![*member],
            cap: Some(cap_at(place)),
        };
        Capping::of_securities(order.iter().enumerate().map(unit).collect())
    };
    let pct = |number: Decimal| words::exact(number, Unit::Percent);
    let too_much = format!("the weights of {} and more sum to over {}", pct(rule.large_pct.0), pct(rule.sum_pct.0));
    let Some((count, rest)) = rule.ladder() else {
        let taking_part: Vec<_> = order.iter().map(|member| weights[*member]).collect();
        let of_others = large_sum(weights, rule.large_pct.0) - large_sum(&taking_part, rule.large_pct.0);
        let large = LargeWeights { from: rule.large_pct.0, room: rule.sum_pct.0 - of_others };
        let solved = capping(&|_| rule.cap_pct.0).solve(&pools, weights, Sharing::TwoPart(Some(large)), false);
        let capping = solved.ok().filter(|capping| !capping.passes.is_empty()).ok_or_else(|| {
            let (count, cap) = (words::counted(order.len(), "security", "securities"), pct(rule.cap_pct.0));
            format!("however {count} are capped, at {cap} or lower, {too_much}; it needs more securities")
        })?;
        let after = capping.passes.iter().flat_map(|pass| &pass.weights);
        let large = after.filter(|weight| !exceeds(rule.large_pct.0, **weight)).count();
        return Ok(Some((capping, large)));
    };
    for large in (0..=count).rev() {
        let cap_at = |place| if place < large { rule.cap_pct.0 } else { rest };
        let capping = capping(&cap_at).solve(&pools, weights, Sharing::ProRata, false)?;
        if holds(capping.passes.last().map_or(weights, |last| &last.weights)) {
            return Ok(Some((capping, large)));
        }
    }
    Err(format!("even with a cap of {}, {too_much}; it needs more securities, or a lower cap on the others", pct(rest)))
}
