//! A seeded, fictional market: about 5,000 securities over six years.
//!
//! The cast is the scripted companies (`assets/demo/cast.csv`, with their events in `script.csv`), which give every
//! screen and cap something to do. The crowd is the rest of the market, which is drawn at random.

mod actions;
mod closes;
mod columns;
mod companies;
mod draws;
mod events;
mod factors;
mod names;
mod random;
mod research;
mod sample;
mod security;
mod snapshot;
mod tables;
#[cfg(test)]
mod tests;
mod timeline;
mod world;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use sample::sample;
pub use timeline::SHOWCASE;

use crate::export::{Files, data_folder};
use crate::market::{Calendar, MarketData, PriceKind, Prices, SecurityId, Snapshots, UniverseError};

const README: &str = include_str!("../../assets/demo/README.md");

/// The whole market as a data folder, which says that it is fictional.
pub fn folder() -> Result<Files, UniverseError> {
    let mut files = data_folder(&market())?;
    files.add("README.md", README.into());
    Ok(files)
}

/// The demo market, the same on every run. Its snapshots are made when asked for.
pub fn market() -> MarketData {
    let calendar = Calendar::default();
    let timeline = timeline::Timeline::new(&calendar);
    let (securities, noise) = rayon::join(|| events::securities(&timeline), random::Noise::new);
    let ids: Vec<SecurityId> = (0..securities.len()).map(security::id).collect();
    let mut closes = closes::walk(&securities, &timeline, &noise);
    let world = world::World::new(timeline, securities, noise, &closes);
    let actions = actions::actions(&world, &closes, &ids);
    closes::blank_untraded(&mut closes, &world.securities, &world.timeline);

    let builder = Arc::new(snapshot::SnapshotBuilder::new(world, &ids));
    let world = &builder.world;
    let mut snapshots = Snapshots::default();
    for (month, &day) in world.timeline.month_ends.iter().enumerate() {
        let builder = builder.clone();
        snapshots.insert_with(world.timeline.dates[day], move || builder.month_end(month));
    }
    MarketData {
        snapshots,
        listings: builder.listings(&closes).ok(),
        prices: Prices {
            days: world.timeline.dates.clone(),
            ids,
            grids: [(PriceKind::Close, closes)].into(),
            listings: Vec::new(),
        }
        .into(),
        actions,
        rates: world.rates.clone(),
        withholding_pct: BTreeMap::new(),
        calendar,
        flaws: Vec::new(),
    }
}
