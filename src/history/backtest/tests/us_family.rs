//! The built-in US indices, on a few stocks that pass every screen.

use std::sync::Arc;

use rust_decimal::dec;

use crate::history::fixtures::{action, assert_near, date, market};
use crate::history::{Backtest, EventCause, History, Moment, scheduled_reviews, unwatched};
use crate::market::{ActionKind, MarketData, Row, Universe};
use crate::methodology::catalogue;

/// Rows of `id, sector, shares, free float, earnings and dividend a share`, all priced at 100.
fn universe(rows: &str) -> Universe {
    let header = "id,bics_sector,shares,free_float_pct,eps,indicated_dividend,price,country,listing_country,\
        risk_country,domicile,exchange,security_type,organization_type,volume_100d,bics_code,bics_industry,\
        bics_sub_industry,when_issued,suspended,missing_price_days,first_trade_date,cash_flow_per_share,forward_eps,\
        book_per_share,sales_per_share,dividend_per_share,eps_growth_mt,sales_1,sales_2,sales_3,sales_4,sales_5,\
        eps_1,eps_2,eps_3,eps_4,eps_5";
    let rest = format!(",100,US,US,US,US,UN,Common Stock,Corporation,1000{}", ",".repeat(23));
    let lines: Vec<_> = rows.split(';').map(|row| format!("{row}{rest}")).collect();
    Universe::from_lines(&format!("{header}\n{}", lines.join("\n")))
}

fn us_market(prices: &str, snapshots: &[(&str, &str)]) -> MarketData {
    let mut data = market(prices);
    for (day, rows) in snapshots {
        data.snapshots.insert(date(day), universe(rows));
    }
    data
}

fn history(index: &str, data: &MarketData) -> History {
    super::history(catalogue::find(index).unwrap(), data)
}

const THREE: &str = "A,Technology,1000,100,1,1; B,Energy,1000,100,1,1; C,Energy,1000,100,1,1";

#[test]
fn a_pending_basket_follows_actions_and_a_stale_snapshot_is_brought_forward() {
    let prices = "2025-01-29 A=100 B=100 C=100\n2025-04-29 A=60\n2025-06-12 A=66";
    let mut data = us_market(prices, &[("2025-01-29", THREE)]);
    data.actions = vec![
        action("2025-02-10", "A", ActionKind::Split { ratio: 2.0 }),
        action("2025-04-01", "C", ActionKind::Delisting { price: None }),
        action("2025-04-02", "B", ActionKind::SpecialDividend { amount: 20.0 }),
    ];
    let history = history("agge", &data);
    assert_eq!((history.days[0].date, history.shares("2025-03-12", "A")), (date("2025-03-12"), Some(2000.0)));

    let april = history.reviews[1].trail.universe();
    assert_eq!(april.numbers("price").unwrap(), [Some(dec!(60)), Some(dec!(80))]);
    assert_eq!(
        (april.number("shares", Row::new(0)), april.number("eps", Row::new(0))),
        (Some(dec!(2000)), Some(dec!(0.5)))
    );
    assert!(history.warns(None, "91 days old"));
    assert_near(history.reviews[1].turnover_pct.unwrap(), 0.0);
    // From 2,000 × 50 + 1,000 × 80 to 2,000 × 66 + 1,000 × 80.
    assert_near(history.level("2025-06-12"), 1000.0 * 212.0 / 180.0);
}

#[test]
fn a_suspension_stops_an_addition_and_not_a_member() {
    let july = format!("{THREE}; D,Energy,1000,100,1,1");
    let mut data =
        us_market("2025-01-29 A=100 B=100 C=100 D=100\n2025-09-11", &[("2025-01-29", THREE), ("2025-07-30", &july)]);
    let undisturbed = history("b500", &data);
    assert_eq!(undisturbed.caused_by(EventCause::Addition)[0].id.as_deref(), Some("D"));
    assert_near(undisturbed.reviews[2].turnover_pct.unwrap(), 25.0);

    data.actions = ["A", "D"].map(|id| action("2025-08-15", id, ActionKind::Suspension)).into();
    let history = history("b500", &data);
    let suspended = history.caused_by(EventCause::Action("suspension"));
    assert_eq!((suspended.len(), suspended[0].id.as_deref()), (1, Some("D")));
    assert_eq!((history.shares("2025-09-11", "A"), history.shares("2025-09-11", "D")), (Some(1000.0), None));
}

