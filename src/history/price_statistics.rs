//! The figures that formulas read from daily closes, as columns of a review's data.

use std::sync::Arc;

use chrono::NaiveDate;
use foldhash::HashMap;
use rayon::prelude::*;

use super::feed::Feed;
use crate::market::{ActionKind, Cells, Column, MarketData, Origin, SecurityId, Universe, is_weekday};
use crate::methodology::Methodology;
use crate::methodology::formula::PriceStatistic;
use crate::review::{Request, from_float};

const TRADING_DAYS_A_YEAR: f64 = 252.0;

/// Adds a column to each of the request's data days for every price statistic that `rules` read and the data lacks.
pub fn add_price_statistics(request: &mut Request, rules: &Methodology, data: &Arc<MarketData>) {
    let lacking = |statistic: &PriceStatistic| request.universe.column(&statistic.to_string()).is_none();
    let wanted: Vec<_> = rules.price_statistics().into_iter().filter(lacking).collect();
    if wanted.is_empty() {
        return;
    }
    let feed = Feed::new(data.clone(), rules.level_rules());
    let dates = request.scheduled();
    let date = request.date;
    let days = request
        .dated
        .iter_mut()
        .map(|(name, universe)| (dates.as_ref().and_then(|dates| dates.day(name)).unwrap_or(date), universe));
    for (day, universe) in days.chain([(date, &mut request.universe)]) {
        // Statistics are bounded, so the columns always fit.
        if let Ok(with) = universe.with_columns(columns(&feed, universe, day, &wanted)) {
            *universe = with;
        }
    }
}

fn columns(feed: &Feed, universe: &Universe, day: NaiveDate, wanted: &[PriceStatistic]) -> Vec<Column> {
    let needed = |statistic: &PriceStatistic| match *statistic {
        PriceStatistic::Volatility { returns: back } | PriceStatistic::Return { from: back, .. } => back + 1,
    };
    let history = CloseHistory::new(feed, day);
    let count = wanted.iter().map(needed).max().unwrap_or(0);
    let of_row = |row| {
        let closes = history.closes(universe.id(row), count);
        wanted
            .iter()
            .map(|statistic| figure(*statistic, &closes).filter(|pct| pct.abs() < 1e15).and_then(from_float))
            .collect::<Vec<_>>()
    };
    let figures: Vec<_> = universe.rows().collect::<Vec<_>>().into_par_iter().map(of_row).collect();
    let column = |(at, statistic): (usize, &PriceStatistic)| {
        Column::new(statistic.to_string(), Cells::Number(figures.iter().map(|row| row[at]).collect()))
            .with_origin(Origin::Derived)
    };
    wanted.iter().enumerate().map(column).collect()
}

/// The statistic in per cent, from closes with the latest first; none where there are too few.
fn figure(statistic: PriceStatistic, closes: &[f64]) -> Option<f64> {
    match statistic {
        PriceStatistic::Return { from, to } => Some((closes.get(to)? / closes.get(from)? - 1.0) * 100.0),
        PriceStatistic::Volatility { returns: count } => {
            let returns = closes.get(..=count)?.windows(2).map(|pair| pair[0] / pair[1] - 1.0);
            let mean = returns.clone().sum::<f64>() / count as f64;
            let variance = returns.map(|each| (each - mean).powi(2)).sum::<f64>() / (count - 1) as f64;
            Some((variance * TRADING_DAYS_A_YEAR).sqrt() * 100.0)
        }
    }
}

/// Every security's closes and actions up to one day.
struct CloseHistory<'a> {
    feed: &'a Feed,
    /// The weekdays, latest first, each with its prices in the order of the waterfall.
    days: Vec<(NaiveDate, Vec<&'a [f64]>)>,
    /// Each action's day, old id and kind, earliest first, under the id that the security has afterwards.
    /// Regular dividends are left out.
    actions: HashMap<&'a SecurityId, Vec<(NaiveDate, &'a SecurityId, &'a ActionKind)>>,
}

impl<'a> CloseHistory<'a> {
    fn new(feed: &'a Feed, last: NaiveDate) -> Self {
        let days = feed
            .data
            .prices
            .days
            .iter()
            .copied()
            .enumerate()
            .rev()
            .filter(|(_, day)| *day <= last && is_weekday(*day));
        let days = days.map(|(line, day)| {
            (
                day,
                feed.waterfall(day)
                    .into_iter()
                    .filter_map(|grid| Some(grid.get(line)?.as_slice()))
                    .collect(),
            )
        });
        let mut actions: HashMap<_, Vec<_>> = HashMap::default();
        for scheduled in feed.actions.iter().take_while(|scheduled| scheduled.day <= last) {
            let id = feed.id(scheduled.key);
            let kind = feed.kind(*scheduled);
            if !matches!(kind, ActionKind::Dividend { .. }) {
                let after = if let ActionKind::IdChange { new_id, .. } = kind { new_id } else { id };
                actions.entry(after).or_default().push((scheduled.day, id, kind));
            }
        }
        Self { feed, days: days.collect(), actions }
    }

    /// Up to `count` of a security's closes, latest first, adjusted for the actions since each.
    fn closes(&self, id: &SecurityId, count: usize) -> Vec<f64> {
        let own = |id: &SecurityId, by: NaiveDate| {
            let all = self.actions.get(id).map_or(&[][..], Vec::as_slice);
            &all[..all.partition_point(|(day, ..)| *day <= by)]
        };
        let mut key = self.feed.find(id);
        let mut ahead = own(id, NaiveDate::MAX);
        let mut closes = Vec::with_capacity(count);
        let mut passed = Vec::new();
        let mut factor = 1.0;
        for (day, prices) in &self.days {
            while let Some((&(ex_date, old_id, kind), earlier)) =
                ahead.split_last().filter(|((ex_date, ..), _)| ex_date > day)
            {
                passed.push(kind);
                ahead = earlier;
                if matches!(kind, ActionKind::IdChange { .. }) {
                    key = self.feed.find(old_id);
                    ahead = own(old_id, ex_date.pred_opt().unwrap_or(NaiveDate::MIN));
                }
            }
            let close = key.and_then(|key| {
                prices
                    .iter()
                    .find_map(|line| line.get(key.index()).copied().filter(|price| *price > 0.0))
            });
            if let Some(close) = close {
                factor *= passed.drain(..).rfold(close, |price, kind: &ActionKind| kind.ex_price(price)) / close;
                closes.push(close * factor);
            }
            if closes.len() == count {
                break;
            }
        }
        closes
    }
}
