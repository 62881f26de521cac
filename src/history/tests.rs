//! Levels of given baskets: examples worked on paper, and laws.

use std::ops::ControlFlow;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rust_decimal::dec;

use super::fixtures::{action, assert_near, date, holding, levels_of, market};
use super::*;
use crate::market::{ActionKind, Currency, MarketData, Position};
use crate::methodology::{LevelRules, Treatment};

/// With A at 100 and B at 50 these are worth 2,000, so the divisor is 2.
fn two_stocks(day: &str) -> Vec<Position> {
    holding(day, &[("A", 10.0), ("B", 20.0)])
}

fn after(kind: ActionKind, prices: &str) -> History {
    let mut data = market(&format!("2025-07-01 A=100 B=50\n2025-07-02 {prices}"));
    data.actions.push(action("2025-07-02", "A", kind));
    levels_of(&two_stocks("2025-07-01"), data).unwrap()
}

#[test]
fn a_dividend_is_reinvested_gross_and_net() {
    // 10 shares × 4 / 2 = 20 points, or 14 after 30% tax.
    let levels = after(ActionKind::Dividend { amount: 4.0 }, "A=96 B=50").days[1].levels;
    assert_near(levels.price, 980.0);
    assert_near(levels.total, 1000.0);
    assert_near(levels.net, 1000.0 * 980.0 / 986.0);
}

#[test]
fn a_special_dividend_moves_the_divisor_and_costs_its_tax() {
    let history = after(ActionKind::SpecialDividend { amount: 20.0 }, "A=80 B=50");
    let sum = "Divisor = 2.000000 × value after $1,800.00 / value before $2,000.00 = 1.800000.";
    assert_eq!(history.caused_by(EventCause::Action("special_dividend"))[0].change.arithmetic(), sum);
    assert_near(history.days[1].levels.total, 1000.0);
    assert_near(history.days[1].levels.net, 1000.0 * 1000.0 / (1000.0 + 60.0 / 1.8));
}

#[test]
fn the_index_bears_a_bankruptcy() {
    let history = after(ActionKind::Delisting { price: Some(0.0) }, "B=55");
    assert_near(history.level("2025-07-02"), 550.0);
    assert_near(history.events_on(date("2025-07-02"))[0].points, -500.0);
}

#[test]
fn an_empty_index_keeps_its_level_until_it_has_members() {
    let mut data = market("2025-07-01 A=100 B=5\n2025-07-02 A=110\n2025-07-07 B=10\n2025-07-08 B=11");
    data.actions
        .push(action("2025-07-03", "A", ActionKind::Delisting { price: None }));
    let positions = [holding("2025-07-01", &[("A", 1.0)]), holding("2025-07-07", &[("B", 1.0)])].concat();
    let history = levels_of(&positions, data).unwrap();
    assert_eq!(history.days[3].members, 0);
    assert_near(history.level("2025-07-07"), 1100.0);
    assert_near(history.days[5].levels.total, 1210.0);
}

#[test]
fn pence_convert_at_the_rate_of_the_pound_and_a_rate_is_carried() {
    let mut data = market("2025-07-01 A=500 B=50\n2025-07-02 A=1000 B=50");
    let pence = Currency::parse("GBX").unwrap();
    let mut positions = holding("2025-07-01", &[("A", 100.0), ("B", 20.0)]);
    positions[0].currency = Some(pence);
    let refusal = levels_of(&positions, data.clone()).err().unwrap().to_string();
    assert!(refusal.starts_with("A is a member") && refusal.contains("GBP"), "{refusal}");
    data.rates.insert(pence, date("2025-06-30"), dec!(2));
    assert_near(levels_of(&positions, data).unwrap().level("2025-07-02"), 1500.0);
}

