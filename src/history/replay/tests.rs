//! Replays worked on paper, and the law that a day's points add up.

use std::sync::Arc;

use chrono::NaiveDate;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rust_decimal::{Decimal, dec};

use super::{Contribution, Holdings, ReplayedDay};
use crate::history::fixtures::{action, assert_near, date, holding, levels_of, market};
use crate::history::tests::{IDS, neutral_action};
use crate::history::{History, HistoryError, levels, unwatched};
use crate::market::{ActionKind, Currency, MarketData, Position};
use crate::methodology::{LevelRules, Treatment};

fn euro() -> Currency {
    Currency::parse("EUR").unwrap()
}

/// Worth $2,000 with A at 100 and B at 50, so the divisor in dollars is 2.
fn two_stocks() -> Vec<Position> {
    holding("2025-07-01", &[("A", 10.0), ("B", 20.0)])
}

/// The two stocks in euros. `usd_rates` are the euro's, one a day from 1 July.
fn in_euros(mut data: MarketData, usd_rates: &[Decimal]) -> History {
    for (day, rate) in date("2025-07-01").iter_days().zip(usd_rates) {
        data.rates.insert(euro(), day, *rate);
    }
    let rules = LevelRules { currency: Some(euro()), ..LevelRules::default() };
    levels(&two_stocks(), Arc::new(data), rules, 1000.0, &unwatched).unwrap()
}

fn contribution<'a>(day: &ReplayedDay<'a>, id: &str) -> Contribution<'a> {
    day.contributions().find(|each| each.closing.id.as_str() == id).unwrap()
}

#[test]
fn points_in_euros_add_up_to_the_days_move() {
    let history = in_euros(market("2025-07-01 A=100 B=50\n2025-07-02 A=110 B=50"), &[dec!(1), dec!(1.25)]);
    assert_near(history.level("2025-07-02"), 840.0);
    // In euros A goes from 100 to 88, and B from 50 to 40.
    let day = history.replay_day(date("2025-07-02")).unwrap();
    assert_near(contribution(&day, "A").points, -60.0);
    assert_near(contribution(&day, "A").return_pct(), -12.0);
    assert_near(contribution(&day, "B").points, -100.0);
}

#[test]
fn euro_stocks_that_open_unchanged_leave_an_index_in_euros_unchanged() {
    let mut data = market("2025-07-01 A=100 B=50\n2025-07-02 A=110 B=50 A.open=100");
    for (day, rate) in date("2025-07-01").iter_days().zip([dec!(1), dec!(1.05)]) {
        data.rates.insert(euro(), day, rate);
    }
    let in_euros = |position| Position { currency: Some(euro()), ..position };
    let positions: Vec<_> = two_stocks().into_iter().map(in_euros).collect();
    let rules = LevelRules { currency: Some(euro()), ..LevelRules::default() };
    let history = levels(&positions, Arc::new(data), rules, 1000.0, &unwatched).unwrap();
    assert_near(history.days[1].opening_value.unwrap(), 1000.0);
    assert_near(history.level("2025-07-02"), 1050.0);
}

#[test]
fn a_delisting_and_a_dividend_are_at_the_last_closes_rate() {
    let mut data = market("2025-07-01 A=100 B=50\n2025-07-03 B=48");
    data.actions = vec![
        action("2025-07-03", "A", ActionKind::Delisting { price: Some(40.0) }),
        action("2025-07-03", "B", ActionKind::Dividend { amount: 2.0 }),
    ];
    let history = in_euros(data, &[dec!(2), dec!(1.25), dec!(1.6)]);
    let day = history.replay_day(date("2025-07-03")).unwrap();
    // The divisor in euros is 2 / 2. A loses 10 × $60 at 1.25, which takes the level from 1,600 to 1,120.
    let delisted = contribution(&day, "A");
    assert_near(delisted.points, -480.0);
    assert_near(delisted.return_pct(), -60.0);
    assert_near(history.events_on(day.date)[0].points, -480.0);
    // B is left, worth €800. It falls from €40 to €30, and pays €1.60 a share.
    assert_near(day.closing.divisor, 800.0 / 1120.0);
    let member = contribution(&day, "B");
    assert_near(member.opening.fx_rate, 0.8);
    assert_near(member.closing.fx_rate, 0.625);
    assert_near(member.points, -280.0);
    assert_near(member.dividend_points, 44.8);
    assert_near(history.level("2025-07-03"), 840.0);
}

#[test]
fn an_empty_index_in_euros_moves_with_the_rate_alone() {
    let mut data = market("2025-07-01 A=100 B=50\n2025-07-02");
    data.actions = ["A", "B"]
        .map(|id| action("2025-07-02", id, ActionKind::Delisting { price: None }))
        .into();
    let history = in_euros(data, &[dec!(1), dec!(1.25)]);
    let day = history.replay_day(date("2025-07-02")).unwrap();
    assert_eq!(day.contributions().count(), 0);
    assert_near(day.empty_index_points, -200.0);
    assert_near(history.level("2025-07-02"), 800.0);
}

