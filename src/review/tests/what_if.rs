//! Sensitivity, and what it would take. Each claim is checked on a snapshot that is typed afresh.

use rust_decimal::{Decimal, dec};

use super::{request, sized, with_members};
use crate::market::Row;
use crate::review::{Difference, Sweep, SweptParameter, TrialOutcome, run};

const LINES: &str = "id,price,shares,free_float_pct,adtv_3m,country,suspended,score,first_trade_date
A,10,900,100,9000000,US,N,3,2001-01-01
B,10,800,100,1550000,US,N,2,2001-01-01
C,10,500,100,1553217,JP,Y,1,2024-12-10
D,10,400,100,,IN,N,0,2001-01-01";

const LIQUIDITY: &str = "keep = { field = 'adtv_3m', at_least = 2_000_000, members_at_least = 1_600_000 }";
const SIZE: &str = "keep = { field = 'float_cap', at_least = 5500 }";
const COUNTRY: &str = "keep = { field = 'country', none_of = ['IN'] }";

/// Checks the words, and that the verdict turns once `edit` is made to the text of the snapshot.
#[track_caller]
fn claim(rules: &[&str], id: &str, words: &str, edit: Option<(&str, &str)>) {
    let review = |lines: &str| run(with_members(request("", rules, lines), &["B"]));
    let trail = review(LINES);
    let row = trail.universe().find(id).unwrap();
    let room = trail.headroom(row, &|| true).unwrap();
    assert_eq!((room.words.as_str(), room.change.is_some()), (words, edit.is_some()));
    if let Some((from, to)) = edit {
        assert_ne!(review(&LINES.replace(from, to)).is_in(row), trail.is_in(row));
    }
}

#[test]
fn a_number_is_moved_just_far_enough() {
    claim(&[LIQUIDITY], "B", "It would stay with $50k more traded a day.", Some(("1550000", "1600000")));
    claim(&[LIQUIDITY], "C", "It would enter with $447k more traded a day.", Some(("1553217", "2000217")));
    claim(&[LIQUIDITY], "D", "It would enter with $2m traded a day.", Some((",,IN", ",2000000,IN")));
    claim(&[SIZE], "C", "It would enter with a share price 10% higher (float cap $5.5k).", Some(("C,10", "C,11")));
    let seasoning = "keep = { field = 'months_listed', at_least = 3 }";
    claim(&[seasoning], "C", "It would enter had it first traded 10 days earlier.", Some(("12-10", "11-30")));
}

#[test]
fn a_flag_or_a_listed_value_is_swapped() {
    let suspended = "drop = { field = 'suspended', is = true }";
    claim(&[suspended], "C", "It would enter if “Suspended” were no.", Some(("JP,Y", "JP,N")));
    claim(&[COUNTRY], "D", "It would enter if its country were Japan, for example.", Some((",IN,", ",JP,")));
}

#[test]
fn ranks_and_size_bands_are_climbed_or_descended() {
    let top = "rank = { to = 2, by = [{ field = 'score' }, { field = 'id', order = 'ascending' }] }";
    claim(&[top], "C", "It would enter if its score were 3, not 1.", Some(("Y,1", "Y,3")));
    let second = "rank = { from = 2, to = 2, by = [{ field = 'market_cap' }] }";
    claim(
        &[second],
        "A",
        "It would enter with a share price 11.2% lower (market cap $7.99k).",
        Some(("A,10", "A,8.88")),
    );
    let band = "size_band = { count = 2, buffer_pct = 0 }";
    let words = "It would enter with a share price 80.1% higher (company market cap $9.01k).";
    claim(&[band], "C", words, Some(("C,10", "C,18.01")));
}

#[test]
fn headroom_is_the_nearest_way_out() {
    let words = "It would drop out at Step 2 with a share price 38.9% lower (float cap $5.499k).";
    claim(&[LIQUIDITY, SIZE], "A", words, Some(("A,10", "A,6.11")));
    claim(&[COUNTRY], "A", "No change to one of its numbers would put it out.", None);
}

#[test]
fn two_failures_need_more_than_one_change() {
    claim(&[COUNTRY, SIZE], "D", "No single change to its data would bring it in: it also fails Step 2.", None);
}

#[test]
fn a_sweep_counts_members_and_turnover_and_says_what_cannot_hold() {
    let rules = ["rank = { to = 3, by = [{ field = 'market_cap' }] }", "weight = {}", "cap = { pct = 50 }"];
    let request = request("", &rules, &sized(&[4, 3, 2, 1]));
    let index = &request.methodology;
    let sweep = Sweep::around(dec!(3), &index.parameters(&index.definition().steps[0])[0], &request.universe);
    assert_eq!(sweep.values, (0..=9).map(Decimal::from).collect::<Vec<_>>());
    let swept = SweptParameter { index: "test".into(), position: 0, key: "to".into() };
    let trials = swept
        .try_values(&sweep.values, &request, &run(request.clone()), &|_| true)
        .unwrap();
    assert!(trials[0].outcome.as_ref().unwrap_err().to_string().contains("ranks start at 1"));
    assert!(trials[1].outcome.as_ref().unwrap_err().to_string().contains("cannot be met"));
    let difference = Some(Difference { added: vec![Row::new(3)], dropped: Vec::new(), turnover_pct: dec!(25) });
    assert_eq!(trials[4].outcome.as_ref().unwrap(), &TrialOutcome { members: 4, difference });
}

#[test]
fn a_claim_holds_at_the_very_number_that_it_names() {
    let lines = "id,price,shares,free_float_pct\nA,10,900,19.995\nB,10,800,100";
    let trail = run(request("", &["keep = { field = 'free_float_pct', at_least = 10 }"], lines));
    let words = trail.headroom(Row::new(0), &|| true).unwrap().words;
    let named = words.split("were ").nth(1).and_then(|rest| rest.split('%').next()).unwrap();
    assert!(named.parse::<Decimal>().unwrap() < dec!(10), "{words}");
}
