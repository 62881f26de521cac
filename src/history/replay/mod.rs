//! A finished history, taken again day by day to show what it held and what moved it.
//!
//! A history keeps only its levels, and the calculator's state after each change of basket. A replay starts
//! from the nearest such checkpoint and runs the same calculator, so it cannot disagree with the levels.
//! Rates, divisors and points here are in the index's currency; the calculator's are in US dollars.

#[cfg(test)]
mod tests;

use chrono::NaiveDate;
use foldhash::HashMap;

use super::basket::{Basket, BasketLine};
use super::calculator::{AppliedAction, Calculator};
use super::feed::{Feed, SecurityKey};
use super::last_prices::LastPrices;
use super::quotation::IndexRate;
use super::{History, HistoryError};
use crate::market::{ActionKind, Currency, SecurityId};

/// One member of a basket, at one moment's price and rate.
#[derive(Clone, Copy, Debug)]
pub struct Constituent<'a> {
    pub id: &'a SecurityId,
    /// A position in [`History::groups`].
    pub group: Option<usize>,
    pub index_shares: f64,
    /// In the security's own `currency`.
    pub price: f64,
    pub currency: Currency,
    /// Units of the index's currency for one of `currency`.
    pub fx_rate: f64,
    pub weight_pct: f64,
}

impl Constituent<'_> {
    /// The value of its index shares, in the index's currency.
    pub fn value(&self) -> f64 {
        self.index_shares * self.price * self.fx_rate
    }
}

/// The index's basket, with the prices, the rates and the divisor of one moment.
#[derive(Clone)]
pub struct Holdings<'a> {
    /// The divisor in the index's currency: the dollar one over the first day's rate. Zero while the index is empty.
    pub divisor: f64,
    feed: &'a Feed,
    basket: Basket,
    prices: LastPrices,
    usd_value: f64,
    rate: IndexRate,
}

impl<'a> Holdings<'a> {
    /// Shares the calculator's basket and prices, and copies neither.
    fn of(index: &Calculator, feed: &'a Feed, rate: IndexRate) -> Self {
        Self {
            divisor: index.divisor / rate.first,
            feed,
            basket: index.basket.clone(),
            prices: index.last_prices.clone(),
            usd_value: index.value,
            rate,
        }
    }

    /// The members, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = Constituent<'a>> {
        self.basket.lines().iter().map(|line| self.constituent(line))
    }

    fn constituent(&self, line: &BasketLine) -> Constituent<'a> {
        Constituent {
            id: self.feed.id(line.key),
            group: line.group.map(|group| group as usize),
            index_shares: line.shares,
            price: self.prices.price(line.key),
            currency: line.quote_terms.currency,
            fx_rate: self.prices.rate(&line.quote_terms) / self.rate.current,
            weight_pct: self.weight(line) * 100.0,
        }
    }

    /// A line's weight, from 0 to 1.
    fn weight(&self, line: &BasketLine) -> f64 {
        ratio_or_zero(line.value(&self.prices), self.usd_value)
    }
}

/// What one security did to the index on one day.
#[derive(Clone, Copy, Debug)]
pub struct Contribution<'a> {
    /// At its last close adjusted for the day's actions, and at the last close's rate.
    pub opening: Constituent<'a>,
    /// At the day's close and rate. A member delisted at a stated price has that price, the last close's rate, and
    /// no weight at either end, since it left before the open.
    pub closing: Constituent<'a>,
    /// Its part of the day's change in the price level.
    pub points: f64,
    /// Its regular dividends that went ex, before tax, at the last close's rate and over the divisor.
    pub dividend_points: f64,
}

impl Contribution<'_> {
    /// The security's price return in the index's currency, in per cent.
    pub fn return_pct(&self) -> f64 {
        ratio_or_zero(self.closing.value() - self.opening.value(), self.opening.value()) * 100.0
    }
}

/// One weekday of a history. On the first, the index opens at its close and nothing has points.
pub struct ReplayedDay<'a> {
    pub date: NaiveDate,
    /// After the morning's actions, at the last close's prices adjusted for them, and at its rates.
    pub opening: Holdings<'a>,
    /// The same members and index shares at the day's close. They make the day's level.
    pub closing: Holdings<'a>,
    /// After any change of basket at that close, and before the next morning's actions.
    pub overnight: Holdings<'a>,
    /// The change in the price level that no security made. An empty index keeps its level in US dollars, which in
    /// another currency moves with the rate. Zero on every other day.
    pub empty_index_points: f64,
    /// The members that left that morning at a stated price.
    delistings: Vec<AppliedAction>,
    /// Each member's regular dividends on its index shares, in US dollars.
    usd_dividends: HashMap<SecurityKey, f64>,
}

impl<'a> ReplayedDay<'a> {
    /// One for each member, and one for each that was delisted at a stated price, in no particular order.
    /// Their points and [`Self::empty_index_points`] add up to the change in the price level.
    pub fn contributions(&self) -> impl Iterator<Item = Contribution<'a>> {
        let members = self.closing.basket.lines().iter().map(|line| self.of_member(line));
        members.chain(self.delistings.iter().filter_map(|delisting| self.of_delisting(delisting)))
    }

    fn of_member(&self, line: &BasketLine) -> Contribution<'a> {
        let opening = self.opening.constituent(line);
        let closing = self.closing.constituent(line);
        let dividends = self
            .usd_dividends
            .get(&line.key)
            .map_or(0.0, |usd| usd / self.opening.rate.current);
        Contribution {
            opening,
            closing,
            points: ratio_or_zero(closing.value() - opening.value(), self.closing.divisor),
            dividend_points: ratio_or_zero(dividends, self.closing.divisor),
        }
    }

    fn of_delisting(&self, delisting: &AppliedAction) -> Option<Contribution<'a>> {
        let leaver = Constituent { weight_pct: 0.0, ..self.opening.constituent(&delisting.member?) };
        Some(Contribution {
            opening: Constituent { price: delisting.last_price, ..leaver },
            closing: Constituent { price: delisting.adjustment.after, ..leaver },
            points: delisting.points * self.opening.rate.level_factor(),
            dividend_points: 0.0,
        })
    }
}

