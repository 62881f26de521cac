//! Corporate actions, with amounts read off the closes so that the two agree.

use super::security::{RIGHTS_PRICE, SecurityEvent};
use super::timeline::DayIndex;
use super::world::{World, rounded};
use crate::market::{Action, ActionKind, ActionSource, PriceGrid, SecurityId};

/// Every action, by date.
pub fn actions(world: &World, closes: &PriceGrid, ids: &[SecurityId]) -> Vec<Action> {
    let timeline = &world.timeline;
    let mut by_day: Vec<Vec<Action>> = vec![Vec::new(); timeline.len()];
    for (position, security) in world.securities.iter().enumerate() {
        let mut add = |day: DayIndex, kind| {
            by_day[day].push(Action::new(timeline.dates[day], &ids[position], kind, ActionSource::Table))
        };
        for &(day, event) in &security.events {
            if let Some(kind) = terms(world, closes, ids, position, day, event) {
                add(day, kind);
            }
        }
        for day in security.dividend_days().map(|day| timeline.open_from(day)) {
            let amount = world.dividend(position, day);
            if amount > 0.0 {
                add(day, ActionKind::Dividend { amount });
            }
        }
    }
    by_day.into_iter().flatten().collect()
}

fn terms(
    world: &World,
    closes: &PriceGrid,
    ids: &[SecurityId],
    position: usize,
    day: DayIndex,
    event: SecurityEvent,
) -> Option<ActionKind> {
    let eve = &closes[(0..day).rfind(|&day| world.timeline.us_open[day])?];
    let part_of_price = |part: f64| rounded(eve[position] * part, world.securities[position].market.decimals);
    Some(match event {
        SecurityEvent::Split { ratio } => ActionKind::Split { ratio },
        SecurityEvent::StockDividend { ratio } => ActionKind::StockDividend { ratio },
        SecurityEvent::SpecialDividend { part } => ActionKind::SpecialDividend { amount: part_of_price(part) },
        SecurityEvent::Rights { ratio } => ActionKind::Rights { ratio, price: part_of_price(RIGHTS_PRICE) },
        SecurityEvent::SpinOff { child, part } => {
            let ratio = rounded(eve[position] * part / eve[child], 4);
            ActionKind::SpinOff { child: ids[child].clone(), ratio, price: eve[child] }
        }
        SecurityEvent::Acquisition { acquirer: Some(buyer) } => {
            let ratio = rounded(eve[position] / eve[buyer], 4);
            ActionKind::Acquisition { acquirer: Some(ids[buyer].clone()), ratio, cash: 0.0 }
        }
        SecurityEvent::Acquisition { acquirer: None } => {
            ActionKind::Acquisition { acquirer: None, ratio: 0.0, cash: eve[position] }
        }
        SecurityEvent::Delisting { failed } => ActionKind::Delisting { price: failed.then(|| part_of_price(0.6)) },
        SecurityEvent::Suspension => ActionKind::Suspension,
        SecurityEvent::ParentDeletion { parent } => ActionKind::ParentDeletion { parent: parent.to_owned() },
        SecurityEvent::Trend { .. } => return None,
    })
}
