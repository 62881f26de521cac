use rust_decimal::dec;

use super::{kept, reason, request, run, sized, weights, with_members};
use crate::market::Row;
use crate::review::{Failure, Override, OverrideAction, Verdict};

const LIQUIDITY: &str = "keep = { field = \"adtv_3m\", at_least = 2_000_000, members_at_least = 1_600_000 }";
const TRADED: &str = "id,price,shares,free_float_pct,adtv_3m,suspended
    A,1,10,100,2000000,
    B,1,10,100,1999999,Y
    C,1,10,100,1600000,N
    D,1,10,100,1550000,N
    E,1,10,100,,N
    F,,10,100,9000000,N";

#[test]
fn a_threshold_is_exact_and_members_have_a_buffer() {
    let trail = run(with_members(request("", &[LIQUIDITY], TRADED), &["C", "D"]));
    assert_eq!(kept(&trail), "A C");
    assert_eq!(reason(&trail, "B"), "Traded a day: $1.999999m is below the minimum of $2m");
    assert_eq!(reason(&trail, "D"), "Traded a day: $1.55m is below the minimum of $1.6m for members");
    assert_eq!(reason(&trail, "E"), "Traded a day: no data");
    assert_eq!(reason(&trail, "F"), "Price: no data");
    let screen = &trail.screens[1];
    assert_eq!((screen.counts.came_in, screen.counts.members_lost, screen.counts.buffered), (5, 1, 1));
    assert_eq!(screen.came_in().filter(|row| screen.is_near_miss(*row)).count(), 4);
}

#[test]
fn a_blank_escapes_a_drop_and_later_screens_still_give_verdicts() {
    let trail = run(request("", &[LIQUIDITY, "drop = { field = \"suspended\", is = true }"], TRADED));
    assert_eq!(kept(&trail), "A");
    assert_eq!(trail.also_fails(Row::new(1)).map(|screen| screen.at.id()).collect::<Vec<_>>(), ["s2"]);
    assert_eq!(trail.screens[1].verdict(Row::new(5)), Verdict::Pass);
}

#[test]
fn lists_and_codes_match_in_any_case() {
    let lines = "id,price,shares,free_float_pct,ai_categories,gics_code
        A,1,1,100,Hardware; hyperscaler,4530\nB,1,1,100,Hardware,4530\nC,1,1,100,Hyperscaler,5045";
    let rule = "keep = { all = [{ field = \"ai_categories\", one_of = [\"Hyperscaler\"] }, { field = \"gics_code\", starts_with = [45] }] }";
    assert_eq!(kept(&run(request("", &[rule], lines))), "A");
}

#[test]
fn three_months_from_a_month_end_is_the_shorter_months_end() {
    let lines = "id,price,shares,free_float_pct,first_trade_date
        A,1,1,100,2024-11-30\nB,1,1,100,2024-12-01\nC,1,1,100,\nD,1,1,100,2025-02-01";
    let rule = "keep = { field = \"months_listed\", at_least = 3 }\nunless = { field = \"member\", is = true }";
    let trail = run(with_members(request("", &[rule], lines), &["D"]));
    assert_eq!(kept(&trail), "A C D");
    assert_eq!(trail.screens[1].verdict(Row::new(3)), Verdict::Exempt);
}

#[test]
fn the_rulebooks_percentile_example_interpolates_at_rank_3997_63() {
    // 4,038 caps of 403,800 down to 100: the 3,997th is 4,200 and the next 4,100.
    let lines = (1..=4038)
        .map(|n| format!("S{n},1,{},100", n * 100))
        .collect::<Vec<_>>()
        .join("\n");
    let finds =
        "keep = { field = \"price\", above = 0 }\nfinds = { name = \"least\", percentile = 99, of = \"market_cap\" }";
    let rules = [finds, "keep = { field = \"market_cap\", at_least = { times = 1, of = \"least\" } }"];
    let trail = run(request("", &rules, &format!("id,price,shares,free_float_pct\n{lines}")));
    assert_eq!(trail.screens[1].found.as_ref().unwrap().value, Some(dec!(4137)));
    assert_eq!(trail.screens[2].counts.still_in(), 3997);
}

