//! A finished history: its levels, events, reviews and warnings.

use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::HashMap;

use super::calculator::{Calculator, Levels, Series};
use super::event::Event;
use super::feed::Feed;
use super::statistics::LevelSeries;
use crate::market::notice::Notice;
use crate::market::{Currency, MarketData, SecurityId};
use crate::methodology::{LevelRules, ReviewDates};
use crate::review::Trail;

/// One weekday's close, before any change of basket made after it.
#[derive(Clone, Debug, PartialEq)]
pub struct IndexDay {
    pub date: NaiveDate,
    pub levels: Levels,
    /// The divisor of the level in US dollars, whatever the index's currency; zero while the index is empty.
    pub divisor: f64,
    /// The price level at opening prices, where the data has them. The base date has none.
    pub opening_value: Option<f64>,
    /// Net return less the decrement, where the index has one.
    pub decrement: Option<f64>,
    pub members: usize,
    /// The weight of each of [`History::groups`].
    pub group_pct: Vec<f64>,
    /// The sum of the large weights after any change at that close, where the index has a daily check.
    pub concentration_pct: Option<f64>,
}

/// A review that took effect.
#[derive(Clone, Debug)]
pub struct ReviewRecord {
    pub dates: ReviewDates,
    /// The review's result. It has no pro-forma where nothing qualified and the index was left empty.
    pub trail: Arc<Trail>,
    /// The number of members at the effective close, after the actions since selection.
    pub members: usize,
    /// One-way turnover at the effective close; none where there was no basket before.
    pub turnover_pct: Option<f64>,
    /// The warnings about the data that the review ran on.
    pub warnings: Vec<Notice>,
}

/// An index's levels, and all that changed them.
pub struct History {
    /// Every weekday from the base date on; never empty.
    pub days: Vec<IndexDay>,
    /// Every change of basket or divisor, in the order they happened.
    pub events: Vec<Event>,
    pub warnings: Vec<Notice>,
    /// The reviews, earliest first; empty where the baskets came from a holdings file.
    pub reviews: Vec<ReviewRecord>,
    /// A sentence for each missing column that the reviews waived.
    pub waivers: Vec<String>,
    /// The index's own groups, or else its members' sectors.
    pub groups: Vec<String>,
    /// The securities' names from the holdings file, where it has them.
    pub(super) names: HashMap<SecurityId, String>,
    pub(super) feed: Feed,
    /// The calculator after each change of basket at a close, earliest first. A replay starts from one of them.
    pub(super) checkpoints: Vec<(NaiveDate, Calculator)>,
}

impl History {
    pub(super) fn empty(feed: Feed) -> Self {
        Self {
            days: Vec::new(),
            events: Vec::new(),
            warnings: Vec::new(),
            names: HashMap::default(),
            reviews: Vec::new(),
            waivers: Vec::new(),
            groups: Vec::new(),
            feed,
            checkpoints: Vec::new(),
        }
    }

    pub fn rules(&self) -> &LevelRules {
        &self.feed.rules
    }

    /// The market that the history was calculated on.
    pub fn market(&self) -> &MarketData {
        &self.feed.data
    }

    /// A security's name in the latest snapshot that has it, or else its id.
    pub fn name<'a>(&'a self, id: &'a str) -> &'a str {
        let universes = self.reviews.iter().rev().map(|review| review.trail.universe());
        universes
            .chain(&self.feed.data.listings)
            .find_map(|universe| Some(universe.name(universe.find(id)?)))
            .or_else(|| self.names.get(id).map(String::as_str))
            .unwrap_or(id)
    }

    pub fn day(&self, date: NaiveDate) -> Option<&IndexDay> {
        self.days
            .binary_search_by_key(&date, |day| day.date)
            .ok()
            .map(|position| &self.days[position])
    }

    pub fn events_on(&self, date: NaiveDate) -> &[Event] {
        let rest = &self.events[self.events.partition_point(|event| event.date < date)..];
        &rest[..rest.partition_point(|event| event.date == date)]
    }

    /// One series' levels by date, for statistics and charts.
    pub fn track(&self, series: Series) -> LevelSeries {
        LevelSeries::new(self.days.iter().map(|day| (day.date, day.levels.of(series))))
    }

    /// Net return less the decrement, where the index has one.
    pub fn decrement_track(&self) -> Option<LevelSeries> {
        self.rules()
            .decrement
            .map(|_| LevelSeries::new(self.days.iter().filter_map(|day| Some((day.date, day.decrement?)))))
    }

    /// Every security that was ever a member, with the currency of its prices.
    pub fn ever_held(&self) -> HashMap<&SecurityId, Currency> {
        let mut held: Vec<Option<Currency>> = vec![None; self.feed.keys().len()];
        for line in self.checkpoints.iter().flat_map(|(_, index)| index.basket.lines()) {
            held[line.key.index()] = Some(line.quote_terms.currency);
        }
        // A spun-off company or a new id can come and go between two checkpoints.
        for scheduled in &self.feed.actions {
            if let Some(other) = scheduled.other.filter(|_| self.feed.kind(*scheduled).new_id().is_some()) {
                held[other.index()] = held[other.index()].or(held[scheduled.key.index()]);
            }
        }
        self.feed
            .keys()
            .zip(held)
            .filter_map(|(key, currency)| Some((self.feed.id(key), currency?)))
            .collect()
    }
}
