//! A finished history, and any one of its days in full.

use chrono::NaiveDate;

use super::backtest::Review;
use super::calculator::{Calculator, Levels, Series};
use super::event::Event;
use super::feed::Feed;
use super::statistics::Track;
use super::suspect::Warning;
use crate::market::Currency;
use crate::methodology::LevelRules;

/// One weekday's close, before any change of basket made after it.
#[derive(Clone, Debug, PartialEq)]
pub struct Day {
    pub date: NaiveDate,
    pub levels: Levels,
    /// The divisor behind this level; zero while the index is empty.
    pub divisor: f64,
    /// The price level at opening prices, where the data has them. The base date has none.
    pub opening_value: Option<f64>,
    pub members: usize,
    /// The weight of each of [`History::groups`].
    pub group_pct: Vec<f64>,
    /// Where the index has a daily check: the sum that it tests, after any change made that close.
    pub concentration_pct: Option<f64>,
}

/// A member at one close.
#[derive(Clone, Debug, PartialEq)]
pub struct Constituent {
    pub id: String,
    /// A place in [`History::groups`].
    pub group: Option<usize>,
    pub index_shares: f64,
    pub price: f64,
    pub currency: Currency,
    pub weight_pct: f64,
    /// Its return in US dollars since the last close, adjusted for actions.
    pub return_pct: f64,
    /// Its part of the day's move in the price level. With the events' points, these sum to that move.
    pub points: f64,
}

pub struct History {
    /// Every weekday from the base date on; never empty.
    pub days: Vec<Day>,
    /// In the order they happened.
    pub events: Vec<Event>,
    pub warnings: Vec<Warning>,
    /// Earliest first; none where the baskets were given.
    pub reviews: Vec<Review>,
    /// What the reviews went on without, in sentences.
    pub waivers: Vec<String>,
    /// The index's own groups, or else its members' sectors.
    pub groups: Vec<String>,
    pub(super) feed: Feed,
    /// The state after each change that is not an action. Any day is a short replay from one of them.
    pub(super) checkpoints: Vec<(NaiveDate, Calculator)>,
}

impl History {
    pub(super) fn empty(feed: Feed, warnings: Vec<Warning>) -> Self {
        Self {
            days: Vec::new(),
            events: Vec::new(),
            warnings,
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

    /// A security's name in the latest snapshot that has it, or else its id.
    pub fn name<'a>(&'a self, id: &'a str) -> &'a str {
        let universes = self.reviews.iter().rev().map(|review| review.trail.universe());
        universes
            .chain(&self.feed.data.listings)
            .find_map(|universe| Some(universe.name(universe.find(id)?)))
            .unwrap_or(id)
    }

    pub fn day(&self, date: NaiveDate) -> Option<&Day> {
        self.days.binary_search_by_key(&date, |day| day.date).ok().map(|place| &self.days[place])
    }

    pub fn events_on(&self, date: NaiveDate) -> &[Event] {
        let rest = &self.events[self.events.partition_point(|event| event.date < date)..];
        &rest[..rest.partition_point(|event| event.date == date)]
    }

    /// One series, for statistics and charts.
    pub fn track(&self, series: Series) -> Track {
        Track::new(self.days.iter().map(|day| (day.date, day.levels.of(series))))
    }

    /// The basket behind the level of `date`, heaviest first. It is worked out afresh: keep the result.
    pub fn basket_on(&self, date: NaiveDate) -> Option<Vec<Constituent>> {
        self.day(date)?;
        let latest = self.checkpoints.partition_point(|(day, _)| *day < date).saturating_sub(1);
        let (since, index) = self.checkpoints.get(latest)?;
        let mut index = index.clone();
        let mut last = index.tape.clone();
        for day in self.days.iter().map(|day| day.date).filter(|day| *since < *day && *day <= date) {
            let opening = index.open(&self.feed, day).ok()?;
            last.clone_from(&index.tape);
            index.close(&self.feed, day, &opening).ok()?;
        }
        let constituents = index.basket.lines().iter().map(|line| {
            let (before, now) = (line.value(&last), line.value(&index.tape));
            let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 0.0 };
            Constituent {
                id: self.feed.id(line.key).to_owned(),
                group: line.group.map(|group| group as usize),
                index_shares: line.shares,
                price: index.tape.price(line.key),
                currency: line.profile.currency,
                weight_pct: share(now, index.value) * 100.0,
                return_pct: share(now - before, before) * 100.0,
                points: share(now - before, index.divisor),
            }
        });
        let mut constituents: Vec<_> = constituents.collect();
        constituents.sort_by(|a, b| b.weight_pct.total_cmp(&a.weight_pct).then_with(|| a.id.cmp(&b.id)));
        Some(constituents)
    }
}

/// The members that moved the level most, up or down.
pub fn top_contributors(basket: &[Constituent], count: usize) -> Vec<&Constituent> {
    let mut movers: Vec<_> = basket.iter().filter(|member| member.points != 0.0).collect();
    movers.sort_by(|a, b| b.points.abs().total_cmp(&a.points.abs()));
    movers.truncate(count);
    movers
}
