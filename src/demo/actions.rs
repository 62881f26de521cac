//! Corporate actions, with amounts read off the closes so that the two agree.

use super::security::{Event, RIGHTS_PRICE};
use super::timeline::Day;
use super::world::{World, rounded};
use crate::market::{Action, ActionKind, ActionSource, PriceGrid};

/// Every action, by date.
pub fn actions(world: &World, closes: &PriceGrid, ids: &[String]) -> Vec<Action> {
    let timeline = &world.timeline;
    let mut by_day: Vec<Vec<Action>> = vec![Vec::new(); timeline.len()];
    for (place, security) in world.securities.iter().enumerate() {
        let mut add =
            |day: Day, kind| by_day[day].push(Action::new(timeline.dates[day], &ids[place], kind, ActionSource::Table));
        for &(day, event) in &security.events {
            if let Some(kind) = terms(world, closes, ids, place, day, event) {
                add(day, kind);
            }
        }
        for day in security.dividend_days().map(|day| timeline.open_from(day)) {
            let amount = world.dividend(place, day);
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
    ids: &[String],
    place: usize,
    day: Day,
    event: Event,
) -> Option<ActionKind> {
    let eve = &closes[(0..day).rfind(|&day| world.timeline.us_open[day])?];
    let part_of_price = |part: f64| rounded(eve[place] * part, world.securities[place].market.decimals);
    Some(match event {
        Event::Split { ratio } => ActionKind::Split { ratio },
        Event::StockDividend { ratio } => ActionKind::StockDividend { ratio },
        Event::SpecialDividend { part } => ActionKind::SpecialDividend { amount: part_of_price(part) },
        Event::Rights { ratio } => ActionKind::Rights { ratio, price: part_of_price(RIGHTS_PRICE) },
        Event::SpinOff { child, part } => {
            let ratio = rounded(eve[place] * part / eve[child], 4);
            ActionKind::SpinOff { child: ids[child].clone(), ratio, price: eve[child] }
        }
        Event::Acquisition { acquirer: Some(buyer) } => {
            let ratio = rounded(eve[place] / eve[buyer], 4);
            ActionKind::Acquisition { acquirer: Some(ids[buyer].clone()), ratio, cash: 0.0 }
        }
        Event::Acquisition { acquirer: None } => {
            ActionKind::Acquisition { acquirer: None, ratio: 0.0, cash: eve[place] }
        }
        Event::Delisting { failed } => ActionKind::Delisting { price: failed.then(|| part_of_price(0.6)) },
        Event::Suspension => ActionKind::Suspension,
        Event::ParentDeletion { parent } => ActionKind::ParentDeletion { parent: parent.to_owned() },
        Event::Trend { .. } => return None,
    })
}
