//! Formulas, and the populations that they are worked out among.

use super::{request, run, weights, with_members};
use crate::methodology::{Methodology, ReviewKind};
use crate::review::Evaluation;

const LINES: &str = "id,price,shares,free_float_pct,eps,bics_sector\nA,1,40,100,4,X\nB,1,30,100,4,X\nC,1,20,100,,Y\nD,1,9,100,-2,Y\nE,1,1,100,0,";
const BIG: &str = "keep = { field = 'shares', above = 5 }";

fn measure(formula: &str, more: &str) -> String {
    format!("[[measure]]\nname = 'own'\nformula = '{formula}'\namong = 's1'\n{more}")
}

/// For A to E, of which E is outside the population.
fn values(formula: &str, more: &str) -> String {
    let trail = run(request(&measure(formula, more), &[BIG], LINES));
    let value = |row| {
        trail
            .last_frame()
            .unwrap()
            .number("own", row)
            .map_or("_".into(), |value| value.round_dp(3).normalize().to_string())
    };
    trail.universe().rows().map(value).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_function_gives_its_value_or_a_blank() {
    for (formula, expected) in [
        ("1 + 2 * -eps / 4 - 1", "-2 -2 _ 1 0"),
        ("8 / eps", "2 2 _ -4 _"),
        ("sqrt(eps)", "2 2 _ _ 0"),
        ("ln(eps)", "1.386 1.386 _ _ _"),
        ("max(eps, 1) + min(abs(eps), 3)", "7 7 _ 3 1"),
        ("default(eps, 7)", "4 4 7 -2 0"),
        ("if(shares <= 20, 1, eps)", "4 4 1 1 1"),
        ("if(eps <> 0, 1, 2)", "1 1 _ 1 2"),
        ("mean(eps)", "2 2 2 2 2"),
        ("median(shares)", "25 25 25 25 25"),
        ("largest(eps) - smallest(eps)", "6 6 6 6 6"),
        ("rank(eps)", "1 1 _ 3 _"),
        ("zscore(eps)", "0.707 0.707 _ -1.414 _"),
        ("zscore(price)", "0 0 0 0 _"),
        ("share(price)", "25 25 25 25 _"),
        ("running(shares, eps)", "0 40 _ 70 _"),
    ] {
        assert_eq!(values(formula, ""), expected, "{formula}");
    }
    assert_eq!(values("sum(shares)", "per = 'bics_sector'"), "70 70 29 29 _");
}

#[test]
fn a_formula_is_shown_with_a_securitys_own_numbers() {
    let trail = run(request(&measure("(eps + 1) / sum(eps)", ""), &[BIG], LINES));
    let frame = trail.last_frame().unwrap();
    let row = trail.universe().find("D").unwrap();
    assert_eq!(Evaluation::new(frame, frame.index.measure("own").unwrap()).worked_out(row), "(−2 + 1) / [sum: 6]");
}

#[test]
fn a_rebalance_works_a_population_out_afresh_and_adds_the_members() {
    let schedule = "[schedule]\nreconstitution = [6]\nrebalance = [3]\nselection = { day = 'first Friday' }\neffective = { day = 'third Friday' }\n";
    let tables = schedule.to_owned() + &measure("rank(shares)", "");
    let mut request = with_members(request(&tables, &[BIG, "weight = { by = 'own' }"], LINES), &["C", "E"]);
    request.kind = ReviewKind::Rebalance;
    assert_eq!(weights(request), "E 62.5, C 37.5");
}

#[test]
fn a_fault_names_its_line_and_its_word() {
    let fault = |formula, rule| {
        let text = format!(
            "version = 1\nid = 'a'\nname = 'A'\n{}\n[[step]]\nid = 's1'\ntitle = 'S'\n{rule}\n[[step]]\nid = 'w'\ntitle = 'W'\nweight = {{}}",
            measure(formula, "")
        );
        Methodology::from_toml(&text, "own.toml").unwrap_err().to_string()
    };
    for (message, line, word) in [
        (fault("zscor(eps)", BIG), "line 6", "zscor"),
        (fault("own + 1", BIG), "line 6", "own"),
        (fault("rank(eps)", "keep = { field = 'own', below = 3 }"), "line 12", "s1"),
    ] {
        assert!(message.contains(line) && message.contains(word), "{message}");
    }
}

/// The product of `x` and `y` is 6, 3 and 1 × 10^28 for C, B and A, and too large to hold for D.
const GIANTS: &str = "id,price,shares,free_float_pct,x,y\nA,1,10,100,100000000000000,100000000000000
B,1,10,100,300000000000000,100000000000000\nC,1,10,100,600000000000000,100000000000000
D,1,1,100,900000000000000,100000000000000";

#[test]
fn a_value_that_can_be_held_is_ranked_and_weighted() {
    let by_own = "weight = { by = 'own' }";
    let top = "rank = { to = 1, by = [{ field = 'own' }] }";
    assert_eq!(weights(request(&measure("x * y", ""), &[BIG, by_own], GIANTS)), "C 60, B 30, A 10");
    assert_eq!(weights(request(&measure("share(x * y / 10)", ""), &[BIG, by_own], GIANTS)), "C 60, B 30, A 10");
    assert_eq!(weights(request(&measure("x * y", ""), &[BIG, top], GIANTS)), "C 100");
    assert_eq!(weights(request(&measure("-x * y", ""), &[BIG, top], GIANTS)), "A 100");
}

#[test]
fn a_value_too_large_to_hold_fails_the_review_and_names_the_security() {
    let all = "keep = { field = 'shares', above = 0 }";
    for (formula, rules) in [
        ("x * y", &[all, "rank = { to = 1, by = [{ field = 'own' }] }"][..]),
        ("default(x * y, 0)", &[all, "weight = { by = 'own' }"]),
        ("x / (1 / y)", &[all, "drop = { field = 'own', above = 1 }"]),
        ("if(x * y > 1, 50, 40)", &[all, "weight = {}", "limits = [{ at_most_pct = 'own' }]"]),
        // D is out by the time that the measure is read, but it is in the population.
        ("rank(x * y)", &[all, BIG, "weight = { by = 'own' }"]),
        ("sum(x * (y / 2))", &[all, "weight = { by = 'own' }"]),
    ] {
        let failure = run(request(&measure(formula, ""), rules, GIANTS)).result.unwrap_err();
        assert!(failure.to_string().contains("too large to hold for D"), "{formula}: {failure}");
    }
    let average = [BIG, "weight = {}", "limits = [{ average = 'own', at_most = 1 }]"];
    let failure = run(request(&measure("x * y", ""), &average, GIANTS)).result.unwrap_err();
    assert!(failure.to_string().contains("for A, B and C, which is too large to average"), "{failure}");
}

#[test]
fn an_overflow_in_the_branch_not_taken_does_no_harm() {
    let rules = ["keep = { field = 'shares', above = 0 }", "weight = { by = 'own' }"];
    let own = measure("if(shares > 5, x * y, 0)", "");
    assert_eq!(weights(request(&own, &rules, GIANTS)), "C 60, B 30, A 10, D 0");
}

#[test]
fn a_measure_per_group_needs_the_columns_of_the_groups() {
    let groups = "[groups]\nlabel = 'Tier'\nlist = [{ name = 'One', when = { field = 'tier', at_most = 1 } }]\n";
    let tables = groups.to_owned() + &measure("share(shares)", "per = 'group'");
    let failure = run(request(&tables, &[BIG, "weight = { by = 'own' }"], LINES))
        .result
        .unwrap_err();
    assert!(failure.to_string().contains("tier, needed by s2"), "{failure}");
}
