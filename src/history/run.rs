//! A calculation under way: it moves the calculator on and writes down what happens.

use std::ops::ControlFlow;

use chrono::NaiveDate;
use foldhash::HashSet;

use super::HistoryError;
use super::actions::{self, Adjustment};
use super::basket::Basket;
use super::calculator::{AppliedAction, Calculator};
use super::event::{DivisorChange, Event, EventCause, Moment, shares_words};
use super::feed::{Feed, SecurityKey};
use super::record::{History, IndexDay};
use crate::market::notice::{HistoryReason, Notice, Reason};
use crate::market::{is_weekday, previous_weekday, words};

/// The value of a first basket that is given as weights, in US dollars.
const STARTING_VALUE: f64 = 1e9;

/// A callback that is given the share of the work that is done, from 0 to 1, and may cancel the rest.
pub type Progress<'a> = &'a (dyn Fn(f64) -> ControlFlow<()> + Sync);

/// A [`Progress`] for work that nobody watches.
pub fn unwatched(_done: f64) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// Reports the share that is done, and fails if the caller has cancelled.
pub fn report(progress: Progress<'_>, done: f64) -> Result<(), HistoryError> {
    progress(done).continue_value().ok_or(HistoryError::Cancelled)
}

/// The last weekday with prices.
pub fn last_day(feed: &Feed) -> Result<NaiveDate, HistoryError> {
    feed.data
        .prices
        .days
        .iter()
        .copied()
        .rfind(|day| is_weekday(*day))
        .ok_or(HistoryError::NoPrices)
}

/// The weekdays up to `last`, from `first` or from the first price if that is earlier.
pub fn weekdays(feed: &Feed, first: NaiveDate, last: NaiveDate) -> Vec<NaiveDate> {
    let first = previous_weekday(feed.data.prices.days.first().map_or(first, |day| first.min(*day)));
    first
        .iter_days()
        .take_while(|day| *day <= last)
        .filter(|day| is_weekday(*day))
        .collect()
}

/// The event of an action, given the basket just after it; none where the action changed nothing.
fn action_event(feed: &Feed, action: &AppliedAction, basket: &Basket) -> Option<Event> {
    let scheduled = action.adjustment.scheduled;
    let (key, what) = actions::describe(feed, action.adjustment, action.member, basket)?;
    Some(Event {
        date: scheduled.day,
        moment: Moment::Open,
        id: Some(feed.id(key).to_owned()),
        cause: EventCause::Action(feed.kind(scheduled).name()),
        what,
        change: action.change,
        points: action.points,
    })
}

pub struct HistoryRun {
    pub index: Calculator,
    pub history: History,
    /// Whether each day's levels are recorded. Finding one review's members needs only the baskets.
    keeps_days: bool,
    /// The members that have had their warning of a missing withholding rate.
    untaxed: HashSet<SecurityKey>,
}

impl HistoryRun {
    pub fn new(feed: Feed, base_level: f64) -> Self {
        let history = History::empty(feed);
        Self { index: Calculator::new(base_level), history, keeps_days: true, untaxed: HashSet::default() }
    }

    /// From now on, keeps the baskets and no daily record.
    pub fn keep_baskets_only(&mut self) {
        self.keeps_days = false;
    }

    pub fn feed(&self) -> &Feed {
        &self.history.feed
    }

    /// Whether the index has had its first basket, and so its first level.
    pub fn has_begun(&self) -> bool {
        !self.history.days.is_empty()
    }

    pub fn warn(&mut self, date: NaiveDate, reason: impl Into<Reason>) {
        self.history.warnings.push(Notice::on_day(date, None, reason));
    }

    /// Calculates one weekday up to its close, and returns its actions for other baskets to follow.
    pub fn calculate_day(&mut self, day: NaiveDate) -> Result<Vec<Adjustment>, HistoryError> {
        let feed = &self.history.feed;
        let events = &mut self.history.events;
        let opening = self
            .index
            .open(feed, day, |action, basket| events.extend(action_event(feed, action, basket)))?;
        let recorded = self.keeps_days && self.has_begun();
        let opening_value = recorded.then(|| self.index.opening_value(feed, day)).flatten();
        self.index.close(feed, day, &opening)?;
        if recorded {
            self.record(day, opening_value);
        }
        Ok(opening.adjustments)
    }

    fn record(&mut self, date: NaiveDate, opening_value: Option<f64>) {
        let Calculator { last_prices, basket, value, levels, divisor, .. } = &self.index;
        let mut group_pct = vec![0.0; self.history.groups.len()];
        if !group_pct.is_empty() && *value > 0.0 {
            let scale = 100.0 / value;
            for line in basket.lines() {
                if let Some(group) = line.group {
                    group_pct[group as usize] += line.value(last_prices) * scale;
                }
            }
        }
        let levels = *levels;
        let divisor = *divisor;
        let members = basket.lines().len();
        self.history.days.push(IndexDay {
            date,
            levels,
            divisor,
            opening_value,
            decrement: None,
            members,
            group_pct,
            concentration_pct: None,
        });
    }

