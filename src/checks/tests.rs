//! Each kind of fault, worked on paper. A and B are held in equal value from Monday 7 July 2025.

use chrono::NaiveDate;
use rust_decimal::dec;

use super::{CheckedMarket, HistoryChecks};
use crate::history::fixtures::{action, assert_near, date, holding, market};
use crate::history::{Backtest, History, HistoryError, levels, unwatched};
use crate::market::{
    Action, ActionKind, ActionSource, CloseAdjustment, Currency, MarketData, Position, SecurityDataError, Universe,
    is_weekday,
};
use crate::methodology::{LevelRules, Methodology};

const EQUAL_WEIGHTS: &str = "version = 1\nid = 'all'\nname = 'All'\n[schedule]\nreconstitution = [7]\n\
    selection = { day = 'first Monday' }\neffective = { day = 'first Monday' }\n\
    [[step]]\nid = 'weight'\ntitle = 'Weights'\nweight = {}";

/// The `nth` weekday from the first Monday, which is day 0.
fn day(nth: usize) -> NaiveDate {
    date("2025-07-07").iter_days().filter(|day| is_weekday(*day)).nth(nth).unwrap()
}

/// A market of 40 weekdays. `of` gives each day's closes, as `A=100 B=50`.
fn prices(of: impl Fn(usize) -> String) -> MarketData {
    market(
        &(0..40)
            .map(|nth| format!("{} {}", day(nth), of(nth)))
            .collect::<Vec<_>>()
            .join("\n"),
    )
}

/// A market with A at 100 before day 10, and the `later` closes from then on. B stays at 50.
fn from_day_ten(later: &str) -> MarketData {
    prices(|nth| format!("B=50 {}", if nth < 10 { "A=100" } else { later }))
}

/// Adds a snapshot of A and B on day 0, and one on day 20 of B and the `later` rows.
fn with_snapshots(mut data: MarketData, later: &str) -> MarketData {
    let snapshot = |rows| Universe::from_lines(&format!("id,name,price,shares\nB,Birch Co,50,2000\n{rows}"));
    data.snapshots.insert(day(0), snapshot("A,Alder Co,100,1000"));
    data.snapshots.insert(day(20), snapshot(later));
    data
}

/// Lists these actions of A, each on its day.
fn with(mut data: MarketData, actions: &[(usize, ActionKind)]) -> MarketData {
    data.actions.extend(
        actions
            .iter()
            .map(|(nth, kind)| Action::new(day(*nth), "A", kind.clone(), ActionSource::Table)),
    );
    data
}

fn split(ratio: f64) -> ActionKind {
    ActionKind::Split { ratio }
}

fn basket() -> Vec<Position> {
    holding("2025-07-07", &[("A", 10.0), ("B", 20.0)])
}

struct Case {
    market: CheckedMarket,
    history: History,
    inspection: HistoryChecks,
}

impl Case {
    /// A back-test where there are snapshots, and else the levels of [`basket`].
    fn of(data: MarketData) -> Self {
        let positions = if data.snapshots.days().next().is_some() { Vec::new() } else { basket() };
        Self::run(CheckedMarket::new(data, positions, None)).unwrap()
    }

    fn run(market: CheckedMarket) -> Result<Self, HistoryError> {
        let history = if market.positions().is_empty() {
            Backtest::new(Methodology::from_toml(EQUAL_WEIGHTS, "all").unwrap(), market.data.clone()).run(&unwatched)?
        } else {
            levels(market.positions(), market.data.clone(), LevelRules::default(), 1000.0, &unwatched)?
        };
        Ok(Self { inspection: HistoryChecks::of(&history, &market)?, history, market })
    }

    /// Each finding as "id check effect", with a star where it has a proposal.
    fn found(&self) -> String {
        let said = self.inspection.findings.iter().map(|finding| {
            format!(
                "{} {} {:.0}{}",
                finding.id,
                finding.check.name(),
                finding.effect_bp,
                if finding.proposes_actions() { "*" } else { "" }
            )
        });
        said.collect::<Vec<_>>().join(", ")
    }

    fn last(&self) -> f64 {
        self.history.days.last().unwrap().levels.price
    }

    /// The last level with every proposal accepted, which must leave no finding.
    fn cured(&self) -> f64 {
        let cured = Self::run(self.market.accepting(&self.inspection.findings)).unwrap();
        assert_eq!(cured.found(), "");
        cured.last()
    }
}

