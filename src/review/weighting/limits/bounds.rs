//! A step's limits as bounds on this review's members.

use std::collections::BTreeMap;

use rust_decimal::{Decimal, dec};

use crate::market::{Kind, Row, SecurityId, country};
use crate::methodology::{Bounding, WeightLimit, measure};
use crate::review::failure::Infeasible;
use crate::review::figure::NoFigure;
use crate::review::frame::Frame;
use crate::review::weighting::capping::Buckets;

/// The largest value that can be multiplied by 100 points of weight: 10^26.
const LARGEST_AVERAGED: Decimal = dec!(100_000_000_000_000_000_000_000_000);

/// least ≤ Σ coefficient × weight ≤ most, with weights in per cent. An average's coefficients are its values.
#[derive(Clone, Debug)]
pub struct LinearBound {
    /// The position of its limit among the step's limits.
    pub limit: usize,
    /// The name of what is bounded: a security, a group or an average.
    pub name: String,
    pub terms: Vec<(usize, Decimal)>,
    pub least: Option<Decimal>,
    pub most: Option<Decimal>,
    pub is_average: bool,
}

impl LinearBound {
    pub fn sum(&self, weights: &[Decimal]) -> Decimal {
        self.terms
            .iter()
            .map(|(member, coefficient)| coefficient * weights[*member])
            .sum()
    }

    /// Returns the member, if this is a bound on the weight of a single member.
    pub fn alone(&self) -> Option<usize> {
        let [(member, _)] = self.terms[..] else { return None };
        (!self.is_average).then_some(member)
    }
}

/// Returns the securities that passed the limit's `against`, by id, each with its float cap weight in per cent.
pub fn benchmark(limit: &WeightLimit, frame: &Frame) -> Result<Vec<(Row, Decimal)>, Infeasible> {
    let Some(step) = &limit.against else { return Ok(Vec::new()) };
    let caps = frame.cells(measure::FLOAT_CAP);
    let passed = frame.passed.get(step);
    let rows = frame.universe.rows().filter(|row| passed.is_some_and(|passed| passed[*row]));
    let mut sizes: Vec<_> = rows
        .filter_map(|row| Some((row, caps.number(row).filter(|cap| !cap.is_zero())?)))
        .collect();
    sizes.sort_unstable_by_key(|(row, _)| frame.universe.id_order(*row));
    let total: Decimal = sizes.iter().map(|(_, cap)| cap).sum();
    if total.is_zero() {
        return Err(Infeasible::NothingToCompare { step: step.clone() });
    }
    Ok(sizes
        .into_iter()
        .map(|(row, cap)| (row, cap * Decimal::ONE_HUNDRED / total))
        .collect())
}

/// Whether the limit applies to the bucket with this key.
pub fn covers(limit: &WeightLimit, frame: &Frame, key: &str) -> bool {
    limit.only.is_empty() || limit.only.iter().any(|name| is_named(limit, frame, name, key))
}

fn is_named(limit: &WeightLimit, frame: &Frame, name: &str, key: &str) -> bool {
    let of_countries = limit.of.as_ref().is_some_and(|of| frame.kind(of) == Kind::Country);
    country::code(name).filter(|_| of_countries).unwrap_or(name).to_lowercase() == key.to_lowercase()
}

/// The names under `only` that none of these keys has.
pub fn unmatched<'a>(limit: &'a WeightLimit, frame: &Frame, keys: &[String]) -> Vec<&'a String> {
    limit
        .only
        .iter()
        .filter(|name| !keys.iter().any(|key| is_named(limit, frame, name, key)))
        .collect()
}

/// Returns the ids of these rows in order, each once.
fn sorted_ids(frame: &Frame, rows: impl Iterator<Item = Row>) -> Vec<SecurityId> {
    let mut ids: Vec<_> = rows.map(|row| frame.universe.id(row).clone()).collect();
    ids.sort();
    ids.dedup();
    ids
}

/// Fails, naming the securities, where the column is blank in any of these rows.
fn require(
    frame: &Frame,
    column: &str,
    rows: impl Iterator<Item = Row>,
    is_blank: impl Fn(Row) -> bool,
) -> Result<(), Infeasible> {
    let ids = sorted_ids(frame, rows.filter(|row| is_blank(*row)));
    if ids.is_empty() { Ok(()) } else { Err(Infeasible::Blank { column: column.to_owned(), ids }) }
}

