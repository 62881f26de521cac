//! Levels of baskets that are given, with no review.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;

use super::basket::{Basket, BasketLine};
use super::event::EventCause;
use super::feed::Feed;
use super::run::{HistoryRun, Progress, last_day, report, weekdays};
use super::{History, HistoryError};
use crate::market::notice::HistoryReason;
use crate::market::{Currency, MarketData, Position, previous_weekday};
use crate::methodology::LevelRules;

/// Weights may miss 100 by this much, as rounded ones do, before that is reported.
const WEIGHT_SLACK_PCT: f64 = 0.5;

/// The history of the baskets in `positions`, from their first date to the last price.
pub fn levels(
    positions: &[Position],
    data: Arc<MarketData>,
    rules: LevelRules,
    base_level: f64,
    progress: Progress<'_>,
) -> Result<History, HistoryError> {
    let mut feed = Feed::new(data, rules);
    let last = last_day(&feed)?;
    let mut baskets: BTreeMap<NaiveDate, Vec<&Position>> = BTreeMap::new();
    for position in positions {
        baskets.entry(position.date).or_default().push(position);
    }
    let first = baskets.keys().next().map(|day| previous_weekday(*day));
    let first = first.filter(|first| *first <= last).ok_or(HistoryError::NoBasket { last })?;
    record_spin_off_terms(&mut feed, baskets.values().flatten().copied());

    let days = weekdays(&feed, first, last);
    let mut run = HistoryRun::new(feed, base_level);
    run.history.names = positions
        .iter()
        .filter_map(|row| Some((row.id.clone(), row.name.clone()?)))
        .collect();
    let mut baskets = baskets.into_iter().peekable();
    for (done, &day) in days.iter().enumerate() {
        report(progress, done as f64 / days.len() as f64)?;
        run.calculate_day(day)?;
        // A weekend's close is Friday's.
        while let Some((_, rows)) = baskets.next_if(|(date, _)| previous_weekday(*date) == day) {
            let basket = basket(&mut run, day, &rows)?;
            run.replace(day, &basket, EventCause::Holdings, "")?;
        }
    }
    if let Some((date, _)) = baskets.next() {
        run.warn(date, HistoryReason::BasketsAfterPrices);
    }
    run.finish()
}

/// Gives the feed the currency and country of each spun-off company that any basket lists.
fn record_spin_off_terms<'a>(feed: &mut Feed, positions: impl Iterator<Item = &'a Position>) {
    if feed.spin_off_terms.is_empty() {
        return;
    }
    for position in positions {
        if let Some(key) = feed
            .find(&position.id)
            .filter(|key| matches!(feed.spin_off_terms.get(key), Some(None)))
        {
            let quote_terms = feed.quote_terms(position.currency.unwrap_or(Currency::USD), Some(position.country()));
            feed.spin_off_terms.insert(key, Some(quote_terms));
        }
    }
}

/// The basket of one date's rows: their index shares if every row has them, and else their weights.
fn basket(run: &mut HistoryRun, day: NaiveDate, rows: &[&Position]) -> Result<Basket, HistoryError> {
    let lacks_shares = rows.iter().find(|row| row.index_shares.is_none());
    if let Some(row) = lacks_shares.filter(|_| rows.iter().any(|row| row.weight_pct.is_none())) {
        return Err(HistoryError::MixedSizes { day: row.date, id: row.id.to_string() });
    }
    let mut lines = Vec::with_capacity(rows.len());
    for row in rows {
        let size = if lacks_shares.is_some() { row.weight_pct } else { row.index_shares };
        let Some(shares) = size.filter(|size| *size != 0.0) else { continue };
        let feed = &mut run.history.feed;
        let key = feed.key(&row.id);
        let quote_terms = feed.quote_terms(row.currency.unwrap_or(Currency::USD), Some(row.country()));
        if quote_terms.tax_country.is_none() {
            run.warn_untaxed(day, key, Some(row.country()));
        }
        lines.push(BasketLine { key, shares, quote_terms, group: None, tilt: None });
    }
    let total: f64 = lines.iter().map(|line| line.shares).sum();
    if total <= 0.0 {
        return Err(HistoryError::Worthless { day });
    }
    let basket = lines.into_iter().collect();
    if lacks_shares.is_none() {
        return Ok(basket);
    }
    if (total - 100.0).abs() > WEIGHT_SLACK_PCT {
        run.warn(day, HistoryReason::WeightsScaled { total_pct: total });
    }
    run.at_weights(day, &basket)
}
