//! The laws of `limits`, checked on the published weights by sums of the test's own.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{FLOAT_WEIGHT, request, run, sized, weights};
use crate::market::to_f64;
use crate::review::{LimitCheck, Request};

const SECTORS: usize = 4;
const COUNTRIES: [&str; 3] = ["US", "JP", "FR"];

/// Each security's shares and carbon. Its position gives its issuer, sector and country.
fn securities() -> impl Strategy<Value = Vec<(u32, u32)>> {
    prop::collection::vec(((1..30_u32, 0..3_u32).prop_map(|(size, scale)| size * 6_u32.pow(scale)), 0..300_u32), 36..60)
}

fn lines(securities: &[(u32, u32)]) -> Vec<String> {
    let line = |(at, (shares, carbon)): (usize, &(u32, u32))| {
        format!("S{at:02},I{},1,{shares},100,B{},{},{carbon}", at * 2 / 3, at % SECTORS, COUNTRIES[at % 3])
    };
    securities.iter().enumerate().map(line).collect()
}

fn over(rule: &str, lines: &[String]) -> Request {
    request(
        "",
        &[FLOAT_WEIGHT, rule],
        &format!("id,issuer,price,shares,free_float_pct,bics_sector,country,carbon\n{}", lines.join("\n")),
    )
}

/// Equal weights meet all but the last, which leaves room beside them.
const ALL: &str = "limits = [{ at_most_pct = 6, at_least_pct = 0.2 }, { of = 'issuer', at_most_pct = 8 }, { of = 'bics_sector', at_least_pct = 20, at_most_pct = 28 },
{ of = 'country', only = ['US'], at_most_pct = 36 }, { average = 'carbon', at_most = 130 }]";

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(17), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_limit_is_met_and_only_those_that_bind_have_a_factor(securities in securities()) {
        let trail = run(over(ALL, &lines(&securities)));
        let proforma = trail.result.as_ref().unwrap();
        let weighting = trail.weighting.as_ref().unwrap();
        let published: Vec<_> = trail.universe().rows().map(|row| to_f64(proforma.line(row).unwrap().weight_pct)).collect();
        let sum = |coefficient: &dyn Fn(usize) -> f64| published.iter().enumerate().map(|(at, weight)| coefficient(at) * weight).sum::<f64>();
        let held = |is_in: &dyn Fn(usize) -> bool| sum(&|at| is_in(at).into());
        let carbon = sum(&|at| f64::from(securities[at].1) / 100.0);
        prop_assert!(published.iter().all(|weight| (0.2..=6.0).contains(weight)));
        prop_assert!((0..40).all(|issuer| held(&|at| at * 2 / 3 == issuer) <= 8.0 + 1e-12));
        prop_assert!((0..SECTORS).all(|sector| (20.0 - 1e-12..=28.0 + 1e-12).contains(&held(&|at| at % SECTORS == sector))));
        prop_assert!(held(&|at| at % 3 == 0) <= 36.0 + 1e-12 && carbon <= 130.0 + 1e-12);
        prop_assert!(trail.checklist().iter().all(LimitCheck::passes));

        // With feasibility, these are the conditions for the least relative entropy.
        let limited = weighting.steps[1].limited().unwrap();
        let position = |member: usize| weighting.rows[member].index();
        for (member, before) in weighting.before(1).iter().enumerate() {
            let factors: f64 = limited.binding.iter().filter_map(|each| Some(each.on(member)?.0)).product();
            prop_assert!((to_f64(*before) * limited.common_factor * factors - published[position(member)]).abs() < 1e-8);
            let points: f64 = limited.binding.iter().filter_map(|each| Some(to_f64(each.on(member)?.1))).sum();
            prop_assert!((to_f64(*before) * limited.common_factor + points - published[position(member)]).abs() < 1e-6);
        }
        for each in &limited.binding {
            let actual = if each.lambda.is_some() { carbon } else { each.members.iter().map(|(member, ..)| published[position(*member)]).sum() };
            prop_assert!((actual - to_f64(each.level)).abs() < 1e-6, "{} does not bind", each.name);
            for &(member, factor, _) in &each.members {
                let expected = each.lambda.map_or(each.members[0].1, |lambda| (-lambda * (f64::from(securities[position(member)].1) - 130.0)).exp());
                prop_assert!((factor / expected - 1.0).abs() < 1e-9);
            }
            prop_assert_eq!(each.is_upper, each.lambda.map_or(each.members[0].1 < 1.0, |lambda| lambda > 0.0));
        }
    }

    #[test]
    fn a_lone_cap_is_pro_rata_capping(securities in securities(), (of, pct) in prop::sample::select(vec![("", 3), ("", 9), ("of = 'issuer',", 5), ("of = 'bics_sector',", 26)])) {
        let [limited, capped] = [format!("limits = [{{ {of} at_most_pct = {pct} }}]"), format!("cap = {{ {of} pct = {pct} }}")].map(|rule| run(over(&rule, &lines(&securities))));
        for row in limited.universe().rows() {
            let [a, b] = [&limited, &capped].map(|trail| trail.proforma().unwrap().line(row).unwrap().weight_pct);
            prop_assert!(to_f64(a - b).abs() < 1e-8);
        }
    }

    #[test]
    fn row_order_is_irrelevant((lines, shuffled) in securities().prop_flat_map(|all| (Just(lines(&all)), Just(lines(&all)).prop_shuffle()))) {
        prop_assert_eq!(weights(over(ALL, &lines)), weights(over(ALL, &shuffled)));
    }
}