#[test]
fn a_split_is_proposed_where_the_share_count_moved_with_the_price() {
    let case = Case::of(with_snapshots(from_day_ten("A=66"), "A,Alder Co,66,1500"));
    assert_eq!(case.found(), "A missing_split 1650*");
    assert_eq!(case.inspection.findings[0].proposal.actions[0].kind, split(1.5));
    assert_near(case.last(), 830.0);
    assert_near(case.cured(), 995.0);
    assert_near(Case::of(with_snapshots(from_day_ten("A=1000"), "A,Alder Co,1000,100")).cured(), 1000.0);
}

#[test]
fn a_crash_an_issue_of_shares_and_a_jump_with_no_count_get_no_split() {
    assert_eq!(Case::of(with_snapshots(from_day_ten("A=50"), "A,Alder Co,50,1000")).found(), "A large_move 2500");
    assert_eq!(Case::of(with_snapshots(from_day_ten("A=80"), "A,Alder Co,80,1270")).found(), "");
    assert_eq!(Case::of(from_day_ten("A=50")).found(), "A possible_split 2500");
}

#[test]
fn a_share_count_that_was_a_stale_market_cap_bears_nothing_out() {
    let mut data = with_snapshots(from_day_ten("A=50"), "A,Alder Co,50,2000");
    data.snapshots
        .insert(day(30), Universe::from_lines("id,price,shares\nA,50,1000\nB,50,2000"));
    assert_eq!(Case::of(data).found(), "A large_move 2500");
}

#[test]
fn a_split_listed_twice_is_applied_once() {
    for second in [10, 15] {
        let case = Case::of(with(from_day_ten("A=50"), &[(10, split(2.0)), (second, split(2.0))]));
        assert_eq!(case.found(), "A doubled_split 0");
        assert_near(case.last(), 1000.0);
    }
}

#[test]
fn a_split_that_is_upside_down_or_misdated_is_put_right() {
    let upside_down = Case::of(with(from_day_ten("A=25"), &[(10, split(0.25))]));
    assert_eq!(upside_down.found(), "A upside_down_split 4688*");
    assert_near(upside_down.cured(), 1000.0);
    let misdated = Case::of(with(from_day_ten("A=50"), &[(8, split(2.0))]));
    assert_eq!(misdated.found(), "A misdated_split 5000*");
    assert_near(misdated.cured(), 1000.0);
    let unseen = Case::of(with(with_snapshots(from_day_ten("A=100"), "A,Alder Co,100,1000"), &[(10, split(2.0))]));
    assert_eq!(unseen.found(), "A unseen_split 5000*");
    assert_near(unseen.cured(), 1000.0);
}

#[test]
fn a_new_ticker_is_told_from_an_exit() {
    let renamed = |later| {
        Case::of(with_snapshots(
            prices(|nth| format!("B=50 {}", ["A=100", "N=101", "N=121.2"][(nth / 10).min(2)])),
            later,
        ))
    };
    for later in ["N,Alder Group,121.2,1100", "N,Novum Co,121.2,1010"] {
        assert_eq!(renamed(later).found(), "A id_change 1000*");
        assert_near(renamed(later).cured(), 1106.0);
    }
    assert_eq!(
        renamed("N,Novum Co,121.2,3000").inspection.findings[0].proposal.actions[0].kind,
        ActionKind::Delisting { price: None }
    );
}

#[test]
fn prices_that_end_or_freeze_miss_the_indexs_move() {
    // B doubles by the last day, so the index gains half and would have doubled without A.
    let rising = |a: fn(usize) -> String| {
        prices(move |nth| format!("B={} {}", 50.0 + 50.0 * nth.saturating_sub(9) as f64 / 30.0, a(nth)))
    };
    let ended = Case::of(rising(|nth| if nth < 10 { "A=100".into() } else { String::new() }));
    assert_eq!(ended.found(), "A prices_end 2500*");
    assert_near(ended.cured(), 2000.0);
    assert_eq!(
        Case::of(rising(|nth| format!("A={}", if nth < 9 { 99 + nth % 2 * 2 } else { 100 }))).found(),
        "A frozen_price 2500"
    );
    assert_eq!(Case::of(with_snapshots(from_day_ten(""), "A,Alder Co,100,1000")).found(), "A prices_end 0");
    assert_eq!(Case::of(with(from_day_ten(""), &[(10, ActionKind::Delisting { price: None })])).found(), "");
}

#[test]
fn a_change_of_unit_a_spike_and_a_zero_are_told_apart() {
    assert_eq!(Case::of(from_day_ten("A=1")).found(), "A unit_change 4950");
    let once = |close| Case::of(prices(move |nth| format!("B=50 A={}", if nth == 10 { close } else { 100 }))).found();
    assert_eq!((once(300), once(0)), ("A price_spike 10000".into(), "A price_not_positive 0".into()));
    assert_eq!(
        Case::of(with(from_day_ten("A=100"), &[(10, ActionKind::Dividend { amount: 40.0 })])).found(),
        "A large_dividend 2000"
    );
}