    /// Turns weights into index shares at the close of `day`. Each line of `weights` has its weight in `shares`.
    pub fn at_weights(&mut self, day: NaiveDate, weights: &Basket) -> Result<Basket, HistoryError> {
        self.index.require_prices(&self.history.feed, day, weights)?;
        let total: f64 = weights.lines().iter().map(|line| line.shares).sum();
        let value = if self.index.value > 0.0 { self.index.value } else { STARTING_VALUE };
        let last_prices = &self.index.last_prices;
        let sized = weights.lines().iter().copied().map(|mut line| {
            line.shares *= value / total / (last_prices.price(line.key) * last_prices.rate(&line.quote_terms));
            line
        });
        Ok(sized.collect())
    }

    /// Replaces the basket after the close of `day`, and returns the one-way turnover in per cent.
    pub fn replace(
        &mut self,
        day: NaiveDate,
        new: &Basket,
        cause: EventCause,
        why: &str,
    ) -> Result<Option<f64>, HistoryError> {
        let old = self.index.basket.clone();
        let change = self.swap(day, new.clone())?;
        let last_prices = &self.index.last_prices;
        let bought = new.lines().iter().map(|line| {
            let held = old
                .get(line.key)
                .map_or(0.0, |held| held.value(last_prices) / change.value_before);
            (line.value(last_prices) / change.value_after - held).max(0.0)
        });
        let turnover = (change.value_before > 0.0).then(|| bought.fold(0.0, |sum, part| sum + part) * 100.0);
        let mut what = format!("{why}A basket of {}", words::counted(new.lines().len(), "member", "members"));
        let mut moves = Vec::new();
        if let Some(turnover) = turnover {
            moves = self.moves(day, new, &old, EventCause::Addition);
            let added = moves.len();
            moves.extend(self.moves(day, &old, new, EventCause::Deletion));
            what = format!("{what}: {added} added, {} deleted, one-way turnover {turnover:.2}%", moves.len() - added);
        }
        let event = Event { date: day, moment: Moment::Close, id: None, cause, what: what + ".", change, points: 0.0 };
        self.history.events.extend([event].into_iter().chain(moves));
        Ok(turnover)
    }

    /// An event for each member of `basket` that `other` lacks.
    fn moves(&self, date: NaiveDate, basket: &Basket, other: &Basket, cause: EventCause) -> Vec<Event> {
        let verb = if cause == EventCause::Addition { "Joins" } else { "Leaves" };
        let moved = basket.lines().iter().filter(|line| !other.holds(line.key)).map(|line| Event {
            date,
            moment: Moment::Close,
            id: Some(self.feed().id(line.key).to_owned()),
            cause,
            what: format!("{verb} with {} index shares.", shares_words(line.shares)),
            change: self.no_change(),
            points: 0.0,
        });
        let mut moved: Vec<_> = moved.collect();
        moved.sort_by(|a, b| a.id.cmp(&b.id));
        moved
    }

    /// Writes down an event of one security.
    pub fn note(
        &mut self,
        date: NaiveDate,
        moment: Moment,
        key: SecurityKey,
        cause: EventCause,
        what: String,
        change: DivisorChange,
    ) {
        let id = Some(self.feed().id(key).to_owned());
        self.history
            .events
            .push(Event { date, moment, id, cause, what, change, points: 0.0 });
    }

    pub fn no_change(&self) -> DivisorChange {
        DivisorChange::none(self.index.value, self.index.divisor)
    }

    /// Replaces the basket after the close of `day`, and leaves its event to the caller.
    pub fn swap(&mut self, day: NaiveDate, basket: Basket) -> Result<DivisorChange, HistoryError> {
        let change = self.index.replace(&self.history.feed, day, basket)?;
        if !self.has_begun() {
            self.record(day, None);
        }
        self.history.checkpoints.push((day, self.index.clone()));
        Ok(change)
    }

    /// Sets the root's basket after the close of `day`, if this index follows the root.
    pub fn set_root(&mut self, day: NaiveDate, root: &Basket) {
        if self.feed().root_rules.is_some() {
            self.index.root = root.clone();
            if self.has_begun() {
                self.history.checkpoints.push((day, self.index.clone()));
            }
        }
    }

    /// Warns, once for each member, that its dividends are not taxed because it has no withholding rate.
    pub fn warn_untaxed(&mut self, day: NaiveDate, key: SecurityKey, country: Option<&str>) {
        if self.untaxed.insert(key) {
            let reason = match country {
                Some(code) => HistoryReason::NoWithholdingRate { country: code.to_owned() },
                None => HistoryReason::NoCountry,
            };
            self.history
                .warnings
                .push(Notice::on_day(day, Some(self.history.feed.id(key)), reason));
        }
    }

    pub fn finish(mut self) -> Result<History, HistoryError> {
        let groups = self.history.groups.len();
        self.history.days.iter_mut().for_each(|day| day.group_pct.resize(groups, 0.0));
        self.history.events.sort_by_key(|event| (event.date, event.moment));
        self.history.warnings.sort_by(|a, b| a.place.cmp(&b.place));
        self.history.quoted()
    }
}