#[test]
fn a_conflict_names_only_the_limits_that_make_it() {
    let rule = "limits = [{ at_least_pct = 1 }, { at_most_pct = 40 }, { only = ['A'], at_most_pct = 10 }]";
    let message = run(request("", &[FLOAT_WEIGHT, rule], &sized(&[5, 3, 2])))
        .result
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("at most 40%") && message.contains("at most 10%") && !message.contains("at least"),
        "{message}"
    );
}

#[test]
fn the_benchmark_is_found_where_it_is_the_only_answer() {
    let rule =
        "limits = [{ at_most_times = 1, against = 'data' }, { of = 'sector', within_pct = 0.01, against = 'data' }]";
    let lines = "id,sector,price,shares,free_float_pct\nA,X,1,2,100\nB,Y,1,5,100\nC,Z,1,2,100\nD,Y,1,1,100";
    assert_eq!(weights(request("", &["weight = {}", rule], lines)), "B 50, A 20, C 20, D 10");
}

#[test]
fn an_average_at_the_least_that_caps_and_floors_allow_gives_those_weights() {
    // 30% each in the three cleanest, 6% in the next, and 1% in the other four.
    let rule = "limits = [{ at_most_pct = 30 }, { at_least_pct = 1 }, { average = 'carbon', at_most = 93.011 }]";
    let lines = "id,price,shares,free_float_pct,carbon\nA,1,5,100,100\nB,1,5,100,2000\nC,1,5,100,50\nD,1,1,100,101
E,1,3,100,2000\nF,1,2,100,100.1\nG,1,3,100,50\nH,1,1,100,50";
    let trail = run(request("", &[FLOAT_WEIGHT, rule], lines));
    let proforma = trail.result.as_ref().unwrap();
    for (row, expected) in trail.universe().rows().zip([6.0, 1.0, 30.0, 1.0, 1.0, 1.0, 30.0, 30.0]) {
        assert!((to_f64(proforma.line(row).unwrap().weight_pct) - expected).abs() < 1e-7);
    }
    assert!(trail.checklist().iter().all(LimitCheck::passes));

    let beyond = run(request("", &[FLOAT_WEIGHT, &rule.replace("93.011", "93.01099")], lines));
    assert!(
        beyond
            .result
            .unwrap_err()
            .to_string()
            .contains("no weights hold these together")
    );
}

#[test]
fn an_average_that_is_the_same_for_all_meets_its_own_benchmark() {
    // A third has no last digit, so the benchmark's average is a hair under 7.
    let rule = "limits = [{ average = 'carbon', at_most_times = 1, at_least_times = 1, against = 'data' }]";
    let lines = "id,price,shares,free_float_pct,carbon\nA,1,1,100,7\nB,1,1,100,7\nC,1,1,100,7";
    let expected = "A 33.3333333334, B 33.3333333333, C 33.3333333333";
    assert_eq!(weights(request("", &[FLOAT_WEIGHT, rule], lines)), expected);
}
