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
