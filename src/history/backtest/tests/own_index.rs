//! Users' own methodologies, each showing one rule.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::history;
use crate::history::EventCause;
use crate::history::fixtures::{action, assert_near, date, market};
use crate::history::tests::{IDS, neutral_action};
use crate::market::{ActionKind, MarketData, Universe};
use crate::methodology::Methodology;

/// Selects on a month's first business day, for its third Friday.
fn monthly(schedule: &str, tables: &str, weight: &str) -> Methodology {
    let text = format!(
        "version = 1\nid = 'own'\nname = 'Own'\n[schedule]\nselection = {{ day = 'first business day' }}\n\
         effective = {{ day = 'third Friday' }}\n{schedule}\n{tables}\n[[step]]\nid = 'weight'\ntitle = 'W'\nweight = {{ {weight} }}"
    );
    Methodology::from_toml(&text, "own.toml").unwrap_or_else(|error| panic!("{error}"))
}

const EVERY_MONTH: &str = "reconstitution = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]";

fn with_snapshots(prices: &str, snapshots: &[(&str, &str)]) -> MarketData {
    let mut data = market(prices);
    for (day, lines) in snapshots {
        data.snapshots.insert(date(day), Universe::from_lines(lines));
    }
    data
}

#[test]
fn weights_become_shares_at_the_weighting_days_prices_and_drift_from_there() {
    let index = monthly(&format!("{EVERY_MONTH}\nweighting = {{ day = 'second Friday' }}"), "", "");
    let prices = "2025-07-01 A=100 B=100 C=100\n2025-07-11 A=25\n2025-07-18 A=50\n2025-07-21 A=65";
    let mut data = with_snapshots(prices, &[("2025-07-01", "id,price,shares\nA,100,1\nB,100,1\nC,100,1")]);
    data.actions = vec![
        action("2025-07-08", "A", ActionKind::Split { ratio: 2.0 }),
        action("2025-07-09", "C", ActionKind::Delisting { price: None }),
    ];
    let history = history(index, &data);
    // Equal on the 11th. A doubles by the 18th, to two thirds, and then gains 30%.
    assert_eq!(history.days[0].members, 2);
    assert_near(history.level("2025-07-21"), 1200.0);
    assert!(history.warns(Some("A"), "No country"));
}

#[test]
fn a_new_id_is_followed_before_selection_before_weighting_and_before_the_effective_close() {
    let index = monthly(&format!("{EVERY_MONTH}\nweighting = {{ day = 'second Friday' }}"), "", "");
    for renamed_on in ["2025-07-01", "2025-07-08", "2025-07-15"] {
        let old = |day| day < renamed_on;
        let new = ["2025-07-01", "2025-07-11", "2025-07-18"];
        let lines = new
            .map(|day| format!("{day} B=100 {}", if old(day) { "A=100" } else { "N=50" }))
            .join("\n");
        let prices = format!("2025-06-30 A=100 B=100\n{lines}\n2025-07-21 N=60");
        let mut data = with_snapshots(&prices, &[("2025-06-30", "id,price,shares\nA,100,1\nB,100,1")]);
        data.actions
            .push(action(renamed_on, "A", ActionKind::IdChange { new_id: "N".into(), ratio: 2.0 }));
        let history = history(index.clone(), &data);
        assert_eq!(history.shares("2025-07-21", "N"), Some(1e7), "{renamed_on}");
        assert_near(history.level("2025-07-21"), 1100.0);
    }
}

#[test]
fn a_rebalance_reads_held_columns_from_the_reconstitution_or_a_spin_offs_parent() {
    let tables = "[levels]\nheld_columns = ['score']";
    let index = monthly("reconstitution = [7]\nrebalance = [8]", tables, "by = 'score'");
    let snapshots = [
        ("2025-07-01", "id,price,shares,score\nA,100,1,3\nB,100,1,2"),
        ("2025-08-01", "id,price,shares,score\nA,50,1,1\nB,100,1,9\nKID,50,1,7"),
    ];
    let mut data = with_snapshots("2025-07-01 A=100 B=100\n2025-08-18", &snapshots);
    data.actions
        .push(action("2025-07-25", "A", ActionKind::SpinOff { child: "KID".into(), ratio: 1.0, price: 50.0 }));
    let history = history(index, &data);
    let basket = history.basket_on(date("2025-08-18")).unwrap();
    let weights: Vec<_> = basket
        .iter()
        .map(|member| format!("{} {:.6}", member.id, member.weight_pct))
        .collect();
    assert_eq!(weights, ["A 37.500000", "KID 37.500000", "B 25.000000"]);
}

/// Twenty-five stocks at 4% each, of which five jump on `day` to 31 / 111 = 27.9% together.
fn breach_on(day: &str) -> crate::history::History {
    let check = "daily_check = { above_pct = 5, limit_pct = 25, cap_pct = 4.5, lag_days = 2, pause_days = 2 }";
    let (closes, rows): (Vec<_>, Vec<_>) = (0..25).map(|n| (format!("S{n}=100"), format!("S{n},100,1"))).unzip();
    let prices =
        format!("2025-08-01 {}\n{day} S0=150 S1=156.25 S2=156.25 S3=156.25 S4=156.25\n2025-09-19", closes.join(" "));
    let data = with_snapshots(&prices, &[("2025-08-01", &format!("id,price,shares\n{}", rows.join("\n")))]);
    history(monthly(EVERY_MONTH, &format!("[levels]\n{check}"), ""), &data)
}