#[test]
fn a_float_limit_applies_from_the_start() {
    let limit = "[float_limit]\nat_most_pct = 25\nwhen = { field = \"bics_code\", starts_with = [\"1711\"] }";
    let lines = "id,price,shares,free_float_pct,bics_code\nA,1,100,90,17111210\nB,1,100,75,19";
    assert_eq!(weights(request(limit, &[], lines)), "B 75, A 25");
}

#[test]
fn missing_columns_stop_the_review_until_they_are_waived() {
    let rules = [LIQUIDITY, "keep = { all = [{ field = \"in_wagge\", is = true }, { field = \"price\", above = 1 }] }"];
    let mut request = request("", &rules, "id,price,shares\nA,1,10\nB,2,10");
    let message = run(request.clone()).result.unwrap_err().to_string();
    assert!(
        ["adtv_3m, needed by s1", "in_wagge, needed by s2", "free_float_pct, needed by s3"]
            .iter()
            .all(|line| message.contains(line)),
        "{message}"
    );
    request.waivers.all = true;
    let trail = run(request);
    assert_eq!((kept(&trail).as_str(), trail.waived.len()), ("B", 3));
    assert_eq!(
        (trail.screens[1].verdict(Row::new(0)), trail.screens[1].waived.as_slice()),
        (Verdict::Skipped, &["adtv_3m".to_owned()][..])
    );
}

#[test]
fn a_price_cannot_be_waived() {
    let mut request = request("", &[], "id,shares,free_float_pct\nA,1,1");
    request.waivers.all = true;
    assert!(
        run(request)
            .result
            .unwrap_err()
            .to_string()
            .contains("price, needed by data (cannot be waived)")
    );
}

#[test]
fn text_in_a_users_own_column_is_not_a_failed_number() {
    let trail = run(request(
        "",
        &["keep = { field = \"mine\", above = 1 }"],
        "id,price,shares,free_float_pct,mine\nA,1,1,1,high",
    ));
    assert!(matches!(trail.result, Err(Failure::WrongType { .. })));
}

#[test]
fn when_nothing_is_left_the_screens_stay_and_the_culprit_is_named() {
    let trail = run(request("", &["keep = { field = \"price\", above = 5 }"], &sized(&[1, 2])));
    assert_eq!(trail.screens.len(), 2);
    assert!(
        trail
            .result
            .unwrap_err()
            .to_string()
            .contains("“Step 1” excluded the last 2 securities")
    );
}

#[test]
fn the_committee_acts_before_the_choice_so_the_next_in_line_moves_up() {
    let rules = ["keep = { field = \"shares\", at_most = 45 }", "rank = { to = 2, by = [{ field = \"market_cap\" }] }"];
    let mut request = request("", &rules, &sized(&[50, 40, 30, 20]));
    let decision = |id: &str, action| Override::new(id, action, "Agreed");
    request.overrides = vec![decision("B", OverrideAction::Exclude)];
    let trail = run(request.clone());
    assert_eq!((kept(&trail).as_str(), trail.screens[2].at.id().as_str()), ("C D", "committee"));
    assert_eq!(reason(&trail, "B"), "Excluded by the committee: Agreed");
    assert!(reason(&trail, "D").starts_with("In only because of an override. Ranks 2nd"));
    assert_eq!(trail.knock_on(Row::new(2)), None);
    request
        .overrides
        .push(decision("A", OverrideAction::Pass { step: "s1".into() }));
    assert_eq!(kept(&run(request.clone())), "A C");
    request
        .overrides
        .push(decision("A", OverrideAction::Pass { step: "data".into() }));
    assert!(matches!(run(request).result, Err(Failure::BadOverride { .. })));
}