#[test]
fn a_blank_float_is_the_earliest_known_or_else_whole() {
    let rows = |float| format!("A,Energy,1000,{float},1,1; B,Energy,1000,,1,1");
    let snapshots = [("2025-01-29", &*rows("")), ("2025-04-30", &rows("60")), ("2025-07-30", &rows("80"))];
    let history = history("agge", &us_market("2025-01-29 A=100 B=100\n2025-03-13", &snapshots));
    assert_eq!((history.shares("2025-03-13", "A"), history.shares("2025-03-13", "B")), (Some(600.0), Some(1000.0)));
    assert!(history.warns(None, "1 security has no free float"));
}

#[test]
fn a_sector_follows_its_base_and_keeps_its_level_while_empty() {
    // A leaves Technology in June, for a sector that had nobody. D is no member until September.
    let april = "A,Utilities,1000,100,1,1; B,Technology,1000,100,1,1; C,Energy,1000,100,1,1; D,Technology,1000,100,1,1";
    let prices = "2025-01-29 A=100 B=100 C=100 D=100\n2025-06-11 A=110\n2025-06-12 A=121 B=90";
    let data = us_market(prices, &[("2025-01-29", THREE), ("2025-04-30", april)]);
    let technology = history("b500-technology", &data);
    assert_eq!((technology.reviews[1].members, technology.shares("2025-06-12", "B")), (1, Some(1000.0)));
    assert_near(technology.level("2025-06-12"), 1000.0 * 1.1 * 0.9);

    let utilities = history("b500-utilities", &data);
    assert!(utilities.warns(None, "will be empty"));
    assert_near(utilities.level("2025-06-11"), 1000.0);
    assert_near(utilities.level("2025-06-12"), 1100.0);

    let all = history("b500", &data);
    let technology = all.groups.iter().position(|group| group == "Technology").unwrap();
    assert_near(all.day(date("2025-06-11")).unwrap().group_pct[technology], 100.0 * 110.0 / 310.0);
    assert!(
        Backtest::new(catalogue::find("b500-materials").unwrap(), Arc::new(data))
            .run(&unwatched)
            .is_err()
    );
}

#[test]
fn style_tilts_come_from_the_month_end_and_hold_through_a_share_update() {
    let rows = |shares, earnings: [u8; 5]| {
        let row = |(id, eps)| format!("{id},Energy,{shares},100,{eps},1");
        ["A", "B", "C", "D", "E"]
            .into_iter()
            .zip(earnings)
            .map(row)
            .collect::<Vec<_>>()
            .join(";")
    };
    let april = rows(1200, [3, 1, 2, 4, 5]) + "; KID,Energy,600,100,9,1";
    let snapshots = [
        ("2025-01-29", &*rows(1000, [1, 2, 5, 4, 3])),
        ("2025-02-28", &rows(9, [5, 4, 3, 2, 1])),
        ("2025-04-30", &april),
    ];
    let mut data =
        us_market("2025-01-29 A=100 B=100 C=100 D=100 E=100\n2025-04-30 C=100 KID=100\n2025-06-12", &snapshots);
    data.actions
        .push(action("2025-04-01", "C", ActionKind::SpinOff { child: "KID".into(), ratio: 0.5, price: 80.0 }));
    let value = history("b500v", &data);
    let growth = history("b500g", &data);
    let shares =
        |history: &History, day| ["A", "B", "C", "D", "E", "KID"].map(|id| history.shares(day, id).unwrap_or(0.0));
    // Percentiles 0, 25, 50, 75 and 100 give value tilts of 1, 1, 0.5, 0 and 0, on January's shares.
    assert_eq!(shares(&value, "2025-04-01").to_vec(), [1000.0, 1000.0, 500.0, 0.0, 0.0, 250.0]);
    assert_eq!(shares(&value, "2025-06-12").to_vec(), [1200.0, 1200.0, 600.0, 0.0, 0.0, 300.0]);
    assert_eq!(shares(&growth, "2025-06-12").to_vec(), [0.0, 0.0, 600.0, 1200.0, 1200.0, 300.0]);
}

