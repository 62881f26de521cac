//! Members that a snapshot shows to have left the parent index, with no action to say when.

use chrono::NaiveDate;
use foldhash::HashSet;
use rayon::prelude::*;

use crate::history::basket::Basket;
use crate::history::feed::Feed;
use crate::market::notice::{HistoryReason, Notice};
use crate::market::{SecurityId, Value};

/// One warning for each such member. `held` has the basket at the close of each snapshot's day.
pub fn unrecorded_exits(feed: &Feed, held: &[(NaiveDate, Basket)]) -> Vec<Notice> {
    let Some(parent) = &feed.rules.follows else { return Vec::new() };
    let exits = |(day, basket): &(NaiveDate, Basket)| {
        let universe = feed.data.snapshots.get(*day)?.ok()?;
        let has_left = |id: &&SecurityId| {
            universe
                .find(id)
                .is_some_and(|row| universe.value(parent, row) == Value::Flag(false))
        };
        let ids = basket.lines().iter().map(|line| feed.id(line.key));
        Some(ids.filter(has_left).map(|id| (*day, id)).collect::<Vec<_>>())
    };
    let exits = held.par_iter().filter_map(exits).collect::<Vec<_>>();
    let mut told = HashSet::default();
    let warning = |(date, id)| Notice::on_day(date, Some(id), HistoryReason::LeftParent { parent: parent.clone() });
    exits
        .into_iter()
        .flatten()
        .filter(|(_, id)| told.insert(*id))
        .map(warning)
        .collect()
}
