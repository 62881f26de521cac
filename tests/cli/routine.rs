//! One review after another: members, turnover, and the three ways to run a review.

use std::fmt::Write;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::folder::Folder;

/// All but the top two, which keep a member down to third.
const SMALL: (&str, &str) = (
    "small.toml",
    "version = 1\nid = 'small'\nname = 'Small Caps'
     step = [{ id = 'less', title = 'Less', less = 'big' }, { id = 'weight', title = 'W', weight = { by = 'market_cap' } }]
     [[uses]]\nversion = 1\nid = 'big'\nname = 'Big Caps'
     [[uses.step]]\nid = 'top'\ntitle = 'Top'\nrank = { to = 2, members_to = 3, hold_count = true, by = [{ field = 'market_cap' }] }
     [[uses.step]]\nid = 'weight'\ntitle = 'W'\nweight = { by = 'market_cap' }",
);
const MAY: (&str, &str) = ("2025-05-30.csv", "id,price,shares\nA,60,100\nB,30,100\nC,15,100\nD,5,100");
/// C passes B, and D splits ten for one.
const NOVEMBER: (&str, &str) = ("2025-11-28.csv", "id,price,shares\nA,60,100\nB,30,100\nC,45,100\nD,0.5,1000");
const NEXT: &str = "review small.toml --universe 2025-11-28.csv --out next";

fn after_may(more: &[(&str, &str)]) -> Folder {
    let folder = Folder::with(&[&[SMALL, MAY, NOVEMBER], more].concat());
    folder
        .run("review small.toml --universe 2025-05-30.csv --out may --format csv,xlsx --save may.iwr")
        .succeeds();
    folder
}

#[test]
fn every_result_hands_the_whole_chain_on_and_neither_drift_nor_a_split_is_turnover() {
    let folder = after_may(&[]);
    for members in ["may/members.csv", "may/proforma.xlsx", "may.iwr"] {
        let done = folder.run(&format!("{NEXT} --members {members}"));
        done.says("0 added, 0 deleted, one-way turnover 0.00%").says("D (10-for-1)");
        assert_eq!(folder.column("next/proforma.csv", "previous_weight_pct"), ["90.0000000000", "10.0000000000"]);
        assert_eq!(folder.column("next/members.csv", "index"), ["small", "small", "big", "big"]);
        assert_eq!(folder.column("next/proforma.csv", "caveats"), ["", ""]);
    }
}

#[test]
fn a_buffered_base_without_members_is_warned_of_and_stamped() {
    let folder = after_may(&[("big.csv", "Index,Ticker\nBig Caps,A\nBig Caps,B"), ("rows.csv", "index,id\n0,C\n1,D")]);
    folder
        .run(&format!("{NEXT} --members may/proforma.csv"))
        .says("members of Big Caps (big)")
        .says("1 added");
    assert_eq!(folder.column("next/proforma.csv", "caveats")[0], "No members of big");
    folder
        .run(&format!("{NEXT} --members big.csv"))
        .says("members of Small Caps (small)");
    folder
        .run(&format!("{NEXT} --members rows.csv --members big.csv"))
        .says("0 added, 0 deleted");
}

#[test]
fn weights_are_moved_by_their_prices_or_else_labelled() {
    let lists = [("priced.csv", "id,weight_pct,price\nC,50,15\nD,50,0.5"), ("bare.csv", "id,weight_pct\nC,50\nD,50")];
    let folder = after_may(&lists);
    let with = |file: &str| folder.run(&format!("{NEXT} --members may/members.csv --members {file}"));
    // C has trebled, to 75%, and is to have 90%.
    with("priced.csv").says("turnover 15.00%, against the members' weights, moved");
    with("bare.csv").says("turnover 40.00%, against the members' stated weights");
}

#[test]
fn no_input_is_lost_and_results_fail_together() {
    let folder = after_may(&[]);
    let old = folder.read("may/members.csv");
    let again = "review small.toml --universe 2025-11-28.csv --out may --members may/members.csv";
    for input in ["2025-11-28.csv", "small.toml", "may/changes.csv"] {
        assert_eq!(folder.run(&format!("{again} --save {input}")).status, 1);
    }
    assert_eq!((folder.read(NOVEMBER.0).as_deref(), &folder.read("may/members.csv")), (Some(NOVEMBER.1), &old));
    folder
        .run(again)
        .succeeds()
        .says("kept as may")
        .says("left from another run: proforma.xlsx");
    assert!(folder.read("may/members.previous.csv") == old && folder.read("may/members.csv") != old);
}

