use rust_decimal::dec;

use super::{FLOAT_WEIGHT, request, run, sized, weights};
use crate::review::LimitCheck;

const TIERS: &str = "[groups]\nlabel = \"Tier\"\nlist = [
    { name = \"Big\", when = { field = \"shares\", at_least = 20 } },
    { name = \"None\", when = { field = \"shares\", below = 0 } }, { name = \"Small\" }]";

fn capped(tables: &str, cap: &str, caps: &[u32]) -> String {
    weights(request(tables, &[FLOAT_WEIGHT, cap], &sized(caps)))
}

#[test]
fn the_last_unit_goes_to_the_largest_remainder_and_then_the_smaller_id() {
    assert_eq!(
        weights(request("", &["weight = {}"], &sized(&[1, 2, 3]))),
        "A 33.3333333334, B 33.3333333333, C 33.3333333333"
    );
}

#[test]
fn groups_take_multipliers_or_fixed_shares() {
    let weighted = |rule: &str| weights(request(TIERS, &[rule], &sized(&[60, 20, 10])));
    assert_eq!(weighted("weight = { by = \"float_cap\", times = { Big = 0.5 } }"), "A 60, B 20, C 20");
    assert_eq!(
        weighted("weight = { by = \"float_cap\", group_pct = { Big = 50, None = 20, Small = 30 } }"),
        "A 45, C 40, B 15"
    );
}

#[test]
fn fixed_weights_by_rank_leave_the_rest_to_share() {
    let rule = "weight = { by = \"float_cap\", rank_pct = [40, 20] }";
    assert_eq!(weights(request("", &[rule], &sized(&[1, 90, 80, 3]))), "B 40, D 30, C 20, A 10");
}

#[test]
fn the_largest_have_their_own_cap_and_the_smallest_a_floor() {
    let cap = "cap = { pct = 25, largest = { count = 1, by = \"float_cap\", pct = 45 }, floor_pct = 10 }";
    assert_eq!(capped("", cap, &[600, 300, 99, 1]), "A 45, B 25, C 20, D 10");
}

#[test]
fn an_issuers_classes_keep_their_ratio_under_its_cap() {
    let lines = "id,issuer,country,price,shares,free_float_pct\nA1,A,US,1,60,100\nA2,A,US,1,20,100\nB,B,US,1,10,100\nC,C,JP,1,10,100";
    let under = |cap| weights(request("", &[FLOAT_WEIGHT, cap], lines));
    assert_eq!(under("cap = { of = \"issuer\", pct = 40 }"), "A1 30, B 30, C 30, A2 10");
    assert_eq!(under("cap = { of = \"country\", pct = { US = 45 } }"), "C 55, A1 30, A2 10, B 5");
}

#[test]
fn a_cap_that_cannot_hold_its_tier_is_raised_and_says_so() {
    let cap = "cap = { per_group = true, pct = { Big = 6 }, raise_by_pct = 0.01 }";
    let trail = run(request(TIERS, &[FLOAT_WEIGHT, cap], &sized(&[40, 25, 20, 15])));
    assert!(
        trail
            .weighting
            .as_ref()
            .unwrap()
            .story(1)
            .starts_with("In Big, 6.00% cannot hold 3 names at 85.00%; raised to 28.34%.")
    );
    assert_eq!(weights(trail.request.clone()), "A 28.34, B 28.34, C 28.32, D 15");
    assert!(
        trail
            .checklist()
            .iter()
            .any(|check| check.limit_pct == dec!(28.34) && check.passes())
    );
}

#[test]
fn concentration_lets_as_many_stay_large_as_the_sum_allows() {
    // Two at 25 would be 50, over 30; so one stays large and the rest are held to 19.
    let rule = "concentration = { large_pct = 20, sum_pct = 30, cap_pct = 25, count = 2, rest_pct = 19 }";
    assert_eq!(
        capped("", rule, &[40, 30, 10, 10, 5, 5]),
        "A 25, B 19, C 18.6666666667, D 18.6666666667, E 9.3333333333, F 9.3333333333"
    );
}

#[test]
fn a_cap_that_cannot_be_met_names_the_count_it_needs_and_keeps_the_steps_before() {
    let trail = run(request("", &[FLOAT_WEIGHT, "cap = { pct = 30 }"], &sized(&[5, 3, 2])));
    assert_eq!(trail.weighting.as_ref().unwrap().steps.len(), 1);
    let message = trail.result.unwrap_err().to_string();
    assert!(
        message.contains("capped at 30%, 3 securities can hold only 90% of 100%; it needs at least 4 securities"),
        "{message}"
    );
}

#[test]
fn the_checklist_catches_a_cap_that_a_later_step_undid() {
    let rules = [FLOAT_WEIGHT, "cap = { pct = 40 }", "cap = { of = \"group\", pct = { Small = 5 } }"];
    let failed: Vec<_> = run(request(TIERS, &rules, &sized(&[60, 25, 15])))
        .checklist()
        .into_iter()
        .filter(|check| !check.passes())
        .collect();
    assert_eq!(
        failed.iter().map(LimitCheck::to_string).collect::<Vec<_>>(),
        ["Heaviest security is 49%, and must be at most 40%"]
    );
}

#[test]
fn notional_index_shares_are_worth_a_billion() {
    let lines = "id,price,currency,usd_rate,shares,free_float_pct\nA,200,GBp,1.25,100,100\nB,10,USD,1,75,100";
    let proforma = run(request("", &[], lines)).result.unwrap();
    assert_eq!(
        proforma.lines.iter().map(|line| line.index_shares).collect::<Vec<_>>(),
        [dec!(75_000_000), dec!(100_000_000)]
    );
}
