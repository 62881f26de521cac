//! `limits`. Its checklist reads the rule and the published weights, and nothing of the solver.

use std::collections::BTreeMap;

use rust_decimal::{Decimal, dec};

use super::{WeightFacts, WeightingStep};
use crate::market::{Row, words};
use crate::methodology::{Bounding, Limits, Num, WeightLimit, measure};
use crate::review::failure::Failure;
use crate::review::limit_check::{Bound, LimitCheck, SUM_TOLERANCE};
use crate::review::proforma::Proforma;
use crate::review::reads::Reads;
use crate::review::shortfall::Shortfall;
use crate::review::weighting::capping::Buckets;
use crate::review::weighting::limits::Limited;
use crate::review::weighting::limits::bounds::{covers, unmatched};
use crate::review::weighting::{WeightStep, Weighting};

impl WeightingStep for Limits {
    fn reads<'a>(&'a self, reads: &mut Reads<'a>) {
        for limit in &self.0 {
            reads.fields(limit.of.as_deref().filter(|of| *of != measure::ISSUER), true);
            reads.numbers(limit.average.iter().chain(limit.measures()).map(String::as_str), true);
            reads.numbers(limit.against.as_ref().map(|_| measure::FLOAT_CAP), true);
        }
    }

    fn uses_groups(&self) -> bool {
        self.0.iter().any(|limit| limit.of.as_deref() == Some(measure::GROUP))
    }

    fn run(&self, weighting: &Weighting, title: &str) -> Result<WeightFacts, Failure> {
        Limited::new(self, weighting, title).map(WeightFacts::Limits)
    }

    fn story(&self, weighting: &Weighting, position: usize) -> String {
        let binding = weighting.steps[position].limited().map_or(&[][..], |limited| &limited.binding);
        if binding.is_empty() {
            return "Every limit already held, so nothing moved.".into();
        }
        let of_limit = |(at, limit): (usize, &WeightLimit)| {
            let names: Vec<_> = binding
                .iter()
                .filter(|each| each.limit == at)
                .map(|each| each.name.as_str())
                .collect();
            let noun = limit.of.as_ref().map_or("security".into(), |of| weighting.frame.index.noun(of));
            match names.len() {
                0 => Vec::new(),
                _ if limit.average.is_some() => vec![words::in_sentence(names[0])],
                1 | 2 => names.into_iter().map(str::to_owned).collect(),
                count => vec![words::counted(count, &noun, &words::plural(&noun))],
            }
        };
        let bound = words::list(self.0.iter().enumerate().flat_map(of_limit), "and");
        format!("The limits bind on {}. {}", bound.trim_end_matches('.'), weighting.transfer(position))
    }

    fn limits(&self, proforma: &Proforma) -> Vec<LimitCheck> {
        self.0.iter().flat_map(|limit| checks(limit, proforma)).collect()
    }

    fn shortfalls(&self, weighting: &Weighting, step: &WeightStep) -> Vec<Shortfall> {
        let frame = &weighting.frame;
        let title = step.at.title();
        let unknown = self.0.iter().filter(|limit| !limit.only.is_empty()).flat_map(|limit| {
            let buckets = Buckets::new(frame, limit.of.as_deref());
            unmatched(limit, frame, &frame.universe.rows().map(|row| buckets.key(row)).collect::<Vec<_>>())
        });
        let sentence = |name| format!("“{title}” limits {name}, which is not in the data. Check its spelling.");
        unknown
            .map(|name| Shortfall::new("Cap on a name not in the data", sentence(name)))
            .collect()
    }
}

/// Returns a check for each side of the limit: that of the bucket with the least room.
fn checks(limit: &WeightLimit, proforma: &Proforma) -> Vec<LimitCheck> {
    let frame = &proforma.frame;
    let caps = frame.cells(measure::FLOAT_CAP);
    let passed = limit.against.as_ref().and_then(|step| frame.passed.get(step));
    let benchmark = || {
        frame
            .universe
            .rows()
            .filter(|row| passed.is_some_and(|passed| passed[*row]))
            .filter_map(|row| Some((row, caps.number(row)?)))
    };
    let total: Decimal = benchmark().map(|(_, cap)| cap).sum();
    let benchmark =
        benchmark().map(|(row, cap)| (row, (cap * Decimal::ONE_HUNDRED).checked_div(total).unwrap_or_default()));
    let held = proforma.lines.iter().map(|line| (line.row, line.weight_pct));
    // By the bucket's key: one of its rows, and its weight or average in the index and in the benchmark.
    let mut by_key: BTreeMap<String, (Row, [Decimal; 2])> = BTreeMap::new();
    let key = proforma.key_by(limit.of.as_deref());
    let values = limit.average.as_ref().map(|column| frame.cells(column));
    for (side, (row, pct)) in held.map(|each| (0, each)).chain(benchmark.map(|each| (1, each))) {
        let (key, amount) = match &values {
            Some(values) => (String::new(), values.number(row).unwrap_or_default() * pct / Decimal::ONE_HUNDRED),
            None => (key(row), pct),
        };
        by_key.entry(key).or_insert((row, [Decimal::ZERO; 2])).1[side] += amount;
    }
    by_key.retain(|key, _| covers(limit, frame, key));
    let side = |bound: Bound, own: &Option<Bounding>, plain: Option<Num>, times: Option<Num>, sign: Decimal| {
        let levels = by_key.values().flat_map(|&(row, [actual, reference])| {
            let own = own.as_ref().filter(|_| proforma.line(row).is_some()).and_then(|own| match own {
                Bounding::Fixed(pct) => Some(pct.0),
                Bounding::Measure(name) => frame.number(name, row),
            });
            let relative = [
                limit.within_pct.map(|points| reference + sign * points.0),
                times.map(|times| reference.saturating_mul(times.0)),
            ];
            [own, plain.map(|plain| plain.0)]
                .into_iter()
                .chain(relative)
                .flatten()
                .map(move |level| (row, level, actual))
        });
        let (row, level, actual) = levels.min_by_key(|(_, level, actual)| sign * level.saturating_sub(*actual))?;
        let index = &frame.index;
        let name = Buckets::new(frame, limit.of.as_deref()).name(row);
        Some(match &limit.average {
            Some(column) => LimitCheck {
                unit: index.unit_of(column),
                tolerance: level.abs().max(Decimal::ONE) * dec!(0.000000001),
                ..LimitCheck::new(words::capitalised(&limit.subject(index)), bound, level, actual)
            },
            None => LimitCheck {
                tolerance: if limit.of.is_some() || limit.is_relative() { SUM_TOLERANCE } else { Decimal::ZERO },
                ..LimitCheck::new(
                    format!("Tightest {}: {name}", limit.of.as_ref().map_or("security".into(), |of| index.noun(of))),
                    bound,
                    level,
                    actual,
                )
            },
        })
    };
    let upper = side(Bound::AtMost, &limit.at_most_pct, limit.at_most, limit.at_most_times, Decimal::ONE);
    upper
        .into_iter()
        .chain(side(Bound::AtLeast, &limit.at_least_pct, limit.at_least, limit.at_least_times, Decimal::NEGATIVE_ONE))
        .collect()
}