#[test]
fn a_fall_as_a_kindred_company_starts_is_a_likely_spin_off() {
    let found =
        |child| Case::of(with_snapshots(from_day_ten("A=80 K=40"), &format!("A,Alder Co,80,1000\n{child}"))).found();
    assert_eq!(found("K,Kestrel Co,40,500"), "A spin_off 1000");
    assert_eq!(found("K,Kestrel Co,40,450"), "");
}

#[test]
fn rates_that_are_stale_or_inverted_are_found() {
    let in_yen = |rates: &[(usize, rust_decimal::Decimal)]| {
        let mut data = from_day_ten("A=100");
        let mut positions = basket();
        let yen = Currency::parse("JPY").unwrap();
        positions[0].currency = Some(yen);
        positions[0].index_shares = Some(10.0 / crate::market::to_f64(rates[0].1));
        for (nth, rate) in rates {
            data.rates.insert(yen, day(*nth), *rate);
        }
        Case::run(CheckedMarket::new(data, positions, None)).unwrap().found()
    };
    assert_eq!(in_yen(&[(0, dec!(0.01)), (35, dec!(0.011))]), "JPY stale_rate 500");
    let weekly =
        |rate: fn(usize) -> rust_decimal::Decimal| (0..40).step_by(5).map(|nth| (nth, rate(nth))).collect::<Vec<_>>();
    assert_eq!(in_yen(&weekly(|_| dec!(0.01))), "");
    assert_eq!(in_yen(&weekly(|_| dec!(100))), "JPY inverted_rate 0");
    assert_eq!(in_yen(&weekly(|nth| if nth < 20 { dec!(0.8) } else { dec!(1.25) })), "JPY inverted_rate 2812");
}

#[test]
fn adjusted_closes_are_rescaled_to_the_snapshots() {
    // A traded at 100 and split 10-for-1 between the snapshots. It gains a tenth on the last day.
    let closes = prices(|nth| format!("B=50 A={}", if nth < 39 { 10 } else { 11 }));
    let case = Case::of(with_snapshots(closes.clone(), "A,Alder Co,10,10000"));
    assert_eq!((case.market.closes(), case.found().as_str()), (CloseAdjustment::SplitAdjusted, ""));
    assert_near(case.last(), 1050.0);
    let as_raw = Case::run(case.market.with_closes(Some(CloseAdjustment::Raw))).unwrap();
    assert!(as_raw.found().starts_with("A snapshot_price"), "{}", as_raw.found());

    let listed = Case::of(with(with_snapshots(closes, "A,Alder Co,10,10000"), &[(10, split(10.0))]));
    assert_eq!(listed.market.data.actions.len(), 1);
    assert_near(listed.last(), 1050.0);
}

#[test]
fn one_wrong_snapshot_price_rescales_nothing() {
    let case = Case::of(with_snapshots(from_day_ten("A=100"), "A,Alder Co,1000,100"));
    assert_eq!((case.market.closes(), case.market.data.actions.len()), (CloseAdjustment::Raw, 0));
}

#[test]
fn given_shares_go_with_closes_as_they_traded() {
    // 10 shares at 100 are half of the basket, though the file shows them at 25.
    let dividend = Action::new(day(5), "A", ActionKind::Dividend { amount: 1.0 }, ActionSource::PriceFile);
    let mut data = with(prices(|nth| format!("B=50 A={}", if nth < 5 { 25 } else { 24 })), &[(10, split(4.0))]);
    data.actions.push(dividend);
    let last = Case::of(data).history.days.pop().unwrap().levels;
    assert_near(last.price, 980.0);
    assert_near(last.total, 1000.0);
}

#[test]
fn total_return_closes_lose_their_dividends_or_say_that_they_keep_them() {
    let flat = prices(|_| "B=50 A=96".into());
    let stated = |data| Case::run(CheckedMarket::new(data, basket(), Some(CloseAdjustment::TotalReturn))).unwrap();
    let mut listed = stated(with(flat.clone(), &[(10, ActionKind::Dividend { amount: 4.0 })]));
    let last = listed.history.days.pop().unwrap().levels;
    assert_near(last.price, 980.0);
    assert_near(last.total, 1000.0);
    assert!(
        stated(flat.clone())
            .inspection
            .dividends
            .unwrap()
            .to_string()
            .contains("all three series are total return")
    );

    let by_snapshots =
        CheckedMarket::new(with_snapshots(flat, "A,Alder Co,96,1000"), Vec::new(), Some(CloseAdjustment::TotalReturn));
    let last = Case::run(by_snapshots).unwrap().history.days.pop().unwrap().levels;
    assert_near(last.price, 980.0);
    assert_near(last.total, 1000.0);
}