#[test]
fn each_period_has_its_own_waterfall() {
    let data = market(
        "2014-11-05 A=1 A.last=100
         2014-11-06 A=1 A.composite_close=1 A.composite_last=101
         2014-11-07 A=1 A.composite_close=102 A.composite_last=1
         2015-12-31 A=1 A.last=103 A.composite_close=1
         2016-01-04 A=104 A.last=1 A.composite_close=1
         2016-01-05 A.last=1 A.composite_close=105
         2016-01-06 A.last=1 A.composite_last=1",
    );
    let days = data.prices.days.clone();
    let history = levels_of(&holding("2014-11-05", &[("A", 1.0)]), data).unwrap();
    for (day, level) in days.into_iter().zip([1000.0, 1010.0, 1020.0, 1030.0, 1040.0, 1050.0, 1050.0]) {
        assert_near(history.day(day).unwrap().levels.price, level);
    }
    let closes_only = market("2010-01-04 A=100\n2010-01-05 A=110");
    assert_near(
        levels_of(&holding("2010-01-04", &[("A", 1.0)]), closes_only)
            .unwrap()
            .level("2010-01-05"),
        1100.0,
    );
}

#[test]
fn the_opening_value_takes_the_adjusted_close_of_a_stock_that_did_not_open() {
    // 20 shares of A at 100 / 2, and 20 of B at 52, over 2.
    let history = after(ActionKind::Split { ratio: 2.0 }, "A=55 B=60 B.open=52");
    assert!(!history.caused_by(EventCause::Action("split"))[0].change.moves_divisor());
    assert_near(history.days[1].opening_value.unwrap(), 1020.0);
    assert_near(history.level("2025-07-02"), 1150.0);
}

#[test]
fn closes_stand_in_for_last_prices_that_the_file_lacks() {
    let data = market("2014-11-07 A=100 A.composite_close=1\n2014-11-10 A=110\n2014-11-11 A.composite_close=120");
    let history = levels_of(&holding("2014-11-07", &[("A", 1.0)]), data).unwrap();
    assert_near(history.level("2014-11-10"), 1100.0);
    assert_near(history.level("2014-11-11"), 1200.0);
}

#[test]
fn a_member_goes_on_under_its_new_id() {
    // 10 shares of A become 20 of N, which then gain a tenth. The N of old was another company.
    let mut data = market("2025-07-01 A=100 B=50 N=7\n2025-07-02 B=50\n2025-07-03 N=55");
    data.actions
        .push(action("2025-07-02", "A", ActionKind::IdChange { new_id: "N".into(), ratio: 2.0 }));
    let history = levels_of(&two_stocks("2025-07-01"), data).unwrap();
    assert_eq!((history.shares("2025-07-02", "A"), history.shares("2025-07-02", "N")), (None, Some(20.0)));
    assert!(!history.caused_by(EventCause::Action("id_change"))[0].change.moves_divisor());
    assert_near(history.level("2025-07-02"), 1000.0);
    assert_near(history.level("2025-07-03"), 1050.0);
}

#[test]
fn the_withholding_rate_is_that_of_the_ex_date() {
    let net_from = |first: &str| {
        let mut data = market("2025-07-01 A=100\n2025-07-02 A=90");
        data.actions
            .push(action("2025-07-02", "A", ActionKind::Dividend { amount: 10.0 }));
        data.withholding_pct.insert("US".into(), [(date(first), 0.0)].into());
        levels_of(&holding("2025-07-01", &[("A", 1.0)]), data).unwrap().days[1]
            .levels
            .net
    };
    assert_near(net_from("2025-07-02"), 1000.0);
    assert_near(net_from("2025-07-03"), 1000.0 * 90.0 / 93.0);
}

#[test]
fn impossible_input_names_the_member() {
    let unpriced = levels_of(&two_stocks("2025-07-01"), market("2025-07-01 A=100\n2025-07-02 B=50"));
    assert_eq!(unpriced.err(), Some(HistoryError::NeverPriced { day: date("2025-07-01"), ids: "B".into() }));
    let mut data = market("2025-07-01 A=100 B=50\n2025-07-02 B=50");
    data.actions
        .push(action("2025-07-02", "A", ActionKind::SpecialDividend { amount: 100.0 }));
    let refusal = levels_of(&two_stocks("2025-07-01"), data).err().unwrap().to_string();
    assert!(refusal.starts_with("The special_dividend of A on 2025-07-02"), "{refusal}");
}

