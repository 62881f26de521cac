//! A finished history's levels in another currency, and less a decrement.

use super::{History, HistoryError};
use crate::market::to_f64;
use crate::methodology::Decrement;

const DAYS_A_YEAR: f64 = 365.0;

impl History {
    /// As its rules state it. The divisor and the members' values stay in US dollars.
    pub(super) fn quoted(mut self) -> Result<Self, HistoryError> {
        let rules = &self.feed.rules;
        let rates = &self.feed.data.rates;
        if let Some(currency) = rules.currency {
            let rate = |day| {
                rates
                    .on(currency, day)
                    .map(to_f64)
                    .ok_or(HistoryError::NoIndexRate { currency, day })
            };
            let first = self.days.first().map_or(Ok(1.0), |day| rate(day.date))?;
            let mut last_factor = 1.0;
            for day in &mut self.days {
                let factor = first / rate(day.date)?;
                for level in [&mut day.levels.price, &mut day.levels.total, &mut day.levels.net] {
                    *level *= factor;
                }
                // An open is at the rates of the close before.
                day.opening_value = day.opening_value.map(|value| value * last_factor);
                last_factor = factor;
            }
        }
        if let Some(decrement) = rules.decrement {
            let mut last = None;
            for day in &mut self.days {
                let value = last.map_or(day.levels.net, |(date, net, value): (_, f64, f64)| {
                    let yearly = match decrement {
                        Decrement::Percent(pct) => value * pct / 100.0,
                        Decrement::Points(points) => points,
                    };
                    (value * day.levels.net / net
                        - yearly * day.date.signed_duration_since(date).num_days() as f64 / DAYS_A_YEAR)
                        .max(0.0)
                });
                (day.decrement, last) = (Some(value), Some((day.date, day.levels.net, value)));
            }
        }
        Ok(self)
    }
}
