use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rust_decimal::{Decimal, dec};

use super::{FLOAT_WEIGHT, request, run, weights};
use crate::market::{Row, Universe};
use crate::methodology::catalogue;
use crate::review::{Request, Trail};

const RULES: [&str; 5] = [
    "keep = { field = \"score_generative\", above = 0 }",
    "rank = { to = 30, by = [{ field = \"score_generative\" }, { field = \"issuer_market_cap\" }] }",
    FLOAT_WEIGHT,
    "cap = { of = \"issuer\", pct = 12 }",
    "cap = { pct = 7, largest = { count = 2, by = \"float_cap\", pct = 9 }, floor_pct = 0.5 }",
];

/// Snapshot lines with few distinct scores and issuers, so that ties and share classes are common.
fn lines() -> impl Strategy<Value = Vec<String>> {
    let row = (0..40_u32, 1..5000_u32, 0..7_u32, 1..=100_u32, 1..4_u32);
    let line = |(position, (issuer, price, scale, float, score))| {
        format!("S{position},I{issuer},{price}.17,{},{float},{score}", 10_u32.pow(scale))
    };
    prop::collection::vec(row, 25..60).prop_map(move |rows| rows.into_iter().enumerate().map(line).collect())
}

fn over(lines: &[String]) -> Request {
    request("", &RULES, &format!("id,issuer,price,shares,free_float_pct,score_generative\n{}", lines.join("\n")))
}

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn weights_sum_to_100_and_the_last_caps_hold(lines in lines()) {
        let published: Vec<_> = run(over(&lines)).result.unwrap().lines.iter().map(|line| line.weight_pct).collect();
        prop_assert_eq!(published.iter().sum::<Decimal>(), dec!(100));
        prop_assert!(published[0] <= dec!(9) && published[2] <= dec!(7) && published[published.len() - 1] >= dec!(0.5));
    }

    #[test]
    fn row_order_is_irrelevant((lines, shuffled) in lines().prop_flat_map(|lines| (Just(lines.clone()), Just(lines).prop_shuffle()))) {
        prop_assert_eq!(weights(over(&lines)), weights(over(&shuffled)));
    }

    #[test]
    fn every_row_has_one_outcome(lines in lines()) {
        let trail = run(over(&lines));
        for row in trail.universe().rows() {
            let exits = trail.screens.iter().filter(|screen| screen.excludes(row)).count();
            prop_assert_eq!(exits + usize::from(trail.proforma().unwrap().line(row).is_some()), 1);
        }
    }

    #[test]
    fn given_equals_received_and_the_passes_end_on_the_steps_weights(lines in lines()) {
        let weighting = run(over(&lines)).weighting.unwrap();
        for (position, step) in weighting.steps.iter().enumerate() {
            let gains = weighting.before(position).iter().zip(&step.weights).map(|(before, after)| (after - before).max(dec!(0)));
            prop_assert!((gains.sum::<Decimal>() - weighting.moved(position)).abs() <= dec!(0.000_000_000_001));
            let passes = step.capping().map_or(&[][..], |capping| &capping.passes);
            prop_assert!(passes.iter().all(|pass| pass.weights.iter().sum::<Decimal>().round_dp(12) == dec!(100)));
            prop_assert!(passes.last().is_none_or(|last| last.weights == step.weights));
        }
    }

    #[test]
    fn a_capped_weight_is_its_old_weight_scaled_and_clamped(lines in lines()) {
        let weighting = run(over(&lines)).weighting.unwrap();
        let before = weighting.before(2);
        let step = &weighting.steps[2];
        let bounds = step.capping().unwrap().units.iter().map(|unit| (unit.members[0], unit.cap.unwrap()));
        let free = bounds.clone().find(|(member, cap)| dec!(0.5) < step.weights[*member] && step.weights[*member] < *cap);
        let scale = free.map(|(member, _)| step.weights[member] / before[member]).unwrap();
        for (member, cap) in bounds {
            prop_assert!(((before[member] * scale).clamp(dec!(0.5), cap) - step.weights[member]).abs() < dec!(0.000_000_001));
        }
    }
}

fn index_shares(id: &str, universe: &Universe) -> BTreeMap<Row, Decimal> {
    let trail: Trail = run(Request::new(catalogue::find(id).unwrap(), universe.clone(), "2025-07-31".parse().unwrap()));
    trail
        .result
        .unwrap()
        .lines
        .iter()
        .map(|line| (line.row, line.index_shares))
        .collect()
}

/// The parts' index shares add up to the whole's, security by security.
fn assert_parts_make_the_whole(whole: &str, parts: &[&str]) {
    let universe = crate::demo::market()
        .snapshots
        .get("2025-07-31".parse().unwrap())
        .unwrap()
        .unwrap();
    let mut left = index_shares(whole, &universe);
    for part in parts {
        for (row, shares) in index_shares(part, &universe) {
            *left.get_mut(&row).unwrap() -= shares;
        }
    }
    assert!(left.values().all(|shares| shares.abs() <= dec!(0.000_001)), "{whole}");
}

#[test]
fn value_plus_growth_is_the_base() {
    assert_parts_make_the_whole("b500", &["b500v", "b500g"]);
    assert_parts_make_the_whole("b2000", &["b2000v", "b2000g"]);
}

#[test]
fn the_sectors_add_up_to_their_base() {
    let sectors: Vec<_> = catalogue::all()
        .map(|index| index.id.as_str())
        .filter(|id| id.starts_with("b1000-"))
        .collect();
    assert_parts_make_the_whole("b1000", &sectors);
}

#[test]
fn the_sizes_add_up_to_the_3000() {
    assert_parts_make_the_whole("b3000", &["b200", "bmid", "b2000"]);
}

proptest! {
    #![proptest_config(Config { cases: 48, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_two_part_line_keeps_the_order_and_meets_the_limits(caps in prop::collection::vec(1..100_u32, 26)) {
        let rule = "concentration = { large_pct = 5, sum_pct = 30, cap_pct = 9, method = 'two-part-linear' }";
        let caps: Vec<_> = caps.iter().map(|cap| cap * cap).collect();
        let trail = run(request("", &[FLOAT_WEIGHT, rule], &super::sized(&caps)));
        let lines = &trail.proforma().unwrap().lines;
        prop_assert!(lines.is_sorted_by(|a, b| a.uncapped_pct >= b.uncapped_pct || a.weight_pct - b.weight_pct < dec!(0.000000001)));
        prop_assert!(lines[0].weight_pct <= dec!(9) && trail.checklist().iter().all(crate::review::LimitCheck::passes));
    }
}