#[test]
fn unclear_words_and_days_are_refused_or_warned_of() {
    let folder = after_may(&[("keep.csv", "id,action,step,reason\nC,keep,,Stays")]);
    let refused = folder.run(&format!("{NEXT} --overrides keep.csv"));
    assert_eq!(refused.says("line 2").says("“keep” is no action").status, 1);
    assert_eq!(folder.run(&format!("{NEXT} --date 28-11-25")).status, 2);
    assert_eq!(folder.run(&format!("{NEXT} --as-of weighting=2025-05-30.csv")).status, 2);
    folder
        .run(&format!("{NEXT} --date 2026-03-02"))
        .succeeds()
        .says("94 days before");
}

/// Selects on 2 June and 1 July, and weights on 13 June and 11 July.
const MONTHLY: &str = "version = 1\nid = 'own'\nname = 'Own'
    [schedule]\nreconstitution = [6, 7]\nselection = { day = 'first business day' }
    weighting = { day = 'second Friday' }\neffective = { day = 'third Friday' }
    [[step]]\nid = 'top'\ntitle = 'Top'\nrank = { to = 4, members_to = 5, by = [{ field = 'market_cap' }] }
    [[step]]\nid = 'weight'\ntitle = 'W'\nas_of = 'weighting'\nweight = { by = 'market_cap' }
    [[step]]\nid = 'cap'\ntitle = 'Cap'\ncap = { pct = 30, method = 'two-part-linear' }";
const DAYS: [&str; 5] = ["2025-06-02", "2025-06-13", "2025-07-01", "2025-07-11", "2025-07-18"];

/// S0 splits four for one between July's selection and its weighting.
fn market(sizes: &[u32], closes: &[Vec<u32>]) -> Folder {
    let mut files = vec![("own.toml".to_owned(), MONTHLY.to_owned())];
    let mut prices = "date,id,close\n".to_owned();
    for (place, (day, closes)) in DAYS.iter().zip(closes).enumerate() {
        let mut snapshot = "id,price,shares\n".to_owned();
        for (security, (shares, close)) in sizes.iter().zip(closes).enumerate() {
            let ratio = if security == 0 && place > 2 { 4 } else { 1 };
            let price = f64::from(*close) / f64::from(ratio);
            writeln!(snapshot, "S{security},{price},{}", shares * ratio).ok();
            writeln!(prices, "{day},S{security},{price}").ok();
        }
        files.push((format!("{}{day}.csv", if place % 2 == 0 { "data/universe/" } else { "" }), snapshot));
    }
    files.push(("data/prices.csv".into(), prices));
    files.push(("data/actions.csv".into(), "date,id,type,ratio\n2025-07-07,S0,split,4".into()));
    Folder::with(
        &files
            .iter()
            .map(|(name, text)| (name.as_str(), text.as_str()))
            .collect::<Vec<_>>(),
    )
}

proptest! {
    #![proptest_config(Config { cases: 8, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_history_a_data_folder_and_lone_files_give_one_pro_forma(
        sizes in prop::collection::vec(1000..4000_u32, 7),
        closes in prop::collection::vec(prop::collection::vec(80..120_u32, 7), 5),
    ) {
        let folder = market(&sizes, &closes);
        folder.run("history own.toml --data data --out history").succeeds();
        folder.run("review own.toml --data data --out folder").succeeds();
        let lone = |day: usize, more: &str| {
            folder.run(&format!("review own.toml --universe data/universe/{}.csv {more}", DAYS[day]))
        };
        lone(0, "--out june").says("stands in for the weighting day");
        prop_assert!(folder.column("june/proforma.csv", "caveats")[0].contains("No data of the weighting day"));
        lone(0, "--as-of weighting=2025-06-13.csv --out june").succeeds();
        lone(2, "--as-of weighting=2025-07-11.csv --members june/members.csv --out lone").succeeds();
        let of_history = "history/reviews/2025-07-18/proforma.csv";
        prop_assert_eq!(folder.read("folder/proforma.csv"), folder.read(of_history));
        for name in ["id", "status", "price", "shares", "index_shares", "weight_pct", "previous_weight_pct", "effective"] {
            prop_assert_eq!(folder.column("lone/proforma.csv", name), folder.column(of_history, name));
        }
    }
}