#[test]
fn dividend_weights_are_struck_at_the_effective_close_and_then_follow_the_base() {
    let february = "A,Energy,1000,100,1,3; B,Energy,1000,100,1,1; C,Energy,1000,100,1,0";
    let april = "A,Energy,1200,100,1,1; B,Energy,2000,100,1,9; C,Energy,1000,100,1,9";
    let prices = "2025-01-29 A=100 B=100 C=100\n2025-03-12 A=150\n2025-04-30 A=100 B=100\n2025-06-12";
    let mut data = us_market(prices, &[("2025-01-29", THREE), ("2025-02-28", february), ("2025-04-30", april)]);
    data.actions.push(action("2025-03-05", "B", ActionKind::Split { ratio: 2.0 }));
    let history = history("b500d", &data);
    // $750m of A at 150, and $250m of B at 50. Then A's float grows by a fifth, and B's only shows its split.
    for (day, a, b) in [("2025-03-12", 5e6, 5e6), ("2025-06-12", 6e6, 5e6)] {
        assert_near(history.shares(day, "A").unwrap(), a);
        assert_near(history.shares(day, "B").unwrap(), b);
        assert_eq!(history.shares(day, "C"), None);
    }
}

/// 520 issuers from $200,000 down in steps of $100, so the 500th has $150,100. Listings first trade on 12 May.
fn market_with_listings() -> MarketData {
    let rows: Vec<_> = (0..520).map(|n| format!("S{n},Technology,{},100,{n},1", 2000 - n)).collect();
    let closes: Vec<_> = (0..520).map(|n| format!("S{n}=100")).collect();
    let prices = format!(
        "2025-01-29 {}\n2025-05-12 NEW=100 DIP=100 THIN=100\n2025-05-14 DIP=50\n2025-05-15 DIP=100\n\
         2025-05-21 NEW=120\n2025-05-22 NEW=132\n2025-06-12",
        closes.join(" ")
    );
    let mut data = us_market(&prices, &[("2025-01-29", &rows.join(";"))]);
    // NEW would rank about 300th. DIP closes once at the bar itself, and THIN fails the free-float screen.
    data.listings = Some(universe("NEW,Energy,1700,50,1,1; DIP,Energy,3002,100,1,1; THIN,Energy,9000,5,1,1"));
    data
}

#[test]
fn a_large_listing_joins_at_the_open_of_its_ninth_day() {
    let history = history("b500", &market_with_listings());
    let entries = history.caused_by(EventCause::FastTrack);
    assert_eq!(entries.len(), 1);
    assert_eq!(
        (entries[0].id.as_deref(), entries[0].date, entries[0].moment),
        (Some("NEW"), date("2025-05-22"), Moment::Open)
    );
    assert_eq!((history.shares("2025-05-21", "NEW"), history.shares("2025-05-22", "NEW")), (None, Some(850.0)));
    // The 500 are worth $87,525,000. NEW joins at 120 and closes at 132.
    assert_near(history.level("2025-05-22"), 1000.0 * (87_525_000.0 + 850.0 * 132.0) / (87_525_000.0 + 850.0 * 120.0));
    // June's basket was chosen before it listed.
    assert_eq!(history.shares("2025-06-12", "NEW"), Some(850.0));
}

#[test]
fn a_listing_joins_the_indices_whose_ranks_and_tests_it_meets() {
    let data = market_with_listings();
    let whole = Some(850.0);
    let joined =
        [("agge", whole), ("bmid", whole), ("b500-energy", whole), ("b500v", Some(425.0)), ("b500g", Some(425.0))];
    let passed_over = ["b200", "b2500", "b500-technology", "b500d"].map(|index| (index, None));
    for (index, shares) in joined.into_iter().chain(passed_over) {
        assert_eq!(history(index, &data).shares("2025-05-22", "NEW"), shares, "{index}");
    }
}

