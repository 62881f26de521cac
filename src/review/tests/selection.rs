use rust_decimal::dec;

use super::{kept, reason, request, run, sized, weights, with_members};
use crate::market::Row;
use crate::methodology::ReviewKind;
use crate::review::Failure;

const CLASSES: &str = "id,issuer,price,shares,free_float_pct,adtv_3m,bics_code
    A1,A,1,30,100,5,13\nA2,A,1,30,100,9,99\nB1,B,1,50,100,5,13\nC1,C,1,40,100,5,17\nC2,C,1,1,100,5,17";
const MONTHLY: &str = "[schedule]\nreconstitution = [1]\nrebalance = [2]
    selection = { day = \"first Monday\" }\neffective = { day = \"last Friday\" }";

#[test]
fn one_class_stays_the_member_then_the_most_traded_then_the_smaller_id() {
    let request =
        request("", &["one_per_issuer = { by = [{ field = \"member\" }, { field = \"adtv_3m\" }] }"], CLASSES);
    let trail = run(request.clone());
    assert_eq!(kept(&trail), "A2 B1 C1");
    assert_eq!(reason(&trail, "A1"), "Behind its sister class A2 on traded a day ($5 against its $9)");
    assert_eq!(kept(&run(with_members(request, &["A1"]))), "A1 B1 C1");
}

#[test]
fn an_issuer_takes_its_group_and_its_rank_with_all_its_classes() {
    let groups = "[groups]\nlabel = \"Kind\"\nlist = [
        { name = \"Fuel\", when = { field = \"bics_code\", starts_with = [13] } },
        { name = \"Air\", when = { field = \"bics_code\", starts_with = [17] } }]";
    let rank = "rank = { of = \"issuer\", per_group = true, to = 1, by = [{ field = \"issuer_float_cap\" }] }";
    let trail = run(request(groups, &["classify = { of = \"issuer\" }", rank], CLASSES));
    assert_eq!(kept(&trail), "A1 A2 C1 C2");
    assert_eq!(
        reason(&trail, "B1"),
        "Ranks 2nd in Fuel, past the cut-off of 1; behind the 1st on company float cap ($50 against its $60)"
    );
}

#[test]
fn a_rank_buffer_keeps_members_on_top_of_the_count_or_within_it() {
    let ranked = |more: &str| {
        let rule = format!("rank = {{ to = 3, members_to = 5{more}, by = [{{ field = \"market_cap\" }}] }}");
        kept(&run(with_members(request("", &[&rule], &sized(&[60, 50, 40, 30, 20, 10])), &["C", "E", "F"])))
    };
    assert_eq!(ranked(""), "A B C E");
    assert_eq!(ranked(", hold_count = true"), "A C E");
}

#[test]
fn a_security_that_is_out_is_told_where_it_would_rank() {
    let rules =
        ["keep = { field = \"shares\", none_of = [50] }", "rank = { to = 2, by = [{ field = \"market_cap\" }] }"];
    let trail = run(request("", &rules, &sized(&[60, 50, 40, 30])));
    assert_eq!(
        (trail.screens[2].ranking().unwrap().rank(Row::new(1)), trail.screens[2].verdict(Row::new(1)).passes()),
        (2, true)
    );
}

#[test]
fn a_size_band_keeps_members_to_the_threshold_and_seats_the_largest_newcomers() {
    // The top two hold 65%; 75% is first reached by C, at 80%, so the threshold is C's 15.
    let band = request("", &["size_band = { count = 2, buffer_pct = 10 }"], &sized(&[40, 25, 15, 12, 8]));
    assert_eq!(kept(&run(band.clone())), "A B");
    let trail = run(with_members(band.clone(), &["C", "D"]));
    assert_eq!(kept(&trail), "A C");
    assert_eq!(reason(&trail, "B"), "Ranks 2nd at $25: no seat, as the last went to the 1st; the threshold is $15");
    assert_eq!(reason(&trail, "D"), "Ranks 4th at $12: below the threshold of $15");
    assert_eq!(kept(&run(with_members(band, &["A", "B", "C"]))), "A B C");
}

#[test]
fn tilts_fall_in_a_line_from_the_30th_to_the_70th_percentile() {
    let style =
        "style = { side = \"value\", value_to_pct = 30, growth_from_pct = 70, winsorize_pct = 0, descriptors = [
        { label = \"Yield\", favours = \"value\", field = \"eps\", per = \"price\" }] }";
    // Percentiles 0, 20, 50 twice (a tie of 40 and 60), 80 and 100.
    let lines = "id,price,shares,free_float_pct,eps\nA,1,10,100,6\nB,1,10,100,5\nC,1,10,100,3\nD,1,30,100,3\nE,1,10,100,2\nF,1,10,100,1";
    let request =
        request("", &[style, "weight = { by = \"float_cap\", tilted = true, index_shares = \"float\" }"], lines);
    assert_eq!(weights(request.clone()), "D 37.5, A 25, B 25, C 12.5");
    let heaviest = run(request).result.unwrap().lines[0].clone();
    assert_eq!((heaviest.index_shares, heaviest.tilt), (dec!(15), Some(dec!(0.5))));
}

#[test]
fn a_rebalance_keeps_the_members_whose_company_is_in_the_parent() {
    let rules = [
        "keep = { field = \"price\", above = 9 }",
        "on = \"rebalance\"\nkeep_issuer = { field = \"adtv_3m\", above = 5 }",
    ];
    let mut request = request(MONTHLY, &rules, CLASSES);
    request.kind = ReviewKind::Rebalance;
    assert!(matches!(run(request.clone()).result, Err(Failure::NoMembers { .. })));
    let trail = run(with_members(request, &["A1", "B1", "Gone"]));
    assert_eq!(kept(&trail), "A1");
    assert_eq!(trail.changes().iter().map(|change| change.id.as_str()).collect::<Vec<_>>(), ["B1", "Gone"]);
}

#[test]
fn turnover_is_one_way() {
    let mut request = with_members(request("", &[], &sized(&[50, 30, 20])), &["A", "B", "Gone"]);
    for (holding, weight) in request.members.unlabelled.iter_mut().zip([60, 25, 15]) {
        holding.weight_pct = Some(weight.into());
    }
    assert_eq!(run(request).turnover_pct(), Some(dec!(25)));
}