#[test]
fn total_return_closes_show_in_the_snapshots_or_in_their_decimals() {
    let mut data = prices(|_| "B=50 A=96".into());
    for (nth, price) in [(0, 99), (10, 98), (20, 97), (30, 96)] {
        data.snapshots
            .insert(day(nth), Universe::from_lines(&format!("id,price,shares\nA,{price},1000\nB,50,2000")));
    }
    assert_eq!(Case::of(data).market.closes(), CloseAdjustment::TotalReturn);
    let scaled = |by: f64| {
        Case::of(prices(|nth| {
            format!("B=50 A={}", (100.0 + (nth * nth % 89) as f64 * 0.07) * if nth < 20 { by } else { 1.0 })
        }))
    };
    assert_eq!(
        [0.993_217, 1.0].map(|by| scaled(by).market.closes()),
        [CloseAdjustment::TotalReturn, CloseAdjustment::Raw]
    );
}

#[test]
fn a_dividend_in_a_table_and_in_the_price_file_counts_once() {
    let mut data = with(from_day_ten("A=96"), &[(10, ActionKind::Dividend { amount: 4.0 })]);
    data.actions
        .push(Action::new(day(10), "A", ActionKind::Dividend { amount: 3.99 }, ActionSource::PriceFile));
    let case = Case::of(data);
    assert_near(case.history.days[39].levels.total, 1000.0);
    assert_eq!(case.inspection.dividends, None);
    assert!(
        Case::of(from_day_ten("A=96"))
            .inspection
            .dividends
            .unwrap()
            .to_string()
            .contains("hold none")
    );
}

#[test]
fn prices_and_actions_are_matched_as_members_are() {
    let mut data = market("2025-07-07 a-x=100 XX0000000002=50\n2025-07-08 a-x=55 XX0000000002=50");
    data.actions = vec![action("2025-07-08", "A/X", split(2.0)), action("2025-07-08", "GHOST", split(2.0))];
    let mut positions = holding("2025-07-07", &[("A.X", 10.0), ("B", 20.0)]);
    positions[1].codes = crate::market::Codes { isin: Some("XX0000000002".into()), ..Default::default() }.into();
    let case = Case::run(CheckedMarket::new(data, positions, None)).unwrap();
    assert_near(case.last(), 1050.0);
    assert!(
        case.market
            .warnings()
            .iter()
            .map(ToString::to_string)
            .collect::<String>()
            .contains("have no prices: GHOST.")
    );
}

#[test]
fn amounts_are_converted_into_the_currency_of_the_prices() {
    let mut data = market("2025-07-07 A=2500\n2025-07-08 A=2475");
    let mut positions = holding("2025-07-07", &[("A", 1.0)]);
    positions[0].currency = Currency::parse("GBX");
    data.rates.insert(Currency::parse("GBP").unwrap(), day(0), dec!(1.28));
    data.actions.push(Action {
        currency: Some(Currency::USD),
        ..action("2025-07-08", "A", ActionKind::Dividend { amount: 0.32 })
    });
    assert_near(
        Case::run(CheckedMarket::new(data, positions, None)).unwrap().history.days[1]
            .levels
            .total,
        1000.0,
    );
}

#[test]
fn a_flaw_stops_only_a_calculation_that_holds_its_security() {
    let flawed = |id: &str| {
        let flaws = vec![SecurityDataError { id: id.into(), problem: "Line 4 is wrong.".into() }];
        Case::run(CheckedMarket::new(MarketData { flaws, ..from_day_ten("A=100 C=1") }, basket(), None))
    };
    assert!(
        flawed("C")
            .unwrap()
            .market
            .warnings()
            .iter()
            .map(ToString::to_string)
            .collect::<String>()
            .contains("held: C. Line 4 is wrong.")
    );
    assert_eq!(flawed("A").err().unwrap().to_string(), "A is held, and its data has a flaw. Line 4 is wrong.");
}

#[test]
fn like_findings_are_told_once_with_the_largest_first() {
    let case = Case::of(prices(|nth| if nth < 10 { "A=100 B=50" } else { "A=50 B=5" }.into()));
    let warnings = case.inspection.open_words();
    assert!(warnings[0].starts_with("2 possible splits, 7,000 bp in all. B on 2025-07-21 (4,500 bp)"), "{warnings:?}");
    assert_eq!(case.inspection.caution().unwrap(), "2 open findings may move this history by up to 7,000 bp.");
}
