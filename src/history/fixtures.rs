//! Small markets written out in tests, for examples worked on paper.

use std::sync::Arc;

use chrono::NaiveDate;

use super::{Event, EventCause, History, HistoryError, levels, unwatched};
use crate::market::{Action, ActionKind, ActionSource, MarketData, Position, PriceKind, Prices};
use crate::methodology::LevelRules;

pub fn date(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

#[track_caller]
pub fn assert_near(got: f64, expected: f64) {
    assert!((got - expected).abs() <= 1e-9 * expected.abs().max(1.0), "expected {expected}, got {got}");
}

/// A market from lines such as `2025-07-01 A=100 B=50 A.open=99`.
pub fn market(lines: &str) -> MarketData {
    let mut prices = Prices::default();
    let lines: Vec<_> = lines.trim().lines().map(str::split_whitespace).collect();
    let count = lines.len();
    for (line, mut cells) in lines.into_iter().enumerate() {
        prices.days.push(date(cells.next().unwrap()));
        for (name, price) in cells.map(|cell| cell.split_once('=').unwrap()) {
            let (id, kind) = name.split_once('.').unwrap_or((name, "close"));
            let kind: PriceKind = serde_json::from_value(kind.into()).unwrap();
            let index = prices.ids.iter().position(|known| known == id).unwrap_or_else(|| {
                prices.ids.push(id.into());
                prices.ids.len() - 1
            });
            let row = &mut prices.grids.entry(kind).or_insert_with(|| vec![Vec::new(); count])[line];
            row.resize(row.len().max(index + 1), f64::NAN);
            row[index] = price.parse().unwrap();
        }
    }
    MarketData { prices: prices.into(), ..MarketData::default() }
}

pub fn action(day: &str, id: &str, kind: ActionKind) -> Action {
    Action::new(date(day), id, kind, ActionSource::Table)
}

/// A basket of US stocks.
pub fn holding(day: &str, shares: &[(&str, f64)]) -> Vec<Position> {
    let position = |&(id, shares): &(&str, f64)| Position {
        date: date(day),
        id: id.into(),
        index_shares: Some(shares),
        ..Position::default()
    };
    shares.iter().map(position).collect()
}

pub fn levels_of(positions: &[Position], data: MarketData) -> Result<History, HistoryError> {
    levels(positions, Arc::new(data), LevelRules::default(), 1000.0, &unwatched)
}

impl History {
    pub fn level(&self, day: &str) -> f64 {
        self.day(date(day)).unwrap().levels.price
    }

    pub fn caused_by(&self, cause: EventCause) -> Vec<&Event> {
        self.events.iter().filter(|event| event.cause == cause).collect()
    }

    /// A member's index shares behind the level of `day`.
    pub fn shares(&self, day: &str, id: &str) -> Option<f64> {
        self.basket_on(date(day))
            .unwrap()
            .iter()
            .find(|member| member.id == id)
            .map(|member| member.index_shares)
    }

    pub fn warns(&self, id: Option<&str>, text: &str) -> bool {
        self.warnings
            .iter()
            .any(|warning| warning.id.as_deref() == id && warning.text.contains(text))
    }
}
