//! The market holds together.

mod histories;
mod reviews;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::*;
use crate::market::{ActionKind, Universe, field};

pub static MARKET: LazyLock<MarketData> = LazyLock::new(market);

fn showcase(market: &MarketData) -> Universe {
    market.snapshots.get(SHOWCASE).unwrap().unwrap()
}

#[test]
fn one_thread_makes_the_same_market() {
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(market);
    let ends = |market: &MarketData| {
        let grid = &market.prices.grids[&PriceKind::Close];
        grid[0]
            .iter()
            .chain(grid.last().unwrap())
            .map(|close| close.to_bits())
            .collect::<Vec<_>>()
    };
    assert!(ends(&alone) == ends(&MARKET) && alone.actions == MARKET.actions && alone.rates == MARKET.rates);
    assert_eq!(showcase(&alone), showcase(&MARKET));
}

#[test]
fn a_snapshot_has_every_column_and_no_name_twice() {
    let universe = showcase(&MARKET);
    let absent = field::all()
        .iter()
        .map(|field| field.name.as_str())
        .filter(|name| universe.column(name).is_none());
    // `market_cap` and `atv_3m` only stand in for `shares` and `adtv_3m`.
    assert_eq!(absent.collect::<Vec<_>>(), ["market_cap", "atv_3m"]);
    assert!((4_800..5_500).contains(&universe.len()), "{}", universe.len());
    for column in ["name", "ticker", "isin"] {
        let distinct: BTreeSet<_> = universe.texts(column).unwrap().iter().collect();
        assert_eq!(distinct.len(), universe.len(), "{column}");
    }
    assert!(universe.rows().all(|row| !universe.name(row).starts_with("Company")), "the invented words ran out");
}

#[test]
fn the_tables_name_only_what_exists() {
    for scripted in tables::CAST.iter() {
        assert_eq!(tables::Industry::named(&scripted.sub_industry).detail, scripted.sub_industry);
        assert_eq!(tables::Country::coded(&scripted.country).code, scripted.country);
    }
    assert!(
        tables::SCRIPT
            .iter()
            .all(|event| tables::CAST.iter().any(|company| company.ticker == event.ticker))
    );
}

#[test]
fn snapshots_agree_with_the_closes_and_holidays_have_no_us_price() {
    let universe = showcase(&MARKET);
    let prices = &MARKET.prices;
    let day = prices.days.binary_search(&SHOWCASE).unwrap();
    assert_eq!(MARKET.calendar.holiday(prices.days[day - 1]), Some("Thanksgiving"));
    let mut open_abroad = 0;
    for (position, id) in prices.ids.iter().enumerate() {
        let Some(close) = prices.get(PriceKind::Close, day, position) else { continue };
        let row = universe.find(id).unwrap();
        assert_eq!(universe.value("price", row).to_string(), close.to_string());
        if prices.get(PriceKind::Close, day - 1, position).is_some() {
            assert_ne!(universe.text("listing_country", row), Some("US"));
            open_abroad += 1;
        }
    }
    assert!(open_abroad > 1_000);
}

#[test]
fn every_kind_of_action_happens_and_raw_closes_show_the_splits() {
    let kinds: BTreeSet<_> = MARKET.actions.iter().map(|action| action.kind.name()).collect();
    assert_eq!(
        Vec::from_iter(kinds).join(" "),
        "acquisition delisting dividend parent_deletion rights special_dividend spin_off split stock_dividend suspension"
    );
    let prices = &MARKET.prices;
    for action in &MARKET.actions {
        let ActionKind::Split { ratio } = action.kind else { continue };
        let day = prices.days.binary_search(&action.date).unwrap();
        let position = prices.ids.binary_search(&action.id).unwrap();
        let before = (0..day)
            .rev()
            .find_map(|day| prices.get(PriceKind::Close, day, position))
            .unwrap();
        let adjusted = prices.get(PriceKind::Close, day, position).unwrap() * ratio / before;
        assert!((0.85..1.15).contains(&adjusted), "{action:?} moves the price by {adjusted}");
    }
}
