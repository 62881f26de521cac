//! `weight`: the first weights.

use std::sync::Arc;

use rust_decimal::Decimal;

use super::{WeightFacts, WeightingStep};
use crate::market::{Cells, Row, words};
use crate::methodology::{Factor, Weight};
use crate::review::failure::{EmptyCause, Failure};
use crate::review::figure::{self, Figure, NoFigure};
use crate::review::frame::Frame;
use crate::review::limit_check::{Bound, LimitCheck, SUM_TOLERANCE};
use crate::review::proforma::Proforma;
use crate::review::reads::Reads;
use crate::review::shortfall::Shortfall;
use crate::review::weighting::pro_rata::rounded;
use crate::review::weighting::{WeightStep, Weighting, share};

impl WeightingStep for Weight {
    fn reads<'a>(&'a self, reads: &mut Reads<'a>) {
        let factors = self.times.values().filter_map(|factor| match factor {
            Factor::Field { field, .. } => Some(field),
            Factor::Fixed(_) => None,
        });
        reads.numbers(self.by.iter().chain(factors).map(String::as_str), true);
    }

    fn uses_groups(&self) -> bool {
        !self.times.is_empty() || !self.group_pct.is_empty()
    }

    fn run(&self, weighting: &Weighting, _: &str) -> Result<WeightFacts, Failure> {
        let frame = &weighting.frame;
        let rows = &weighting.rows;
        let sizes = &weighting.sizes;
        if sizes.iter().all(Decimal::is_zero) {
            let by = self.by.as_ref().map_or("weight".into(), |by| frame.index.noun(by));
            return Err(Failure::NothingToWeigh { cause: EmptyCause::AllZero { by } });
        }
        let mut weights = vec![Decimal::ZERO; rows.len()];
        let mut empty_groups = Vec::new();
        if !self.group_pct.is_empty() {
            empty_groups = by_group(self, frame, rows, sizes, &mut weights);
        } else if self.rank_pct.is_empty() {
            share(Decimal::ONE_HUNDRED, 0..rows.len(), sizes, &mut weights);
        } else {
            by_rank(self, sizes, &mut weights);
        }
        let total: Decimal = weights.iter().sum();
        let rescaled_from = Some(rounded(total)).filter(|total| *total != Decimal::ONE_HUNDRED);
        if rescaled_from.is_some() {
            // Fixed shares that do not sum to 100, or too few names for them, keep their ratios.
            if total.is_zero() {
                return Err(Failure::NothingToWeigh { cause: EmptyCause::FixedSharesZero });
            }
            share(Decimal::ONE_HUNDRED, 0..rows.len(), &weights.clone(), &mut weights);
        }
        Ok(WeightFacts::First { weights, empty_groups, rescaled_from })
    }

    fn story(&self, weighting: &Weighting, _: usize) -> String {
        let weights = &weighting.steps[0].weights;
        let heaviest = (0..weights.len()).max_by_key(|member| weights[*member]).map(|member| {
            format!(
                " The heaviest is {} at {}.",
                weighting.frame.universe.name(weighting.rows[member]),
                words::weight(weights[member])
            )
        });
        let start = if weighting.moved(0).is_zero() {
            format!("{} start at their float cap weights.", words::counted(weights.len(), "security", "securities"))
        } else {
            format!("Against plain float cap weights, {}", weighting.transfer(0))
        };
        let shortfalls = self
            .shortfalls(weighting, &weighting.steps[0])
            .into_iter()
            .map(|shortfall| format!(" {}", shortfall.sentence));
        [start].into_iter().chain(heaviest).chain(shortfalls).collect()
    }

    fn limits(&self, proforma: &Proforma) -> Vec<LimitCheck> {
        let total = |name: &str| {
            proforma
                .lines
                .iter()
                .filter(|line| proforma.group(line.row) == Some(name))
                .map(|line| line.weight_pct)
                .sum::<Decimal>()
        };
        let groups = self.group_pct.iter().map(|(name, pct)| (name, pct.0, total(name)));
        let (empty, held): (Vec<(_, _, Decimal)>, Vec<_>) =
            groups.partition(|(_, pct, total)| total.is_zero() && !pct.is_zero());
        let spare = empty.iter().map(|(_, pct, _)| pct).sum::<Decimal>() / Decimal::from(held.len().max(1));
        let check = |(name, pct, total)| LimitCheck {
            tolerance: SUM_TOLERANCE,
            ..LimitCheck::new(format!("{name} in all"), Bound::Exactly, pct + spare, total)
        };
        held.into_iter().map(check).collect()
    }

    fn shortfalls(&self, _: &Weighting, step: &WeightStep) -> Vec<Shortfall> {
        let WeightFacts::First { empty_groups, rescaled_from, .. } = &step.facts else { return Vec::new() };
        let names = words::list(empty_groups, "and");
        let empty = format!("No security is in {names}; that weight goes equally to the others.");
        let empty = (!empty_groups.is_empty()).then(|| Shortfall::new("Empty group", empty));
        let rescaled = rescaled_from.map(|total| {
            let sentence = format!(
                "The fixed weights come to {}, so all are rescaled to sum to 100%.",
                words::percent(total.round_dp(6))
            );
            Shortfall::new("Fixed weights rescaled", sentence)
        });
        empty.into_iter().chain(rescaled).collect()
    }
}

