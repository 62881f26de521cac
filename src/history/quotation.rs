//! A finished history's levels in another currency, and less a decrement.

use chrono::NaiveDate;

use super::{History, HistoryError};
use crate::market::to_f64;
use crate::methodology::Decrement;

const DAYS_A_YEAR: f64 = 365.0;

/// US dollars for one unit of the index's currency. Both rates are 1 for an index in dollars.
#[derive(Clone, Copy)]
pub struct IndexRate {
    /// On the history's first day, when the level is the same in every currency.
    pub first: f64,
    /// On the day that was asked for.
    pub current: f64,
}

impl IndexRate {
    /// What a level or points in US dollars are multiplied by, to be in the index's currency.
    pub fn level_factor(self) -> f64 {
        self.first / self.current
    }
}

impl History {
    /// The rate of the index's currency at the close of `day`.
    pub(super) fn index_rate(&self, day: NaiveDate) -> Result<IndexRate, HistoryError> {
        let Some(currency) = self.feed.rules.currency else { return Ok(IndexRate { first: 1.0, current: 1.0 }) };
        let rate = |day| {
            self.feed
                .data
                .rates
                .on(currency, day)
                .map(to_f64)
                .ok_or(HistoryError::NoIndexRate { currency, day })
        };
        Ok(IndexRate { first: rate(self.days.first().map_or(day, |first| first.date))?, current: rate(day)? })
    }

    /// The history with its levels and points in the index's currency, and with any decrement series.
    /// The divisors and the values in its events stay in US dollars.
    pub(super) fn quoted(mut self) -> Result<Self, HistoryError> {
        if self.feed.rules.currency.is_some() {
            self.convert_from_dollars()?;
        }
        if let Some(decrement) = self.feed.rules.decrement {
            self.add_decrement(decrement);
        }
        Ok(self)
    }

    fn convert_from_dollars(&mut self) -> Result<(), HistoryError> {
        let factors = self.days.iter().map(|day| Ok(self.index_rate(day.date)?.level_factor()));
        let factors = factors.collect::<Result<Vec<_>, HistoryError>>()?;
        // An action at an open is at the rate of the close before.
        let opening_factor = |position: usize| factors[position.saturating_sub(1)];
        for (position, day) in self.days.iter_mut().enumerate() {
            for level in [&mut day.levels.price, &mut day.levels.total, &mut day.levels.net] {
                *level *= factors[position];
            }
            // The members' opening prices were put in dollars at this day's rates, so they leave dollars at them too.
            day.opening_value = day.opening_value.map(|value| value * factors[position]);
        }
        for event in self.events.iter_mut().filter(|event| event.points != 0.0) {
            event.points *= opening_factor(self.days.partition_point(|day| day.date < event.date));
        }
        Ok(())
    }

    /// The decrement series follows net return, and loses its yearly amount by the calendar day.
    fn add_decrement(&mut self, decrement: Decrement) {
        let mut last: Option<(NaiveDate, f64, f64)> = None;
        for day in &mut self.days {
            let level = last.map_or(day.levels.net, |(last_date, last_net, last_level)| {
                let yearly = match decrement {
                    Decrement::Percent(pct) => last_level * pct / 100.0,
                    Decrement::Points(points) => points,
                };
                let elapsed = (day.date - last_date).num_days() as f64;
                (last_level * day.levels.net / last_net - yearly * elapsed / DAYS_A_YEAR).max(0.0)
            });
            day.decrement = Some(level);
            last = Some((day.date, day.levels.net, level));
        }
    }
}