/// Returns the tightest least and most, among the `plain` two and those relative to the benchmark's figure `reference`.
fn range(limit: &WeightLimit, plain: [Option<Decimal>; 2], reference: Decimal) -> (Option<Decimal>, Option<Decimal>) {
    let times = |times: Option<crate::methodology::Num>| times.map(|times| reference.saturating_mul(times.0));
    let least = [plain[0], limit.within_pct.map(|points| reference - points.0), times(limit.at_least_times)];
    let most = [plain[1], limit.within_pct.map(|points| reference + points.0), times(limit.at_most_times)];
    (least.into_iter().flatten().max(), most.into_iter().flatten().min())
}

/// Returns the bounds that the limit at this position sets on the members `rows`.
pub fn of(position: usize, limit: &WeightLimit, frame: &Frame, rows: &[Row]) -> Result<Vec<LinearBound>, Infeasible> {
    let benchmark = benchmark(limit, frame)?;
    let everyone = || rows.iter().chain(benchmark.iter().map(|(row, _)| row)).copied();
    if let Some(column) = &limit.average {
        let figures = frame.figures(column);
        require(frame, column, everyone(), |row| figures[row] == Err(NoFigure::Blank))?;
        let too_large = everyone().filter(|row| !figures[*row].is_ok_and(|value| value.abs() <= LARGEST_AVERAGED));
        let ids = sorted_ids(frame, too_large);
        if !ids.is_empty() {
            return Err(Infeasible::TooLargeToAverage { column: column.clone(), ids });
        }
        let value = |row: Row| figures[row].unwrap_or_default();
        let plain = [limit.at_least, limit.at_most].map(|bound| bound.map(|bound| bound.0 * Decimal::ONE_HUNDRED));
        let (least, most) = range(limit, plain, benchmark.iter().map(|(row, pct)| value(*row) * pct).sum());
        let name = format!("Average {}", frame.index.noun(column));
        let terms = rows.iter().map(|row| value(*row)).enumerate().collect();
        return Ok(vec![LinearBound { limit: position, name, terms, least, most, is_average: true }]);
    }
    let buckets = Buckets::new(frame, limit.of.as_deref());
    require(frame, limit.of.as_deref().unwrap_or_default(), everyone(), |row| buckets.key(row).is_empty())?;
    for name in limit.measures() {
        let cells = frame.cells(name);
        require(frame, name, rows.iter().copied(), |row| {
            cells.number(row).is_none() && covers(limit, frame, &buckets.key(row))
        })?;
    }
    // By the bucket's key: any one of its rows, its members, and its weight in the benchmark.
    let mut by_key: BTreeMap<String, (Row, Vec<usize>, Decimal)> = BTreeMap::new();
    for (member, &row) in rows.iter().enumerate() {
        by_key
            .entry(buckets.key(row))
            .or_insert((row, Vec::new(), Decimal::ZERO))
            .1
            .push(member);
    }
    for &(row, pct) in &benchmark {
        by_key.entry(buckets.key(row)).or_insert((row, Vec::new(), Decimal::ZERO)).2 += pct;
    }
    if let Some(Bounding::Fixed(least)) = limit
        .at_least_pct
        .as_ref()
        .filter(|least| **least != Bounding::Fixed(crate::methodology::Num::default()))
        && let Some(name) = unmatched(limit, frame, &by_key.keys().cloned().collect::<Vec<_>>()).pop()
    {
        return Err(Infeasible::NoMember { name: name.clone(), least: least.0 });
    }
    let own = [&limit.at_least_pct, &limit.at_most_pct].map(|bound| match bound {
        Some(Bounding::Measure(name)) => (None, Some(frame.cells(name))),
        Some(Bounding::Fixed(pct)) => (Some(pct.0), None),
        None => (None, None),
    });
    let mut bounds = Vec::new();
    for (_, (row, members, reference)) in by_key.into_iter().filter(|(key, _)| covers(limit, frame, key)) {
        // A floor applies only to buckets that have a member, unless `only` names them.
        let is_floored = !members.is_empty() || !limit.only.is_empty();
        let plain = own
            .each_ref()
            .map(|(fixed, cells)| fixed.or_else(|| cells.as_ref()?.number(row)).filter(|_| is_floored));
        let (least, most) = range(limit, plain, reference);
        let name = buckets.name(row);
        let least = least.filter(|least| *least > Decimal::ZERO);
        if !members.is_empty() {
            let terms = members.into_iter().map(|member| (member, Decimal::ONE)).collect();
            bounds.push(LinearBound { limit: position, name, terms, least, most, is_average: false });
        } else if let Some(least) = least {
            return Err(Infeasible::NoMember { name, least });
        }
    }
    Ok(bounds)
}