/// What each security weighs before it is turned into a share of the whole.
pub struct Sizes<'a> {
    rule: &'a Weight,
    frame: &'a Frame,
    tilts: Option<&'a [Option<Decimal>]>,
    by: Option<Arc<Cells>>,
    /// Each group's multiplier, in the order of the groups.
    factors: Vec<Option<Multiplier<'a>>>,
}

/// A factor, with the column that it reads if it reads one.
type Multiplier<'a> = (&'a Factor, Option<Arc<Cells>>);

impl<'a> Sizes<'a> {
    pub fn new(rule: &'a Weight, frame: &'a Frame, tilts: Option<&'a [Option<Decimal>]>) -> Self {
        let factor = |name: &String| {
            let factor = rule.times.get(name)?;
            Some((factor, if let Factor::Field { field, .. } = factor { Some(frame.cells(field)) } else { None }))
        };
        let factors = frame.groups.iter().flat_map(|groups| &groups.names).map(factor).collect();
        Self {
            rule,
            frame,
            tilts: tilts.filter(|_| rule.tilted),
            by: rule.by.as_ref().map(|by| frame.cells(by)),
            factors,
        }
    }

    /// Returns a security's size. It is blank without a price or a usable value, or outside every group with a share.
    pub fn of(&self, row: Row) -> Figure {
        let groups = self.frame.groups.as_ref();
        let group = groups.and_then(|groups| groups.name_of(row));
        let has_share =
            self.rule.group_pct.is_empty() || group.is_some_and(|name| self.rule.group_pct.contains_key(name));
        if self.frame.universe.market_cap(row).is_none() || !has_share {
            return Err(NoFigure::Blank);
        }
        let times = |size: Decimal, factor: Option<Decimal>| {
            size.checked_mul(figure::of_cell(factor)?).ok_or(self.frame.overflow(row))
        };
        let mut size = figure::of_cell(self.by.as_ref().map_or(Some(Decimal::ONE), |by| by.number(row)))?;
        if let Some(tilts) = self.tilts {
            size = times(size, tilts[row])?;
        }
        if let Some((factor, cells)) = groups.and_then(|groups| self.factors[groups.of(row)?].as_ref()) {
            let multiplier = match factor {
                Factor::Fixed(number) => Some(number.0),
                Factor::Field { at_least, .. } => cells
                    .as_ref()
                    .and_then(|cells| cells.number(row))
                    .max(at_least.map(|least| least.0)),
            };
            size = times(size, multiplier)?;
        }
        if size < Decimal::ZERO { Err(NoFigure::Blank) } else { self.frame.usable(Ok(size)) }
    }
}

/// Shares each group's fixed total among its members. Returns the names of the groups that have none.
fn by_group(rule: &Weight, frame: &Frame, rows: &[Row], sizes: &[Decimal], weights: &mut [Decimal]) -> Vec<String> {
    let members_of = |name: &str| {
        let in_group =
            |member: &usize| frame.groups.as_ref().and_then(|groups| groups.name_of(rows[*member])) == Some(name);
        (0..rows.len())
            .filter(in_group)
            .filter(|member| !sizes[*member].is_zero())
            .collect::<Vec<_>>()
    };
    let groups = rule.group_pct.iter().map(|(name, pct)| (name, pct.0, members_of(name)));
    let (empty, filled): (Vec<_>, Vec<_>) = groups.partition(|(.., members)| members.is_empty());
    let spare = empty.iter().map(|(_, pct, _)| pct).sum::<Decimal>() / Decimal::from(filled.len().max(1));
    for (_, pct, members) in filled {
        share(pct + spare, members.into_iter(), sizes, weights);
    }
    empty.into_iter().map(|(name, ..)| name.clone()).collect()
}

/// Gives the largest members their fixed weights, and shares the rest by size.
fn by_rank(rule: &Weight, sizes: &[Decimal], weights: &mut [Decimal]) {
    let mut order: Vec<_> = (0..sizes.len()).collect();
    order.sort_by_key(|member| std::cmp::Reverse(sizes[*member]));
    let mut left = Decimal::ONE_HUNDRED;
    for (member, pct) in order.iter().zip(&rule.rank_pct) {
        weights[*member] = pct.0;
        left -= pct.0;
    }
    share(left, order.into_iter().skip(rule.rank_pct.len()), sizes, weights);
}