#[test]
fn a_day_opens_after_its_actions_and_closes_before_its_change_of_basket() {
    let mut data = market("2025-07-01 A=100 B=50\n2025-07-02 A=75 B=25");
    data.actions.push(action("2025-07-02", "A", ActionKind::Split { ratio: 2.0 }));
    let history = levels_of(&[two_stocks(), holding("2025-07-02", &[("B", 4.0)])].concat(), data).unwrap();
    let day = history.replay_day(date("2025-07-02")).unwrap();
    let written = |holdings: &Holdings<'_>| -> Vec<_> {
        let members = holdings.iter();
        members
            .map(|each| format!("{} {} at {}, {}%", each.index_shares, each.id, each.price, each.weight_pct))
            .collect()
    };
    assert_eq!(written(&day.opening), ["20 A at 50, 50%", "20 B at 50, 50%"]);
    assert_eq!(written(&day.closing), ["20 A at 75, 75%", "20 B at 25, 25%"]);
    assert_eq!(written(&day.overnight), ["4 B at 25, 100%"]);
    assert_eq!(history.overnight_weights(1, |id| (id.as_str() == "B").then_some(0)), Ok(vec![vec![0.5, 1.0]]));
}

#[test]
fn a_replay_starts_on_the_first_weekday_that_is_asked_for() {
    let history = levels_of(&two_stocks(), market("2025-07-01 A=100 B=50\n2025-07-08")).unwrap();
    let dates = |first| history.replay(date(first)).map(|day| day.unwrap().date).collect::<Vec<_>>();
    assert_eq!(dates("2025-07-05"), ["2025-07-07", "2025-07-08"].map(date));
    assert_eq!(dates("2025-07-09"), []);
    for day in ["2025-06-30", "2025-07-05", "2025-07-09"].map(date) {
        assert_eq!(history.replay_day(day).err(), Some(HistoryError::NoLevel { day }));
    }
}

#[test]
fn a_replay_that_fails_gives_its_error_and_ends() {
    let mut data = market("2025-07-01 A=100 B=50\n2025-07-04");
    data.actions
        .push(action("2025-07-02", "A", ActionKind::SpecialDividend { amount: 1.0 }));
    let mut history = levels_of(&two_stocks(), data).unwrap();
    // No finished history fails on its own data, so the data is changed under it.
    Arc::make_mut(&mut history.feed.data).actions[0].kind = ActionKind::SpecialDividend { amount: 100.0 };
    let succeeded: Vec<_> = history.replay(NaiveDate::MIN).map(|day| day.is_ok()).collect();
    assert_eq!(succeeded, [true, false]);
    assert!(matches!(history.replay_day(date("2025-07-04")), Err(HistoryError::ActionTooLarge { .. })));
    assert!(history.overnight_weights(1, |_| Some(0)).is_err());
}

fn any_action() -> impl Strategy<Value = ActionKind> {
    prop_oneof![
        8 => neutral_action(),
        2 => (0.01..0.2).prop_map(|amount| ActionKind::Dividend { amount }),
        2 => (1.0..600.0).prop_map(|price| ActionKind::Delisting { price: Some(price) }),
        1 => (0.1..1.0).prop_map(|ratio| ActionKind::SpinOff { child: "F".into(), ratio, price: 0.1 }),
        1 => Just(ActionKind::IdChange { new_id: "F".into(), ratio: 1.0 }),
        1 => Just(ActionKind::Suspension),
        1 => Just(ActionKind::ParentDeletion { parent: "in_parent".into() }),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_days_points_add_up_to_its_change_in_level(
        first_closes in prop::array::uniform6(50.0..500.0),
        // A close of zero is a missing one.
        later_closes in prop::array::uniform10(prop::array::uniform6(prop_oneof![4 => 50.0..500.0, 1 => Just(0.0)])),
        rates_in_cents in prop::array::uniform11([80..160_i64, 100..200_i64]),
        baskets in prop::collection::btree_map(2..12_u32, (1..7_usize, 1.0..1e6), 0..4),
        actions in prop::collection::vec((2..12_u32, 0..6_usize, any_action()), 1..12),
        treatment in prop::sample::select(&[Treatment::MarketCap, Treatment::NonMarketCap][..]),
    ) {
        let july = |day: u32| format!("2025-07-{day:02}");
        let line = |(day, closes): (u32, [f64; 6])| {
            IDS.iter().zip(closes).fold(july(day), |line, (id, close)| format!("{line} {id}={close}"))
        };
        let lines: Vec<_> = (1..).zip([first_closes].into_iter().chain(later_closes)).map(line).collect();
        let mut data = market(&lines.join("\n"));
        let pence = Currency::parse("GBX").unwrap();
        for (day, [euro_cents, pound_cents]) in (1..).zip(rates_in_cents) {
            data.rates.insert(euro(), date(&july(day)), Decimal::new(euro_cents, 2));
            data.rates.insert(pence, date(&july(day)), Decimal::new(pound_cents, 2));
        }
        data.actions = actions.into_iter().map(|(day, id, kind)| action(&july(day), IDS[id], kind)).collect();
        let data = Arc::new(data);

        // Each basket holds the first few ids. They are quoted in dollars, euros and pence by turns.
        let mut positions = Vec::new();
        for (day, (count, shares)) in [(1, (6, 1e3))].into_iter().chain(baskets) {
            let members: Vec<_> = IDS[..count].iter().map(|id| (*id, shares)).collect();
            let currencies = [None, Some(euro()), Some(pence)].into_iter().cycle();
            let quoted = holding(&july(day), &members).into_iter().zip(currencies);
            positions.extend(quoted.map(|(position, currency)| Position { currency, ..position }));
        }
        for currency in [None, Some(euro())] {
            let rules = LevelRules { currency, follows: Some("in_parent".into()), ..LevelRules::usual(treatment) };
            levels(&positions, data.clone(), rules, 1000.0, &unwatched).unwrap().assert_replay_adds_up();
        }
    }
}