#[test]
fn a_review_can_be_had_alone_with_the_members_of_its_day() {
    let prices = "2025-01-29 A=100 B=100 C=100\n2025-07-30 A=200\n2025-08-29";
    let data = Arc::new(us_market(prices, &[("2025-01-29", THREE)]));
    let backtest = Backtest::new(catalogue::find("b500").unwrap(), data.clone());
    let reviews = scheduled_reviews(&backtest.methodology, &data);
    assert_eq!(reviews.last().unwrap().effective.day, date("2025-09-10"));

    let (request, warnings) = backtest.request(&reviews[2], &unwatched).unwrap();
    let member = &request.members.by_index["b500"][0];
    assert_eq!((member.id.as_str(), member.weight_pct, member.index_shares), ("A", Some(dec!(50)), Some(dec!(1000))));
    assert_eq!((request.date, request.members.by_index["agge"].len(), warnings.len()), (date("2025-07-30"), 3, 1));
    assert_eq!(backtest.request(&reviews[0], &unwatched).unwrap().0.members.by_index["b500"], []);
}

fn takeover(day: &str, target: &str, buyer: &str) -> crate::market::Action {
    action(day, target, ActionKind::Acquisition { acquirer: Some(buyer.into()), ratio: 1.0, cash: 0.0 })
}

#[test]
fn a_sector_holds_the_shares_of_the_aggregate_after_a_takeover_in_another_sector() {
    let mut data = us_market("2025-01-29 A=100 B=100 C=100\n2025-06-12", &[("2025-01-29", THREE)]);
    // One while the basket is pending and one while it is live; the stale snapshot then gains both.
    data.actions = vec![takeover("2025-02-10", "B", "A"), takeover("2025-04-01", "C", "A")];
    let history = history("b500-technology", &data);
    let shares = ["2025-03-13", "2025-04-01", "2025-06-12"].map(|day| history.shares(day, "A").unwrap().round());
    assert_eq!(shares.map(|shares| shares as u32), [2000, 3000, 3000]);
    assert_eq!(history.caused_by(EventCause::Action("acquisition"))[0].id.as_deref(), Some("A"));
    assert_near(history.level("2025-06-12"), 1000.0);
}

#[test]
fn a_stale_snapshot_gains_rights_that_were_taken_up_and_suspensions() {
    let mut data = us_market("2025-01-10 A=100 B=100 C=100\n2025-03-13", &[("2025-01-10", THREE)]);
    let rights = |id, price| action("2025-01-15", id, ActionKind::Rights { ratio: 0.5, price });
    data.actions = vec![rights("A", 70.0), rights("B", 130.0), action("2025-01-15", "C", ActionKind::Suspension)];
    let history = history("agge", &data);
    assert_eq!(["A", "B", "C"].map(|id| history.shares("2025-03-13", id)), [Some(1500.0), Some(1000.0), None]);
}

#[test]
fn a_share_update_keeps_members_that_its_snapshot_lacks() {
    let snapshots = [("2025-01-29", THREE), ("2025-04-30", "A,Technology,1000,100,1,1; B,Energy,3000,100,1,1")];
    let mut data = us_market("2025-01-29 A=100 B=100 C=100\n2025-06-12", &snapshots);
    data.actions = vec![action("2025-04-01", "C", ActionKind::SpinOff { child: "D".into(), ratio: 0.5, price: 20.0 })];
    let history = history("b500-energy", &data);
    let shares = ["B", "C", "D"].map(|id| history.shares("2025-06-12", id));
    assert_eq!(shares, [Some(3000.0), Some(1000.0), Some(500.0)]);
    assert!(history.warns(None, "keep their index shares: C and D"));
}

#[test]
fn a_reinvested_spin_off_outlasts_a_share_update() {
    let mut data = us_market("2025-01-29 A=100 B=100 C=100\n2025-06-12", &[("2025-01-29", THREE)]);
    data.actions = vec![action("2025-04-01", "C", ActionKind::SpinOff { child: "D".into(), ratio: 1.0, price: 50.0 })];
    assert!(history("b500d", &data).reviews[1].turnover_pct.unwrap() < 1e-6);
}