#[test]
fn a_watcher_can_cancel() {
    let data = Arc::new(market("2025-07-01 A=100 B=50\n2025-07-31 B=50"));
    let halfway = |done| if done > 0.5 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
    let outcome = levels(&two_stocks("2025-07-01"), data, LevelRules::default(), 1000.0, &halfway);
    assert_eq!(outcome.err(), Some(HistoryError::Cancelled));
}

pub const IDS: [&str; 6] = ["A", "B", "C", "D", "E", "F"];

/// Any action that takes no value out of the index. Amounts are small beside prices of 50 and more.
pub fn neutral_action() -> impl Strategy<Value = ActionKind> {
    let other = || prop::sample::select(&["B", "F", "X"][..]).prop_map(str::to_owned);
    prop_oneof![
        (0.1..2.0).prop_map(|ratio| ActionKind::Split { ratio }),
        (0.01..0.3).prop_map(|ratio| ActionKind::StockDividend { ratio }),
        (0.01..0.2).prop_map(|amount| ActionKind::SpecialDividend { amount }),
        (0.1..1.0, 20.0..300.0).prop_map(|(ratio, price)| ActionKind::Rights { ratio, price }),
        (other(), 0.1..1.0, 0.1..0.2).prop_map(|(child, ratio, price)| ActionKind::SpinOff {
            child: (child + "2").into(),
            ratio,
            price
        }),
        (other(), 0.0..3.0).prop_map(|(id, ratio)| ActionKind::Acquisition {
            acquirer: Some(id.into()),
            ratio,
            cash: 1.0
        }),
        (other(), 0.5..2.0).prop_map(|(id, ratio)| ActionKind::IdChange { new_id: (id + "3").into(), ratio }),
        Just(ActionKind::Delisting { price: None }),
    ]
}

/// A market with prices on its first day only, so that every later price is carried and adjusted for actions.
fn still_market(prices: &[f64]) -> MarketData {
    let first: Vec<_> = IDS.iter().zip(prices).map(|(id, price)| format!("{id}={price}")).collect();
    market(&format!("2025-07-01 {}\n2025-07-11", first.join(" ")))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_action_or_new_basket_moves_the_level_at_unchanged_prices(
        prices in prop::array::uniform6(50.0..500.0),
        baskets in prop::array::uniform2(prop::array::uniform6(1.0..1e9)),
        actions in prop::collection::vec((2..11_u32, 0..6_usize, neutral_action()), 1..8),
        treatment in prop::sample::select(&[Treatment::MarketCap, Treatment::NonMarketCap][..]),
    ) {
        let mut data = still_market(&prices);
        data.actions = actions.into_iter().map(|(day, id, kind)| action(&format!("2025-07-{day:02}"), IDS[id], kind)).collect();
        let basket = |day, shares: [f64; 6]| holding(day, &IDS.into_iter().zip(shares).collect::<Vec<_>>());
        let positions = [basket("2025-07-01", baskets[0]), basket("2025-07-08", baskets[1])].concat();
        let history = levels(&positions, Arc::new(data), LevelRules::usual(treatment), 1000.0, &unwatched).unwrap();
        prop_assert!(history.caused_by(EventCause::Holdings)[1].change.moves_divisor());
        for day in &history.days {
            assert_near(day.levels.price, 1000.0);
            assert_near(day.levels.total, 1000.0);
            let basket = history.basket_on(day.date).unwrap();
            assert_near(basket.iter().map(|member| member.index_shares * member.price).sum(), day.divisor * 1000.0);
        }
    }
}