#[test]
fn a_breach_is_cured_at_the_open_two_trading_days_later() {
    let history = breach_on("2025-08-29");
    let cures = history.caused_by(EventCause::DailyCap);
    // Labor Day comes between.
    assert_eq!((cures.len(), cures[0].date), (1, date("2025-09-02")));
    let sum = |day| history.day(date(day)).unwrap().concentration_pct.unwrap();
    assert_near(sum("2025-08-29"), 100.0 * 31.0 / 111.0);
    assert_near(sum("2025-09-02"), 100.0 * 25.0 / 111.0);
    let capped = |day| {
        history
            .basket_on(date(day))
            .unwrap()
            .into_iter()
            .find(|member| member.id == "S0")
            .unwrap()
    };
    assert_near(capped("2025-09-02").weight_pct, 100.0 * 6.0 / 111.0);
    assert_near(capped("2025-09-03").weight_pct, 4.5);
    assert_near(history.level("2025-09-03"), 1110.0);
}

#[test]
fn there_is_no_check_on_the_two_days_before_a_reviews_first_day() {
    assert_eq!(breach_on("2025-09-17").caused_by(EventCause::DailyCap)[0].date, date("2025-09-18"));
    let paused = breach_on("2025-09-18");
    assert!(paused.day(date("2025-09-18")).unwrap().concentration_pct > Some(25.0));
    assert_eq!(paused.caused_by(EventCause::DailyCap), [] as [&crate::history::Event; 0]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_review_moves_the_level_at_unchanged_prices(
        prices in prop::array::uniform6(50..500_u32),
        shares in prop::array::uniform2(prop::array::uniform6(1000..1_000_000_u32)),
        actions in prop::collection::vec((7..10_u32, 2..29_u32, 1..6_usize, neutral_action()), 0..6),
        treatment in prop::sample::select(&["market-cap", "non-market-cap"][..]),
        struck in prop::sample::select(&["weighting", "effective"][..]),
    ) {
        let rows = |shares: [u32; 6]| (0..6).fold("id,price,shares".to_owned(), |text, n| format!("{text}\n{},{},{}", IDS[n], prices[n], shares[n]));
        let closes: Vec<_> = IDS.iter().zip(prices).map(|(id, price)| format!("{id}={price}")).collect();
        let snapshots = [("2025-07-01", &*rows(shares[0])), ("2025-08-01", &rows(shares[1]))];
        let mut data = with_snapshots(&format!("2025-07-01 {}\n2025-09-30", closes.join(" ")), &snapshots);
        data.actions = actions.into_iter().map(|(month, day, id, kind)| action(&format!("2025-{month:02}-{day:02}"), IDS[id], kind)).collect();
        let tables = format!("[levels]\ntreatment = '{treatment}'\nshares_set_on = '{struck}'");
        let history = history(monthly(EVERY_MONTH, &tables, "by = 'market_cap'"), &data);
        prop_assert_eq!(history.reviews.len(), 3);
        prop_assert!(history.reviews[1].turnover_pct > Some(0.0));
        for day in &history.days {
            assert_near(day.levels.price, 1000.0);
        }
    }
}

#[test]
fn weights_are_set_on_one_day_and_become_shares_on_a_later_one() {
    let index = monthly(&format!("{EVERY_MONTH}\nshares = {{ day = 'second Friday' }}"), "", "by = 'market_cap'");
    let prices = "2025-07-01 A=100 B=100 C=100\n2025-07-11 A=200\n2025-07-21 A=220";
    let mut data = with_snapshots(prices, &[("2025-07-01", "id,price,shares\nA,100,1\nB,100,3\nC,100,4")]);
    data.actions = vec![
        action("2025-07-08", "B", ActionKind::SpinOff { child: "D".into(), ratio: 1.0, price: 50.0 }),
        action("2025-07-09", "C", ActionKind::Delisting { price: None }),
    ];
    let history = history(index, &data);
    // A has its quarter of A and B although it doubled, and then gains 10%.
    assert_eq!(history.days[0].members, 2);
    assert_near(history.level("2025-07-21"), 1025.0);
}

#[test]
fn a_weekends_snapshot_is_fridays_and_shows_who_has_left_the_parent() {
    let index = monthly("reconstitution = [8]", "[levels]\nfollows = 'in_wagge'", "");
    let lines = |flag| format!("id,price,shares,in_wagge\nA,100,1,Y\nB,100,1,{flag}");
    let snapshots = [("2025-08-03", &*lines("Y")), ("2025-08-29", &*lines("N"))];
    let history = history(index, &with_snapshots("2025-08-01 A=100 B=100\n2025-09-01", &snapshots));
    assert_eq!(history.days[0].date, date("2025-08-15"));
    assert!(history.warns(Some("B"), "left the parent") && !history.warns(Some("A"), "left the parent"));
}

#[test]
fn a_back_test_warns_of_what_its_reviews_fall_short_of() {
    let index = monthly(EVERY_MONTH, "", "by = 'market_cap', rank_pct = [50, 30, 20]");
    let data = with_snapshots("2025-07-01 A=1 B=1\n2025-07-21", &[("2025-07-01", "id,price,shares\nA,1,2\nB,1,1")]);
    assert!(history(index, &data).warns(None, "come to 80%"));
}
