//! Small markets written out in tests, for examples worked on paper.

use std::sync::Arc;

use chrono::NaiveDate;

use super::replay::ReplayedDay;
use super::{Event, EventCause, History, HistoryError, levels, unwatched};
use crate::market::notice::Notice;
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

    /// Asserts that each replayed day gives the recorded level, and explains its price and total returns in full.
    #[track_caller]
    pub fn assert_replay_adds_up(&self) {
        let replayed: Vec<_> = self.replay(NaiveDate::MIN).map(Result::unwrap).collect();
        assert_eq!(replayed.len(), self.days.len());
        for (position, day) in replayed.iter().enumerate() {
            let levels = self.days[position].levels;
            let last = self.days[position.saturating_sub(1)].levels;
            assert_eq!(day.date, self.days[position].date);
            let points = day.contributions().map(|each| each.points).sum::<f64>() + day.empty_index_points;
            assert_near(last.price + points, levels.price);
            let dividend_points: f64 = day.contributions().map(|each| each.dividend_points).sum();
            assert_near(last.total * (1.0 + (points + dividend_points) / (last.price - dividend_points)), levels.total);

            let delisting_points: f64 = self.events_on(day.date).iter().map(|event| event.points).sum();
            let moments = [
                (&day.opening, last.price + delisting_points),
                (&day.closing, levels.price),
                (&day.overnight, levels.price),
            ];
            for (holdings, level) in moments.into_iter().filter(|(holdings, _)| holdings.divisor > 0.0) {
                assert_near(holdings.iter().map(|member| member.value()).sum::<f64>() / holdings.divisor, level);
                assert_near(holdings.iter().map(|member| member.weight_pct).sum(), 100.0);
            }

            let all_points =
                |day: &ReplayedDay<'_>| day.contributions().map(|each| each.points.to_bits()).collect::<Vec<_>>();
            assert_eq!(all_points(&self.replay_day(day.date).unwrap()), all_points(day), "jumping to {}", day.date);
        }
    }

    pub fn warns(&self, id: Option<&str>, text: &str) -> bool {
        self.warnings
            .iter()
            .map(Notice::as_row)
            .any(|(_, security, words)| security.map(|own| &**own) == id && words.contains(text))
    }
}