/// A worthless basket has no weights, and an empty index no divisor.
fn ratio_or_zero(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

/// The days of a history, in order. It ends after its first error.
pub struct Replay<'a> {
    history: &'a History,
    /// The position in [`History::days`] of the next day to calculate.
    next: usize,
    /// Days before this position only bring the calculator up from its checkpoint, and are not given out.
    first_wanted: usize,
    /// The calculator as it stands before the open of the next day.
    index: Calculator,
    /// The checkpoints that are still ahead.
    checkpoints: &'a [(NaiveDate, Calculator)],
}

impl<'a> Iterator for Replay<'a> {
    type Item = Result<ReplayedDay<'a>, HistoryError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let position = self.next;
            let date = self.history.days.get(position)?.date;
            let day = self.calculate(position, date);
            self.next = if day.is_ok() { position + 1 } else { self.history.days.len() };
            if day.is_err() || position >= self.first_wanted {
                return Some(day);
            }
        }
    }
}

impl<'a> Replay<'a> {
    fn calculate(&mut self, position: usize, date: NaiveDate) -> Result<ReplayedDay<'a>, HistoryError> {
        let history = self.history;
        let feed = &history.feed;
        let opening_rate = history.index_rate(history.days[position.saturating_sub(1)].date)?;
        let closing_rate = history.index_rate(date)?;

        // The first checkpoint is the first day's close, so that day has nothing left to calculate.
        let mut delistings = Vec::new();
        let mut usd_dividends = HashMap::default();
        let opening = if position == 0 {
            Holdings::of(&self.index, feed, opening_rate)
        } else {
            let morning = self.index.open(feed, date, |action, _| {
                if matches!(feed.kind(action.adjustment.scheduled), ActionKind::Delisting { price: Some(_) }) {
                    delistings.push(*action);
                }
            })?;
            let opening = Holdings::of(&self.index, feed, opening_rate);
            self.index.close(feed, date, &morning)?;
            usd_dividends = morning.dividends;
            opening
        };
        let closing = Holdings::of(&self.index, feed, closing_rate);
        let empty_index_points = if self.index.divisor > 0.0 {
            0.0
        } else {
            self.index.levels.price * (closing_rate.level_factor() - opening_rate.level_factor())
        };

        let (reached, ahead) = self
            .checkpoints
            .split_at(self.checkpoints.partition_point(|(day, _)| *day <= date));
        self.checkpoints = ahead;
        if let Some((_, changed)) = reached.last() {
            self.index.clone_from(changed);
        }
        let overnight = Holdings::of(&self.index, feed, closing_rate);
        Ok(ReplayedDay { date, opening, closing, overnight, empty_index_points, delistings, usd_dividends })
    }
}

impl History {
    /// The days on and after `first`; all of them from `NaiveDate::MIN`. Reaching `first` costs only the days since
    /// the change of basket before it.
    pub fn replay(&self, first: NaiveDate) -> Replay<'_> {
        let first_wanted = self.days.partition_point(|day| day.date < first);
        let start = self.checkpoints.partition_point(|(day, _)| *day < first).saturating_sub(1);
        // A finished history has a checkpoint on its first day.
        let (since, index) = &self.checkpoints[start];
        let next = self.days.partition_point(|day| day.date <= *since).min(first_wanted);
        Replay { history: self, next, first_wanted, index: index.clone(), checkpoints: &self.checkpoints[start + 1..] }
    }

    /// One day in full. It is calculated on each call, so keep the result.
    pub fn replay_day(&self, date: NaiveDate) -> Result<ReplayedDay<'_>, HistoryError> {
        let found = self.day(date).and_then(|_| self.replay(date).next());
        found.unwrap_or(Err(HistoryError::NoLevel { day: date }))
    }

    /// The members behind the level of `date`, heaviest first.
    pub fn basket_on(&self, date: NaiveDate) -> Result<Vec<Constituent<'_>>, HistoryError> {
        let mut members: Vec<_> = self.replay_day(date)?.closing.iter().collect();
        members.sort_by(|a, b| b.weight_pct.total_cmp(&a.weight_pct).then_with(|| a.id.cmp(b.id)));
        Ok(members)
    }

    /// For each of `groups` sets of securities, its overnight weight from 0 to 1 on each day.
    /// `group_of` gives a security's set, if it is in one.
    pub fn overnight_weights(
        &self,
        groups: usize,
        group_of: impl Fn(&SecurityId) -> Option<usize>,
    ) -> Result<Vec<Vec<f32>>, HistoryError> {
        let mut weights = vec![vec![0.0; self.days.len()]; groups];
        let grouped = self.feed.keys().filter_map(|key| Some((key, group_of(self.feed.id(key))?)));
        let grouped: Vec<_> = grouped.collect();
        if grouped.is_empty() {
            return Ok(weights);
        }
        for (position, day) in self.replay(NaiveDate::MIN).enumerate() {
            let held = day?.overnight;
            for &(key, group) in &grouped {
                weights[group][position] += held.basket.get(key).map_or(0.0, |line| held.weight(line) as f32);
            }
        }
        Ok(weights)
    }
}
